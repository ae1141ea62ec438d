"""One coalition's pursuit of one evader: when it searches, and what it keeps from each search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np

from ambush.compiled import Array
from ambush.geometry import CaptureGraph
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.hmcts.executor import OrderExecutor
from ambush.planners.hmcts.exploration import Exploration
from ambush.planners.hmcts.held_gates import held_gates
from ambush.planners.hmcts.triggers import Triggers
from ambush.scenario import Scenario
from ambush.search import Assignment, Hmcts, Settings
from ambush.search.game import KEEP, NOWHERE, pace_of
from ambush.team.plan import Order
from ambush.team.state import WorldState

LONGEST_REST = 4  # times the first
PATIENCE = 1.5  # horizons; a chase that takes longer is in trouble, and gets no rests
LONGEST_STRETCH = 5.0  # times the usual interval, on a map of 500 square metres or more


class Replanner:
    """`update` returns an order for each of `members`. `trigger` names the cause of the latest replan."""

    def __init__(
        self, scenario: Scenario, estimator: EvaderEstimator, members: list[int], settings: Settings,
        new_search: Callable[..., Hmcts],
    ) -> None:  # fmt: skip
        self.estimator, self.members = estimator, members
        self.replans, self.trigger = 0, ""
        self._scenario, self._settings, self._new_search = scenario, settings, new_search
        self._pace, self._rules = pace_of(scenario), estimator.rules(members)
        self._search_began, self._search_seconds, self._search_cause = 0.0, 0.0, ""
        self._delay = max(settings.search_duration - scenario.dt / self._pace, 0.0)  # paces that the last search took
        self._exploration: Exploration | None = None
        self._reset()

    def update(self, state: WorldState) -> list[Order]:
        positions, evader = state.pursuers[self.members], self.estimator.position
        if evader is None:
            return self._explore(state.t, positions)
        self._executor.observe(positions, evader)
        just_arrived = self._executor.change_stages()
        if not self._search:
            opening = "sighting" if self._exploration else "start"
            if cause := self._triggers.fired(state.t, evader, just_arrived) if self._triggers else opening:
                self._begin_search(state.t, cause)
        if self._search and self._continue_search(self._search, state):
            if not self._search.needless:
                self._delay = (state.t - self._search_began) / self._pace
            self._adopt(self._search, state.t, positions, evader)
        return self._executor.orders()

    def held_graph(self, state: WorldState) -> CaptureGraph | None:
        """The part of `capture_graph` that is true now: what is enclosed by those of its gates that are held."""
        scenario, estimator = self._scenario, self.estimator
        if not self.capture_graph or estimator.position is None:
            return None
        robots = [scenario.pursuers[i] for i in self.members], scenario.evaders[estimator.index]
        positions = np.vstack([state.pursuers[self.members], estimator.position])
        held = held_gates(estimator.posts, self.capture_graph.shut, *robots, positions)
        if len(held) == len(self.capture_graph.shut):
            return self.capture_graph
        return estimator.posts.rooms.enclose(estimator.position, held) if held else None

    def is_certified(self, state: WorldState) -> bool:
        """Whether the conditions of Theorem 1 hold at this moment."""
        posts, graph, evader = self.estimator.posts, self.capture_graph, state.evaders[self.estimator.index]
        if not (graph and graph.exits and np.isfinite(evader).all()):
            return False
        exits, radii = list(graph.exits), self._rules.capture_radii[:-1]
        if posts.gate_widths[exits].max() > 2 * radii.max():
            return False
        metres = posts.roadmap.metres_from(np.vstack([state.pursuers[self.members], evader]), self._rules.sizes)
        robots = [*(self._scenario.pursuers[i] for i in self.members), self._scenario.evaders[self.estimator.index]]
        times = metres[:, posts.sites[exits]] / np.c_[[robot.speed for robot in robots]]
        return graph.certifies(evader, times[:-1] < times[-1], radii)

    def _reset(self) -> None:
        self.capture_graph: CaptureGraph | None = None
        self._executor = OrderExecutor(self.estimator, self.members, self._settings)
        self._runners_up: dict[Assignment, float] = {}
        self._chase_began = math.inf
        self._fruitless = 0  # searches in a row that found nothing better
        self._triggers: Triggers | None = None
        self._search: Hmcts | None = None

    def _begin_search(self, t: float, cause: str) -> None:
        situation, current = self.estimator.situation(self.members), self._executor.moves if self._triggers else None
        self._search = self._new_search(
            situation, self._settings, current=current, runners_up=self._runners_up, delay=self._delay
        )
        self._search_began, self._search_seconds, self._search_cause = t, 0.0, cause
        self._chase_began = min(self._chase_began, t)

    def _continue_search(self, search: Hmcts, state: WorldState) -> bool:
        """Do this tick's share of the work, and say whether the search is over. A hard search takes more ticks."""
        t, dt, spread = state.t, self._scenario.dt, self._settings.search_duration * self._pace
        share, due = (dt / spread, (t - self._search_began + dt) / spread) if spread > dt else (math.inf, 1.0)
        affordable = self._settings.wall_time_share * max(spread, dt) / len(state.conditions.at_large(self._scenario))
        deadline, tree = self._scenario.search.deadline or affordable, search.tree
        began, limit = time.perf_counter() - self._search_seconds, search.work + share * search.usual_work
        while not search.finished and (not tree.size or self._search_seconds < min(due, 1) * deadline):
            before = search.work
            tree.step()
            self._search_seconds = time.perf_counter() - began
            if search.work + (search.work - before) > limit:  # another such step would make this tick a long one
                break
        return search.finished or self._search_seconds >= deadline

    def _adopt(self, search: Hmcts, t: float, positions: Array, evader: Array) -> None:
        """Put a finished search's best assignment into effect."""
        root, best, posts = search.tree.root, search.best(), self.estimator.posts
        line, moves = best.line, best.line[0]
        if self._triggers:
            # A pursuer whose move the search left alone may have passed to a later stage in the meantime.
            changes = zip(line[0], root.children[0].line[0], self._executor.moves, strict=True)
            moves = tuple(now if new == old else new for new, old, now in changes)
        runners_up = sorted((child for child in root.children if child.line[0] != line[0]), key=lambda c: -c.value)
        sequels = [tuple(a if b.tactic == KEEP else b for a, b in zip(moves, then, strict=True)) for then in line[1:2]]
        self._runners_up = dict.fromkeys(sequels, 0.0) | {c.line[0]: c.value - best.value for c in runners_up}
        self._executor.assign(moves, search.follow_up)
        self._executor.change_stages()

        guards = [xy if m.post == NOWHERE else posts.xy[m.post] for m, xy in zip(moves, positions, strict=True)]
        self.capture_graph = posts.enclose(evader, np.array(guards))
        stretch = min(max(posts.area / 100, 1.0), LONGEST_STRETCH)  # a rollout's cost grows with the area
        rested = t - self._search_began + self._rest_after(search)
        interval = max(stretch * self._settings.replan_interval * self._pace, rested)
        expected_duration = lambda: search.simulation.expected_paces(line).mean() * self._pace  # noqa: E731
        self._triggers = Triggers(self._search_began, interval, expected_duration, self.capture_graph)
        self._search = self._exploration = None
        self.replans, self.trigger = self.replans + 1, self._search_cause

    def _rest_after(self, search: Hmcts) -> float:
        """The seconds until the next search, which grow while the searches find no line that might be better."""
        is_fruitless = self._triggers is not None and search.tree.size > 1 and search.tree.best().value <= 0
        self._fruitless = min(self._fruitless + 1, LONGEST_REST) if is_fruitless else 0
        horizon = self._rules.ticks * self._rules.tick * self._pace
        is_overdue = self._search_began - self._chase_began > PATIENCE * horizon
        return 0.0 if is_overdue else self._fruitless * self._settings.rest * horizon

    def _explore(self, t: float, positions: Array) -> list[Order]:
        if self._triggers or self._search:
            self._reset()
        if not self._exploration:
            pursuers = [self._scenario.pursuers[i] for i in self.members]
            self._exploration = Exploration(self.estimator, pursuers, self._rules.sizes[:-1], self._pace)
        if self._exploration.replan(t, positions):
            self.replans, self.trigger = self.replans + 1, "lost"
        return self._exploration.orders
