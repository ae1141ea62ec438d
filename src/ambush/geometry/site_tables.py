"""Building the roadmap's tables. `roadmap.Tables` gives their shapes."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, kernel
from ambush.geometry.graphs import Graph, edges_of, graph_of, shortest_paths
from ambush.geometry.walls import WallIndex, sees

FAR = np.iinfo(np.uint16).max  # as a distance: there is no way
DIRECTIONS = 16


def all_ways(graphs: list[Graph], site_node: Array, unit: float) -> tuple[Array, Array]:
    nodes = len(graphs[0].first) - 1
    distance, hop = (np.empty((len(graphs), len(site_node), nodes), np.uint16) for _ in range(2))
    for size, graph in enumerate(graphs):
        for site, node in enumerate(site_node):
            metres, hop[size, site] = shortest_paths(graph, node, np.ones(nodes))
            distance[size, site] = np.minimum(np.rint(metres / unit), FAR)
    return np.ascontiguousarray(distance.transpose(0, 2, 1)), hop


def site_graph(a: Array, b: Array, metres: Array) -> Graph:
    """Join sites whose nodes are joined, unless a third site lies on the way between them."""
    a, b = np.divmod(np.unique((a * len(metres) + b)[a != b]), len(metres))
    direct = [np.maximum(metres[i], metres[j]).min() >= 0.8 * metres[i, j] for i, j in zip(a, b, strict=True)]
    return graph_of(len(metres), a[direct], b[direct], metres[a, b][direct])


def padded_neighbours(graphs: list[Graph]) -> Array:
    sites, most = len(graphs[0].first) - 1, max(np.diff(graph.first).max() for graph in graphs)
    neighbours = np.tile(np.arange(sites, dtype=np.uint16)[:, None], (len(graphs), 1, max(most, 1)))
    for size, graph in enumerate(graphs):
        a, b, _ = edges_of(graph)
        neighbours[size, a, np.arange(len(a)) - graph.first[a]] = b
    return neighbours


def outward_order(between: Array, neighbours: Array, longest_step: float) -> Array:
    """See `Tables.outward`. A site that nothing leads to names itself."""
    sites = np.arange(len(between))
    # Beside the graph's neighbours, the nearest few sites: every site then has one that is closer to any source.
    options = np.hstack([neighbours, np.argsort(between, axis=1)[:, 1:5]]).astype(int)
    steps = np.take_along_axis(between, options, axis=1)
    repeated = np.tril(options[:, :, None] == options[:, None], -1).any(axis=2)
    steps[repeated | (steps > longest_step)] = math.inf
    outward = np.empty((len(sites), len(sites), 4), np.uint16)
    for source, metres in enumerate(between):
        through = np.where(metres[options] < metres[:, None], metres[options] + steps, math.inf)
        best = np.argsort(through, axis=1)[:, np.arange(3) % options.shape[1]]
        leading = np.where(through[sites[:, None], best] < math.inf, options[sites[:, None], best], sites[:, None])
        outward[source] = np.column_stack([sites, leading])[np.argsort(metres, kind="stable")]
    return outward


def openness_of(spacings_between: Array) -> Array:
    near = np.maximum(1 - spacings_between / 7, 0).sum(axis=1)
    return ((near - near.min()) / max(np.ptp(near), 1e-9)).astype(np.float32)


@kernel
def strides_of(distance: Array, site_node: Array, site_of: Array, length: float) -> Array:
    """For each node, sites about `length` away that lie as far apart as they can, and so do any first few.

    `distance` is (nodes, sites).
    """
    strides, spare = np.empty((len(distance), DIRECTIONS), np.uint16), np.empty(len(site_node))
    for node in range(len(distance)):
        chosen = site_of[node]
        for site in range(len(spare)):
            spare[site] = math.inf if abs(distance[node, site] - length) < length / 4 else 0.0
        for direction in range(DIRECTIONS):
            most = 0.0
            for site in range(len(spare)):
                if spare[site] > most:
                    chosen, most = site, spare[site]
            strides[node, direction] = chosen
            for site in range(len(spare)):
                spare[site] = min(spare[site], distance[site_node[chosen], site])
    return strides


@kernel
def visibility(index: WallIndex, node_xy: Array, site_xy: Array) -> Array:
    visible = np.empty((len(node_xy), len(site_xy)), np.bool_)
    for node in range(len(node_xy)):
        for site in range(len(site_xy)):
            visible[node, site] = sees(index, node_xy[node, 0], node_xy[node, 1], site_xy[site, 0], site_xy[site, 1])
    return visible
