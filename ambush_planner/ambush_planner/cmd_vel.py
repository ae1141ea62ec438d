"""A robot's cmd_vel topic, in either of its two types."""

import math
import time
from collections import deque
from collections.abc import Callable

from geometry_msgs import msg as geometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.topic_endpoint_info import TopicEndpointInfo
from std_msgs.msg import Header

from ambush.motion import Twist
from ambush_planner.conversions import twist_from_ros, twist_to_ros
from ambush_planner.node import AmbushNode
from ambush_planner.settings import CMD_VEL_TYPES
from ambush_planner.topics import Latest

STOP = Twist()
FOREIGN_MEMORY = 2.0  # s for which another node's command is held against it; `ros2 topic pub` sends one a second
POSE_NODES = ("optitrack", "pose_relay")  # they listen to cmd_vel, but are not bases
MESSAGES = dict(zip(CMD_VEL_TYPES, (geometry.Twist, geometry.TwistStamped), strict=True))


def cmd_vel_type(node: AmbushNode) -> str:
    return node.parameter("cmd_vel_type", "twist", "The message type of cmd_vel", CMD_VEL_TYPES)


def type_mismatch(node: Node, topic: str, kind: str) -> str | None:
    """A warning if something subscribes to `topic` with another type than `kind`. ROS itself would say nothing."""
    ours = MESSAGES[kind].__name__
    for subscriber in node.get_subscriptions_info_by_topic(topic):
        if (theirs := subscriber.topic_type.rpartition("/")[2]) != ours:
            return f"{subscriber.node_name} subscribes to {topic} as {theirs}, but it carries {ours}; set cmd_vel_type"
    return None


def listening_bases(node: Node, topic: str) -> list[TopicEndpointInfo]:
    """The subscribers of a command topic, less those of AMBUSH that only watch it."""
    publishers = {(info.node_namespace, info.node_name) for info in node.get_publishers_info_by_topic(topic)}
    return [
        info
        for info in node.get_subscriptions_info_by_topic(topic)
        if info.node_name not in POSE_NODES and (info.node_namespace, info.node_name) not in publishers
    ]


class CommandPublisher:
    """Where the topic has another publisher, it also listens, and answers each foreign command with a zero.

    A publisher that is silent or sends only zeros, as an idle teleop node does, is left alone.
    """

    def __init__(self, node: AmbushNode, topic: str, kind: str) -> None:
        self._node, self._kind = node, kind
        self._publisher = node.create_publisher(MESSAGES[kind], topic, 1)
        self._topic = self._publisher.topic_name
        self._sent: deque[Twist] = deque(maxlen=200)
        self._listening, self._foreign_at, self._rivals = False, -math.inf, ""

    def foreign(self) -> str | None:
        """Who else has lately commanded the robot. Call it every tick."""
        if not self._listening and self._node.count_publishers(self._topic) > 1:
            self._listening = True
            self._node.create_subscription(MESSAGES[self._kind], self._topic, self._hear, qos_profile_sensor_data)
        if time.monotonic() - self._foreign_at > FOREIGN_MEMORY:
            return None
        return f"{self._rivals} also sends commands on {self._topic}"

    def send(self, twist: Twist) -> None:
        self._sent.append(twist)
        message = twist_to_ros(twist)
        if self._kind == "twist_stamped":
            header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id="base_link")
            message = geometry.TwistStamped(header=header, twist=message)
        self._publisher.publish(message)

    def mismatch(self) -> str | None:
        return type_mismatch(self._node, self._topic, self._kind)

    def _hear(self, message: geometry.Twist | geometry.TwistStamped) -> None:
        if (twist := twist_from_ros(message)) == STOP or twist in self._sent:
            return
        self.send(STOP)
        # A message does not say who sent it, so all that could have are named.
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        names = sorted(f"{info.node_namespace.rstrip('/')}/{info.node_name}" for info in publishers)
        if (own := self._node.get_fully_qualified_name()) in names:
            names.remove(own)
        self._foreign_at = time.monotonic()
        self._rivals = " or ".join(dict.fromkeys(names)) or self._rivals or "another node"


class CommandFeed:
    """The command that a simulated base obeys: the newest, or zero if that is stale or not finite."""

    def __init__(
        self,
        node: AmbushNode,
        topic: str,
        kind: str,
        on_message: Callable[..., None] | None = None,
        timeout: float | None = None,
    ) -> None:
        self._timeout = timeout or node.timeout
        self._latest = Latest(node, MESSAGES[kind], topic, on_message)

    @property
    def twist(self) -> Twist:
        if self._latest.message is None or self._latest.age > self._timeout:
            return STOP
        twist = twist_from_ros(self._latest.message)
        return twist if math.isfinite(sum(twist)) else STOP
