"""Gazebo and Stage themselves, wherever they are installed."""

import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from sensor_msgs.msg import Joy

from ambush import motion
from ambush.scenario import load_scenario
from ambush.sim import World
from ambush_bringup.launcher.description import load_launch
from ambush_msgs.msg import Status
from ambush_msgs.srv import ApplyEvent
from ambush_planner.conversions import pose_from_ros, time_from_ros, twist_to_ros
from ambush_testing import Graph
from ambush_testing.network import can_make_own_network, in_own_network, is_in_own_network
from ambush_testing.simulated_run import play

# Far from the origin and not symmetric, so that a wall that was centred or stretched would show.
ARENA = """
workspace:
  boundary: [[10, -5], [16, -5], [16, -1], [13, -1], [13, 0], [10, 0]]
  obstacles:
    - polygon: [[13, -4.5], [15, -4.5], [15, -2.5], [13, -2.5], [13, -2.8], [14.7, -2.8], [14.7, -4.2], [13, -4.2]]
    - {name: post, polygon: [[10.7, -1.3], [11.3, -1.3], [11.3, -0.7], [10.7, -0.7]]}
pursuers:
  - {name: p0, start: [12, -3.5], heading: 0,
     model: differential, turn_rate: 2, acceleration: 1, turn_acceleration: 3.2, delay: 0.1}
  - {name: p1, start: [14, -2], heading: 1.5707963, base: turtlebot4, radius: 0.2, capture_radius: 0.5}
evaders: [{name: e0, start: [11, -3], heading: 1.5707963, speed: %s}]
time_limit: 60
"""
STARTS = {"p0": (12, -3.5), "p1": (14, -2), "e0": (11, -3)}
# Straight ahead lie the inside of the U, the notch in the boundary, and the post.
STOPS = {"p0": (14.6, -3.5), "p1": (14, -1.2), "e0": (11, -1.4)}
DRIVERS = ["controller_p0", "controller_p1", "evader_e0"]
TICK = 0.05  # s


def in_simulators(*simulators):
    """Gazebo multicasts, so pytest runs the test again inside a network namespace."""

    def decorate(test):
        @pytest.mark.parametrize("simulator", simulators)
        def isolated(simulator, tmp_path, request):
            if fault := load_launch(simulator).missing():
                pytest.skip(fault)
            if is_in_own_network():
                test(simulator, tmp_path)
            elif can_make_own_network():
                command = in_own_network(sys.executable, "-m", "pytest", "-qs", f"{request.path}::{request.node.name}")
                inner = subprocess.run(command, capture_output=True, text=True)
                print(inner.stdout)
                assert "1 passed" in inner.stdout, inner.stderr
            else:
                pytest.skip("needs iproute2 and the right to make a network namespace")

        return isolated

    return decorate


def arena(folder, evader_speed=1.6):
    (folder / "my arena.yaml").write_text(ARENA % evader_speed)
    return str(folder / "my arena.yaml")


class Robots:
    """Takes the drivers' place: it answers each pose with the command that `script(name, t)` gives, if any."""

    def __init__(self, probe):
        self.probe, self.script = probe, lambda _name, _t: motion.Twist()
        self.tracks = {name: {} for name in STARTS}  # poses by tick
        for name in STARTS:
            publisher = probe.node.create_publisher(Twist, f"{name}/cmd_vel", 1)
            probe.node.create_subscription(PoseStamped, f"{name}/pose", self._answerer(name, publisher), 10)
        probe.wait_for(lambda: all(self.tracks.values()), "poses")
        self.wait(1)

    def _answerer(self, name, publisher):
        def answer(message):
            t = time_from_ros(message.header.stamp)
            self.tracks[name][round(t / TICK)] = pose_from_ros(message.pose)
            if (command := self.script(name, t)) is not None:
                publisher.publish(twist_to_ros(command))

        return answer

    @property
    def tick(self):
        return min(max(track.copy()) for track in self.tracks.values())

    def place(self, name):
        return self.tracks[name][max(self.tracks[name].copy())][:2]

    def wait(self, seconds):
        end = self.tick + seconds / TICK
        self.probe.wait_for(lambda: self.tick >= end, "simulated time to pass")

    def drive(self, seconds, **speeds):
        self.script = lambda name, _t: motion.Twist(speeds.get(name, 0.0))
        self.wait(seconds)

    def not_at(self, places):
        """Where each robot is, if not at its place. Stage stops a robot up to one step short of a wall."""
        return {name: self.place(name) for name, place in places.items() if math.dist(self.place(name), place) > 0.07}


def steps(t):
    """Full speed, a stop, a turn on the spot, and a curve."""
    phases = {1.5: (1.0, 0, 0), 3.0: (0, 0, 0), 4.5: (0, 0, 2.0), 5.5: (0, 0, 0), 6.5: (0.5, 0, 1.0)}
    return motion.Twist(*next((command for end, command in phases.items() if 0 <= t + 1e-6 < end), ()))


