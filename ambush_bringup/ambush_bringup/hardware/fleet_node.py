"""What the nodes that read the fleet file have in common."""

import time
from collections.abc import Sequence

from geometry_msgs.msg import PoseStamped

from ambush.scenario import InputError
from ambush_bringup.hardware.fleet import Base, load_fleet
from ambush_bringup.hardware.tracking import Track, UntrustedPose
from ambush_planner.conversions import pose_to_ros
from ambush_planner.node import AmbushNode
from ambush_planner.poses import UNKNOWN


class FleetNode(AmbushNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        if not (path := self.parameter("fleet", "", "The fleet file")):
            raise InputError("parameter fleet: is required; give a fleet file")
        self.fleet = load_fleet(path, self.scenario)


class PoseOutlet:
    """Publishes <robot>/pose from a capture system's reports, if they can be trusted."""

    def __init__(self, node: FleetNode, base: Base) -> None:
        self.base = base
        self.dropped = 0
        self._node = node
        self._track = Track(base, node.fleet.frame)
        self._publisher = node.create_publisher(PoseStamped, f"{base.name}/pose", 1)
        self._published_at = time.monotonic()
        self._objection = ""
        self._standing = False  # subscribers hold a pose that they still trust

    def offer(self, t: float, position: Sequence[float], rotation: Sequence[float]) -> None:
        try:
            pose = self._track.update(t, position, rotation)
        except UntrustedPose as objection:
            self.drop(objection)
            return
        # By our own clock: the capture computer's is not the graph's.
        self._publisher.publish(PoseStamped(header=self._node.header(), pose=pose_to_ros(*pose)))
        self._published_at, self._objection, self._standing = time.monotonic(), "", True

    def drop(self, objection: UntrustedPose) -> None:
        self.dropped += 1
        self._objection = str(objection)

    def withdraw_if_lost(self) -> None:
        """After half a time-out with no pose, say so with a NaN one. That wins back the time that the radio costs."""
        if self._standing and time.monotonic() - self._published_at > self._node.timeout / 2:
            self._standing = False
            self._publisher.publish(PoseStamped(header=self._node.header(), pose=pose_to_ros(*UNKNOWN)))

    def problem(self, silence: str) -> str:
        """Why the robot has had no pose for a time-out; `silence` if nothing came at all. Empty while all is well."""
        if time.monotonic() - self._published_at <= self._node.timeout:
            return ""
        return f"{self.base.name}: {self._objection or silence}"
