"""Looks robots up in a TF tree. The graph works without tf2_ros, so import this module only where `has_tf2()`."""

import math
from collections.abc import Callable
from functools import partial

import tf2_ros
from geometry_msgs.msg import Transform, TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from ambush.lab.tracking import UntrustedPose
from ambush_planner.conversions import time_from_ros

MAX_CORRECTION_AGE = 10.0  # s by which the map's transform may trail the pose that it corrects
_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Placement = tuple[list[float], list[float]]  # x, y, z and a quaternion


class TfTree:
    """The tree on `topic` and `topic`_static. tf2_ros's own listener knows only /tf."""

    def __init__(self, node: Node, topic: str) -> None:
        self.topic = node.resolve_topic_name(topic)
        self._buffer = tf2_ros.Buffer()
        self._parents: dict[str, str] = {}
        node.create_subscription(TFMessage, topic, partial(self._receive, self._buffer.set_transform), _MOVING)
        node.create_subscription(
            TFMessage, f"{topic}_static", partial(self._receive, self._buffer.set_transform_static), _STATIC
        )

    def locate(self, frame: str, on: str) -> tuple[float, Placement]:
        """The stamp and the placement of `frame` in the frame `on`: the newest odometry with the newest correction.

        A single look-up would go back to the time of the correction, which may be seconds old.
        """
        odom = self._child_toward(frame, on)
        if odom == frame:
            return self._look_up(on, frame)
        stamp, placement = self._look_up(odom, frame)
        return stamp, self.transform(placement, odom, stamp, on)

    def transform(self, placement: Placement, frame: str, stamp: float, on: str) -> Placement:
        """A placement that held in `frame` at `stamp`, in the frame `on`."""
        corrected_at, (origin, quaternion) = self._look_up(on, frame)
        if corrected_at and stamp - corrected_at > MAX_CORRECTION_AGE:  # a static transform has no stamp
            raise UntrustedPose(f"nothing has linked {on!r} to {frame!r} for {MAX_CORRECTION_AGE:g} s; is AMCL up?")
        if not 0.9 < math.hypot(*placement[1]) < 1.1:
            raise UntrustedPose("its rotation is not a unit quaternion")
        turn = Rotation.from_quat(quaternion)
        position, rotation = turn.apply(placement[0]) + origin, turn * Rotation.from_quat(placement[1])
        return position.tolist(), rotation.as_quat().tolist()

    def _child_toward(self, frame: str, root: str) -> str:
        child = frame
        for _ in self._parents:  # bounded, since a broken tree may have a loop
            if self._parents.get(child) == root:
                return child
            child = self._parents.get(child, child)
        return frame

    def _look_up(self, on: str, frame: str) -> tuple[float, Placement]:
        try:
            found = self._buffer.lookup_transform(on, frame, Time())
        except tf2_ros.TransformException:
            raise UntrustedPose(f"{self.topic} does not link the frame {on!r:.80} to {frame!r:.80}") from None
        return time_from_ros(found.header.stamp), _placement(found.transform)

    def _receive(self, store: Callable[[TransformStamped, str], None], message: TFMessage) -> None:
        for link in message.transforms:
            self._parents[link.child_frame_id.lstrip("/")] = link.header.frame_id.lstrip("/")
            store(link, self.topic)


def _placement(transform: Transform) -> Placement:
    p, q = transform.translation, transform.rotation
    return [p.x, p.y, p.z], [q.x, q.y, q.z, q.w]
