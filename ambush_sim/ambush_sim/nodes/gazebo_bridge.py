"""Carries an exported world's topics between Gazebo and ROS, where there is no ros_gz_bridge."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import UInt32

from ambush.scenario import InputError
from ambush_planner.node import OK, AmbushNode, run_node
from ambush_sim.gazebo.connection import Connection
from ambush_sim.gazebo.conversions import (
    Fields,
    clock_from_gazebo,
    odometry_from_gazebo,
    scan_from_gazebo,
    twist_to_gazebo,
)
from ambush_sim.gazebo.world import CONTROL_SERVICE, STEP_TOPIC

FROM_GAZEBO: dict[str, Any] = {
    "gz.msgs.Odometry": (Odometry, odometry_from_gazebo),
    "gz.msgs.Clock": (Clock, clock_from_gazebo),
    "gz.msgs.LaserScan": (LaserScan, scan_from_gazebo),
}
QUEUE = 10  # as in ros_gz_bridge


class GazeboBridge(AmbushNode):
    """Serves the topics in `config_file`, the .bridge.yaml of `ambush export gazebo`.

    It also subscribes simulator_step: that many physics steps are taken, after which Gazebo pauses.
    """

    def __init__(self) -> None:
        super().__init__("bridge")
        entries = read_entries(self.parameter("config_file", "", "The .bridge.yaml file of an exported world"))
        self._outlets: dict[str, tuple[Any, Any]] = {}  # a publisher and a conversion, by Gazebo's topic
        self._listener = Connection(self, self._to_ros)
        self._sender = Connection(self)
        self._lazy: dict[str, str] = {}  # Gazebo's types of the topics that are carried only while ROS listens
        self._carried: set[str] = set()
        for ros_topic, topic, kind, lazy in entries:
            if kind == "gz.msgs.Twist":
                self.create_subscription(Twist, ros_topic, partial(self._to_gazebo, topic), QUEUE)
                continue
            message, convert = FROM_GAZEBO[kind]
            self._outlets[topic] = (self.create_publisher(message, ros_topic, QUEUE), convert)
            if lazy:
                self._lazy[topic] = kind
            else:
                self._listener.send("subscribe", topic, kind)
        # Last, so that commands which came with a step are passed on before it.
        self.create_subscription(UInt32, STEP_TOPIC, self._step, 1)
        self.every(0.5, self._follow_subscribers)
        self.report(OK, "bridging")

    def close(self) -> None:
        self._listener.close()
        self._sender.close()

    def _to_ros(self, topic: str, fields: Fields) -> None:
        publisher, convert = self._outlets[topic]
        publisher.publish(convert(fields))

    def _to_gazebo(self, topic: str, twist: Twist) -> None:
        fields = twist_to_gazebo(twist)
        finite = all(math.isfinite(value) for vector in fields.values() for value in vector.values())
        self._sender.send("publish", topic, "gz.msgs.Twist", fields if finite else {})

    def _step(self, steps: UInt32) -> None:
        self._sender.send("request", CONTROL_SERVICE, "gz.msgs.WorldControl", {"pause": True, "multi_step": steps.data})

    def _follow_subscribers(self) -> None:
        wanted = {topic for topic in self._lazy if self._outlets[topic][0].get_subscription_count()}
        for topic in wanted - self._carried:
            self._listener.send("subscribe", topic, self._lazy[topic])
        for topic in self._carried - wanted:
            self._listener.send("unsubscribe", topic)
        self._carried = wanted


def read_entries(path: str) -> list[tuple[str, str, str, bool]]:
    """Each topic's name in ROS and in Gazebo, its type in Gazebo, and whether it is lazy."""
    try:
        entries = [
            (entry["ros_topic_name"], entry["gz_topic_name"], entry["gz_type_name"], bool(entry.get("lazy")))
            for entry in yaml.safe_load(Path(path).read_bytes())
        ]
    except OSError as error:
        raise InputError(f"config_file: {path}: {error.strerror}") from None
    except (yaml.YAMLError, TypeError, KeyError):
        raise InputError(f"config_file: {path}: should be a .bridge.yaml file of `ambush export gazebo`") from None
    for _, topic, kind, _ in entries:
        if kind not in ("gz.msgs.Twist", *FROM_GAZEBO):
            raise InputError(f"config_file: {path}: {topic}: only ros_gz_bridge carries {kind}")
    return entries


def main() -> int:
    return run_node(GazeboBridge)
