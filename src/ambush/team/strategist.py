"""The AMBUSH planner: coalitions of pursuers, each running H-MCTS against its evader."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ambush.geometry import terrain_for
from ambush.scenario import Scenario
from ambush.search import TUNED, Guide, Hmcts, Tuning
from ambush.search.board import board_of
from ambush.team.coalitions import Coalition, geometric_split, settle
from ambush.team.hunt import Hunt
from ambush.team.plan import Order, Plan, Role
from ambush.team.quarry import Quarry, pace_of
from ambush.team.state import Conditions, WorldState

REGROUPING_PAUSE = 3.0  # paces; escapes come in flurries, and each regrouping costs many searches
APPRAISAL_NODES = 8  # in the short search that finds a coalition's utility
FRESH_SAMPLES = range(8, 14)  # surrogates that the short search has not met, so that its luck does not count
URGENCY = 6.0  # paces in which the worth of a capture falls by a factor of e
LOST_EVADER_WORTH = 0.02  # the utility of each searcher


class Strategist:
    """A `Planner`. The scenario's `search.nodes`, if it gives one, overrides the tuning's."""

    def __init__(self, scenario: Scenario, seed: int = 0, tuning: Tuning = TUNED, guide: Guide | None = None) -> None:
        self._scenario, self._guide, self._rng = scenario, guide, np.random.default_rng([seed, 1])
        self._tuning = replace(tuning, nodes=scenario.search.nodes or tuning.nodes)
        self._quarries = self._fresh_quarries()
        self._hunts: list[Hunt] = []
        self._conditions: Conditions | None = None
        self._regrouped_at, self._t = -math.inf, -math.inf
        self._plan = Plan(0.0, ())
        self._enter(Conditions.initial(scenario).removed)

    def plan(self, state: WorldState) -> Plan:
        scenario, conditions = self._scenario, state.conditions
        members = np.flatnonzero(conditions.active(scenario) & np.isfinite(state.pursuers).all(axis=1)).tolist()
        if state.t < self._t:  # the clock was reset, so nothing that was learnt holds
            self._quarries = self._fresh_quarries()
        if conditions.removed != self._removed or state.t < self._t:
            self._enter(conditions.removed)
        self._t = state.t
        quarries = [self._quarries[index] for index in conditions.at_large(scenario)] if members else []
        for quarry in quarries:
            quarry.observe(state, members)

        changed = conditions != self._conditions or members != sorted(i for hunt in self._hunts for i in hunt.members)
        if changed or (len(quarries) > 1 and self._has_an_escape(state.t)):
            self._regroup(state, quarries, members)
        self._conditions = conditions

        orders = [Order(Role.IDLE, (0.0, 0.0))] * len(scenario.pursuers)
        replanned = []
        for hunt in self._hunts:
            before = hunt.replans
            for member, order in zip(hunt.members, hunt.update(state), strict=True):
                orders[member] = order
            replanned += [hunt.trigger] * (hunt.replans - before)
        if replanned or changed:
            self._plan = self._new_plan(state, tuple(orders), replanned)
        elif tuple(orders) != self._plan.orders:
            self._plan = replace(self._plan, orders=tuple(orders))
        return self._plan

    def _fresh_quarries(self) -> list[Quarry]:
        return [Quarry(self._scenario, k, self._tuning, self._rng) for k in range(len(self._scenario.evaders))]

    def _enter(self, removed: frozenset[str]) -> None:
        self._board, self._removed, self._hunts = board_of(terrain_for(self._scenario, removed)), removed, []
        for quarry in self._quarries:
            quarry.enter(self._board)

    def _has_an_escape(self, t: float) -> bool:
        """Whether an evader has left its capture graph or been lost, or no graph has held it for a while."""
        rested = t - self._regrouped_at > REGROUPING_PAUSE * pace_of(self._scenario)
        return rested and any(
            h.trigger == "escape" or not (h.capture_graph and h.capture_graph.exits) for h in self._hunts
        )

    def _regroup(self, state: WorldState, quarries: list[Quarry], members: list[int]) -> None:
        coalitions = [tuple(members)] * len(quarries)
        if len(quarries) > 1:
            hunting = {hunt.quarry: tuple(hunt.members) for hunt in self._hunts}
            coalitions = [hunting.get(quarry, ()) for quarry in quarries]
            if sorted(i for coalition in coalitions for i in coalition) != members:
                coalitions = self._split(state, quarries, members)
            coalitions = settle(coalitions, lambda coalition, k: self._utility(coalition, quarries[k]))
        kept = {(hunt.quarry, tuple(hunt.members)): hunt for hunt in self._hunts}
        self._hunts = [
            kept.get((quarry, coalition))
            or Hunt(self._scenario, quarry, list(coalition), self._tuning, self._rng, self._guide)
            for quarry, coalition in zip(quarries, coalitions, strict=True)
            if coalition
        ]
        self._regrouped_at = state.t

    def _split(self, state: WorldState, quarries: list[Quarry], members: list[int]) -> list[Coalition]:
        metres = self._board.roadmap.metres_from(state.pursuers[members])
        speeds = np.array([self._scenario.pursuers[i].speed for i in members])
        travel = np.column_stack([metres @ quarry.belief.probability / speeds for quarry in quarries])
        return [tuple(members[k] for k in coalition) for coalition in geometric_split(travel)]

    def _utility(self, coalition: Coalition, quarry: Quarry) -> float:
        """How soon a short search expects the coalition to capture: 1 for at once, and 0 for never."""
        if quarry.position is None:
            return LOST_EVADER_WORTH * len(coalition)
        tuning = replace(self._tuning, nodes=APPRAISAL_NODES, literal=False)
        search = Hmcts(quarry.situation(list(coalition)), tuning, np.random.default_rng(0))
        return float(np.exp(-search.simulation.expected_paces(search.run().line, FRESH_SAMPLES) / URGENCY).mean())

    def _new_plan(self, state: WorldState, orders: tuple[Order, ...], replanned: list[str]) -> Plan:
        graphs = [hunt.capture_graph for hunt in self._hunts if hunt.capture_graph]
        gates = [self._board.terrain.gates[gate].ends.tolist() for graph in graphs for gate in graph.shut]
        # A gate across an empty corner "encloses" all the rest of the map, which tells an onlooker nothing.
        graphs = [graph for graph in graphs if graph.exits and graph.area < self._board.area / 2]
        return Plan(
            t=state.t,
            orders=orders,
            gates=tuple((tuple(a), tuple(b)) for a, b in gates),
            capture_graphs=tuple(tuple(graph.shape.exterior.coords)[:-1] for graph in graphs),
            certified=bool(self._hunts) and all(hunt.is_certified(state) for hunt in self._hunts),
            trigger=replanned[0] if replanned else "change",
            serial=self._plan.serial + bool(replanned),
        )
