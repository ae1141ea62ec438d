"""The central planner."""

import time
from concurrent.futures import Future, wait
from functools import partial
from importlib.metadata import entry_points

import numpy as np

from ambush.planners import carry_over, limit_search_time, whereabouts
from ambush.team import Plan, Planner, WorldState, make_planner, planner_names
from ambush_msgs import msg
from ambush_planner.background import in_background
from ambush_planner.conversions import plan_to_ros
from ambush_planner.node import OK, WARN, AmbushNode, run_node
from ambush_planner.observer import Observer
from ambush_planner.perception.conversions import discs_to_ros
from ambush_planner.perception.feeds import WHEREABOUTS_TOPIC
from ambush_planner.rounds import BACKUP_TOPIC, belongs_to
from ambush_planner.settings import DUTY, digest
from ambush_planner.topics import LATCHED, Heartbeat

WHEREABOUTS_PERIOD = 0.5  # s
LOCKSTEP_WAIT = 0.4  # s of wall time that a tick may wait for its search
REPLAN_DISTANCE = 0.25  # m that a robot may be moved before a round starts, and the first plan still do


class PlannerNode(AmbushNode):
    """Subscribes ambush/status, ambush/round and the poses that the pursuers know.

    Publishes ambush/plan, ambush/round_backup and, if any evader is tracked, ambush/whereabouts.

    The search runs on another thread, and the last plan is repeated meanwhile.
    So robots keep moving during a long search or while the map is rebuilt. Each round has a new `Planner`.
    """

    def __init__(self) -> None:
        super().__init__("planner")
        self._name = self.parameter("planner", "hmcts", "The planner to run", planner_names())
        self._patience = self.positive("patience", 10.0, "Seconds that one search may take before its plan goes stale")
        self._lockstep = self.parameter("lockstep", False, "The simulator waits for the plan, so never cut a search")
        self._remember = self.parameter("remember", True, "Keep what earlier rounds showed of the evader")
        self.warnings: dict[str, str] = {}  # a plug-in's, by topic, for the diagnostics
        self.figures: dict[str, int] = {}  # likewise
        self._planner = self._make_planner(self.seed)
        self._observer = Observer(self, pursuers_view=True)
        self._backups = self.create_publisher(msg.Round, BACKUP_TOPIC, LATCHED)
        self._backed_up: msg.Round | None = None
        self._publisher = self.create_publisher(msg.Plan, "ambush/plan", 1)
        self._whereabouts = (
            self.create_publisher(msg.Discs, WHEREABOUTS_TOPIC, LATCHED) if self.scenario.tracked else None
        )
        self._whereabouts_beat = Heartbeat(WHEREABOUTS_PERIOD, self.steady)
        self._heartbeat = Heartbeat(clock=self.steady)
        self._mission = msg.Status(scenario=digest(self.scenario))
        self._search: Future[Plan] | None = None
        self._search_began = 0.0
        self._searched: WorldState | None = None  # the state of the newest search
        self._searched_round = self._planned_round = 0  # as counts of resets
        self._plan: Plan | None = None
        self._message = msg.Plan()
        self._busy = 0.0
        self.each_tick(self._tick)

    def _make_planner(self, seed: int) -> Planner:
        """A plug-in can offer a variant of its planner that talks to other nodes."""
        scenario = self.scenario.model_copy(update={"dt": self.period})
        plugin = next(iter(entry_points(group="ambush.ros_planners", name=self._name)), None)
        planner = plugin.load()(self, scenario, seed) if plugin else make_planner(self._name, scenario, seed)
        if not self._lockstep:
            limit_search_time(planner, DUTY)
        return planner

    def _tick(self) -> None:
        faults = self._observer.faults()
        self._collect(0.0)  # or a step that ran late would cost the next tick too
        if self._search is None and not faults:
            self._search_if_due()
        self._collect(LOCKSTEP_WAIT if self._lockstep else self.period / 2)
        self._remember_mission()

        warnings = [*faults, *self.warnings.copy().values()]
        if self._plan is None:
            self.report(WARN, "; ".join(warnings) or "preparing the map")
        elif self._search and time.monotonic() - self._search_began > self._patience:
            self.report(WARN, f"a search has taken over {self._patience:g} s, so the plan is left to go stale")
        else:
            self._publish(self._plan, warnings)

    def _search_if_due(self) -> None:
        status, state, before = self._observer.status, self._observer.state(), self._searched
        if before is None:
            afresh = status.round.seed != self.seed
        else:
            moved = (np.hypot(*(state.positions - before.positions).T) > REPLAN_DISTANCE).any()
            waiting = status.message.state == msg.Status.WAITING
            afresh = status.resets != self._searched_round or (waiting and bool(moved))
            if status.homing or not (afresh or status.running or state.conditions != before.conditions):
                return
        self._searched, self._searched_round, self._search_began = state, status.resets, time.monotonic()
        self._search = in_background(partial(self._timed_plan, state, status.round.seed if afresh else None))

    def _timed_plan(self, state: WorldState, new_seed: int | None) -> Plan:
        if new_seed is not None:
            earlier, self._planner, self._busy = self._planner, self._make_planner(new_seed), 0.0
            if self._remember:
                carry_over(earlier, self._planner)
        began = time.perf_counter()
        plan = self._planner.plan(state)
        if self._plan is not None:  # the first call also prepares the map and loads the kernels
            self._busy += time.perf_counter() - began
        return plan

    def _collect(self, timeout: float) -> None:
        if not (self._search and wait([self._search], timeout).done):
            return
        plan, self._search = self._search.result(), None
        self._planned_round = self._searched_round
        if self._whereabouts and self._whereabouts_beat.due((self._planned_round, [o.role for o in plan.orders])):
            self._whereabouts.publish(discs_to_ros(self.header(), whereabouts(self._planner)))
        if plan is not self._plan:
            self._plan, self._message = plan, plan_to_ros(plan, self.scenario)
            self._message.plan_ms = 1e3 * self._busy / max(plan.serial, 1)

    def _remember_mission(self) -> None:
        """Keep what a restarted mission node needs. The stamp of `_mission` also says which round the plan is for."""
        status = self._observer.status
        if status.round is not self._backed_up:
            self._backed_up = status.round
            self._backups.publish(status.round)
        if self._planned_round != status.resets:
            return
        if status.message.state not in ("", msg.Status.WAITING, msg.Round.HOMING):
            self._mission = status.message
        elif not belongs_to(self._mission, status.round):
            self._mission = msg.Status(header=status.message.header, scenario=self._mission.scenario)

    def _publish(self, plan: Plan, warnings: list[str]) -> None:
        if self._heartbeat.due(plan):
            self._message.header, self._message.mission = self.header(), self._mission
            self._publisher.publish(self._message)
        figures = {"planner": self._name, "replans": plan.serial, "plan_ms": round(self._message.plan_ms, 1)}
        self.report(WARN if warnings else OK, "; ".join(warnings) or "planning", **figures, **self.figures)


def main() -> int:
    return run_node(PlannerNode)
