"""Poses on TF, as a robot that runs AMCL and as a capture system publish them. Needs tf2_msgs."""

import random

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Transform, TransformStamped, Vector3
from tf2_msgs.msg import TFMessage

from ambush.lab.fleet import Base
from ambush.lab.tracking import Pose
from ambush_planner.conversions import pose_to_ros, transform_to_ros
from ambush_planner.node import AmbushNode
from ambush_planner.topics import LATCHED, Heartbeat
from ambush_sim.rehearsal.amcl import MockAmcl, compose

ODOMETRY_PERIOD, SCAN_PERIOD = 0.035, 0.2  # s, at least
POST_DATING = 1.0  # s, as AMCL's transform_tolerance


class Localiser:
    """Publishes a base's `tf_topic` and `covariance_topic`."""

    def __init__(self, node: AmbushNode, base: Base, start: Pose) -> None:
        self._node, self._base = node, base
        self.amcl = MockAmcl(start, random.Random(f"{node.seed} {base.name}"))
        self._odometry, self._scans = Heartbeat(ODOMETRY_PERIOD), Heartbeat(SCAN_PERIOD)
        self._announced = 0
        self._tf = node.create_publisher(TFMessage, base.tf_topic, 100)
        topic = base.covariance_topic
        self._estimates = node.create_publisher(PoseWithCovarianceStamped, topic, LATCHED) if topic else None

    def publish(self, pose: Pose, localising: bool) -> None:
        """Without `localising`, AMCL is dead and only the odometry goes on."""
        amcl, base, now = self.amcl, self._base, self._node.now()
        assert base.base_frame is not None
        amcl.move(pose)
        if self._odometry.due(None):
            self._tf.publish(TFMessage(transforms=[transform_to_ros(now, "odom", base.base_frame, amcl.odometry)]))
        if not (localising and self._scans.due(None)):
            return
        amcl.scan()
        correction = transform_to_ros(now + POST_DATING, base.map_frame, "odom", amcl.correction)
        self._tf.publish(TFMessage(transforms=[correction]))
        if self._estimates and self._announced != amcl.corrections:
            self._announced, estimate = amcl.corrections, PoseWithCovarianceStamped(header=self._node.header())
            estimate.pose.pose = pose_to_ros(*compose(amcl.correction, amcl.odometry))
            position, heading = amcl.deviation
            estimate.pose.covariance[[0, 7, 35]] = position**2, position**2, heading**2
            self._estimates.publish(estimate)


class TrackedFrame:
    """Publishes a base's `tf_topic`, with one link from the capture system's frame."""

    def __init__(self, node: AmbushNode, base: Base) -> None:
        self._frame = base.base_frame
        self._tf = node.create_publisher(TFMessage, base.tf_topic, 100)

    def publish(self, message: PoseStamped) -> None:
        at = message.pose.position
        transform = Transform(translation=Vector3(x=at.x, y=at.y, z=at.z), rotation=message.pose.orientation)
        link = TransformStamped(header=message.header, child_frame_id=self._frame, transform=transform)
        self._tf.publish(TFMessage(transforms=[link]))
