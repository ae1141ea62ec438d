"""What a search asks, laid out as the arrays that the networks take, in play and in training alike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.search import Assignment
from ambush.search.guide import Change, SearchContext
from ambush_learning.nare.features import Features
from ambush_learning.nare.tracks import POST, PURSUER


class Question(NamedTuple):
    """Moves, and assignments made of them. The first N moves, and the first assignment, are the current ones."""

    rows: Array  # (K, features.WIDTH)
    posts: Array  # (K,) NOWHERE, which indexes a map graph's super-node, for a move that goes for the evader
    replaces: Array  # (K,) the row of the same pursuer's current move
    teams: Array  # (L, N) rows


class Questions:
    """The questions of one search."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self._features = context, Features(context)

    def about(self, changes: Sequence[Change] = (), assignments: Sequence[Assignment] = ()) -> Question:
        """Distinct `changes` become rows N, N + 1... and `assignments` become teams 1, 2..."""
        current = self.context.simulation.incumbent
        numbers = {change: row for row, change in enumerate([*enumerate(current), *changes])}
        teams = [[numbers.setdefault(c, len(numbers)) for c in enumerate(moves)] for moves in (current, *assignments)]
        moves = self._features.moves(list(numbers))
        return Question(self._features.rows(moves), moves[:, POST], moves[:, PURSUER], np.array(teams))
