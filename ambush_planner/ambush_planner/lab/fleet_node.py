"""What the nodes that read the fleet file have in common."""

from geometry_msgs import msg as geometry
from std_msgs.msg import Header

from ambush.lab.fleet import Base, load_fleet
from ambush.lab.pose_filter import PoseFilter, Report
from ambush.lab.tracking import UntrustedPose
from ambush.scenario import InputError
from ambush_planner.conversions import pose_to_ros, time_to_ros, twist_from_ros
from ambush_planner.node import FRAME, AmbushNode
from ambush_planner.poses import UNKNOWN
from ambush_planner.topics import Latest


class FleetNode(AmbushNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        if not (path := self.parameter("fleet", "", "The fleet file")):
            raise InputError("parameter fleet: is required; give a fleet file")
        self.fleet = load_fleet(path, self.scenario)
        self.filters: dict[str, PoseFilter] = {}  # of this node's outlets


class PoseOutlet:
    """Publishes as <robot>/pose the reports that pass the robot's filter, to which it also shows the commands."""

    def __init__(self, node: FleetNode, base: Base) -> None:
        self.base = base
        self.dropped = 0
        self.filter = node.filters[base.name] = PoseFilter(base, node.filters)
        self._node = node
        self._publisher = node.create_publisher(geometry.PoseStamped, f"{base.name}/pose", 1)
        self._published_at = self._node.steady()
        self._objection, self._objected_at = "", 0.0
        self._standing = False  # subscribers hold a pose that they still trust
        Latest(node, getattr(geometry, base.type), base.cmd_vel, self._hear_command)

    def offer(self, report: Report) -> None:
        try:
            held_at, pose = self.filter.judge(report)
        except UntrustedPose as objection:
            self.drop(objection)
            return
        # The source's clock is not the graph's, so the stamp keeps only the pose's age.
        header = Header(stamp=time_to_ros(self._node.now() - (self._node.steady() - held_at)), frame_id=FRAME)
        self._publisher.publish(geometry.PoseStamped(header=header, pose=pose_to_ros(*pose)))
        self._published_at, self._objection, self._standing = self._node.steady(), "", True

    def drop(self, objection: UntrustedPose) -> None:
        self.dropped += 1
        self._objection, self._objected_at = str(objection), self._node.steady()

    def withdraw_if_lost(self) -> None:
        """After half a time-out with no pose, say so with a NaN one. That wins back the time that the radio costs."""
        if self._standing and self._node.steady() - self._published_at > self._node.timeout / 2:
            self._standing = False
            self._publisher.publish(geometry.PoseStamped(header=self._node.header(), pose=pose_to_ros(*UNKNOWN)))

    def problem(self, silence: str) -> str:
        """Why the robot has had no pose for a time-out; `silence` if nothing comes at all. Empty while all is well."""
        now = self._node.steady()
        if now - self._published_at <= self._node.timeout:
            return ""
        recent = self._objection and now - self._objected_at < 2 * self._node.timeout
        return f"{self.base.name}: {self._objection if recent else silence}"

    def _hear_command(self, message: geometry.Twist | geometry.TwistStamped) -> None:
        self.filter.told(self._node.steady(), twist_from_ros(message))
