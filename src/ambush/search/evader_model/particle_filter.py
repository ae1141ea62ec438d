"""The paper's online adaptation: a particle filter over surrogates.

Each surrogate predicts the evader's next move, and is resampled by its error. So the rollouts come to meet evaders
like the real one, with goals like its own. While the evader is unseen, the particles also stand for where it is.
"""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.search.evader_model.behaviour import predict_moves
from ambush.search.evader_model.safe_region import scratch_for
from ambush.search.evader_model.surrogate import (
    HABITUAL,
    NOISE_OFFSETS,
    STEERER,
    TRAIT_RANGES,
    draw_surrogates,
    traits_of,
)
from ambush.search.game import NOWHERE, Situation
from ambush.search.settings import Settings

POPULATION = 192
MISS_TOLERANCE = 0.5  # of a full stride: the spread of a good surrogate's errors
LEAST_LIKELIHOOD = 0.06  # so that one bad prediction does not wipe a surrogate out
REDRAWN_SHARE = 0.012  # the share that is drawn afresh at each update, in case the evader changes its ways
NEW_GOAL_SHARE = 0.15  # and the share that keeps its traits but chooses its goal anew
HABIT_SHARE = 0.25  # and the share that turns habitual if the trail is fully trusted, which one step cannot show
DRIFT = 0.03  # of a trait's range, at each update
_LOWEST, _HIGHEST = TRAIT_RANGES.min(axis=(1, 2)), TRAIT_RANGES.max(axis=(1, 2))


class ParticleFilter:
    """The population for one evader. `records` is in random order, so any slice of it is a fair sample."""

    def __init__(self, settings: Settings, rng: np.random.Generator) -> None:
        self._rng, self._steerer_discount = rng, settings.steerer_discount
        self.records = draw_surrogates(POPULATION, rng, settings.surrogate_mix)

    @property
    def positions(self) -> Array:
        return np.column_stack([self.records["x"], self.records["y"]])

    def place(self, position: Array) -> None:
        self.records["x"], self.records["y"] = position

    def forget_goals(self) -> None:
        """For a new map, whose sites have other numbers."""
        self.records["goal"] = self.records["waypoint"] = NOWHERE

    def predict(self, past: Situation, paces: float) -> None:
        """Let each of the surrogates of `paces` ago make its move."""
        posts, self.records, evader = past.posts, past.surrogates, np.r_[past.evader, past.evader_velocity]
        nodes, scratch = posts.roadmap.nodes_at(past.pursuers), scratch_for(posts.tables, len(past.pursuers))
        predict_moves(
            posts.tables, past.rules, self.records, float(past.poses[-1, 2]), evader, nodes, past.sightings, past.trail,
            paces, np.empty(3), scratch,
        )  # fmt: skip

    def update(self, position: Array, stride: float, trust: float) -> None:
        """Favour the surrogates that came nearest to where the evader is seen. It could have moved `stride` m."""
        misses = ((self.positions - position) ** 2).sum(axis=1) / (MISS_TOLERANCE * stride) ** 2
        discount = np.where(self.records["kind"] == STEERER, self._steerer_discount, 1.0)
        self._resample(discount * (np.exp(-misses / 2) + LEAST_LIKELIHOOD))
        self._perturb()
        self.records["kind"][self._rng.random(POPULATION) < HABIT_SHARE * trust**4] = HABITUAL
        self.place(position)

    def rule_out(self, in_view: Array) -> bool:
        """Drop the surrogates that stand where the team sees no evader, and say whether any are left."""
        if in_view.all():
            return False
        self._resample(1.0 - in_view)
        return True

    def _resample(self, weights: Array) -> None:
        edges = np.cumsum(weights)
        picks = np.searchsorted(edges, (np.arange(POPULATION) + self._rng.random()) * edges[-1] / POPULATION)
        self.records = self.records.take(self._rng.permutation(picks))

    def _perturb(self) -> None:
        traits = traits_of(self.records)
        drift = self._rng.standard_normal(traits.shape[::-1]).T * (DRIFT * (_HIGHEST - _LOWEST))
        traits[:] = np.minimum(np.maximum(traits + drift, _LOWEST), _HIGHEST)
        goalless = self._rng.random(POPULATION) < NEW_GOAL_SHARE
        self.records["goal"][goalless] = NOWHERE
        self.records["noise_offset"][goalless] = self._rng.integers(NOISE_OFFSETS, size=np.count_nonzero(goalless))
        redrawn = self._rng.choice(POPULATION, math.ceil(REDRAWN_SHARE * POPULATION), replace=False)
        self.records[redrawn] = draw_surrogates(len(redrawn), self._rng)
