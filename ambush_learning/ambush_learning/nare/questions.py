"""What a search asks, laid out as the arrays that the networks take, in play and in training alike."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import CORRAL
from ambush.search import Assignment
from ambush.search.evader_model.surrogate import STEERER
from ambush.search.game import NOWHERE
from ambush.search.guide import Change, SearchContext
from ambush.search.posts import Posts
from ambush_learning.nare import features
from ambush_learning.nare.tracks import POST, PURSUER

PIVOTS = 8
DESCRIBED = features.WIDTH + 6  # columns of a row that describe its move; coordinates follow
GOAL_AT, PURSUER_AT = slice(DESCRIBED, DESCRIBED + PIVOTS), slice(DESCRIBED + PIVOTS, DESCRIBED + 2 * PIVOTS)
ROW_WIDTH = PURSUER_AT.stop


class Question(NamedTuple):
    """Moves, and assignments made of them. The first N moves, and the first assignment, are the current ones.

    A place's *coordinates* are its path distances to a few pivots, less the evader's. The largest difference between
    two places' coordinates is close to the path distance between them, and never more.
    """

    rows: Array  # (K, ROW_WIDTH)
    posts: Array  # (K,) NOWHERE, which indexes a map graph's super-node, for a move that goes for the evader
    replaces: Array  # (K,) the row of the same pursuer's current move
    teams: Array  # (L, N) rows


def full_width(rows: Array) -> Array:
    """Rows of format version 1 end after `features.WIDTH` columns. The later ones are taken to be zero."""
    return np.pad(rows, ((0, 0), (0, ROW_WIDTH - features.WIDTH))) if rows.shape[1:] == (features.WIDTH,) else rows


@lru_cache(maxsize=8)
def _coordinates(posts: Posts) -> Array:
    """(sites, PIVOTS) in m. Each pivot is the site farthest from those before it."""
    tables = posts.tables
    apart, columns = tables.distance[0, tables.site_node], []
    gap = apart[0]
    for _ in range(PIVOTS):
        columns.append(apart[:, gap.argmax()])
        gap = np.min(columns, axis=0)
    return np.minimum(np.column_stack(columns) * tables.unit, posts.diameter).astype(np.float32)


class Questions:
    """The questions of one search."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self._features = context, features.Features(context)
        situation = context.simulation.situation
        self._sites = situation.posts.roadmap.sites_at(situation.poses[:, :2])

    def about(self, changes: Sequence[Change] = (), assignments: Sequence[Assignment] = ()) -> Question:
        """Distinct `changes` become rows N, N + 1... and `assignments` become teams 1, 2..."""
        current = self.context.simulation.incumbent
        numbers = {change: row for row, change in enumerate([*enumerate(current), *changes])}
        teams = [[numbers.setdefault(c, len(numbers)) for c in enumerate(moves)] for moves in (current, *assignments)]
        moves, holds = self._features.moves(list(numbers)), np.array([move.hold for _, move in numbers])
        rows = np.empty((len(moves), ROW_WIDTH), np.float32)
        rows[:, : features.WIDTH] = self._features.rows(moves)
        self._complete(rows, moves[:, PURSUER], moves[:, POST], holds)
        return Question(rows, moves[:, POST], moves[:, PURSUER], np.array(teams))

    def _complete(self, rows: Array, pursuers: Array, posts: Array, holds: Array) -> None:
        """Fill in the columns after `features.WIDTH`: the game, the hold, the steerers, mass, and coordinates."""
        simulation, sites = self.context.simulation, self._sites
        situation = simulation.situation
        poses, bases = situation.poses[pursuers], situation.rules.bases[pursuers]
        goals = np.where(posts == NOWHERE, sites[-1], situation.posts.sites[posts])
        dx, dy = (situation.posts.tables.site_xy[goals] - poses[:, :2]).T
        facing = np.cos(np.arctan2(dy, dx) - poses[:, 2]) * (bases[:, 0] > 0)
        columns = rows[:, features.WIDTH : DESCRIBED].T
        columns[0] = simulation.follow_up != CORRAL  # the paper's game, with its reward
        columns[1] = 2 / (2 + np.maximum(holds, 0))
        columns[2] = np.mean(situation.surrogates["kind"] == STEERER)
        columns[3:] = bases[:, 0] > 0, facing, facing * poses[:, 3]
        coordinates = _coordinates(situation.posts)
        rows[:, GOAL_AT] = coordinates[goals] - coordinates[sites[-1]]
        rows[:, PURSUER_AT] = coordinates[sites[pursuers]] - coordinates[sites[-1]]
