"""Looks robots up in a TF tree. The graph works without tf2_ros, so import this module only where `has_tf2()`."""

import math
import time
from functools import partial

import tf2_ros
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from ambush.lab.dead_reckoning import DeadReckoning
from ambush.lab.tracking import UntrustedPose
from ambush_planner.conversions import time_from_ros

QUEUE = 4  # messages for each robot. With a long queue, a busy computer's poses would fall ever further behind.
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Placement = tuple[list[float], list[float]]  # x, y, z and a quaternion


class TfTree:
    """The newest of each link on `topic` and `topic`_static. tf2_ros's own listener knows only /tf.

    The buffer holds every link as static, and so keeps the last to arrive. A history would refuse all that follows
    once a robot's clock has been set back.
    """

    def __init__(self, node: Node, topic: str, robots: int = 1) -> None:
        self.topic = node.resolve_topic_name(topic)
        self._buffer = tf2_ros.Buffer()
        self._parents: dict[str, str] = {}
        self._stamps: dict[str, float] = {}  # of the links that move, by child
        self._node = node
        moving = QoSProfile(depth=QUEUE * robots, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._subscriptions = [
            node.create_subscription(TFMessage, topic, partial(self._receive, True), moving),
            node.create_subscription(TFMessage, f"{topic}_static", partial(self._receive, False), _STATIC),
        ]

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def stamp(self, frame: str, on: str) -> float:
        """That of the pose which `locate` gives."""
        odom = self._odometry_frame(frame, on)
        return self._oldest_stamp(odom or on, frame)

    def locate(self, frame: str, on: str, reckoning: DeadReckoning) -> Placement:
        """Where `frame` is in the frame `on`: the newest odometry with the newest correction."""
        if odom := self._odometry_frame(frame, on):
            return self.transform(self.look_up(odom, frame), odom, on, reckoning)
        return self.look_up(on, frame)

    def transform(self, placement: Placement, frame: str, on: str, reckoning: DeadReckoning) -> Placement:
        """A robot's placement in `frame`, in the frame `on`."""
        origin, quaternion = self.look_up(on, frame)
        if not (0.9 < math.hypot(*placement[1]) < 1.1 and math.isfinite(sum(placement[0]))):
            raise UntrustedPose("its pose is not finite, or its rotation is not a unit quaternion")
        turn, own = Rotation.from_quat(quaternion), Rotation.from_quat(placement[1])
        if corrected_at := self._oldest_stamp(on, frame):  # a static transform has no stamp
            reckoning.check(time.monotonic(), corrected_at, placement[0], own.as_quat().tolist())
        return (turn.apply(placement[0]) + origin).tolist(), (turn * own).as_quat().tolist()

    def _odometry_frame(self, frame: str, on: str) -> str | None:
        """The child of `on` that leads to `frame`, if `frame` moves in it."""
        odom = next((child for child in self._lineage(frame) if self._parents[child] == on), None)
        return odom if odom and self._oldest_stamp(odom, frame) else None

    def _oldest_stamp(self, one: str, other: str) -> float:
        """Of the links between two frames; 0 if none of them moves."""
        between = set(self._lineage(one)) ^ set(self._lineage(other))
        return min((self._stamps[child] for child in between if child in self._stamps), default=0.0)

    def _lineage(self, frame: str) -> list[str]:
        """The frame and its ancestors, but for the root."""
        frames: list[str] = []
        while frame in self._parents and frame not in frames:  # a broken tree may have a loop
            frames.append(frame)
            frame = self._parents[frame]
        return frames

    def look_up(self, on: str, frame: str) -> Placement:
        try:
            found = self._buffer.lookup_transform(on, frame, Time()).transform
        except tf2_ros.TransformException:
            raise UntrustedPose(f"{self.topic} does not link the frame {on!r:.80} to {frame!r:.80}") from None
        p, q = found.translation, found.rotation
        return [p.x, p.y, p.z], [q.x, q.y, q.z, q.w]

    def _receive(self, moving: bool, message: TFMessage) -> None:
        for link in message.transforms:
            p, q = link.transform.translation, link.transform.rotation
            # tf2 would refuse it with a warning, and its stamp must not make the link before it look fresh.
            if not (math.isfinite(p.x + p.y + p.z) and abs(math.hypot(q.x, q.y, q.z, q.w) - 1) < 0.0049):
                continue
            child = link.child_frame_id.lstrip("/")
            self._parents[child] = link.header.frame_id.lstrip("/")
            if moving:
                self._stamps[child] = time_from_ros(link.header.stamp)
            self._buffer.set_transform_static(link, self.topic)
