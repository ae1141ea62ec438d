from dataclasses import replace

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.motion.closing import CORRAL, HIDE
from ambush.planners.hmcts import HmctsPlanner
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.scenario.floors import office_floor
from ambush.search import TUNED, Hmcts
from ambush.search.posts import posts_of
from ambush.search.sieges import RINGS, fewest_doors, sieges
from ambush.team import Role, Stage, WorldState

# A hall above y = 4, and below it one room with a door at x = 2 and another at x = 10.
WALLS = [(0, 4, 1.5, 4.2), (2.5, 4, 9.5, 4.2), (10.5, 4, 12, 4.2)]
PURSUERS, EVADER = [(9, 6), (6, 8), (3, 6)], (6, 2)


@pytest.fixture
def house(arena):
    return lambda count: arena(size=(12, 24), walls=WALLS, pursuers=[{}] * count)


def test_each_door_is_guarded_by_the_nearest_pursuer(house, situation_of):
    situation = situation_of(house(3), PURSUERS, EVADER)
    east, middle, west = next(sieges(situation, CORRAL))
    assert (east.tactic, middle.tactic, west.tactic) == (HIDE, CORRAL, HIDE)
    assert situation.posts.xy[[east.post, west.post]] == pytest.approx(np.array([[10, 4.1], [2, 4.1]]), abs=0.3)


def test_there_is_no_siege_without_a_pursuer_to_go_in(house, situation_of):
    assert not list(sieges(situation_of(house(2), PURSUERS[:2], EVADER), CORRAL))


def test_the_doors_shut_in_any_room_of_a_floor():
    scenario = Scenario(workspace=office_floor(1, (18, 14)), pursuers=[Pursuer(name="p")], evaders=[Evader(name="e")])
    posts, cuts = posts_of(terrain_for(scenario)), 0
    for point in np.random.default_rng(0).choice(posts.roadmap.site_xy, 20):
        for ring in RINGS:
            if doors := fewest_doors(posts, posts.rooms.room_at(point), ring, 1.8).tolist():
                assert posts.rooms.enclose(point, doors).exits == tuple(doors)
                cuts += 1
    assert cuts > 40


def test_a_guard_stops_in_its_door_and_is_not_called_a_hider(house):
    class OnlySieges(Hmcts):
        def actions(self, node):
            return sieges(self.situation, CORRAL)

    planner = HmctsPlanner(house(3), settings=replace(TUNED, search_duration=0.0), search=OnlySieges)
    east, _, west = planner.plan(
        WorldState(0.0, np.array([(10, 4.8), (6, 8), (3, 9)]), np.array([EVADER], float))
    ).orders
    assert [(o.role, o.stage) for o in (east, west)] == [(Role.ATTACKER, Stage.WAIT), (Role.ATTACKER, Stage.APPROACH)]
