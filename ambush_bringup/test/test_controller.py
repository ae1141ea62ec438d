"""One real controller, in a world that the test holds still."""

import math

import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped

from ambush.scenario import load_scenario
from ambush.team import Order, Plan, Role
from ambush_bringup.launcher.description import Node
from ambush_msgs import msg
from ambush_planner.conversions import plan_to_ros, pose_to_ros
from ambush_planner.settings import digest
from ambush_testing import Graph

ROOM = """
workspace: {boundary: [[0, 0], [10, 0], [10, 10], [0, 10]]}
pursuers: [{name: y, model: unicycle}, {name: mate}]
evaders: [{name: e0}]
"""
FAR = {"mate": (1, 9, 0), "e0": (9, 9, 0)}


class Stage:
    def __init__(self, graph, scenario):
        self.probe, self.scenario = graph.probe, scenario
        self.poses, self.goal, self.digest = {}, (9, 5), digest(scenario)
        self.commands = self.probe.record("base/velocity", TwistStamped)
        node = self.probe.node
        self._poses = {
            robot.name: node.create_publisher(PoseStamped, f"{robot.name}/pose", 1) for robot in scenario.robots
        }
        self._status = node.create_publisher(msg.Status, "ambush/status", 1)
        self._plan = node.create_publisher(msg.Plan, "ambush/plan", 1)
        node.create_timer(0.05, self._publish)

    def wait_for_command(self, condition, poses, goal):
        self.poses, self.goal = {name: pose for name, pose in (FAR | poses).items() if pose}, goal
        self.commands.clear()

        def settled():
            last = [message.twist for _, message in self.commands[-5:]]
            return len(last) == 5 and all(condition(twist.linear.x, twist.angular.z) for twist in last)

        self.probe.wait_for(settled, "the command")

    def _publish(self):
        stamp = self.probe.node.get_clock().now().to_msg()
        status = msg.Status(
            state=msg.Status.RUNNING, scenario=self.digest, time=stamp.sec % 10**6 + stamp.nanosec / 1e9
        )
        plan = plan_to_ros(Plan(0, (Order(Role.ATTACKER, self.goal),) * 2), self.scenario)
        plan.mission = status
        poses = [(self._poses[name], PoseStamped(pose=pose_to_ros(*pose))) for name, pose in self.poses.items()]
        for publisher, message in [*poses, (self._status, status), (self._plan, plan)]:
            message.header.stamp = stamp
            publisher.publish(message)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    path = tmp_path_factory.mktemp("room") / "room.yaml"
    path.write_text(ROOM)
    base = {"cmd_vel_topic": "base/velocity", "cmd_vel_type": "twist_stamped", "max_speed": 0.5, "max_turn_rate": 1}
    parameters = {"scenario": str(path), "robot": "y", "timeout": 2, "check_obedience": False, **base}
    with Graph([Node("ambush_planner", "controller", "controller", parameters)]) as graph:
        yield Stage(graph, load_scenario(path))


def drives_and_turns(forward, turn):
    return forward > 0.1 and turn > 0


def only_turns(forward, turn):
    return forward == 0 and turn > 0


def test_commands_go_to_the_bases_topic_within_its_limits(stage):
    stage.wait_for_command(lambda *command: command == pytest.approx((0.5, 0)), {"y": (5, 5, 0)}, (9, 5))
    stage.wait_for_command(lambda *command: command == (0, 1), {"y": (5, 5, -math.pi / 2 - 0.1)}, (9, 5))
    assert stage.commands[-1][1].header.stamp.sec > 1e9


def test_it_refuses_to_drive_into_a_wall(stage):
    stage.wait_for_command(drives_and_turns, {"y": (5, 1, -0.6)}, (9, 1))
    stage.wait_for_command(only_turns, {"y": (5, 0.104, -0.6)}, (9, 0.2))


@pytest.mark.parametrize("other", ["mate", "e0"])
def test_it_refuses_to_drive_into_another_robot(stage, other):
    stage.wait_for_command(drives_and_turns, {"y": (5, 5, -0.6), other: (5, 3, 0)}, (9, 5))
    stage.wait_for_command(only_turns, {"y": (5, 5, -0.6), other: (5, 4.785, 0)}, (9, 5))


def test_it_stops_by_itself_on_a_stale_pose_although_the_mission_runs_on(stage):
    stage.wait_for_command(drives_and_turns, {"y": (5, 5, -0.6)}, (9, 5))
    stage.wait_for_command(lambda *command: command == (0, 0), {"y": (5, 5, -0.6), "mate": None}, (9, 5))


def test_it_does_not_obey_the_mission_of_another_scenario(stage):
    stage.wait_for_command(drives_and_turns, {"y": (5, 5, -0.6)}, (9, 5))
    stage.digest = "another"
    stage.wait_for_command(lambda *command: command == (0, 0), {"y": (5, 5, -0.6)}, (9, 5))
    stage.probe.wait_for(lambda: "another scenario" in stage.probe.says("controller"), "the reason")
