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
    widths, count = widths_of(ends), len(ends)
    penalty = PENALTY * float(np.median(widths))
    costs = (widths - penalty).tolist()
    constraints = [(dict.fromkeys(sorted(clique), 1.0), 1.0) for clique in _cliques(_conflicts(workspace, ends))]
    passages = defaultdict(list)
    for k, pair in enumerate(np.sort(walls, axis=1).tolist()):
        passages[tuple(pair)].append(k)
    for members in passages.values():
        gated, narrowest = len(costs), widths[members].min()  # a variable that can be 1 only if a member is taken
        constraints.append(({gated: 1.0} | dict.fromkeys(members, -1.0), 0.0))
        costs.append(-(narrowest + penalty**2 / narrowest))
    return np.flatnonzero(_minimise(costs, constraints, count)[:count] > 0.5)


def _minimise(costs: list[float], constraints: list[tuple[dict[int, float], float]], integers: int) -> Array:
    """The values, from 0 to 1, of least cost. A constraint is its variables' coefficients and an upper bound."""
    import highspy  # slow to import, and no controller needs it

    solver = highspy.Highs()
    # A gap, not a time limit, ends the solve: the same map must give the same gates on any machine.
    for option, value in {"output_flag": False, "mip_rel_gap": 0.03, "threads": 1}.items():
        solver.setOptionValue(option, value)
    for variable, cost in enumerate(costs):
        solver.addCol(cost, 0, 1, 0, [], [])
        if variable < integers:
            solver.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
    for coefficients, bound in constraints:
        solver.addRow(-highspy.kHighsInf, bound, len(coefficients), list(coefficients), list(coefficients.values()))
    solver.run()
    return np.array(solver.getSolution().col_value)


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
