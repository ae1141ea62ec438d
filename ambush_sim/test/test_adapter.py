"""The adapter as a real process, with the test in the places of the simulator and the controllers."""

import math
import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from ambush_planner.conversions import pose_from_ros, pose_to_ros, time_from_ros, time_to_ros
from ambush_planner.processes import Node
from ambush_testing import Graph

TIMEOUT = 1.0


@pytest.fixture(scope="module")
def rig():
    parameters = {"scenario": "basic", "timeout": TIMEOUT}
    with Graph([Node("ambush_sim", "adapter", "adapter", parameters, {"/clock": "clock"}, namespace="/lab")]) as graph:
        probe, robots = graph.probe, ("p0", "p1", "p2", "e0")
        yield SimpleNamespace(
            graph=graph,
            probe=probe,
            clock=probe.record("clock", Clock),
            poses=probe.record("p0/pose", PoseStamped),
            bases={name: probe.record(f"{name}/base_cmd_vel", Twist) for name in robots},
            commands=probe.node.create_publisher(Twist, "p0/cmd_vel", 1),
            truths={name: probe.node.create_publisher(Odometry, f"{name}/ground_truth", 1) for name in robots},
        )


def newest(heard):
    return heard[-1][1] if heard else None


def twist(forward, turn=0.0):
    message = Twist()
    message.linear.x, message.angular.z = forward, turn
    return message


def drive(rig, command, expected=None):
    """Send a command to p0 until its base gets what is expected, by default that command."""
    rig.probe.wait_for(lambda: rig.commands.publish(command) or newest(rig.bases["p0"]) == (expected or command))


def report(rig, t, until):
    """Send every robot's ground truth for time `t`, until something holds."""
    truth = Odometry()
    truth.header.stamp, truth.header.frame_id = time_to_ros(t), "world"
    truth.pose.pose = pose_to_ros(1.5, -2.0, 0.7)
    truth.pose.pose.position.z = 0.03
    rig.probe.wait_for(lambda: any(topic.publish(truth) for topic in rig.truths.values()) or until())


def clock_says(rig, t):
    return bool(rig.clock) and time_from_ros(newest(rig.clock).clock) == t


def test_it_says_whose_ground_truth_is_missing(rig):
    assert "p0" in rig.probe.wait_for(lambda: "no ground truth" in (text := rig.probe.says("adapter")) and text)


def test_ground_truth_becomes_a_pose_on_the_map_with_the_simulator_s_stamp(rig):
    times = iter(np.arange(10.5, 1000))
    rig.probe.wait_for(lambda: report(rig, next(times), until=lambda: True) or (rig.poses and rig.clock))
    report(rig, 2000.5, until=lambda: clock_says(rig, 2000.5) and newest(rig.poses).header.stamp.sec == 2000)
    pose = newest(rig.poses)
    assert (pose.header.frame_id, time_from_ros(pose.header.stamp), pose.pose.position.z) == ("map", 2000.5, 0)
    assert pose_from_ros(pose.pose) == pytest.approx((1.5, -2.0, 0.7))


def test_the_clock_goes_back_only_when_the_world_is_reset(rig):
    report(rig, 20_000, until=lambda: clock_says(rig, 20_000))
    report(rig, 19_999.5, until=lambda: time.sleep(0.2) or True)
    report(rig, 1, until=lambda: clock_says(rig, 1))
    assert 19_999.5 not in [time_from_ros(message.clock) for _, message in rig.clock]


def test_a_command_reaches_its_own_robot_only(rig):
    drive(rig, twist(0.8, -1.5))
    rig.probe.wait_for(lambda: rig.bases["p1"])
    assert all(message == Twist() for _, message in rig.bases["p1"])


def test_a_command_times_out_in_simulated_time(rig):
    report(rig, 50, until=lambda: clock_says(rig, 50))
    drive(rig, twist(0.6))
    report(rig, 50 + TIMEOUT / 2, until=lambda: clock_says(rig, 50 + TIMEOUT / 2))
    later = time.monotonic() + 1.5 * TIMEOUT
    report(rig, 50 + TIMEOUT / 2, until=lambda: time.monotonic() > later)
    assert newest(rig.bases["p0"]) == twist(0.6)
    report(rig, 50 + 1.5 * TIMEOUT, until=lambda: newest(rig.bases["p0"]) == Twist())


def test_robots_stop_when_no_ground_truth_comes(rig):
    report(rig, 60, until=lambda: clock_says(rig, 60))
    drive(rig, twist(0.7))
    rig.probe.wait_for(lambda: newest(rig.bases["p0"]) == Twist(), "a zero command")


@pytest.mark.parametrize("command", [twist(math.nan), twist(0.5, math.inf)], ids=["nan", "inf"])
def test_a_command_that_is_not_finite_stops_the_robot(rig, command):
    drive(rig, twist(0.4))
    drive(rig, command, expected=Twist())
    assert all(math.isfinite(message.linear.x + message.angular.z) for _, message in rig.bases["p0"])


def test_its_last_command_is_zero(rig):
    report(rig, 70, until=lambda: clock_says(rig, 70))
    drive(rig, twist(0.3))
    assert rig.graph.kill("adapter", signal.SIGINT) == 0
    rig.probe.wait_for(lambda: newest(rig.bases["p0"]) == Twist(), "a zero command", timeout=10)
