"""Reports of a robot's pose from the ROS graph: a topic of any of three types, or TF."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy

from ambush.lab.dead_reckoning import DeadReckoning
from ambush.lab.fleet import MAP_AXES, Base, Fleet
from ambush.lab.pose_filter import Report
from ambush.lab.source_clock import MAX_LAG
from ambush.lab.tracking import UntrustedPose
from ambush_planner.conversions import time_from_ros
from ambush_planner.frames import FrameCheck
from ambush_planner.node import AmbushNode
from ambush_planner.topics import LATCHED, NEWEST, Latest

if TYPE_CHECKING:
    from ambush_planner.lab.transforms import TfTree

TYPES = {
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
    "nav_msgs/msg/Odometry": Odometry,
}
GRAPH_PERIOD = 0.5  # s between looks at who publishes


class PoseTopic:
    """The newest message of a topic, whose type is taken from its publisher. `problem` says why there is none."""

    def __init__(self, node: AmbushNode, topic: str, take_latched: bool = False) -> None:
        self.name = node.resolve_topic_name(topic)
        self.latest: Latest | None = None
        self.problem = f"nothing publishes {self.name}"
        self._node, self._take_latched = node, take_latched
        self._kind: type | None = None
        node.every(GRAPH_PERIOD, self._follow_the_publisher)

    @property
    def message(self) -> Any:
        return self.latest and self.latest.message

    def _follow_the_publisher(self) -> None:
        publishers = self._node.get_publishers_info_by_topic(self.name)
        usable = [publisher for publisher in publishers if publisher.topic_type in TYPES]
        if not publishers:
            self.problem = f"nothing publishes {self.name}"
        elif not usable:
            kinds = ", ".join(kind.__name__ for kind in TYPES.values())
            self.problem = f"{self.name} carries {publishers[0].topic_type}, which is none of {kinds}"
            if publishers[0].topic_type.endswith("/NamedPoseArray"):
                self.problem += "; motion_capture_tracking also publishes TF, so give base_frame in place of pose_topic"
        else:
            self.problem = f"nothing new on {self.name}"
            if self._kind not in [TYPES[publisher.topic_type] for publisher in usable]:
                self._subscribe(usable[0])

    def _subscribe(self, publisher: Any) -> None:
        if self.latest:
            self.latest.close()
        latched = self._take_latched and publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        self._kind = TYPES[publisher.topic_type]
        self.latest = Latest(self._node, self._kind, self.name, qos=LATCHED if latched else NEWEST)


class TopicSource:
    """A `pose_topic`. A pose in another frame than the capture system's goes through TF, if there is a `tree`."""

    def __init__(self, node: AmbushNode, base: Base, fleet: Fleet, tree: Callable[[], "TfTree | None"]) -> None:
        assert base.pose_topic is not None
        self.topic = PoseTopic(node, base.pose_topic)
        self.clock_offset = 0.0  # s by which the newest stamp was behind this computer's clock
        self._node, self._base, self._axes, self._tree = node, base, fleet.frame, tree
        self._frames, self._reckoning = FrameCheck(fleet.frame.id), DeadReckoning(fleet.margin)
        self._seen: Any = None

    @property
    def silence(self) -> str:
        if isinstance(self.topic.message, PoseWithCovarianceStamped):
            return f"{self.topic.problem}. AMCL's poses come too seldom: give base_frame in place of pose_topic"
        return self.topic.problem

    def poll(self) -> Report | None:
        """The newest report, if there is a new one."""
        message, latest = self.topic.message, self.topic.latest
        if message is self._seen or latest is None or latest.age > self._node.timeout:
            return None
        before, self._seen = self._seen, message
        arrived, stamp = self._node.now() - latest.age, time_from_ros(message.header.stamp)
        if not stamp:  # an unstamped pose is as old as its arrival, unless it is a repeat
            if message == before:
                return None
            stamp = arrived
        self.clock_offset = arrived - stamp
        pose = getattr(message.pose, "pose", message.pose)
        p, q = pose.position, pose.orientation
        placement, axes = ([p.x, p.y, p.z], [q.x, q.y, q.z, q.w]), self._axes
        if objection := self._frames.objection(frame := message.header.frame_id.lstrip("/")):
            if (tree := self._tree()) is None:
                raise UntrustedPose(f"its pose {objection}, and tf2_ros is not installed to transform it")
            try:
                placement, axes = tree.transform(placement, frame, self._base.map_frame, self._reckoning), MAP_AXES
            except UntrustedPose as cause:
                raise UntrustedPose(f"its pose {objection}, and {cause}") from None
        current = abs(self.clock_offset) < MAX_LAG
        return Report(stamp, self._node.steady() - latest.age, *placement, axes, current, deviation_of(message))


class TfSource:
    """A `base_frame`, with the covariance of its `covariance_topic`."""

    def __init__(self, node: AmbushNode, base: Base, fleet: Fleet, tree: "TfTree") -> None:
        self.clock_offset = 0.0
        self.silence = f"nothing new about {base.base_frame!r} on {tree.topic}"
        self._node, self._base, self._tree = node, base, tree
        self._covariance = PoseTopic(node, base.covariance_topic, take_latched=True) if base.covariance_topic else None
        self._axes, self._reckoning = fleet.axes_of(base), DeadReckoning(fleet.margin)
        self._seen = math.nan

    def poll(self) -> Report | None:
        assert self._base.base_frame is not None
        frames = self._base.base_frame, self._base.map_frame
        if (stamp := self._tree.stamp(*frames)) == self._seen:
            return None
        placement = self._tree.locate(*frames, self._reckoning)
        self._seen, self.clock_offset = stamp, self._node.now() - stamp
        if self._covariance and self._covariance.message is None:
            raise UntrustedPose(f"its covariance is unknown: {self._covariance.problem}")
        deviation = deviation_of(self._covariance.message) if self._covariance else (0.0, 0.0)
        return Report(stamp, self._node.steady(), *placement, self._axes, abs(self.clock_offset) < MAX_LAG, deviation)


def deviation_of(message: Any) -> tuple[float, float]:
    """The standard deviation of the position along its worst direction in the plane, and that of the heading."""
    if (flat := getattr(message.pose, "covariance", None)) is None:
        return 0.0, 0.0
    xx, xy, yy, heading = flat[0], flat[1], flat[7], flat[35]
    worst = (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)
    return math.sqrt(abs(worst)), math.sqrt(abs(heading))
