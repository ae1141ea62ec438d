"""What a robot that runs AMCL publishes. Needs tf2_msgs."""

import random

from geometry_msgs.msg import PoseWithCovarianceStamped
from tf2_msgs.msg import TFMessage

from ambush.lab.fleet import Base
from ambush.lab.tracking import Pose
from ambush_planner.conversions import pose_to_ros, transform_to_ros
from ambush_planner.node import AmbushNode
from ambush_planner.topics import LATCHED, Heartbeat
from ambush_sim.rehearsal.amcl import MockAmcl, compose

ODOMETRY_PERIOD, SCAN_PERIOD = 0.035, 0.2  # s, at least
POST_DATING = 1.0  # s, as AMCL's transform_tolerance
VARIANCE = 0.05**2  # m² and rad²


class Localiser:
    """Publishes a base's `tf_topic` and `covariance_topic`."""

    def __init__(self, node: AmbushNode, base: Base, start: Pose) -> None:
        self._node, self._base = node, base
        self._amcl = MockAmcl(start, random.Random(f"{node.seed} {base.name}"))
        self._odometry, self._scans = Heartbeat(ODOMETRY_PERIOD), Heartbeat(SCAN_PERIOD)
        self._announced = 0
        self._tf = node.create_publisher(TFMessage, base.tf_topic, 100)
        topic = base.covariance_topic
        self._estimates = node.create_publisher(PoseWithCovarianceStamped, topic, LATCHED) if topic else None

    def publish(self, pose: Pose) -> None:
        amcl, base, now = self._amcl, self._base, self._node.now()
        assert base.base_frame is not None
        amcl.update(pose)
        if self._odometry.due(None):
            self._tf.publish(TFMessage(transforms=[transform_to_ros(now, "odom", base.base_frame, amcl.odometry)]))
        if not self._scans.due(None):
            return
        correction = transform_to_ros(now + POST_DATING, base.map_frame, "odom", amcl.correction)
        self._tf.publish(TFMessage(transforms=[correction]))
        if self._estimates and self._announced != amcl.corrections:
            self._announced, estimate = amcl.corrections, PoseWithCovarianceStamped(header=self._node.header())
            estimate.pose.pose = pose_to_ros(*compose(amcl.correction, amcl.odometry))
            estimate.pose.covariance[[0, 7, 35]] = VARIANCE
            self._estimates.publish(estimate)
