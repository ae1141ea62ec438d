"""Calibration against simulated bases whose true figures it is not told."""

import math
import os
import subprocess

import pytest
import yaml

from ambush_bringup.launcher.description import Node
from ambush_bringup.launcher.runner import command_of, isolated_environment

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
