"""A node's picture of the mission: its status and round, the robots' poses and the plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ambush.team import Conditions, Plan, WorldState
from ambush_msgs import msg
from ambush_planner.conversions import conditions_from_ros, plan_from_ros, poses_from_ros, time_from_ros
from ambush_planner.node import AmbushNode
from ambush_planner.perception.feeds import UNMAPPED_TOPIC, DiscsFeed
from ambush_planner.poses import Poses
from ambush_planner.rounds import ROUND_TOPIC, belongs_to, not_yet_placed
from ambush_planner.settings import digest
from ambush_planner.topics import LATCHED, Latest


class StatusFeed:
    """Follows ambush/status and ambush/round. The status of another scenario is a fault, and is otherwise ignored.

    A simulator gives `on_reset`, which is to put the robots at rest at the (N+M, 3) poses that it is called with.
    """

    def __init__(self, node: AmbushNode, on_reset: Callable[[np.ndarray], None] | None = None) -> None:
        self.message = msg.Status()
        self.round = self._newest_round = msg.Round(number=1, seed=node.seed)
        self.resets = 0  # goes up when `round` becomes a new one
        self._on_reset = on_reset
        self.conditions = Conditions.initial(node.scenario)
        self._node = node
        self._timeout = node.timeout
        self._digest = digest(node.scenario)
        self._latest = Latest(node, msg.Status, "ambush/status", self._receive)
        node.create_subscription(msg.Round, ROUND_TOPIC, self._receive_round, LATCHED)

    @property
    def running(self) -> bool:
        return self.message.state == msg.Status.RUNNING and not self.fault()

    @property
    def homing(self) -> bool:
        return self.message.state == msg.Round.HOMING and not self.fault()

    @property
    def time(self) -> float:
        """Mission time now."""
        since = self._node.now() - time_from_ros(self.message.header.stamp) if self.running else 0.0
        return self.message.time + min(max(since, 0.0), self._timeout)

    def fault(self) -> str | None:
        if self._latest.message is None:
            return "the mission node has not been heard"
        if self._latest.age > self._timeout and self.message.state not in (msg.Status.CAPTURED, msg.Status.TIMED_OUT):
            return "the mission node is gone"
        if self._latest.message.scenario != self._digest:
            return "the mission node has another scenario, map or model"
        return None

    def _receive(self, message: msg.Status) -> None:
        if message.scenario != self._digest:
            return
        self.message, self.conditions = message, conditions_from_ros(message)
        # The two topics arrive in any order, so a round counts from its first status.
        if self._newest_round is self.round or not belongs_to(message, self._newest_round):
            return
        before, self.round = self.round, self._newest_round
        if self.round.header.stamp != before.header.stamp:
            self.resets += 1
            if self._on_reset and self.round.teleport and message.state == msg.Status.WAITING:
                self._on_reset(poses_from_ros(self.round.starts))

    def _receive_round(self, message: msg.Round) -> None:
        if len(message.starts) == len(self._node.scenario.robots):
            self._newest_round = message


class PlanFeed:
    """Follows ambush/plan. `plan` stays the same object while the planner only repeats it."""

    def __init__(self, node: AmbushNode) -> None:
        self.plan: Plan | None = None
        self.message = msg.Plan()
        self._scenario = node.scenario
        self._timeout = node.timeout
        self._digest = digest(node.scenario)
        self._flaw: str | None = None
        self._latest = Latest(node, msg.Plan, "ambush/plan", self._receive)

    def fault(self) -> str | None:
        if self._latest.message is None:
            return "no plan yet"
        return "the plan is stale" if self._latest.age > self._timeout else self._flaw

    def _receive(self, message: msg.Plan) -> None:
        try:
            if message.mission.scenario != self._digest:
                raise ValueError("the planner has another scenario, map or model")
            plan = plan_from_ros(message, self._scenario)
        except ValueError as error:
            self._flaw = f"the plan is unusable: {error}"
            return
        self.message, self._flaw = message, None
        if plan != self.plan:
            self.plan = plan


class Observer:
    """The world as the graph reports it. Check `faults` before acting on `state`."""

    def __init__(self, node: AmbushNode, *, pursuers_view: bool = False) -> None:
        self.status = StatusFeed(node)
        self.poses = Poses(node, pursuers_view=pursuers_view)
        self._unmapped = DiscsFeed(node, UNMAPPED_TOPIC, pursuers_view and node.scenario.has_lidars)
        self._scenario = node.scenario
        self._time, self._slack = 0.0, 2 * node.timeout

    def faults(self) -> list[str]:
        status = self.status
        faults = [fault] if (fault := status.fault()) else []
        if status.message.state == msg.Status.WAITING:
            faults += not_yet_placed(self._scenario, status.round, self.poses.of_the_driven())
        return faults + self.poses.faults(status.conditions)

    def state(self) -> WorldState:
        # A pause between two statuses sets the time back a little. Only a new round sets it back by more, or to zero.
        now = self.status.time
        if not now or not 0 < self._time - now < self._slack:
            self._time = now
        return replace(self.poses.state(self._time, self.status.conditions), unmapped=self._unmapped.discs)
