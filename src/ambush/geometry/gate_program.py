"""The integer program that chooses among candidate gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from ambush.compiled import Array
from ambush.geometry.free_space import FreeSpace

SPACING = 0.6  # m; two gates nearer than this guard the same passage
PENALTY = 2.0  # the paper's lambda, in median widths: a wider gate is taken only as a passage's sole one


def widths_of(ends: Array) -> Array:
    """(K,) metres, from (K, 2, 2) ends."""
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)


def select_gates(workspace: FreeSpace, ends: Array, walls: Array) -> Array:
    """Which of (K, 2, 2) gates between (K, 2) walls to keep: least width, with a penalty for each left out.

    A further penalty falls on each passage (a pair of neighbouring walls) that is left with no gate.
    """
    import pulp  # slow to import, and no controller needs it

    widths = widths_of(ends)
    penalty = PENALTY * float(np.median(widths))
    program = pulp.LpProblem("gates", pulp.LpMinimize)
    taken = [program.add_variable(f"gate{k:06}", cat=pulp.LpBinary) for k in range(len(ends))]
    costs = [(widths[k] - penalty) * gate for k, gate in enumerate(taken)]
    for clique in _cliques(_conflicts(workspace, ends)):
        program += pulp.lpSum(taken[k] for k in sorted(clique)) <= 1
    passages = defaultdict(list)
    for k, pair in enumerate(np.sort(walls, axis=1)):
        passages[tuple(pair)].append(k)
    for number, members in enumerate(passages.values()):
        gated, narrowest = program.add_variable(f"passage{number:06}", 0, 1), widths[members].min()
        program += gated <= pulp.lpSum(taken[k] for k in members)
        costs.append(-(narrowest + penalty**2 / narrowest) * gated)
    program += pulp.lpSum(costs)
    # A gap, not a time limit, ends the solve: the same map must give the same gates on any machine.
    program.solve(pulp.HiGHS(msg=False, gapRel=0.03, threads=1))
    return np.array([k for k, gate in enumerate(taken) if gate.value() > 0.5], int)


def _conflicts(workspace: FreeSpace, ends: Array) -> set[tuple[int, int]]:
    """Pairs of gates that cross or all but coincide."""
    middles = ends.mean(axis=1)
    lines = shapely.linestrings(middles[:, None] + 0.9999 * (ends - middles[:, None]))
    crossing = shapely.STRtree(lines).query(lines, "intersects").T
    close = KDTree(middles).query_pairs(SPACING, output_type="ndarray")
    close = close[workspace.gaps(middles[close[:, 0]], middles[close[:, 1]], 0.01) > 0]
    return {(a, b) for a, b in np.vstack([crossing, close]).tolist() if a < b}


def _cliques(pairs: set[tuple[int, int]]) -> Iterator[set[int]]:
    """Cover the pairs with cliques: the same constraints, but a far tighter relaxation."""
    conflicting = defaultdict(set)
    for a, b in pairs:
        conflicting[a].add(b)
        conflicting[b].add(a)
    covered: set[tuple[int, int]] = set()
    for a, b in sorted(pairs):
        if (a, b) not in covered:
            clique, common = {a, b}, conflicting[a] & conflicting[b]
            while common:
                clique.add(member := min(common))
                common &= conflicting[member]
            covered.update((i, j) for i in clique for j in clique)
            yield clique
