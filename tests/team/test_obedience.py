"""The team stops for a robot that does not move as it is told, and for nothing else."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import ambush
from ambush.geometry import terrain_for
from ambush.motion import Body, Drive, Twist, advance, obedience

FUZZ = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "gate_fuzz.py"))
BRISK = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}
BASES = {
    "brisk": BRISK | {"command_timeout": 0.1},
    "burger": {"base": "turtlebot3-burger"},
    "tb4": {"base": "turtlebot4"},
}
DT, ONSET = 0.05, 2.0


def play(scenario, trouble, seconds, seed=0, loss=0.0, jumps=False):
    """Two pursuers chase an evader that is put in another corner every 4 s. From ONSET on, p0 has the trouble."""
    rng, team = np.random.default_rng(seed), ambush.Team(scenario, planner="chase")
    bases = [FUZZ["Base"](robot, [3.0 + k, 3.0 + k, 0.5], loss, rng) for k, robot in enumerate(scenario.pursuers)]
    errors, poses, updated = np.zeros((3, 3)), np.zeros((3, 3)), np.zeros((3, 3))
    for t in np.arange(0, seconds, DT).tolist():
        troubled, corner = t >= ONSET and trouble, [(9, 9), (1, 9), (9, 1), (1, 1)][int(t / 4) % 4]
        truth, last = np.array([*(base.pose for base in bases), (*corner, 0)]), poses[0]
        if jumps:  # as AMCL corrects itself, after each 0.25 m or 0.2 rad
            due = (np.abs(truth - updated) > [0.25, 0.25, 0.2]).any(axis=1)
            errors[due], updated[due] = rng.normal(0, [0.04, 0.04, 0.03], (due.sum(), 3)), truth[due]
        poses = truth + errors + rng.normal(0, [0.003, 0.003, 0.01], (3, 3))
        poses[0] = last if troubled == "frozen" else poses[0]
        commands = team.commands(t, poses)
        if team.faults:
            return team, t, commands
        commands[0] = {"deaf": (0, 0, 0), "rival": (-0.15, 0, 0)}.get(troubled, commands[0])
        if troubled == "pushed":
            x, y, heading = bases[0].pose
            bases[0].pose = [x - 0.6 * DT * math.sin(heading), y + 0.6 * DT * math.cos(heading), heading]
        for base, command in zip(bases, commands.tolist(), strict=True):
            base.send(t + base.robot.delay + (rng.exponential(0.05) if loss else 0.0), Twist(*command))
            base.move(t, DT)
    return team, math.inf, commands


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(
    ("trouble", "fault", "within"),
    [
        ("frozen", obedience.FROZEN, 0.8),
        ("deaf", obedience.STALLED, 2.5),
        ("rival", obedience.DRIVEN, 2.5),
        ("pushed", obedience.PUSHED, 1.5),
    ],
    ids=lambda value: str(value)[:6],
)
def test_a_robot_that_disobeys_is_named_and_everyone_stops(arena, base, trouble, fault, within):
    team, t, commands = play(arena(size=(10, 10), walls=[], pursuers=[BASES[base]] * 2), trouble, 6)
    assert team.faults == {"p0": fault}
    assert ONSET < t < ONSET + within
    assert not commands.any()


@pytest.mark.parametrize("base", BASES)
def test_a_weak_base_on_a_poor_link_with_a_jumping_localiser_raises_no_fault(arena, base):
    team, _, _ = play(arena(size=(10, 10), walls=[], pursuers=[BASES[base]] * 2), None, 20, loss=0.2, jumps=True)
    assert team.faults == {}


@pytest.mark.parametrize("model", ["point", "unicycle", "double-integrator"])
def test_the_team_stays_stopped_until_it_is_resumed_with_a_pose_that_has_changed(arena, model):
    team = ambush.Team(arena(walls=[], pursuers=[{"model": model}]), planner="chase")
    poses = np.array([[1.0, 1.0, 0.0], [5.0, 1.0, 0.0]])
    moving = [team.commands(DT * tick, poses).any() for tick in range(20)]
    assert (moving[0], moving[-1], team.faults) == (True, False, {"p0": obedience.FROZEN})
    team.resume()
    assert not team.commands(1.0, poses).any()
    assert not team.commands(1.05, poses + 0.01).any()
    team.resume()
    assert team.commands(1.1, poses + 0.01).any()
    assert team.faults == {}


def test_a_robot_that_is_not_in_use_may_be_carried(arena):
    drive = Drive(arena(walls=[], pursuers=[BRISK]), 0)
    for t in np.arange(0, 3, DT).tolist():
        drive.observe(t, [[1.0, 1.0 + t, 0.0], [5.0, 5.0, 0.0]])
        drive.stop(t)
        assert drive.fault is None


def test_exact_poses_of_a_base_that_brakes_harder_than_stated_are_not_frozen(arena):
    scenario = arena(size=(10, 3), walls=[], pursuers=[BRISK | {"delay": 0}])
    drive, strong = Drive(scenario, 0), scenario.pursuers[0].changed(acceleration=1.4)
    body = Body(np.array([1.0, 1.0]), 0.0, np.zeros(2))
    for t in np.arange(0, 9, DT).tolist():
        drive.observe(t, [[*body.position, body.heading], [math.nan] * 3])
        body = advance(strong, body, drive.command(Twist(float(t % 4 < 1.5)), terrain_for(scenario)), DT)
        assert drive.fault is None
    assert body.position[0] > 4


@pytest.mark.parametrize(("forward", "fault"), [(0.008, None), (0.03, obedience.FROZEN)])
def test_a_base_need_not_obey_a_command_to_creep(arena, forward, fault):
    check = obedience.Obedience(arena(pursuers=[BASES["burger"]]).pursuers[0])
    for t in np.arange(0, 10, DT).tolist():
        check.observe(t, t, [1.0, 1.0, 0.0])
        check.note(Twist(forward))
    assert check.fault == fault


def test_a_sluggish_base_that_clips_each_wheel_raises_no_fault():
    assert not FUZZ["play"](1139).false_alarm
