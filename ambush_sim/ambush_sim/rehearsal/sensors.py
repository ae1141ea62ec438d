"""The lidars of a rehearsal and the user's tracker, at the far end of a poor link."""

import math
import random
import time
from collections import deque
from typing import Any

from geometry_msgs.msg import PoseArray
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from ambush.lab.fleet import Base
from ambush.scenario.lidar import Mount
from ambush_planner.conversions import pose_to_ros, transform_to_ros
from ambush_planner.lab.fleet_node import FleetNode
from ambush_planner.perception.conversions import scan_to_ros
from ambush_planner.topics import LATCHED, Heartbeat
from ambush_sim.rehearsal.simulated_fleet import Flaws
from ambush_sim.rehearsal.surroundings import Surroundings

LASER_FRAME = "laser"
DETECTION_PERIOD = 0.09  # s, at least


class Sensors:
    """Publishes each `scan_topic` and the `detections_topic`. A mount that the fleet file leaves out goes on TF."""

    def __init__(self, node: FleetNode, surroundings: Surroundings, flaws: Flaws) -> None:
        self._node, self._surroundings, self._flaws, self._rng = node, surroundings, flaws, random.Random(node.seed)
        self._scans, self._in_flight = {}, deque[tuple[float, Any, Any]]()
        for pursuer, base in zip(node.scenario.pursuers, node.fleet.robots, strict=False):
            if pursuer.lidar and base.scan_topic:
                self._scans[base.name] = node.create_publisher(LaserScan, base.scan_topic, 1)
                if base.mount is None:
                    _publish_mount(node, base, pursuer.lidar.mount)
        topic = node.fleet.detections_topic
        self._detections = node.create_publisher(PoseArray, topic, 1) if topic else None
        self._detection_beat = Heartbeat(DETECTION_PERIOD)

    def tick(self, blind: str) -> None:
        """`blind` is a robot whose lidar has died."""
        node, header = self._node, self._node.header()
        for pursuer, scan in zip(node.scenario.pursuers, self._surroundings.scans(), strict=True):
            if scan and pursuer.lidar and pursuer.name != blind:
                message = scan_to_ros(Header(stamp=header.stamp, frame_id=LASER_FRAME), *scan, pursuer.lidar)
                self._send(self._scans[pursuer.name], message)
        if self._detections and self._detection_beat.due(None):
            places = self._surroundings.detections(node.fleet.detections_error)
            self._send(self._detections, PoseArray(header=header, poses=[pose_to_ros(x, y, 0.0) for x, y in places]))
        while self._in_flight and self._in_flight[0][0] <= time.monotonic():
            _, publisher, message = self._in_flight.popleft()
            publisher.publish(message)

    def _send(self, publisher: Any, message: Any) -> None:
        if self._rng.random() >= self._flaws.loss:
            self._in_flight.append((time.monotonic() + self._flaws.latency, publisher, message))


def _publish_mount(node: FleetNode, base: Base, mount: Mount) -> None:
    from tf2_msgs.msg import TFMessage

    to_frame = Rotation.from_euler("z", base.yaw_offset if base.base_frame else 0.0)
    x, y, _ = to_frame.apply([mount.x, mount.y, 0.0])
    link = transform_to_ros(node.now(), base.base_frame or "base_link", LASER_FRAME, (x, y, 0.0))
    turn = to_frame * Rotation.from_euler("xz", [math.pi * mount.upside_down, mount.yaw])
    q = link.transform.rotation
    q.x, q.y, q.z, q.w = turn.as_quat().tolist()
    node.create_publisher(TFMessage, f"{base.tf_topic}_static", LATCHED).publish(TFMessage(transforms=[link]))
