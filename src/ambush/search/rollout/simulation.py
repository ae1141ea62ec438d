"""The rollouts of one search: from lines of assignments to the arrays that the kernel plays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import CORRAL
from ambush.search.corral.networks import corral_on
from ambush.search.corral.policy import ROLLOUT_OPTIONS, price_options
from ambush.search.corral.weights import Weights, default_weights
from ambush.search.evader_model.safe_region import scratch_for
from ambush.search.evader_model.surrogate import profile_of
from ambush.search.game import KEEP, NOWHERE, Assignment, Line, Move, Situation, new_state
from ambush.search.rollout.playout import FOR_EVER, play_line
from ambush.search.rollout.step import Start
from ambush.search.routes import Routes
from ambush.search.settings import TUNED

HORIZON_REWARD = 0.5  # for a capture at the horizon; it is 1 for one at once, and falls evenly with time
EDGE_DURATION = 1.6  # paces for which an assignment runs before the next one in its line
_NOISE = np.random.default_rng(0).normal(size=1024).clip(-1.5, 1.5)


class Played(NamedTuple):
    """K rollouts of one line."""

    paces: Array  # (K,) to the capture, as played or estimated
    rewards: Array  # (K,)
    paths: Array  # (K, ticks) the evader's sites, NOWHERE after a capture


class Simulation:
    """The rollouts from one situation.

    Each begins with `delay` paces of the `incumbent` assignment, which by default is all closing in by `follow_up`.
    Each surrogate has a start of its own, in which every robot is moved by about `jitter` metres.
    `work` counts the decisions in the rollouts so far, so that one seed gives one episode on any machine.
    """

    def __init__(
        self, situation: Situation, incumbent: Assignment | None = None, follow_up: int = CORRAL, delay: float = 0.0,
        rhos: tuple[float, ...] = TUNED.rhos, weights: Weights | None = None, jitter: float = 0.0,
    ) -> None:  # fmt: skip
        posts, rules, count = situation.posts, situation.rules, len(situation.pursuers)
        self.situation, self.follow_up, self.incumbent = situation, follow_up, incumbent or (Move(follow_up),) * count
        self.routes, self.work = Routes(situation, rhos), 0
        self._shifts = jitter * np.resize(_NOISE, (len(situation.surrogates), count + 1, 2))
        self.pace_reward = (1 - HORIZON_REWARD) / (rules.ticks * rules.tick)  # for a capture that is a pace sooner
        self._delay, self._edge = round(delay / rules.tick), round(EDGE_DURATION / rules.tick)
        self._state, self._scratch = new_state(count), scratch_for(posts.tables, count)
        self._state.profile[:] = profile_of(situation.surrogates).mean(axis=1)
        corral = corral_on(posts, count, ROLLOUT_OPTIONS, weights or default_weights(rules))
        self._start = Start(
            situation.poses.copy(), situation.evader_velocity, situation.sightings, situation.trail, posts.xy,
            posts.sites, follow_up, corral,
        )  # fmt: skip

    def play(self, line: Line, samples: range, ticks: int | None = None, with_value: bool = True) -> Played:
        """Against the surrogates of these numbers. Without the corral's value, a miss counts as one tick too late."""
        situation, rules = self.situation, self.situation.rules
        surrogates = situation.surrogates.take(samples, mode="wrap")
        paces, paths = np.empty(len(samples)), np.full((len(samples), ticks or rules.ticks), NOWHERE)
        shifts = self._shifts.take(samples, axis=0, mode="wrap")
        surrogates["x"], surrogates["y"] = surrogates["x"] + shifts[:, -1, 0], surrogates["y"] + shifts[:, -1, 1]
        self.work += play_line(
            situation.posts.tables, rules, self._start, self._encoded(line), surrogates,
            situation.pursuers + shifts[:, :-1], self._state, self._scratch, with_value, paces, paths,
        )  # fmt: skip
        return Played(paces, 1 - self.pace_reward * paces, paths)

    def poses_after(self, line: Line) -> Array:
        """The poses that are likely when the assignment after these takes over."""
        self.play(line, range(1), self._delay + self._edge * len(line), with_value=False)
        return self._state.poses.copy()

    def options(self, pursuer: int) -> tuple[Array, Array]:
        """The cost and the site of each of the corral's options for a pursuer, when a new move could take over."""
        self.play((self.incumbent,), range(1), max(self._delay, 1), with_value=False)
        corral, sites = self._start.corral, np.empty(ROLLOUT_OPTIONS, np.int64)
        price_options(self.situation.posts.tables, self.situation.rules, self._state, pursuer, corral, sites)
        return corral.costs.copy(), sites

    def _encoded(self, line: Line) -> Array:
        """As `play_game` takes it. A move that the line's first assignment leaves alone carries on."""
        first = tuple(Move(KEEP) if new == old else new for new, old in zip(line[0], self.incumbent, strict=True))
        starts = [0, *(self._delay + self._edge * k for k in range(len(line)))]
        levels = zip(starts, (self.incumbent, first, *line[1:]), strict=True)
        return np.array([[(start, *self._row(*change)) for change in enumerate(moves)] for start, moves in levels])

    def _row(self, pursuer: int, move: Move) -> tuple[int, int, int, int]:
        hold = round(min(move.hold / self.situation.rules.tick, FOR_EVER))
        return move.tactic, move.post, self.routes.via(pursuer, move), hold
