"""The AMBUSH planner: coalitions of pursuers, each running H-MCTS against its evader."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ambush.compiled import Array
from ambush.geometry import Terrain
from ambush.planners.hmcts.coalitions import Coalition, geometric_split
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.hmcts.regrouping import Regrouping
from ambush.planners.hmcts.replanner import Replanner
from ambush.planners.units import Units
from ambush.scenario import Scenario
from ambush.search import TUNED, Hmcts, Search, Settings
from ambush.search.game import pace_of
from ambush.search.posts import posts_of
from ambush.team.obstacles import Obstacles, pursuers_terrain
from ambush.team.plan import Order, Plan, Role
from ambush.team.state import Conditions, WorldState

REGROUPING_PAUSE = 3.0  # paces; escapes come in bursts, and each regrouping costs many rollouts
CLAIM_LIFE = 0.2  # paces after which the gates that a plan shows as held are judged again


class HmctsPlanner:
    """A `Planner`. The keys under the scenario's `search` override the settings.

    A variant passes another `search`: `nare` one with a guide, and `paper` the paper's own tree.
    """

    def __init__(
        self, scenario: Scenario, seed: int = 0, settings: Settings = TUNED,
        search: Callable[[Settings, np.random.Generator], Search] = Hmcts,
    ) -> None:  # fmt: skip
        self._units = Units(scenario)
        self._scenario, self._rng, self._new_search = self._units.scenario, np.random.default_rng([seed, 1]), search
        self._settings = replace(settings, **scenario.search.model_dump(exclude={"deadline"}, exclude_none=True))
        self._estimators = self._new_estimators()
        self._replanners: list[Replanner] = []
        self._regrouping: Regrouping | None = None
        self._conditions: Conditions | None = None
        self._regrouped_at, self._t = -math.inf, -math.inf
        self._plan = Plan(0.0, ())
        self._obstacles = Obstacles(self._scenario)
        self._enter(pursuers_terrain(self._scenario, Conditions.initial(scenario).removed))

    def limit_search_time(self, share: float) -> None:
        """See `ambush.planners.limit_search_time`."""
        self._settings = replace(self._settings, wall_time_share=share)

    def inherit(self, earlier: object) -> None:
        """See `ambush.planners.carry_over`."""
        if isinstance(earlier, HmctsPlanner):
            self._start_round(earlier._estimators)

    def whereabouts(self) -> Array:
        """See `ambush.planners.whereabouts`."""
        discs = [r.estimator.belief.whereabouts for r in self._replanners if not r.estimator.is_seen]
        return np.vstack([np.empty((0, 3)), *discs]) * self._units.metres

    def plan(self, state: WorldState) -> Plan:
        return self._units.plan_in_metres(self._plan_in_units(self._units.state_in_units(state)))

    def _plan_in_units(self, state: WorldState) -> Plan:
        scenario, conditions = self._scenario, state.conditions
        members = np.flatnonzero(conditions.active(scenario) & np.isfinite(state.pursuers).all(axis=1)).tolist()
        if state.t < self._t:  # the clock was reset, for another round against the same evaders
            self._start_round(self._estimators)
        if (terrain := self._obstacles.for_roadmap(state)) is not self._posts.terrain:
            self._enter(terrain)
        self._t = state.t
        estimators = [self._estimators[index] for index in conditions.at_large(scenario)] if members else []
        for estimator in estimators:
            estimator.observe(state, members)

        assigned = sorted(i for replanner in self._replanners for i in replanner.members)
        changed = conditions != self._conditions or members != assigned
        if changed or (len(estimators) > 1 and not self._regrouping and self._has_an_escape(state.t)):
            coalitions = self._coalitions(state, estimators, members)
            self._form_replanners(estimators, coalitions)
            self._regrouping = Regrouping(estimators, coalitions) if len(estimators) > 1 else None
        if self._regrouping and (settled := self._regrouping.advance()):
            self._form_replanners(estimators, settled)
            self._regrouping, self._regrouped_at = None, state.t
        self._conditions = conditions

        orders = [Order(Role.IDLE, (0.0, 0.0))] * len(scenario.pursuers)
        replanned = []
        for replanner in self._replanners:
            before = replanner.replans
            for member, order in zip(replanner.members, replanner.update(state), strict=True):
                orders[member] = order
            replanned += [replanner.trigger] * (replanner.replans - before)
        is_stale = self._plan.gates and state.t - self._plan.t >= CLAIM_LIFE * pace_of(scenario) - 1e-6
        if replanned or changed or is_stale:
            trigger = replanned[0] if replanned else "change" if changed else self._plan.trigger
            self._plan = self._new_plan(state, tuple(orders), trigger, self._plan.serial + bool(replanned))
        elif tuple(orders) != self._plan.orders:
            self._plan = replace(self._plan, orders=tuple(orders))
        return self._plan

    def _new_estimators(self) -> list[EvaderEstimator]:
        return [
            EvaderEstimator(self._scenario, k, self._settings, self._rng) for k in range(len(self._scenario.evaders))
        ]

    def _start_round(self, earlier: list[EvaderEstimator]) -> None:
        self._estimators, self._regrouped_at = self._new_estimators(), -math.inf
        for estimator, before in zip(self._estimators, earlier, strict=False):
            estimator.inherit(before)
        self._enter(self._posts.terrain)

    def _enter(self, terrain: Terrain) -> None:
        """Start on a map."""
        self._posts = posts_of(terrain)
        self._replanners, self._regrouping = [], None
        for estimator in self._estimators:
            estimator.enter(self._posts)

    def _has_an_escape(self, t: float) -> bool:
        """Whether an evader has left its capture graph or been lost, or no graph has held it for a while."""
        rested = t - self._regrouped_at > REGROUPING_PAUSE * pace_of(self._scenario)
        return rested and any(
            r.trigger == "escape" or not (r.capture_graph and r.capture_graph.exits) for r in self._replanners
        )

    def _coalitions(self, state: WorldState, estimators: list[EvaderEstimator], members: list[int]) -> list[Coalition]:
        """The present ones if they hold all the members, and else a geometric split."""
        if len(estimators) < 2:
            return [tuple(members)] * len(estimators)
        present = {replanner.estimator: tuple(replanner.members) for replanner in self._replanners}
        coalitions = [present.get(estimator, ()) for estimator in estimators]
        if sorted(i for coalition in coalitions for i in coalition) == members:
            return coalitions
        return self._split(state, estimators, members)

    def _form_replanners(self, estimators: list[EvaderEstimator], coalitions: list[Coalition]) -> None:
        kept = {(replanner.estimator, tuple(replanner.members)): replanner for replanner in self._replanners}
        self._replanners = [
            kept.get((estimator, coalition))
            or Replanner(
                self._scenario, estimator, list(coalition), self._settings, self._new_search(self._settings, self._rng)
            )
            for estimator, coalition in zip(estimators, coalitions, strict=True)
            if coalition
        ]

    def _split(self, state: WorldState, estimators: list[EvaderEstimator], members: list[int]) -> list[Coalition]:
        metres = self._posts.roadmap.metres_from(state.pursuers[members])
        speeds = np.array([self._scenario.pursuers[i].speed for i in members])
        travel = np.column_stack([metres @ estimator.belief.probability / speeds for estimator in estimators])
        return [tuple(members[k] for k in coalition) for coalition in geometric_split(travel)]

    def _new_plan(self, state: WorldState, orders: tuple[Order, ...], trigger: str, serial: int) -> Plan:
        if self._obstacles.walls_off_a_zone:  # the evader may cross it, so nothing on this roadmap encloses it
            return Plan(state.t, orders, trigger=trigger, serial=serial)
        graphs = [graph for replanner in self._replanners if (graph := replanner.held_graph(state))]
        gates = [self._posts.terrain.gates[gate].ends.tolist() for graph in graphs for gate in graph.shut]
        # A gate across an empty corner "encloses" all the rest of the map, which tells an onlooker nothing.
        graphs = [graph for graph in graphs if graph.exits and graph.area < self._posts.area / 2]
        return Plan(
            t=state.t,
            orders=orders,
            gates=tuple((tuple(a), tuple(b)) for a, b in gates),
            capture_graphs=tuple(tuple(graph.shape.exterior.coords)[:-1] for graph in graphs),
            certified=bool(self._replanners) and all(replanner.is_certified(state) for replanner in self._replanners),
            trigger=trigger,
            serial=serial,
        )
