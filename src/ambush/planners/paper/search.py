"""The paper's goals and reward, in place of those of `hmcts`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ambush.compiled import Array
from ambush.search import Assignment, Hmcts, Line
from ambush.search.game import NOWHERE
from ambush.search.posts import OPEN_GROUND

CAPTURE_BONUS = 20.0  # the paper's lambda, which it leaves open; a small one lets the area outweigh captures


class PaperSearch(Hmcts):
    def evaluate(self, lines: Sequence[Line], samples: Sequence[int]) -> Sequence[float]:
        """Problem 2: the share of the horizon that a capture leaves, or else of the map outside the capture graph."""
        time_left = self.simulation.capture_shares(lines, samples)
        outside = 1 - np.array([[self._area(line[-1])] for line in lines]) / self.situation.posts.area
        return np.where(time_left > 0, CAPTURE_BONUS + time_left, outside).mean(axis=1).tolist()

    def _allowed_posts(self) -> Array:
        """Gates and hideouts. A map that has none leaves only open ground."""
        goals = super()._allowed_posts() & (self.situation.posts.kinds != OPEN_GROUND)
        return goals if goals.any() else super()._allowed_posts()

    def _manoeuvres(self) -> Iterator[Assignment]:
        return iter(())

    def _area(self, assignment: Assignment) -> float:
        posts, held = self.situation.posts, [move.post for move in assignment if move.post != NOWHERE]
        return posts.enclose(self.situation.evader, posts.xy[held]).area
