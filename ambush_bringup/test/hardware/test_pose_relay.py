"""One real relay, fed by the test with every kind of source."""

import math
import time

import pytest
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from ambush_bringup.launcher.description import Node
from ambush_planner.conversions import pose_from_ros, pose_to_ros, time_to_ros, transform_to_ros
from ambush_planner.tf2 import has_tf2
from ambush_planner.topics import LATCHED
from ambush_testing import Graph

KINDS = {"plain": PoseStamped, "covariant": PoseWithCovarianceStamped, "odometric": Odometry, "point": PointStamped}
needs_tf2 = pytest.mark.skipif(not has_tf2(), reason="needs tf2_ros")


class Sources:
    """`frames`, `variances` and `clocks` change what a robot's source says."""

    def __init__(self, probe, names):
        self.probe, self.frames, self.variances, self.clocks = probe, {}, {}, {}
        self.heard = {name: probe.record(f"{name}/pose", PoseStamped) for name in names}
        self._publishers = {name: probe.node.create_publisher(kind, name, 1) for name, kind in KINDS.items()}
        probe.node.create_timer(0.04, self._publish)

    def expect_pose(self, name, pose):
        heard, since = self.heard[name], time.monotonic()
        self.probe.wait_for(
            lambda: heard and heard[-1][0] > since and pose_from_ros(heard[-1][1].pose) == pytest.approx(pose), name
        )

    def expect_loss(self, name, words):
        self.probe.wait_for(lambda: words in self.probe.says("relay"), words)
        self.probe.wait_for(lambda: math.isnan(self.heard[name][-1][1].pose.position.x), "the pose to be withdrawn")

    def _publish(self):
        for name, publisher in self._publishers.items():
            message = KINDS[name]()
            message.header.stamp = time_to_ros(self.clocks.get(name, time.time)())
            message.header.frame_id = self.frames.get(name, "world")
            if name == "plain":
                message.pose = pose_to_ros(1, 2, 0.5)
            elif name != "point":
                message.pose.pose, message.pose.covariance[7] = pose_to_ros(1, 2, 0.5), self.variances.get(name, 1e-4)
            publisher.publish(message)


@pytest.fixture(scope="module")
def relay(tmp_path_factory):
    folder = tmp_path_factory.mktemp("relay")
    sources = {name: f"pose_topic: {name}, tf_topic: own/tf" for name in KINDS}
    if has_tf2():
        sources["located"] = "base_frame: base_link, tf_topic: own/tf, covariance_topic: own/amcl_pose"
        sources["tracked"] = "base_frame: tracked, tf_topic: own/tf, map_frame: world"
    robots = [f"{{name: {n}, {keys}, cmd_vel: {n}/go, type: Twist, base: create3}}" for n, keys in sources.items()]
    (folder / "fleet.yaml").write_text(
        f"{{frame: {{up: z, id: world, origin: [10, 0]}}, robots: [{', '.join(robots)}]}}"
    )
    first, *others = (f"{{name: {name}}}" for name in sources)
    (folder / "room.yaml").write_text(
        f"{{workspace: {{boundary: [[0, 0], [20, 0], [0, 20]]}}, evaders: [{first}], pursuers: [{', '.join(others)}]}}"
    )
    parameters = {"scenario": str(folder / "room.yaml"), "fleet": str(folder / "fleet.yaml"), "timeout": 1.0}
    with Graph([Node("ambush_bringup", "pose_relay", "relay", parameters)]) as graph:
        yield Sources(graph.probe, sources)


def test_the_type_is_found_from_the_graph(relay):
    for name in ("plain", "covariant", "odometric"):
        relay.expect_pose(name, (11, 2, 0.5))
    relay.probe.wait_for(lambda: "/point carries geometry_msgs/msg/PointStamped" in relay.probe.says("relay"))


@pytest.mark.parametrize("name", ["covariant", "odometric"])
def test_a_large_covariance_withdraws_the_pose(relay, name):
    relay.expect_pose(name, (11, 2, 0.5))
    relay.variances[name] = 0.25
    relay.expect_loss(name, f"{name}: its covariance says")
    relay.variances.clear()


@pytest.mark.parametrize(("rate", "words"), [(0.5, "come over 0.2 s late"), (-1, "run backwards")])
def test_late_and_backward_stamps_withdraw_the_pose(relay, rate, words):
    relay.expect_pose("plain", (11, 2, 0.5))
    began = time.time()
    relay.clocks["plain"] = lambda: began + rate * (time.time() - began)
    relay.expect_loss("plain", words)
    relay.clocks.clear()


def test_a_constant_offset_is_named_but_does_no_harm(relay):
    relay.clocks["covariant"] = lambda: time.time() + 30
    relay.probe.wait_for(lambda: " s ahead of this clock" in relay.probe.says("relay"), "the offset")
    relay.expect_pose("covariant", (11, 2, 0.5))
    relay.clocks.clear()
    relay.expect_pose("covariant", (11, 2, 0.5))


def test_a_frame_that_changes_is_named(relay):
    relay.expect_pose("plain", (11, 2, 0.5))
    relay.frames["plain"] = "camera"
    relay.expect_loss("plain", "plain: its pose is in the frame 'camera', not 'world'")
    relay.frames.clear()


@needs_tf2
def test_tf_locates_a_robot_through_a_step_of_its_clock_and_while_its_localiser_lives(relay):
    from tf2_msgs.msg import TFMessage

    node = relay.probe.node
    relay.probe.wait_for(lambda: "/own/tf does not link the frame 'map' to 'base_link'" in relay.probe.says("relay"))
    moving = node.create_publisher(TFMessage, "own/tf", 10)
    node.create_publisher(TFMessage, "own/tf_static", LATCHED).publish(
        TFMessage(transforms=[transform_to_ros(0, "base_footprint", "base_link", (0.1, 0, 0))])
    )
    estimates, estimate = (
        node.create_publisher(PoseWithCovarianceStamped, "own/amcl_pose", LATCHED),
        PoseWithCovarianceStamped(),
    )
    estimates.publish(estimate)

    robot = {"clock": 0.0, "x": 1.0, "last_correction": math.inf}

    def publish():
        now = time.time() + robot["clock"]
        links = [
            (min(now - 3, robot["last_correction"]), "map", "odom", (5, 5, math.pi / 2)),
            (now, "odom", "base_footprint", (robot["x"], 0, 0)),
            (time.time(), "world", "tracked", (1, 2, 0.5)),
        ]
        moving.publish(TFMessage(transforms=[transform_to_ros(*link) for link in links]))

    node.create_timer(0.04, publish)
    relay.frames["odometric"] = "odom"
    relay.expect_pose("located", (5, 6.1, math.pi / 2))
    relay.expect_pose("odometric", (3, 6, math.pi / 2 + 0.5))
    relay.expect_pose("tracked", (11, 2, 0.5))

    robot.update(clock=-60.0, x=1.1)
    relay.expect_pose("located", (5, 6.2, math.pi / 2))

    robot["last_correction"] = 1.0
    relay.expect_loss("located", "located: its localiser has fallen silent")
    robot["last_correction"] = math.inf
    relay.expect_pose("located", (5, 6.2, math.pi / 2))

    estimate.pose.covariance[0] = 1.0
    estimates.publish(estimate)
    relay.expect_loss("located", "located: its covariance says")
