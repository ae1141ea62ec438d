"""The preflight: the checks that must pass before real robots start, and for as long as they run."""

from typing import NamedTuple

import shapely

from ambush.lab.fleet import Base
from ambush_planner.cmd_vel import listening_bases
from ambush_planner.driver import CONSENT_LASTS
from ambush_planner.interlock import Interlock
from ambush_planner.lab.fleet_node import FleetNode
from ambush_planner.node import OK, WARN, run_node
from ambush_planner.observer import Observer
from ambush_planner.poses import PoseFeed

GRAPH_PERIOD = 0.25  # s between looks at who subscribes


class Check(NamedTuple):
    passed: bool
    text: str


class Preflight(FleetNode):
    """Subscribes every <robot>/pose and ambush/status. Publishes ambush/interlock, and its list as diagnostics."""

    def __init__(self) -> None:
        super().__init__("preflight")
        self._observer = Observer(self)
        self._interlock = Interlock(self, "preflight", CONSENT_LASTS * self.timeout)
        self._arena = shapely.Polygon(self.scenario.workspace.boundary)
        self._look_at_subscribers()
        self.every(GRAPH_PERIOD, self._look_at_subscribers)
        self.each_tick(self._tick)

    def _tick(self) -> None:
        conditions = self._observer.status.conditions
        out_of_play = conditions.absent | conditions.failed | conditions.captured
        checks = {
            feed.name: [*self._check_pose(feed), self._subscribers[feed.name]]
            for feed in self._observer.poses.feeds
            if feed.name in self._subscribers and feed.name not in out_of_play
        }
        failures = [check.text for row in checks.values() for check in row if not check.passed]
        self._interlock.update(failures)
        rows = [
            f"{name}: " + ", ".join(f"[{'ok' if check.passed else 'FAIL'}] {check.text}" for check in row)
            for name, row in checks.items()
        ]
        figures = {}
        for name, (*others, link) in checks.items():
            figures[f"{name}.preflight"], figures[f"{name}.link"] = _failures(others), _failures([link])
        message = "\n  ".join([f"preflight {'failed' if failures else 'passed'}", *rows])
        self.report(WARN if failures else OK, message, **figures)

    def _check_pose(self, feed: PoseFeed) -> list[Check]:
        if fault := feed.fault(self.now()):
            return [Check(False, fault)]
        x, y, _ = feed.pose
        if shapely.contains_xy(self.scenario.workspace.free_space(self._observer.status.conditions.removed), x, y):
            place = Check(True, "in free space")
        elif shapely.contains_xy(self._arena, x, y):
            place = Check(False, f"{feed.name} is inside an obstacle")
        else:
            place = Check(False, f"{feed.name} is outside the arena")
        return [Check(True, "pose fresh"), place]

    def _look_at_subscribers(self) -> None:
        self._subscribers = {base.name: self._check_subscriber(base) for base in self.fleet.robots}

    def _check_subscriber(self, base: Base) -> Check:
        topic = self.resolve_topic_name(base.cmd_vel)
        types = sorted({info.topic_type.rpartition("/")[2] for info in listening_bases(self, topic)})
        if base.type in types:
            return Check(True, f"{base.type} subscriber on {topic}")
        if types:
            return Check(False, f"{base.name} takes {types[0]} on {topic}, but the fleet file says {base.type}")
        return Check(False, f"nothing subscribes to {topic}, so {base.name} cannot be driven")


def _failures(checks: list[Check]) -> str:
    return "; ".join(check.text for check in checks if not check.passed) or "ok"


def main() -> int:
    return run_node(Preflight)
