"""The graphs of one moment of a pursuit: NAR's of the goals, and NAE's of the robots and an assignment.

Each ends with its virtual super-nodes. The graphs of a batch lie side by side, with no edge between them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush_learning.nare.questions import GOAL_AT, PURSUER_AT

ASSIGNED, MATE_GOAL, FROM_EVADER, TO_EVADER, GATHER, SPREAD = KINDS = range(6)  # of edge
EDGE_WIDTH = len(KINDS) + 2


class Edges(NamedTuple):
    links: Array  # (2, E) from and to
    features: Array  # (E, EDGE_WIDTH): the kind, one-hot, the length, and the ends' cosine as the evader sees them


def goal_graph(rows: Array, replaces: Array, current: Array) -> Edges:
    """The vertices are the K moves' goals, and K super-nodes. `current` (K, N) are each move's current moves, or -1.

    A goal hears from the current goals alone, so its score does not depend on which others are ranked with it.
    """
    count, goal, mate = len(rows), *np.nonzero(current >= 0)
    other, own = current[goal, mate], np.arange(len(rows))
    is_mate, leader = other != replaces[goal], count + current[:, 0]
    present = np.flatnonzero(replaces == own)
    pairs = {
        ASSIGNED: (replaces, own),
        MATE_GOAL: (other[is_mate], goal[is_mate]),
        GATHER: (present, leader[present]),
        SPREAD: (leader, own),
    }
    return _edges(pairs, np.pad(rows[:, GOAL_AT], ((0, count), (0, 0))))


def assignment_graph(rows: Array, teams: Array) -> Edges:
    """For (L, N) teams with M moves in all, the vertices are M goals, M pursuers, L evaders and L super-nodes."""
    team, _ = np.nonzero(teams >= 0)
    moves, count = teams[teams >= 0], len(team)
    goal, number = np.arange(count), np.cumsum(teams >= 0).reshape(teams.shape) - 1
    pursuer, evader, super_node = count + goal, 2 * count + team, 2 * count + len(teams) + team
    of_team, one, other = np.nonzero(
        (teams[:, :, None] >= 0) & (teams[:, None] >= 0) & ~np.eye(teams.shape[1], dtype=bool)
    )
    pairs = {
        ASSIGNED: (pursuer, goal),
        MATE_GOAL: (number[of_team, one], number[of_team, other]),
        FROM_EVADER: (evader, goal),
        TO_EVADER: (pursuer, evader),
        GATHER: (goal, super_node),
        SPREAD: (super_node, goal),
    }
    located = np.vstack([rows[moves, GOAL_AT], rows[moves, PURSUER_AT]])
    return _edges(pairs, np.pad(located, ((0, 2 * len(teams)), (0, 0))))


def _edges(pairs: dict[int, tuple[Array, Array]], located: Array) -> Edges:
    """`located` are the vertices' coordinates, as in `Question`. A super-node is where the evader is."""
    links = np.hstack([np.stack(pair) for pair in pairs.values()])
    length = np.abs(located[links[0]] - located[links[1]]).max(axis=1, initial=0)
    one, other = np.abs(located).max(axis=1)[links]
    features = np.zeros((len(length), EDGE_WIDTH), np.float32)
    features[np.arange(len(length)), np.repeat(list(pairs), [len(a) for a, _ in pairs.values()])] = 1
    features[:, -2], features[:, -1] = length / (length + 2), (one**2 + other**2 - length**2) / (2 * one * other + 0.1)
    return Edges(links.astype(np.int64), features)
