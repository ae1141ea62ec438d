"""The perception node's inputs: a pursuer's scans, and another tracker's detections."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from geometry_msgs.msg import PointStamped, PoseArray, PoseStamped
from sensor_msgs.msg import LaserScan

from ambush.lab.fleet import Base
from ambush.lab.tracking import UntrustedPose
from ambush.motion.last_gate.scans import scan_lasts
from ambush.perception import Scan, detection_range, place_scan
from ambush.perception.history import PoseHistory
from ambush.perception.laser_scan import beams_of, mount_of, sweep_time
from ambush.scenario import InputError, Pursuer
from ambush.scenario.lidar import Mount
from ambush_planner.conversions import time_from_ros
from ambush_planner.frames import FrameCheck
from ambush_planner.node import FRAME, AmbushNode
from ambush_planner.poses import SYNCHRONISE
from ambush_planner.tf2 import NEEDS_TF2, has_tf2
from ambush_planner.topics import Latest

if TYPE_CHECKING:
    from ambush_planner.lab.transforms import TfTree

AHEAD = 0.1  # s by which a stamp may be ahead of this clock
GRAPH_PERIOD = 0.5  # s between looks at who publishes
OLDEST_DETECTION = 0.5  # s
DETECTIONS: dict[str, tuple[type, Callable[[Any], list]]] = {
    "geometry_msgs/msg/PoseArray": (PoseArray, lambda message: [pose.position for pose in message.poses]),
    "geometry_msgs/msg/PoseStamped": (PoseStamped, lambda message: [message.pose.position]),
    "geometry_msgs/msg/PointStamped": (PointStamped, lambda message: [message.point]),
}


class ScanSource:
    """A pursuer's LaserScans. Without a fleet's `base`, they are on <robot>/scan and mounted as the scenario says."""

    def __init__(self, node: AmbushNode, pursuer: Pursuer, base: Base | None) -> None:
        assert pursuer.lidar is not None
        self.shortfall = ""  # how the lidar falls short of the scenario's
        self._node, self._pursuer, self._lidar, self._base = node, pursuer, pursuer.lidar, base
        self._latest = Latest(node, LaserScan, (base and base.scan_topic) or f"{pursuer.name}/scan")
        self._lasts, self._taken_at, self._flaw = scan_lasts(pursuer.lidar), -np.inf, ""
        self._seen: LaserScan | None = None
        self._mounts: dict[str, Mount] = {}  # by frame
        self._tree: TfTree | None = None

    def fault(self) -> str | None:
        """Why the pursuer has no fresh scan."""
        if self._latest.message is None:
            return f"no scan of {self._pursuer.name} on {self._latest.topic}"
        if self._node.steady() - self._taken_at <= self._lasts:
            return None
        is_unusable = self._flaw and self._latest.age <= self._lasts
        return f"the scan of {self._pursuer.name} is {f'unusable: {self._flaw}' if is_unusable else 'stale'}"

    def poll(self, history: PoseHistory) -> Scan | None:
        """The newest scan if it is new and sound, placed by the robot's poses. Its time is the node's `steady` time."""
        if (message := self._latest.message) is self._seen:
            return None
        self._seen = message
        try:
            scan = self._placed(message, history)
        except InputError as error:
            self._flaw = str(error).removeprefix(f"the scan of {self._pursuer.name}: ")
            return None
        self._taken_at, self._flaw = scan.t, ""
        return scan

    def _placed(self, message: LaserScan, history: PoseHistory) -> Scan:
        sweep = sweep_time(message)
        t = _steady_time(self._node, message, self._lasts) + sweep / 2
        lidar = self._lidar.model_copy(update={"mount": self._mount(message.header.frame_id.lstrip("/"))})
        if not np.isfinite(pose := history.at(t)).all():
            raise InputError("there is no pose to place it by")
        angles, ranges, lidar = beams_of(message, lidar, history.at(t + sweep / 2)[2] - history.at(t - sweep / 2)[2])
        pursuer = self._pursuer.model_copy(update={"lidar": lidar})
        if (scan := place_scan(min(t, self._node.steady()), pose, angles, ranges, pursuer)) is None:
            raise InputError("every range is NaN, zero, under range_min or within the robot")
        self._compare(scan)
        return scan

    def _compare(self, scan: Scan) -> None:
        """The search would count ground as cleared that this lidar does not show."""
        radius = max(evader.radius for evader in self._node.scenario.evaders)
        real = scan.lidar.model_copy(update={"beams": len(scan.ranges), "field_of_view": len(scan.ranges) * scan.step})
        reach = detection_range(real, radius) / detection_range(self._lidar, radius)
        keys = f"{{range: {real.range:.3g}, beams: {real.beams}, field_of_view: {real.field_of_view:.2f}}}"
        if min(reach, real.field_of_view / self._lidar.field_of_view) < 0.9 and not self.shortfall:
            self.shortfall = f"the lidar of {self._pursuer.name} sees less than the scenario says; give it {keys}"

    def _mount(self, frame: str) -> Mount:
        if (base := self._base) is None or base.mount is not None:
            return self._lidar.mount
        if frame not in self._mounts:
            self._mounts[frame] = self._look_up(frame, base)
        return self._mounts[frame]

    def _look_up(self, frame: str, base: Base) -> Mount:
        own, yaw_offset = (base.base_frame, base.yaw_offset) if base.base_frame else ("base_link", 0.0)
        if frame == own:
            return Mount(yaw=-yaw_offset)
        if not has_tf2():
            raise InputError(f"its frame {frame!r:.80} {NEEDS_TF2}, or give `mount` in the fleet file")
        from ambush_planner.lab.transforms import TfTree

        self._tree = self._tree or TfTree(self._node, base.tf_topic)
        try:
            placement = self._tree.look_up(own, frame)
        except UntrustedPose as cause:
            raise InputError(f"{cause}; publish that link, or give `mount` in the fleet file") from None
        mount = mount_of(*placement, yaw_offset)
        self._tree.close()  # /tf is busy
        self._tree = None
        return mount


class DetectionSource:
    """Places in the map frame at which the user's own tracker sees an evader. Silence says that it sees none."""

    def __init__(self, node: AmbushNode, topic: str) -> None:
        self.problem = ""
        self._node, self._topic, self._frames = node, node.resolve_topic_name(topic), FrameCheck(FRAME)
        self._latest: Latest | None = None
        self._seen: Any = None
        node.every(GRAPH_PERIOD, self._follow_the_publisher)

    def poll(self) -> tuple[float, np.ndarray] | None:
        """The node's `steady` time of the newest message and its (K, 2) places, if it is new and sound."""
        if self._latest is None or (message := self._latest.message) is self._seen:
            return None
        self._seen = message
        try:
            if objection := self._frames.objection(message.header.frame_id):
                raise InputError(f"it {objection}")
            t = min(_steady_time(self._node, message, OLDEST_DETECTION), self._node.steady())
        except InputError as error:
            self.problem = f"a detection on {self._topic} is unusable: {error}"
            return None
        self.problem = ""
        return t, np.array([(point.x, point.y) for point in self._points_of(message)]).reshape(-1, 2)

    def _follow_the_publisher(self) -> None:
        if self._latest:
            return
        kinds = [publisher.topic_type for publisher in self._node.get_publishers_info_by_topic(self._topic)]
        if usable := [kind for kind in kinds if kind in DETECTIONS]:
            kind, self._points_of = DETECTIONS[usable[0]]
            self._latest, self.problem = Latest(self._node, kind, self._topic), ""
        elif kinds:
            self.problem = f"the detections on {self._topic} are {kinds[0]}, which is none of {', '.join(DETECTIONS)}"
        else:
            self.problem = f"nothing publishes detections on {self._topic}"


def _steady_time(node: AmbushNode, message: Any, oldest: float) -> float:
    """Of its stamp, or of now if it has none. A delay cannot be told from a wrong clock, so both are refused."""
    stamp = time_from_ros(message.header.stamp)
    if not -AHEAD <= (age := node.now() - stamp if stamp else 0.0) <= oldest:
        side = f"over {oldest:g} s behind" if age > 0 else "ahead of"
        raise InputError(f"it is stamped {side} this clock. Unless it arrives late, {SYNCHRONISE}")
    return node.steady() - age