@in_simulators("gazebo", "stage")
def test_a_robot_answers_steps_in_its_command_as_the_built_in_one_does(simulator, tmp_path):
    scenario = load_scenario(arena(tmp_path))
    with Graph.launch(simulator, [*DRIVERS, "planner", "mission"], scenario=scenario.source, gui=False) as graph:
        robots = Robots(graph.probe)
        first = robots.tick + 5
        robots.script = lambda name, t: steps(t - first * TICK) if name != "e0" else motion.Twist()
        robots.wait(8)
    world, expected = World(scenario, judge=False), []
    for tick in range(150):
        expected.append([[*body.position, body.heading] for body in world.bodies])
        world.step([steps(tick * TICK), steps(tick * TICK), motion.Twist()], TICK)
    # The steps ask p1's wheels for more than they have. Without their limit it would turn 0.3 rad too far.
    for index, (name, most_angle) in enumerate({"p0": 0.08, "p1": 0.15}.items()):
        track = robots.tracks[name]
        errors = np.array([np.subtract(track[t], at[index]) for t, at in enumerate(expected, first) if t in track])
        distance, angle = np.hypot(*errors.T[:2]).max(), np.abs(np.angle(np.exp(1j * errors[:, 2]))).max()
        print(f"In {simulator}, {name} is at most {1000 * distance:.0f} mm and {angle:.3f} rad from the built-in robot")
        assert len(errors) > 140
        assert distance < 0.04  # a delay that is wrong by one tick makes 0.05 m
        assert angle < most_angle  # and 0.1 rad


@in_simulators("gazebo", "stage")
def test_walls_stop_robots_and_a_reset_puts_them_back(simulator, tmp_path):
    arguments = {"gui": False, "namespace": "lab", "planner": "chase"}
    with Graph.launch(simulator, DRIVERS, scenario=arena(tmp_path), **arguments) as graph:
        probe, robots = graph.probe, Robots(graph.probe)
        assert not robots.not_at(STARTS)
        robots.drive(0.5, p0=0.5)
        robots.script = lambda _name, _t: None
        robots.wait(2)
        assert 12.1 < robots.place("p0")[0] < 12.6, "a robot with no command stops"

        robots.drive(4.5, p0=1.0, p1=1.0, e0=1.0)
        assert not robots.not_at(STOPS)

        if simulator == "gazebo":
            assert probe.call("ambush/event", ApplyEvent.Request(kind="vanish", name="post"), ApplyEvent).success
            probe.wait_for(lambda: not robots.not_at({"e0": (11, -0.1)}), "e0 to pass where the post stood", 30)

        robots.drive(1, p0=-1.0)
        probe.wait_for(lambda: probe.call("ambush/reset").success, "a reset")
        robots.drive(0)
        probe.wait_for(lambda: not robots.not_at(STARTS), "the robots to be at their starts", 30)
        robots.drive(2)
        robots.drive(2.5, e0=1.0)
        assert not robots.not_at({**STARTS, "e0": STOPS["e0"]}), "the others are at rest, and the post is there"


@in_simulators("gazebo", "stage")
def test_the_launch_captures_and_leaves_no_process(simulator, tmp_path):
    # The evader is slow, so that the mission is short.
    run = play(simulator, arena(tmp_path, 0.3), 0, "planner:=hmcts")
    assert (run.status.state, run.leftovers) == (Status.CAPTURED, [])
    assert min(run.wall_gaps.values()) > 0.001


@in_simulators("gazebo")
def test_a_slow_node_slows_the_clock_and_a_joystick_still_drives(simulator, tmp_path):
    arguments = {"gui": False, "evader": "joystick", "joy": "external", "planner": "chase"}
    with Graph.launch(simulator, scenario=arena(tmp_path, 0.5), **arguments) as graph:
        probe = graph.probe
        poses, pad = probe.record("e0/pose", PoseStamped), probe.node.create_publisher(Joy, "joy", 1)
        forward = Joy(axes=[0.0, 1.0, 0.0, 0.0, 0.0, 0.0], buttons=[int(button == 9) for button in range(21)])
        probe.node.create_timer(TICK, lambda: pad.publish(forward))
        probe.wait_for(lambda: poses and poses[-1][1].pose.position.y > -2.95, "the evader to move")
        (began, first), statuses = poses[-1], probe.record("ambush/status", Status)
        for _ in range(10):  # each is longer than a pose or a command stays fresh
            graph.signal("controller_p0", signal.SIGSTOP)
            time.sleep(0.3)
            graph.signal("controller_p0", signal.SIGCONT)
            heard = len(poses)
            probe.wait_for(lambda heard=heard: len(poses) > heard, "a tick")
        ended, last = poses[-1]
        states = {status.state for _, status in statuses}
    simulated = time_from_ros(last.header.stamp) - time_from_ros(first.header.stamp)
    assert simulated < 0.7 * (ended - began)
    assert last.pose.position.y - first.pose.position.y == pytest.approx(0.5 * simulated, rel=0.15)
    assert states == {Status.RUNNING}
