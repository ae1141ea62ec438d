"""Sieges: pursuers guard the few doors that shut the evader in, while the others go in after it.

The doors are minimum cuts in the graph of rooms, so they can lie farther off than any post that is drawn at random.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ambush.compiled import Array
from ambush.motion.closing import HIDE
from ambush.search.game import Assignment, Move, Situation
from ambush.search.posts import WIDEST_GUARDED, Posts

RINGS = ((0.0, 5.5), (0.0, 10.0), (3.5, 10.0), (6.0, 16.0))  # m from the evader's room; a cut is sought in each
GUARD_COST = 100  # of a door in a cut, where a metre from the evader's room costs 1


def sieges(situation: Situation, closing_tactic: int) -> Iterator[Assignment]:
    """Assignments in which every way out has a guard, and at least one pursuer is left to close in."""
    posts, rules, count = situation.posts, situation.rules, len(situation.pursuers)
    room, widest = posts.rooms.room_at(situation.evader), WIDEST_GUARDED * float(rules.capture_radii.max())
    metres = posts.roadmap.metres_from(situation.pursuers, rules.sizes[:-1])
    for ring in RINGS:
        doors = _cached_doors(posts)(room, ring, widest)
        if 0 < len(doors) < count and posts.gate_widths[doors].max() <= widest:
            moves, travel = [Move(closing_tactic)] * count, metres[:, posts.sites[doors]] / rules.speeds[:-1, None]
            for pursuer, k in zip(*linear_sum_assignment(travel), strict=True):
                moves[pursuer] = Move(HIDE, int(doors[k]))
            yield tuple(moves)


@lru_cache(maxsize=8)  # bounded by maps, since each entry keeps a map's tables in memory
def _cached_doors(posts: Posts) -> Callable[..., Array]:
    return cache(partial(fewest_doors, posts))


def fewest_doors(posts: Posts, room: int, ring: tuple[float, float], widest: float) -> Array:
    """The gates that part the rooms within the ring's inner radius from those beyond its outer one.

    A gate of more than `widest` metres counts as several. There are none if the map ends within the ring.
    """
    sides, count = posts.rooms.sides, len(posts.rooms.areas)
    metres = posts.roadmap.metres_from(posts.rooms.middles[room])
    to_rooms, to_gates = metres[posts.roadmap.sites_at(posts.rooms.middles)], metres[posts.sites[: len(sides)]]
    inside, outside, vertex = count, count + 1, np.arange(count)
    vertex[to_rooms < ring[0]], vertex[to_rooms > ring[1]], vertex[room] = inside, outside, inside

    ends, costs = vertex[sides], (GUARD_COST * np.ceil(posts.gate_widths / widest) + to_gates).astype(np.int32)
    between = ends[:, 0] != ends[:, 1]
    both_ways = np.vstack([ends[between], ends[between, ::-1]]).astype(np.int32)
    capacity = csr_matrix((np.tile(costs[between], 2), both_ways.T), shape=(count + 2, count + 2))
    spare = capacity - maximum_flow(capacity, inside, outside).flow
    enclosed = np.isin(ends, breadth_first_order(spare > 0, inside, return_predecessors=False))
    return np.flatnonzero(enclosed[:, 0] != enclosed[:, 1])
