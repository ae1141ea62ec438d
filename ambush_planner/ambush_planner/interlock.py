"""Consent to motion, on ambush/interlock. Silence counts as refusal."""

import time
from collections.abc import Collection, Sequence

from rclpy.qos import QoSProfile, ReliabilityPolicy

from ambush_msgs import msg
from ambush_planner.node import AmbushNode
from ambush_planner.topics import Heartbeat

TOPIC = "ambush/interlock"
MAX_VALIDITY = 60.0  # s


class Interlock:
    """One node's say. Call `update` at least three times within `valid_for`, which is by default the node's timeout."""

    def __init__(self, node: AmbushNode, name: str, valid_for: float | None = None) -> None:
        self._name = name
        self._valid_for = valid_for or node.timeout
        self._heartbeat = Heartbeat(self._valid_for / 4)
        self._publisher = node.create_publisher(msg.Interlock, TOPIC, 1)

    def update(self, blockers: Sequence[str]) -> None:
        if self._heartbeat.due(tuple(blockers)):
            self._publisher.publish(msg.Interlock(name=self._name, blockers=list(blockers), valid_for=self._valid_for))


class Interlocks:
    """The mission's side. It needs the consent of the `required` names, and of any other once that has spoken."""

    def __init__(self, node: AmbushNode, required: Sequence[str]) -> None:
        self._heard: dict[str, tuple[float, list[str]] | None] = dict.fromkeys(required)
        qos = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(msg.Interlock, TOPIC, self._receive, qos)

    def blockers(self, excused: Collection[str] = ()) -> list[tuple[str, str]]:
        """Pairs of who objects and why."""
        now, found = time.monotonic(), []
        for name, heard in self._heard.items():
            if name in excused:
                continue
            if heard is None:
                found.append((name, "has not reported"))
            elif not now <= heard[0]:  # a NaN validity has run out too
                found.append((name, "has gone silent"))
            else:
                found += [(name, blocker) for blocker in heard[1]]
        return found

    def _receive(self, message: msg.Interlock) -> None:
        self._heard[message.name] = (time.monotonic() + min(message.valid_for, MAX_VALIDITY), list(message.blockers))
