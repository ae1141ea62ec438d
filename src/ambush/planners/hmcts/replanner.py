"""One coalition's pursuit of one evader: when it searches, and how much in each tick."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ambush.compiled import Array
from ambush.geometry import CaptureGraph
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.hmcts.executor import OrderExecutor
from ambush.planners.hmcts.held_gates import held_gates
from ambush.planners.hmcts.triggers import Triggers
from ambush.planners.searching.exploration import Exploration
from ambush.scenario import Scenario
from ambush.search import Assignment, Move, Search, Settings
from ambush.search.game import NOWHERE, pace_of
from ambush.search.rollout.simulation import Simulation
from ambush.team.plan import Order
from ambush.team.state import WorldState

ROLLOUT_WORK = 50  # that of an average rollout on a map of the paper's size, in the units of `Simulation.work`


@dataclass
class _Running:
    """A search that is under way."""

    simulation: Simulation
    steps: Iterator[Assignment]
    best: Assignment
    cause: str
    began: float  # s
    seconds: float = 0.0  # of wall time


class Replanner:
    """`update` returns an order for each of `members`. `trigger` names the cause of the latest replan."""

    def __init__(
        self, scenario: Scenario, estimator: EvaderEstimator, members: list[int], settings: Settings, search: Search
    ) -> None:
        self.estimator, self.members = estimator, members
        self.replans, self.trigger = 0, ""
        self._scenario, self._settings, self._search = scenario, settings, search
        self._pace, self._rules = pace_of(scenario), estimator.rules(members)
        self._delay = max(settings.duration - scenario.dt / self._pace, 0.0)  # paces that the last search took
        self._exploration: Exploration | None = None
        self._running: _Running | None = None
        self._reset()

    def update(self, state: WorldState) -> list[Order]:
        positions, evader = state.pursuers[self.members], self.estimator.position
        if evader is None:
            return self._explore(state)
        self._executor.observe(state.t / self._pace, positions, evader)
        just_arrived = self._executor.change_stages()
        if not self._running:
            opening = "sighting" if self._exploration else "start"
            if cause := self._triggers.fired(state.t, evader, just_arrived) if self._triggers else opening:
                self._running = self._begin_search(state.t, cause)
        if self._running and self._continue_search(self._running, state):
            self._adopt(self._running, state.t, positions, evader)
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
        self._triggers: Triggers | None = None
        self._running = None

    def _begin_search(self, t: float, cause: str) -> _Running:
        situation, executor = self.estimator.situation(self.members), self._executor
        follow_up = self._search.closing_tactic(situation)
        if not self._triggers:
            executor.assign((Move(follow_up),) * len(self.members), follow_up)
        rhos, jitter = self._settings.rhos, self._settings.jitter
        simulation = Simulation(situation, executor.moves, follow_up, self._delay, rhos, jitter=jitter)
        return _Running(simulation, self._search.improve(simulation), executor.moves, cause, t)

    def _continue_search(self, running: _Running, state: WorldState) -> bool:
        """Do this tick's share of the work, and say whether the search is over. A hard search takes more ticks."""
        dt, spread, simulation = self._scenario.dt, self._settings.duration * self._pace, running.simulation
        share, due = (dt / spread, (state.t - running.began + dt) / spread) if spread > dt else (math.inf, 1.0)
        affordable = self._settings.wall_time_share * max(spread, dt) / len(state.conditions.at_large(self._scenario))
        deadline = self._scenario.search.deadline or affordable
        limit = simulation.work + share * self._search.usual_rollouts * ROLLOUT_WORK
        began = time.perf_counter() - running.seconds
        while simulation.work < limit and running.seconds < min(due, 1) * deadline:
            if (best := next(running.steps, None)) is None:
                return True
            running.best, running.seconds = best, time.perf_counter() - began
        return running.seconds >= deadline

    def _adopt(self, running: _Running, t: float, positions: Array, evader: Array) -> None:
        """Put a finished search's best assignment into effect."""
        simulation, settings, posts = running.simulation, self._settings, self.estimator.posts
        # A pursuer whose move the search left alone may have passed to a later stage in the meantime.
        changes = zip(running.best, simulation.incumbent, self._executor.moves, strict=True)
        moves = tuple(now if new == old else new for new, old, now in changes)
        self._executor.assign(moves, simulation.follow_up)
        self._executor.change_stages()

        guards = [xy if m.post == NOWHERE else posts.xy[m.post] for m, xy in zip(moves, positions, strict=True)]
        self.capture_graph, self._delay = posts.enclose(evader, np.array(guards)), (t - running.began) / self._pace
        # A search that took longer than usual, as on a large map, is followed by a longer interval.
        interval = (
            settings.interval * self._pace * (max(self._delay / settings.duration, 1) if settings.duration else 1)
        )
        expected = lambda: simulation.play((running.best,), range(4)).paces.mean() * self._pace  # noqa: E731
        self._triggers = Triggers(running.began, interval, expected, self.capture_graph)
        self._running = self._exploration = None
        self.replans, self.trigger = self.replans + 1, running.cause

    def _explore(self, state: WorldState) -> list[Order]:
        if self._triggers or self._running:
            self._reset()
        if not self._exploration:
            pursuers, sought = [self._scenario.pursuers[i] for i in self.members], self.estimator
            self._exploration = Exploration(sought.belief, sought.index, pursuers, self._rules.sizes[:-1], self._pace)
        if self._exploration.replan(state.t, state.pursuers[self.members], state.unmapped):
            self.replans, self.trigger = self.replans + 1, "lost"
        return self._exploration.orders
