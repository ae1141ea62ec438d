"""Each robot's health and the mission's problems, from /diagnostics, the poses and the status."""

import math
import time
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from ambush.console.diagnosis import diagnose
from ambush.console.mission import Check, Problem
from ambush.console.remedies import remedy_for
from ambush_msgs.msg import Status
from ambush_planner.node import OK, AmbushNode
from ambush_planner.observer import Observer
from ambush_planner.poses import PoseFeed

SILENCE = 2.5  # s without diagnostics after which a node counts as gone; they come about once a second
_UNKNOWN = Check(None, "\u2013")


class Health:
    """Subscribes /diagnostics, and keeps those of the nodes in its own namespace. `expected` are the launch's nodes."""

    def __init__(self, node: AmbushNode, observer: Observer, expected: Sequence[str], respawn: bool) -> None:
        self._node, self._observer, self._respawn = node, observer, respawn
        self._expected = sorted({*expected, "mission"})
        self._namespace = node.get_namespace().rstrip("/")
        self._heard: dict[str, tuple[float, DiagnosticStatus]] = {}
        node.create_subscription(DiagnosticArray, "/diagnostics", self._receive, 50)

    def checks(self) -> tuple[dict[str, Check], ...]:
        """For each robot: the age of its pose, the way of its commands and, where there is one, the preflight."""
        preflight = self._reports().get("preflight")
        figures = {item.key: item.value for item in preflight.values} if preflight else {}
        rows = []
        for feed in self._observer.poses.feeds:
            row = {"pose age": self._pose_age(feed), "link": self._link(feed.name, figures.get(f"{feed.name}.link"))}
            row = dict.fromkeys(row, _UNKNOWN) if feed.name in self._node.undriven else row
            if "preflight" in self._heard:
                verdict = figures.get(f"{feed.name}.preflight")
                row["preflight"] = (
                    Check(verdict == "ok", "ok" if verdict == "ok" else "failed") if verdict else _UNKNOWN
                )
            rows.append(row)
        return tuple(rows)

    @property
    def mission_fault(self) -> str | None:
        """After a round the drivers need no status, so only the diagnostics show that the mission has gone."""
        return self._observer.status.fault() or ("the mission node is gone" if "mission" in self.stopped() else None)

    def problems(self) -> tuple[Problem, ...]:
        status, fault = self._observer.status.message, self.mission_fault
        unheard = [name for name in self._expected if name not in self._heard]
        problems = diagnose(
            self.stopped(), unheard, self._warnings(), [fault] if fault else status.blockers, self._respawn
        )
        if status.state == Status.PAUSED and not (fault or status.blockers) and (remedy := remedy_for(status.reason)):
            cause = status.reason.partition("; ")[0]
            problems.append(Problem(cause, f"That has passed, so Start goes on. If it comes back: {remedy}"))
        return tuple(problems)

    def stopped(self) -> list[str]:
        """The launch's nodes that have gone silent."""
        alive = self._reports()
        return [name for name in self._expected if name in self._heard and name not in alive]

    def _warnings(self) -> dict[str, str]:
        """Without those of the drivers and the preflight, which are the mission's blockers too."""
        status, warnings = self._observer.status.message, {}
        for name, report in self._reports().items():
            if name == "mission":  # only what follows its state and reason, such as a full disk
                warnings[name] = report.message.partition(f"{status.state}: {status.reason}; ")[2]
            elif report.level != OK and name != "preflight" and not report.message.startswith("stopped:"):
                warnings[name] = report.message
        return warnings

    def _pose_age(self, feed: PoseFeed) -> Check:
        now = self._node.now()
        age = max(feed.age(now), 0.0)
        if math.isinf(age):
            return Check(False, "none")
        if feed.fault(now) and age < self._node.timeout:
            return Check(False, "unusable")
        return Check(not feed.fault(now), f"{1000 * age:.0f} ms" if age < 1 else f"{age:.0f} s")

    def _link(self, robot: str, base: str | None) -> Check:
        """Whether the robot's driver runs and, if the preflight can tell, a base listens to it."""
        drivers = {f"controller_{robot}", f"evader_{robot}"}
        if robot == self._node.scenario.evaders[0].name:
            drivers.add("teleop")
        if drivers.isdisjoint(self._reports()):
            return Check(False, "no driver")
        return Check(True, "ok") if base in (None, "ok") else Check(False, "no base")

    def _reports(self) -> dict[str, DiagnosticStatus]:
        return {name: report for name, (at, report) in self._heard.items() if time.monotonic() - at < SILENCE}

    def _receive(self, message: DiagnosticArray) -> None:
        for report in message.status:
            namespace, _, name = report.name.rpartition("/")
            if report.hardware_id == "ambush" and namespace == self._namespace:
                self._heard[name] = (time.monotonic(), report)
