import numpy as np
import pytest

from ambush.advice import Question, wording
from ambush.advice.places import starting_places
from ambush.advice.question import with_robots
from ambush.scenario import InputError, load_scenario


def test_places_spread_along_the_paths_and_not_through_walls(arena):
    hairpin = arena(size=(8, 2.2), walls=[(0, 1, 7, 1.2)])
    ((x, _),) = starting_places(hairpin, 1)
    assert x > 6.5
    (x0, y0), (x1, y1) = starting_places(hairpin, 2)
    assert (x0, x1) == pytest.approx((3.9, 3.9), abs=0.6)
    assert min(y0, y1) < 1 < max(y0, y1)


def test_places_keep_to_the_evaders_room_and_give_it_a_head_start(arena):
    scenario = arena(size=(14, 4), walls=[(6, 0, 6.2, 4)], evaders=[{"start": [3, 2]}])
    places = starting_places(scenario, 4)
    assert (places[:, 0] < 6).all()
    assert np.linalg.norm(places - [3, 2], axis=1).min() > 1.9


def test_a_team_that_has_no_room_is_refused(arena):
    with pytest.raises(InputError, match="no room for 9 pursuers"):
        starting_places(arena(size=(0.6, 0.6), walls=[]), 9)


def test_a_team_takes_the_scenarios_pursuers_in_turn(arena):
    scenario = arena(pursuers=[{"name": "p2", "speed": 2}, {"name": "slow"}], events=[{"at": 1, "fail": "slow"}])
    played = Question(scenario).scenario_for(3)
    assert [(p.name, p.speed) for p in played.pursuers] == [("p2", 2), ("slow", 1), ("p3", 2)]
    assert (played.events, played.evaders[0].policy) == ((), "adversary")


def test_a_base_sets_both_sides_and_options_override_it(arena):
    scenario = with_robots(arena(pursuers=[{"sight": 3}]), "turtlebot3-waffle")
    (pursuer,), (evader,) = scenario.pursuers, scenario.evaders
    assert (pursuer.model, pursuer.speed, pursuer.capture_radius, pursuer.sight) == ("differential", 0.26, 0.7, 3)
    assert (evader.speed, evader.radius, evader.view) == (0.416, 0.25, "global")
    scenario = with_robots(arena(), "turtlebot4", speed=0.46, evader_speed=0.5, view="sight")
    assert (scenario.pursuers[0].speed, scenario.evaders[0].speed, scenario.evaders[0].view) == (0.46, 0.5, "sight")
    assert with_robots(arena(evaders=[{"view": "sight"}])).evaders[0].view == "sight"


def test_an_evader_keeps_the_size_that_it_states_and_the_question_shows_it(arena):
    scenario = with_robots(arena(evaders=[{"radius": 0.1}, {}]), "turtlebot3-waffle")
    assert [evader.radius for evader in scenario.evaders] == [0.1, 0.25]
    assert "an evader of radius 0.1 m" in wording.setting(Question(scenario))


def test_a_stated_reach_is_kept_and_a_preset_s_allows_for_the_evader(arena):
    pursuers = [{"base": "create3", "capture_radius": 1.5}, {"base": "create3"}, {"capture_radius": 0.9}, {}]
    scenario = with_robots(arena(pursuers=pursuers, evaders=[{"radius": 0.4}]), "turtlebot3-waffle")
    assert [pursuer.capture_radius for pursuer in scenario.pursuers] == [1.5, 0.85, 0.9, 0.85]


def test_an_evader_with_a_base_can_be_faster_than_its_preset(arena):
    scenario = with_robots(arena(evaders=[{"base": "create3"}]), evader_speed=0.46)
    assert Question(scenario).scenario_for(1).evaders[0].speed == 0.46


def test_a_sight_limits_each_pursuer_and_is_shown():
    plain = load_scenario("basic")
    limited = with_robots(plain, base="turtlebot4", sight=6)
    assert {pursuer.sight for pursuer in Question(limited).scenario_for(4).pursuers} == {6}
    assert "seeing 6 m" in wording.setting(Question(limited))
    scanning = plain.model_copy(update={"pursuers": (plain.pursuers[0].changed(lidar={"range": 8}),)})
    assert "with a lidar of 5 m" in wording.setting(Question(with_robots(scanning, base="turtlebot4", sight=5)))
