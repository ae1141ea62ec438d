"""A scripted joystick drives the evader through the graph."""

import time
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped, Twist
from sensor_msgs.msg import Joy

from ambush_planner.conversions import time_to_ros
from ambush_testing import Graph

HERE = Path(__file__).parent
HELD, RELEASED = [0] * 9 + [1], [0] * 10


class Player:
    """Repeats `joy` as a joystick driver does, or is silent while it is None."""

    def __init__(self, probe):
        self.probe, self.joy = probe, None
        self.commands, self.poses = probe.record("e0/cmd_vel", Twist), probe.record("e0/pose", PoseStamped)
        publisher = probe.node.create_publisher(Joy, "joy", 1)
        probe.node.create_timer(0.05, lambda: (joy := self.joy) and publisher.publish(joy))

    def hold(self, axes, buttons):
        self.joy = Joy(axes=axes, buttons=buttons)

    def expect(self, forward=0.0, sideways=0.0, turn=0.0):
        since, wanted = time.monotonic(), pytest.approx((forward, sideways, turn), abs=1e-6)

        def sent():
            return [(m.linear.x, m.linear.y, m.angular.z) for at, m in self.commands[-3:] if at > since]

        self.probe.wait_for(lambda: sent() == [wanted] * 3, f"the command {wanted}")


@pytest.fixture(scope="module")
def graph():
    with Graph.launch(
        "sim", scenario=HERE / "corridor.yaml", evader="joystick", joy="external", planner="chase", timeout=1.0
    ) as graph:
        graph.player = Player(graph.probe)
        graph.probe.wait_for_state("running")
        yield graph


def test_the_stick_moves_the_evader_across_the_map_at_its_speed(graph):
    player = graph.player
    player.expect()
    start = graph.probe.wait_for(lambda: player.poses)[-1][1].pose.position.y
    player.hold([0.0, 5.0], HELD)
    player.expect(sideways=1.0)
    graph.probe.wait_for(lambda: player.poses[-1][1].pose.position.y > start + 0.3, "the evader to go up")
    player.joy = None


@pytest.mark.parametrize(
    "joy",
    [Joy(axes=[-1.0, 0.0], buttons=RELEASED), Joy(axes=[0.1, 0.1], buttons=HELD), None],
    ids=["released", "dead zone", "silent"],
)
def test_it_stops(graph, joy):
    graph.player.hold([-0.32, 0.0], HELD)
    graph.player.expect(forward=0.2)
    graph.player.joy = joy
    graph.player.expect()


def test_a_message_that_repeats_its_stamp_counts_as_silence(graph):
    player, frozen = graph.player, Joy(axes=[-0.32, 0.0], buttons=HELD)
    frozen.header.stamp = time_to_ros(time.time())
    player.hold(frozen.axes, HELD)
    player.expect(forward=0.2)
    player.joy = frozen
    player.expect()


def test_a_short_axes_array_is_a_clear_error(graph):
    graph.player.hold([1.0], HELD)
    message = "Joy has 1 axes, but the mapping's forward_axis is 1"
    graph.probe.wait_for(lambda: message in graph.probe.status.reason, "the mission to pause")
    graph.player.expect()
    assert message in graph.output("teleop")
    graph.player.joy = None
    graph.probe.wait_for_state("running")


def test_a_mapping_file_gives_speed_and_turn(graph):
    graph.kill("teleop")
    graph.start("teleop", joy_mapping=str(HERE.parents[2] / "tests" / "samples" / "joystick-v1.yaml"))
    graph.player.hold([0.0, 0.0, 0.0, 0.0, -0.28], [0, 0, 0, 0, 1])
    graph.player.expect(forward=0.1)
    graph.player.hold([0.0, 0.0, 0.0, 0.6, 0.0], [0, 0, 0, 0, 1])
    graph.player.expect(turn=3.14159265)
