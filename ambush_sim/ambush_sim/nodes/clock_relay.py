"""Thins out the clock of a user's own simulator, which ticks at every physics step and would keep every node busy."""

from rosgraph_msgs.msg import Clock

from ambush_planner.conversions import time_from_ros
from ambush_planner.driver import CONSENT_LASTS
from ambush_planner.interlock import Interlock
from ambush_planner.node import OK, WARN, AmbushNode, run_node
from ambush_planner.topics import Latest

SILENCE = 1.0  # s of wall time


class ClockRelay(AmbushNode):
    """Subscribes simulator_clock. Publishes /clock twice a tick, and ambush/interlock."""

    def __init__(self) -> None:
        super().__init__("clock_relay")
        self._publisher, self._step = self.create_publisher(Clock, "/clock", 1), -1
        self._latest = Latest(self, Clock, "simulator_clock", self._receive)
        self._interlock = Interlock(self, "clock_relay", CONSENT_LASTS * self.timeout)
        self.every(self.period, self._check)

    def _receive(self, message: Clock) -> None:
        if (step := int(2 * time_from_ros(message.clock) / self.period + 1e-6)) != self._step:
            self._step = step
            self._publisher.publish(message)

    def _check(self) -> None:
        silent = f"nothing comes on {self._latest.topic}; start the simulator, and bridge its time to ROS"
        faults = [silent] if self._latest.wall_age > SILENCE else []
        self._interlock.update(faults)
        self.report(WARN if faults else OK, "; ".join(faults) or "relaying")


def main() -> int:
    return run_node(ClockRelay)
