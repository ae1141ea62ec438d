import math

import numpy as np
import pytest

import ambush
from ambush.geometry import terrain_for
from ambush.motion import Twist
from ambush.sim import World, check_playable, make_evader, starting_poses
from ambush.team import WorldState

DOOR = {"name": "door", "polygon": [[2.9, 0], [3.1, 0], [3.1, 6], [2.9, 6]]}


def test_random_starts_are_free_apart_and_seeded():
    scenario = ambush.load_scenario("heterogeneous")
    terrain = terrain_for(scenario)
    for seed in range(10):
        xy = starting_poses(scenario, seed)[:, :2]
        assert all(terrain.workspace.clearance(p) > robot.radius for p, robot in zip(xy, scenario.robots, strict=True))
        assert terrain.roadmap.metres_from(xy[:-1])[:, terrain.roadmap.sites_at(xy[-1])].min() > 2.4
    assert np.array_equal(starting_poses(scenario, 3), starting_poses(scenario, 3))
    assert not np.array_equal(starting_poses(scenario, 3), starting_poses(scenario, 4))


def test_random_starts_avoid_a_sealed_pocket(arena):
    scenario = arena(walls=[(1.9, 0, 2.1, 6)])
    assert min(starting_poses(scenario, seed)[:, 0].min() for seed in range(8)) > 2.1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"walls": [DOOR], "pursuers": [{"start": [1, 1]}], "evaders": [{"start": [5, 5]}]},
            r"evaders\[0\].start: no pursuer can reach e0",
        ),
        ({"size": (0.15, 5), "walls": []}, "workspace: no robot fits"),
        ({"size": (0.4, 0.4), "walls": []}, "there is no room for"),
    ],
)
def test_an_unplayable_scenario_is_refused(arena, keys, message):
    with pytest.raises(ambush.InputError, match=message):
        check_playable(arena(**keys))


def test_a_wall_that_will_vanish_does_not_shut_the_evader_off(arena):
    robots = {"pursuers": [{"start": [1, 3], "speed": 3}], "evaders": [{"start": [5, 3], "speed": 0.1}]}
    result = ambush.run(arena(walls=[DOOR], events=[{"at": 2, "vanish": "door"}], **robots))
    assert result.captured
    assert 2 < result.time < 4


def test_walls_stop_robots_and_contacts_are_counted(arena):
    world = World(
        arena(pursuers=[{"start": [1.88, 3]}, {"start": [1, 1]}, {"start": [1.22, 1]}], evaders=[{"start": [5, 5]}])
    )
    world.step([Twist(1), Twist(1), Twist(), Twist(math.nan)])
    assert world.collisions == 2
    assert world.state.positions[[0, 3]].tolist() == [[1.88, 3], [5, 5]]


def test_an_obstacle_waits_for_a_robot_to_get_out_of_its_way(arena):
    world = World(
        arena(
            walls=[DOOR],
            pursuers=[{"start": [3, 3]}],
            evaders=[{"start": [5, 5]}],
            events=[{"at": 0.05, "appear": "door"}],
        )
    )
    while world.conditions.removed and not world.finished:
        world.step([Twist(-1), Twist()])
    assert world.state.pursuers[0, 0] == pytest.approx(2.68, abs=0.04)


@pytest.mark.parametrize("policy", ["simple", "complex", "expert", "adversary"])
def test_an_evader_knows_a_hidden_pursuer_only_with_a_global_view(arena, policy):
    def velocities(view, hidden_at):
        scenario = arena(walls=[(2.9, 0, 3.1, 5)], pursuers=[{}], evaders=[{"view": view}])
        evader = make_evader(scenario, 0, 0, policy)
        return [
            evader.velocity(WorldState(0.05 * k, np.array([hidden_at]), np.array([[3.5, 4.0]]))).tolist()
            for k in range(3)
        ]

    assert velocities("sight", (2.7, 4.7)) == velocities("sight", (0.5, 0.5))
    assert velocities("global", (2.7, 4.7)) != velocities("global", (0.5, 0.5))


def test_only_the_adversary_expects_a_pursuer_that_it_has_lost_to_come_closer(arena):
    def distance_run(policy):
        scenario = arena(size=(30, 1), walls=[], pursuers=[{}], evaders=[{"sight": 2.5}])
        evader, position = make_evader(scenario, 0, 0, policy), np.array([3.0, 0.5])
        for tick in range(160):
            position = position + 0.05 * evader.velocity(WorldState(0.05 * tick, np.array([[1, 0.5]]), position[None]))
        return position[0]

    assert distance_run("adversary") > distance_run("expert") + 1


def test_the_simple_evader_stays_put_then_flees_from_memory(arena):
    evader = make_evader(arena(pursuers=[{}]), 0, 0, "simple")
    places = [(4.5, 3), (1, 2), (4.5, 3)]
    velocities = [evader.velocity(WorldState(t, np.array([p]), np.array([[1.0, 3]]))) for t, p in enumerate(places)]
    assert np.array(velocities) == pytest.approx(np.array([[0, 0], [0, 1.6], [0, 1.6]]))


@pytest.mark.parametrize(("aside", "captured"), [(0.25, True), (0.41, False)])
def test_the_whole_of_a_long_step_is_judged(arena, aside, captured):
    evader = {"speed": 4, "start": [2.5, 3 + aside], "heading": 0}
    world = World(arena(walls=[], pursuers=[{"start": [3, 3]}], evaders=[evader], dt=0.25))
    world.step([Twist(), Twist(4.0)])
    assert (world.state.evaders[0, 0], world.captured) == (pytest.approx(3.5), captured)
