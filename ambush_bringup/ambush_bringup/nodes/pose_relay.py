"""Poses from an existing driver, such as vrpn_mocap, put through the same axes and checks as the bridge's."""

import time

from geometry_msgs.msg import PoseStamped

from ambush.scenario import InputError
from ambush_bringup.hardware.fleet_node import FleetNode, PoseOutlet
from ambush_planner.node import OK, WARN, run_node
from ambush_planner.topics import Latest


class PoseRelay(FleetNode):
    """Subscribes each robot's `pose_topic`. Publishes its <robot>/pose, at the fleet's `pose_rate` at most."""

    def __init__(self) -> None:
        super().__init__("pose_relay")
        self._routes = [
            (Latest(self, PoseStamped, base.pose_topic), PoseOutlet(self, base))
            for base in self.fleet.robots
            if base.pose_topic is not None
        ]
        outputs = {self.resolve_topic_name(f"{base.name}/pose") for base in self.fleet.robots}
        for source, outlet in self._routes:
            if source.topic in outputs:  # it would keep its own stale pose fresh for ever
                raise InputError(f"{outlet.base.name}: pose_topic: {source.topic} is where the checked poses go")
        self._relayed: dict[str, PoseStamped] = {}
        self.every(1 / self.fleet.pose_rate, self._tick)

    def _tick(self) -> None:
        for source, outlet in self._routes:
            message = source.message
            # A driver that has lost its body may repeat the last message, stamp and all.
            if message is not None and message != self._relayed.get(source.topic) and source.age <= self.timeout:
                self._relayed[source.topic] = message
                p, q = message.pose.position, message.pose.orientation
                outlet.offer(time.monotonic() - source.age, (p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
            outlet.withdraw_if_lost()
        problems = [
            text for source, outlet in self._routes if (text := outlet.problem(f"nothing new on {source.topic}"))
        ]
        dropped = sum(outlet.dropped for _, outlet in self._routes)
        self.report(WARN if problems else OK, "; ".join(problems) or "relaying", dropped_poses=dropped)


def main() -> int:
    return run_node(PoseRelay)
