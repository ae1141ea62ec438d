"""A driver's part in homing: follow the waypoint that the mission node gives."""

from geometry_msgs.msg import PoseArray

from ambush.mission.waypoint import guidance_to
from ambush.motion import Guidance, Twist
from ambush.scenario import Robot
from ambush_planner.conversions import pose_from_ros
from ambush_planner.node import AmbushNode
from ambush_planner.rounds import WAYPOINTS_TOPIC
from ambush_planner.topics import Latest


class WaypointFeed:
    """Follows one robot's entry of ambush/waypoints."""

    def __init__(self, node: AmbushNode, index: int) -> None:
        self._index, self._timeout = index, node.timeout
        self._latest = Latest(node, PoseArray, WAYPOINTS_TOPIC)

    def guidance(self, robot: Robot, pose: tuple[float, ...]) -> Guidance:
        if self._latest.age > self._timeout or len(self._latest.message.poses) <= self._index:
            return Twist()
        return guidance_to(robot, pose, pose_from_ros(self._latest.message.poses[self._index]))
