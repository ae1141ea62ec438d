"""Records a mission's topics as a ROS 2 bag in MCAP."""

import os
import time
from functools import partial
from itertools import count
from pathlib import Path
from pkgutil import resolve_name

from ament_index_python import get_package_share_path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ambush.recordings.bag import Bag, add_type, ros_types
from ambush.scenario import InputError
from ambush_planner.node import ERROR, OK, AmbushNode, run_node

SEARCH_PERIOD = 0.5  # s between looks for new topics
QUEUE = 100  # messages
SHARED_TOPICS = ("/diagnostics", "/tf", "/tf_static")
# A robot may publish far more in its own namespace, such as a camera's images.
ROBOT_TOPICS = ("pose", "cmd_vel", "path", "sighting", "scan", "odom", "ground_truth")


class Recorder(AmbushNode):
    """Subscribes all under ambush/, the robots' topics, joy, /diagnostics and TF, as soon as each is published."""

    def __init__(self) -> None:
        super().__init__("recorder")
        self._types, self._subscribed = ros_types(), set[str]()
        prefix = self.get_namespace().rstrip("/")
        self._own_prefix, self._wanted = f"{prefix}/ambush/", {*SHARED_TOPICS, f"{prefix}/joy"}
        self._wanted |= {f"{prefix}/{robot.name}/{topic}" for robot in self.scenario.robots for topic in ROBOT_TOPICS}
        self._wanted |= {
            self.resolve_topic_name(topic) for topic in self.parameter("topics", list[str](), "More topics")
        }
        folder = _new_folder(self.parameter("log", "", "The first round's log, beside which the bag goes"))
        try:
            self._bag: Bag | None = Bag(folder, self._types)
        except OSError as error:
            raise InputError(f"record: {folder}: {error.strerror}") from None
        self.every(SEARCH_PERIOD, self._subscribe)

    def close(self) -> None:
        bag, self._bag = self._bag, None
        try:
            if bag:
                bag.close()
        except OSError as error:
            self.report(ERROR, f"the recording is incomplete: {error.filename}: {error.strerror}")

    def _subscribe(self) -> None:
        if not self._bag:
            return
        self.report(OK, f"recording to {self._bag.file.parent}", topics=" ".join(self._bag.topics))
        if not self.now():  # a simulator's clock has yet to come, and the bag would begin in 1970
            return
        for topic, _ in self.get_topic_names_and_types():
            is_new = (topic in self._wanted or topic.startswith(self._own_prefix)) and topic not in self._subscribed
            if is_new and (publishers := self.get_publishers_info_by_topic(topic)):
                self._subscribed.add(topic)
                kind, offers = publishers[0].topic_type, [publisher.qos_profile for publisher in publishers]
                latched = all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
                # Best effort matches every publisher and slows none, but a latched message needs a reliable reader.
                qos = QoSProfile(depth=QUEUE, reliability=ReliabilityPolicy.BEST_EFFORT)
                if latched:
                    qos = QoSProfile(depth=QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
                try:
                    add_type(self._types, kind, _definition)
                    message = resolve_name(":".join(kind.replace("/", ".").rsplit(".", 1)))
                except (ImportError, AttributeError, KeyError, OSError):
                    self.get_logger().warning(f"{topic} is not recorded, since {kind} is not installed")
                else:
                    self.create_subscription(message, topic, partial(self._write, topic, kind, latched), qos, raw=True)

    def _write(self, topic: str, kind: str, latched: bool, data: bytes) -> None:
        try:
            if self._bag:
                self._bag.write(topic, kind, self.get_clock().now().nanoseconds, data, latched)
        except OSError as error:  # the mission goes on
            self._bag = None
            self.report(ERROR, f"the recording has stopped: {error.filename}: {error.strerror}")


def _definition(kind: str) -> str:
    package, _, name = kind.partition("/")
    return (get_package_share_path(package) / f"{name}.msg").read_text()


def _new_folder(log: str) -> Path:
    """Beside the log, or else in $ROS_HOME/ambush. An earlier bag is never replaced."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros", "ambush")
    stem = (Path(log).with_suffix("") if log else home / time.strftime("%Y%m%d-%H%M%S")).expanduser()
    return next(folder for k in count(1) if not (folder := Path(f"{stem}.bag{k if k > 1 else ''}")).exists())


def main() -> int:
    return run_node(Recorder)
