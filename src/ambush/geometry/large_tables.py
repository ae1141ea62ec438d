"""Faster ways to build two of the roadmap's tables, for large maps. Both treat many sources at once, in vector lanes.

Distances are within a unit of those of `site_tables`, and the choice between equally short paths may differ. So small
maps, on which the networks were trained and more kernels would not repay their compiling, do not come here.
"""

from __future__ import annotations

import numpy as np

from ambush.compiled import Array, leaf
from ambush.geometry.graphs import Graph, edges_of, shortest_paths

LANES = 128  # sources in one batch
SITE_BITS = 13  # hold any site's number
_NO_PATH = 2**31 - 1
# A path's key is its length in 64ths of a unit, above a byte that says by which of a node's edges it leaves.
_FINE_BITS, _EDGE_BITS, _EDGE_MASK = 6, 8, 255
_FAR_KEY = (2**16 - 1) << (_FINE_BITS + _EDGE_BITS)


def fill_distances_and_hops(graph: Graph, sources: Array, unit: float, distance: Array, hop: Array) -> None:
    """The (nodes, sources) distance in `unit`s (m), and the (sources, nodes) next node on the way to the source."""
    nodes = len(graph.first) - 1
    tails, heads, metres = edges_of(graph)
    numbers = np.arange(len(tails)) - graph.first[tails] + 1  # 0 stands for staying
    next_node = np.tile(np.arange(nodes, dtype=np.uint16)[:, None], numbers.max(initial=0) + 1)
    next_node[tails, numbers] = heads
    lengths = np.minimum(np.rint(metres / unit * 2**_FINE_BITS).astype(np.int64) << _EDGE_BITS, _FAR_KEY)
    steps = (lengths + numbers - _EDGE_MASK).astype(np.int32)

    waiting, memory = np.arange(len(sources)), np.empty(nodes * LANES, np.int32)
    while len(waiting):
        # Sources that lie together reach the nodes in much the same order, so few sweeps settle them all.
        from_first = shortest_paths(graph, sources[waiting[0]], np.ones(nodes))[0]
        batch, waiting = np.split(waiting[np.argsort(from_first[sources[waiting]], kind="stable")], [LANES])
        keys = memory[: nodes * len(batch)].reshape(nodes, -1)
        keys[:] = _FAR_KEY
        keys[sources[batch], np.arange(len(batch))] = 0
        order, stale, best = np.argsort(from_first, kind="stable"), np.ones(nodes, bool), keys[0].copy()
        while stale.any():
            _relax(graph, steps, order, stale, keys, best)
            order = order[::-1].copy()
        _unpack(keys, next_node, batch, distance, hop)


@leaf
def _unpack(keys: Array, next_node: Array, batch: Array, distance: Array, hop: Array) -> None:
    shift = _FINE_BITS + _EDGE_BITS
    for node in range(len(keys)):
        for lane in range(len(batch)):
            distance[node, batch[lane]] = (keys[node, lane] + (1 << shift - 1)) >> shift
            hop[batch[lane], node] = next_node[node, keys[node, lane] & _EDGE_MASK]


@leaf
def _relax(graph: Graph, steps: Array, order: Array, stale: Array, keys: Array, best: Array) -> None:
    """One sweep of Bellman-Ford over the `stale` nodes. The casts keep numba from widening the lanes."""
    for node in order:
        if not stale[node]:
            continue
        own, changes = keys[node], np.int32(0)
        for lane in range(len(best)):
            best[lane] = own[lane]
        for edge in range(graph.first[node], graph.first[node + 1]):
            beyond, step = keys[graph.other[edge]], steps[edge]
            for lane in range(len(best)):
                best[lane] = min(best[lane], np.int32(np.int32(beyond[lane] | _EDGE_MASK) + step))
        for lane in range(len(best)):
            changes = np.int32(changes | np.int32(own[lane] ^ best[lane]))
            own[lane] = best[lane]
        stale[node] = False
        if changes > _EDGE_MASK:
            for edge in range(graph.first[node], graph.first[node + 1]):
                stale[graph.other[edge]] = True


def outward_rows(distance: Array, nearest_first: Array, options: Array, usable: Array) -> Array:
    """(sites, sites, 4): one size of `Tables.outward`, from the (sites, sites) distances and each row's order.

    A site's predecessors are chosen among its (sites, K) `options` that are `usable` (sites, K).
    """
    count = len(distance)
    rows, best = np.empty((count, count, 4), np.uint16), np.empty((3, count), np.int32)  # by site, then by source
    _rank_predecessors(np.ascontiguousarray(distance.T), np.where(usable, options, -1), best, rows)
    return rows.view(np.uint64).take(nearest_first * count + np.arange(count)[:, None])[..., None].view(np.uint16)


@leaf
def _rank_predecessors(to_site: Array, options: Array, best: Array, rows: Array) -> None:
    """With a site's number in the low bits of a distance, the three least keys name the best predecessors."""
    first, second, third = best[0], best[1], best[2]
    for site in range(len(to_site)):
        direct = to_site[site]
        for source in range(len(direct)):
            first[source] = second[source] = third[source] = _NO_PATH
        for other in options[site]:
            if other < 0:
                continue
            before, last_step = to_site[other], np.int32(to_site[other, site] << SITE_BITS | other)
            for source in range(len(direct)):
                through = np.int32(np.int32(before[source] << SITE_BITS) + last_step)
                key = through if before[source] < direct[source] else np.int32(_NO_PATH)
                key, first[source] = max(key, first[source]), min(key, first[source])
                key, second[source] = max(key, second[source]), min(key, second[source])
                third[source] = min(key, third[source])
        for source in range(len(direct)):
            rows[site, source, 0] = site
            for rank in range(3):
                key = best[rank, source]
                rows[site, source, rank + 1] = key & (2**SITE_BITS - 1) if key < _NO_PATH else site
