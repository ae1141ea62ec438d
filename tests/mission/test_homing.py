"""Homing in the engine's world, with no graph."""

import math

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.mission.homing import Homing
from ambush.mission.waypoint import guidance_to
from ambush.motion import Drive
from ambush.scenario import Scenario, load_scenario
from ambush.sim import World, starting_poses
from ambush.team import Conditions


def drive_home(scenario, starts, seed=0, conditions=None):
    world = World(scenario, seed, judge=False)
    homing = Homing(scenario, conditions or Conditions(), np.array(starts, float))
    drives = [Drive(scenario, k, 0.1) for k in range(len(starts))]
    while not homing.outcome:
        assert world.t < 400
        poses, commands = np.c_[world.state.positions, world.state.headings], []
        for drive, pose, waypoint in zip(drives, poses, homing.waypoints(world.t, poses), strict=True):
            drive.observe(world.t, poses)
            commands.append(drive.command(guidance_to(drive.robot, pose, waypoint), terrain_for(scenario)))
        world.step(commands, 0.1)
    assert world.collisions == 0
    return homing.outcome, poses


def arena(boundary, first, second):
    robot = {"model": "unicycle", "speed": 0.5, "heading": 0}
    return Scenario(
        workspace={"boundary": boundary},
        pursuers=[{"name": "p0", "start": first, **robot}],
        evaders=[{"name": "e0", "start": second, **robot}],
    )


@pytest.mark.parametrize(("seed", "keys"), [(0, {"speed": 0.4}), (1, {"base": "turtlebot4"})])
def test_four_robots_get_from_anywhere_to_anywhere(seed, keys):
    office = load_scenario("office")
    teams = {team: tuple(robot.changed(**keys) for robot in getattr(office, team)) for team in ("pursuers", "evaders")}
    office = office.model_copy(update=teams)
    starts = starting_poses(office, 100 + seed)
    outcome, poses = drive_home(office, starts, seed)
    assert outcome == "every robot is home"
    assert np.hypot(*(poses - starts)[:, :2].T).max() < 0.1
    assert np.cos(poses[:, 2] - starts[:, 2]).min() > math.cos(0.15)


def test_two_robots_swap_ends_of_a_corridor_by_way_of_its_bay():
    corridor = [[0, 0], [4, 0], [4, 0.36], [2.4, 0.36], [2.4, 1.2], [1.6, 1.2], [1.6, 0.36], [0, 0.36]]
    starts = [(3.7, 0.18, 0), (0.3, 0.18, 0)]
    outcome, poses = drive_home(arena(corridor, (0.3, 0.18), (3.7, 0.18)), starts)
    assert outcome == "every robot is home"
    assert poses == pytest.approx(np.array(starts), abs=0.15)


def test_a_failed_robot_stays_and_one_that_it_bars_is_named():
    scenario = arena([[0, 0], [4, 0], [4, 0.36], [0, 0.36]], (2, 0.18), (3.7, 0.18))
    failed = Conditions(failed=frozenset({"p0"}))
    outcome, poses = drive_home(scenario, [(1, 0.18, 0), (0.3, 0.18, 0)], conditions=failed)
    assert outcome.startswith("no way home for e0;")
    assert poses[0] == pytest.approx((2, 0.18, 0))


def test_the_way_home_is_by_another_door_when_a_robot_has_failed_in_the_near_one():
    walls = [(0, 1), (1.5, 3), (3.8, 4.5)]
    scenario = Scenario(
        workspace={
            "boundary": [[0, 0], [5, 0], [5, 4.5], [0, 4.5]],
            "obstacles": [{"polygon": [[2.4, y0], [2.6, y0], [2.6, y1], [2.4, y1]]} for y0, y1 in walls],
        },
        pursuers=[{"name": "p0", "start": (2.5, 1.25)}, {"name": "p1", "start": (4, 1.25), "model": "unicycle"}],
        evaders=[{"name": "e0", "start": (0.5, 4)}],
    )
    starts = [(1, 0.5, 0), (1, 1.25, 0), (0.5, 4, 0)]
    outcome, poses = drive_home(scenario, starts, conditions=Conditions(failed=frozenset({"p0"})))
    assert outcome == "every robot is home"
    assert poses[:2, :2] == pytest.approx(np.array([(2.5, 1.25), (1, 1.25)]), abs=0.1)
