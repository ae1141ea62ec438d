"""One coalition's pursuit of one evader: when it searches, and how its orders pass from stage to stage."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ambush.compiled import Array
from ambush.geometry import CaptureGraph
from ambush.motion.closing import APPROACH, HIDE, STRIKE, SWEEP
from ambush.scenario import Scenario
from ambush.search import Assignment, Guide, Hmcts, Move, Tuning
from ambush.search.game import KEEP, NOWHERE
from ambush.search.rollout import AT_POST
from ambush.team.pilot import CLOSING_TACTICS
from ambush.team.plan import Order, Point, Role, Stage
from ambush.team.quarry import Quarry, pace_of
from ambush.team.state import WorldState
from ambush.team.triggers import Triggers

CLOSING_STAGES = {tactic: stage for stage, tactic in CLOSING_TACTICS.items()}
REMEMBERED = 3  # runners-up that the next search starts with
LOOKOUT_INTERVAL = 0.5  # paces between choices of viewpoints


class Hunt:
    """`update` returns an order for each of `members`. `trigger` names the cause of the latest replan."""

    def __init__(
        self, scenario: Scenario, quarry: Quarry, members: list[int], tuning: Tuning, rng: np.random.Generator,
        guide: Guide | None,
    ) -> None:  # fmt: skip
        self.quarry, self.members = quarry, members
        self.replans, self.trigger = 0, ""
        self.capture_graph: CaptureGraph | None = None
        self._scenario, self._tuning, self._rng, self._guide = scenario, tuning, rng, guide
        self._pace, self._pursuers = pace_of(scenario), [scenario.pursuers[i] for i in members]
        self._sizes = np.array([quarry.board.roadmap.size_of(pursuer.radius) for pursuer in self._pursuers])
        self._moves: Assignment | None = None
        self._remembered: list[Assignment] = []
        self._lurked = [False] * len(members)  # a hider keeps its role through its strike
        self._follow_up = SWEEP
        self._triggers: Triggers | None = None
        self._search: Hmcts | None = None
        self._search_began, self._search_seconds, self._search_cause = 0.0, 0.0, ""
        self._delay = max(tuning.spread - scenario.dt / self._pace, 0.0)  # paces that the last search took
        self._viewpoints: list[int] = []
        self._looked_at = -math.inf

    def update(self, state: WorldState) -> list[Order]:
        positions, evader = state.pursuers[self.members], self.quarry.position
        if evader is None:
            return self._look_for_it(state.t, positions)
        just_arrived = self._change_stages(positions, evader)
        if not self._search:
            cause = self._triggers.fired(state.t, evader, just_arrived) if self._triggers else self._opening()
            if cause:
                self._begin_search(state.t, cause)
        if self._search and self._continue_search(self._search, state.t):
            self._delay = (state.t - self._search_began) / self._pace
            self._adopt(self._search, positions, evader)
        moves = self._moves or (Move(STRIKE),) * len(self.members)
        return [self._order(k, move, positions[k], evader) for k, move in enumerate(moves)]

    def is_certified(self, state: WorldState) -> bool:
        board, graph, evader = self.quarry.board, self.capture_graph, state.evaders[self.quarry.index]
        radii = np.array([pursuer.capture_radius for pursuer in self._pursuers])
        if not (graph and graph.exits and np.isfinite(evader).all()):
            return False
        exits, speeds = list(graph.exits), np.array([pursuer.speed for pursuer in self._pursuers])
        if board.gate_widths[exits].max() > 2 * radii.max():
            return False
        theirs = board.roadmap.metres_from(state.pursuers[self.members], self._sizes)[:, board.post_site[exits]]
        its = board.roadmap.metres_from(evader)[board.post_site[exits]]
        first_there = theirs / speeds[:, None] < its / self._scenario.evaders[self.quarry.index].speed
        return graph.certifies(evader, first_there, radii)

    def _opening(self) -> str:
        return "sighting" if self._viewpoints else "start"

    def _begin_search(self, t: float, cause: str) -> None:
        situation = self.quarry.situation(self.members)
        self._search = Hmcts(
            situation, self._tuning, self._rng, self._moves, self._remembered, self._guide, self._delay
        )
        self._search_began, self._search_seconds, self._search_cause = t, 0.0, cause

    def _continue_search(self, search: Hmcts, t: float) -> bool:
        """Do this tick's share of the work, and say whether the search is over. A hard search takes more ticks."""
        dt, spread = self._scenario.dt, self._tuning.spread * self._pace
        due = (t - self._search_began + dt) / spread if spread > dt else math.inf
        deadline, tree = self._scenario.search.deadline or math.inf, search.tree
        began = time.perf_counter() - self._search_seconds
        while not tree.size or (
            not tree.finished
            and search.work < due * search.usual_work
            and self._search_seconds < min(due, 1) * deadline
        ):
            tree.step()
            self._search_seconds = time.perf_counter() - began
        return tree.finished or self._search_seconds >= deadline

    def _adopt(self, search: Hmcts, positions: Array, evader: Array) -> None:
        root, line = search.tree.root, search.best().line
        if self._moves:
            # A pursuer whose move the search left alone may have passed to a later stage in the meantime.
            started = root.children[0].line[0]
            moves = tuple(
                now if new == old else new for new, old, now in zip(line[0], started, self._moves, strict=True)
            )
        else:
            moves = line[0]
        self._lurked = [
            move.tactic == HIDE or (lurked and move.tactic == STRIKE)
            for move, lurked in zip(moves, self._lurked, strict=True)
        ]
        runners_up = sorted((child for child in root.children if child.line[0] != line[0]), key=lambda c: -c.value)
        self._remembered = [child.line[0] for child in runners_up[:REMEMBERED]]
        for later in line[1:2]:
            self._remembered.insert(0, tuple(a if b.tactic == KEEP else b for a, b in zip(moves, later, strict=True)))
        self._moves, self._follow_up, self._search, self._viewpoints = moves, search.follow_up, None, []
        self._change_stages(positions, evader)

        board = self.quarry.board
        guards = np.array(
            [xy if m.post == NOWHERE else board.post_xy[m.post] for m, xy in zip(moves, positions, strict=True)]
        )
        self.capture_graph = board.enclose(evader, guards)
        expected = search.expected_paces(line) * self._pace
        self._triggers = Triggers(self._search_began, self._tuning.interval * self._pace, expected, self.capture_graph)
        self.replans, self.trigger = self.replans + 1, self._search_cause

    def _change_stages(self, positions: Array, evader: Array) -> bool:
        """As rollouts do: strike when the evader comes near, and sweep from a post. True if all just arrived."""
        if not self._moves:
            return False
        board, moves = self.quarry.board, list(self._moves)
        ranges = board.roadmap.metres_from(positions, self._sizes)[:, board.roadmap.sites_at(evader)]
        there = {}
        for k, move in enumerate(moves):
            if move.post != NOWHERE and ranges[k] < self._pursuers[k].capture_radius + self._tuning.strike_range:
                moves[k] = Move(STRIKE)
            elif move.post != NOWHERE:
                there[k] = math.dist(positions[k], board.post_xy[move.post]) < AT_POST
        everyone = all(there.values())
        sweeping = [
            k for k in there if moves[k].tactic == APPROACH and (everyone if self._tuning.literal else there[k])
        ]
        for k in sweeping:
            moves[k] = Move(self._follow_up)
        self._moves = tuple(moves)
        return everyone and bool(sweeping)

    def _order(self, k: int, move: Move, position: Array, evader: Array) -> Order:
        role = Role.HIDER if self._lurked[k] else Role.ATTACKER
        if move.post == NOWHERE:
            return Order(role, _point(evader), 0.0, CLOSING_STAGES[move.tactic], self.quarry.index)
        post = self.quarry.board.post_xy[move.post]
        order = Order(role, _point(post), self._tuning.rhos[move.rho], Stage.APPROACH, self.quarry.index)
        return replace(order, stage=Stage.WAIT) if math.dist(position, post) < AT_POST else order

    def _look_for_it(self, t: float, positions: Array) -> list[Order]:
        self._moves = self._triggers = self._search = self.capture_graph = None
        self._remembered, self._lurked = [], [False] * len(self.members)
        if not self._viewpoints or t - self._looked_at >= LOOKOUT_INTERVAL * self._pace:
            sights = [pursuer.sight or math.inf for pursuer in self._pursuers]
            self._viewpoints = self.quarry.belief.viewpoints(positions, self._sizes, sights, self._viewpoints)
            self._looked_at, self.replans, self.trigger = t, self.replans + 1, "lost"
        sites = self.quarry.board.roadmap.site_xy[self._viewpoints]
        return [Order(Role.SEARCHER, _point(site), evader=self.quarry.index) for site in sites]


def _point(xy: Array) -> Point:
    return float(xy[0]), float(xy[1])
