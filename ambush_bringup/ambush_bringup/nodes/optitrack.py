"""The OptiTrack bridge."""

import time

from ambush.lab.bodies import find_body
from ambush.lab.motive import MotiveLink
from ambush.lab.pose_filter import Report
from ambush.lab.source_clock import SourceClock
from ambush.lab.tracking import UntrustedPose
from ambush.scenario import InputError
from ambush_planner.lab.fleet_node import FleetNode, PoseOutlet
from ambush_planner.node import ERROR, OK, WARN, run_node


class OptiTrack(FleetNode):
    """Listens to Motive. For each robot that has a `body`, subscribes its cmd_vel and publishes its <robot>/pose."""

    def __init__(self) -> None:
        super().__init__("optitrack")
        if self.fleet.motive is None:
            raise InputError("the fleet file has no `motive` section")
        self._link = MotiveLink(self.fleet.motive)
        self._outlets = {base.body: PoseOutlet(self, base) for base in self.fleet.robots if base.body is not None}
        self._connections = 0
        self.every(1 / self.fleet.pose_rate, self._tick)

    def close(self) -> None:
        self._link.close()

    def _tick(self) -> None:
        frame, now = self._link.poll(), time.monotonic()
        if self._connections != self._link.connections:
            self._connections = self._link.connections
            for outlet in self._outlets.values():
                outlet.filter.clock = SourceClock()
        if frame:
            for wanted, outlet in self._outlets.items():
                try:
                    body = find_body(wanted, frame, self._link.names)
                except UntrustedPose as objection:
                    outlet.drop(objection)
                else:
                    outlet.offer(Report(frame.timestamp, now, body.pos, body.rot, self.fleet.frame))
        for outlet in self._outlets.values():
            outlet.withdraw_if_lost()
        self._report()

    def _report(self) -> None:
        outlets = self._outlets.values()
        figures = {"dropped_poses": sum(outlet.dropped for outlet in outlets), "malformed": self._link.malformed}
        if self._link.problem:
            self.report(ERROR, self._link.problem, **figures)
        elif problems := [problem for outlet in outlets if (problem := outlet.problem("no live frame"))]:
            self.report(WARN, "; ".join(problems), **figures)
        else:
            self.report(OK, f"streaming from {self._link.server}", **figures)


def main() -> int:
    return run_node(OptiTrack)
