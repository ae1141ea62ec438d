"""Calibration against simulated bases whose true figures it is not told."""

import math
import os
import random
import subprocess

import numpy as np
import pytest
import yaml

from ambush.lab.calibration.advice import advice
from ambush.lab.calibration.fit import fit
from ambush.lab.calibration.pattern import Pattern
from ambush.lab.fleet import Base
from ambush.lab.tracking import Pose
from ambush.motion import Twist
from ambush.scenario import InputError, Pursuer
from ambush_bringup.launcher.description import Node
from ambush_bringup.launcher.runner import command_of, isolated_environment
from ambush_sim.rehearsal.simulated_fleet import Flaws, SimulatedBase

LINK = {"name": "p0", "body": 1, "cmd_vel": "go", "type": "Twist"}
FLEET = """
motive: {server: 127.0.0.1}
frame: {up: y}
robots:
  - {name: p0, base: turtlebot4, body: 1, cmd_vel: a, type: TwistStamped, %s}
  - {name: e0, base: turtlebot4, body: 2, cmd_vel: b, type: Twist}
"""
ROOM = """
workspace: {boundary: [[0, 0], [4, 0], [4, 3], [0, 3]]}
pursuers: [{name: p0, start: [1.5, 1.5]}]
evaders: [{name: e0, start: [3.6, 1.5]}]
"""
HIDDEN = {"yaw_offset": 1.1, "delay": 0.22, "acceleration": 0.6, "turn_acceleration": 3.0}


def drive(base, pattern, seed=0, yaw_offset=0.0, wiring=lambda twist: twist, **flaws):
    simulated = SimulatedBase(Pursuer(name="p0"), base, Pose(0, 0, 1), Flaws(weakness=0, **flaws), random.Random(seed))
    times, poses = np.arange(0, pattern.duration, 0.02), []
    for t in times:
        simulated.step(t, 0.02)
        poses.append(np.subtract(simulated.measure(), (0, 0, yaw_offset)))
        if (command := pattern.command(t + 0.01)) is not None:
            simulated.send(t, wiring(command))
    assert np.hypot(*np.array(poses)[:, :2].T).max() < pattern.reach
    return fit(pattern, times[::2], np.array(poses)[::2])


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_recovers_random_bases(seed):
    draw = random.Random(seed).uniform
    limits = {"delay": draw(0.05, 0.35), "acceleration": draw(0.4, 1.5), "turn_acceleration": draw(2, 8)}
    base, offset = Base(**LINK, base="create3", max_speed=0.27, **limits), draw(-3, 3)
    figures = drive(base, Pattern(0.3, 1.9), seed, offset, wheel_error=0.03)
    assert figures.yaw_offset == pytest.approx(offset, abs=math.radians(2))
    assert figures.delay == pytest.approx(base.delay, abs=0.03)
    assert figures[2:4] == pytest.approx((base.acceleration, base.turn_acceleration), rel=0.15)
    assert (figures.speed, figures.turn_rate, figures.runs_on) == pytest.approx((0.27, 1.9, 0.5), rel=0.12)


def test_a_base_that_never_stops_gets_a_warning():
    base, pattern = Base(**LINK, base="turtlebot3-burger"), Pattern(0.22, 2.84)
    text = advice(base, pattern, drive(base, pattern, runs_on=True))
    assert "WARNING: p0 does not stop when commands cease" in text
    assert Base(**LINK, **yaml.safe_load(text)).command_timeout is None


def test_a_base_that_turns_the_wrong_way_is_refused():
    with pytest.raises(InputError, match="did not turn the way that it was told"):
        drive(Base(**LINK, base="create3"), Pattern(0.3, 1.9), wiring=lambda twist: Twist(twist[0], 0, -twist[2]))


def calibrate(folder, robot, answer):
    files = {
        "fleet.yaml": FLEET % "yaw_offset: 0.2",
        "truth.yaml": FLEET % ", ".join(f"{key}: {value}" for key, value in HIDDEN.items()),
        "room.yaml": ROOM,
        "params.yaml": "/**: {ros__parameters: {timeout: 1.0, truth: truth.yaml, weakness: 0}}",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    command = [command_of(Node("ambush_bringup", "calibrate", ""))[0], robot, "--rehearse"]
    command += ["--scenario", "room.yaml", "--fleet", "fleet.yaml", "--params-file", "params.yaml"]
    with isolated_environment() as env:
        env = {**os.environ, **env, "ROS_HOME": str(folder / "ros")}
        run = subprocess.run(command, input=answer, cwd=folder, env=env, text=True, capture_output=True, timeout=200)
    assert {name: (folder / name).read_text() for name in files} == files
    return run


def test_the_command_recovers_a_rehearsals_hidden_values(tmp_path):
    run = calibrate(tmp_path, "p0", "yes\n")
    assert run.returncode == 0, run.stderr
    print(run.stdout)
    found = yaml.safe_load(run.stdout)
    assert found["yaw_offset"] == pytest.approx(HIDDEN["yaw_offset"], abs=math.radians(2))
    assert found["delay"] == pytest.approx(HIDDEN["delay"], abs=0.03)
    for key in ("acceleration", "turn_acceleration"):
        assert found[key] == pytest.approx(HIDDEN[key], rel=0.15)


@pytest.mark.parametrize(
    ("robot", "code", "words"), [("p0", 1, "nothing was moved"), ("e0", 2, "m from a wall, and needs 0.")]
)
def test_nothing_moves_without_a_yes_or_without_room(tmp_path, robot, code, words):
    run = calibrate(tmp_path, robot, "" if robot == "p0" else "yes\n")
    assert (run.returncode, run.stdout) == (code, "")
    assert words in run.stderr
