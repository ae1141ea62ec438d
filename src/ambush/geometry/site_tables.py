"""Building the roadmap's tables. `roadmap.Tables` gives their shapes."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, inlined, leaf
from ambush.geometry import large_tables
from ambush.geometry.graphs import Graph, edges_of, graph_of, shortest_paths
from ambush.geometry.walls import WallIndex, first_wall, sees

FAR = np.iinfo(np.uint16).max  # as a distance: there is no path
DIRECTIONS = 16  # strides from each node
MANY_SITES = 600  # a map with more, which is one of over about 200 m2, is built by `large_tables`
SECTORS = 256  # of the directions from a site


def distances_and_hops(graphs: list[Graph], site_node: Array, unit: float) -> tuple[Array, Array]:
    """`Tables.distance` and `Tables.hop`, from one graph for each size of robot. `unit` is in metres."""
    fill = large_tables.fill_distances_and_hops if len(site_node) > MANY_SITES else _fill_by_dijkstra
    nodes, sites = len(graphs[0].first) - 1, len(site_node)
    distance, hop = np.empty((len(graphs), nodes, sites), np.uint16), np.empty((len(graphs), sites, nodes), np.uint16)
    for size, graph in enumerate(graphs):
        fill(graph, site_node, unit, distance[size], hop[size])
    return distance, hop


def _fill_by_dijkstra(graph: Graph, sources: Array, unit: float, distance: Array, hop: Array) -> None:
    for site, source in enumerate(sources):
        metres, hop[site] = shortest_paths(graph, source, np.ones(len(distance)))
        distance[:, site] = np.minimum(np.rint(metres / unit), FAR)


def site_graph(a: Array, b: Array, metres: Array) -> Graph:
    """Join the (E,) sites a and b, unless a third lies on the path between them. `metres` is (sites, sites)."""
    a, b = np.divmod(np.unique((a * len(metres) + b)[a != b]), len(metres))
    pairs = zip(a.tolist(), b.tolist(), strict=True)
    direct = [np.maximum(metres[i], metres[j]).min() >= 0.8 * metres[i, j] for i, j in pairs]
    return graph_of(len(metres), a[direct], b[direct], metres[a, b][direct])


def padded_neighbours(graphs: list[Graph]) -> Array:
    """`Tables.neighbours`, from one graph of sites for each size of robot."""
    sites, most = len(graphs[0].first) - 1, max(np.diff(graph.first).max() for graph in graphs)
    neighbours = np.tile(np.arange(sites, dtype=np.uint16)[:, None], (len(graphs), 1, max(most, 1)))
    for size, graph in enumerate(graphs):
        a, b, _ = edges_of(graph)
        neighbours[size, a, np.arange(len(a)) - graph.first[a]] = b
    return neighbours


def outward_order(distance: Array, unit: float, neighbours: Array, longest_step: float) -> Array:
    """One size of `Tables.outward`, from (sites, sites) distances in `unit`s (m) and (sites, K) neighbours.

    A predecessor is at most `longest_step` metres away. A site that has none names itself.
    """
    sites, large = np.arange(len(distance)), len(distance) > MANY_SITES
    nearest_first = np.argsort(distance, axis=1, kind="stable") if large else np.argsort(distance * unit, axis=1)
    # Beside the graph's neighbours, the nearest few sites: every site then has one that is closer to any source.
    options = np.hstack([neighbours, nearest_first[:, 1:5]]).astype(int)
    steps = np.take_along_axis(distance, options, axis=1) * unit
    repeated = np.tril(options[:, :, None] == options[:, None], -1).any(axis=2)
    steps[repeated | (steps > longest_step)] = math.inf
    if large:
        return large_tables.outward_rows(distance, nearest_first, options, steps < math.inf)
    outward = np.empty((len(sites), len(sites), 4), np.uint16)
    for source, metres in enumerate(distance * unit):
        to_options = metres[options]
        through = np.where(to_options < metres[:, None], to_options + steps, math.inf)
        best = np.argsort(through, axis=1)[:, np.arange(3) % options.shape[1]]
        leading = np.where(through[sites[:, None], best] < math.inf, options[sites[:, None], best], sites[:, None])
        outward[source] = np.column_stack([sites, leading])[np.argsort(metres, kind="stable")]
    return outward


def openness_of(metres: Array, site_spacing: float) -> Array:
    """`Tables.openness`, from the (sites, sites) distances."""
    near = np.array([np.maximum(1 - row / site_spacing / 7, 0).sum() for row in metres])
    return ((near - near.min()) / max(np.ptp(near), 1e-9)).astype(np.float32)


def strides_of(distance: Array, site_node: Array, site_of: Array, length: float) -> Array:
    """(nodes, DIRECTIONS): for each node, sites about `length` away, each as far as it can be from those before it.

    `distance` is (nodes, sites), in the same unit as `length`.
    """
    strides, sites = np.empty((len(distance), DIRECTIONS), np.uint16), len(site_node)
    _sample_farthest(distance, site_node, site_of, length, np.empty(sites, np.int64), np.empty(sites), strides)
    return strides


@leaf
def _sample_farthest(
    distance: Array, site_node: Array, site_of: Array, length: float, ring: Array, gaps: Array, strides: Array
) -> None:
    for node in range(len(distance)):
        chosen, count = site_of[node], 0
        for site in range(len(ring)):
            if abs(distance[node, site] - length) < length / 4:
                ring[count], gaps[count] = site, math.inf
                count += 1
        for direction in range(DIRECTIONS):
            most = 0.0
            for k in range(count):
                if gaps[k] > most:
                    chosen, most = ring[k], gaps[k]
            strides[node, direction] = chosen
            for k in range(count):
                gaps[k] = min(gaps[k], float(distance[site_node[chosen], ring[k]]))


def visibility(index: WallIndex, node_xy: Array, site_xy: Array) -> Array:
    """(nodes, sites): whether no wall stands between each of (nodes, 2) and each of (sites, 2) points."""
    visible = np.zeros((len(site_xy), len(node_xy)), np.bool_)
    _mark_visible(index, node_xy, site_xy, np.zeros(SECTORS + 1, np.int64), visible)
    return np.ascontiguousarray(visible.T)


@inlined
def _plainly_crosses(walls: Array, k: int, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether ab and wall k each part the other's ends. Unlike `walls.crossing` it needs no division."""
    cx, cy, dx, dy = walls[k, 0] - ax, walls[k, 1] - ay, walls[k, 2] - ax, walls[k, 3] - ay
    c_side, d_side, a_side = (bx - ax) * cy - (by - ay) * cx, (bx - ax) * dy - (by - ay) * dx, cx * dy - cy * dx
    return max(c_side * d_side, a_side * (a_side + c_side - d_side)) < -1e-12


@leaf
def _mark_visible(index: WallIndex, node_xy: Array, site_xy: Array, blockers: Array, visible: Array) -> None:
    """The wall that last blocked a sector hides most of the nodes in it, so it is tried before any ray is cast."""
    for site in range(len(site_xy)):
        sx, sy = site_xy[site, 0], site_xy[site, 1]
        for node in range(len(node_xy)):
            x, y = node_xy[node, 0], node_xy[node, 1]
            rise = (y - sy) / (abs(x - sx) + abs(y - sy) + 1e-9)  # grows with the bearing, in each half plane
            sector = int((rise + 1 + 2 * (x < sx)) * (SECTORS / 4))
            if _plainly_crosses(index.segments, blockers[sector], x, y, sx, sy):
                continue
            if sees(index, x, y, sx, sy):
                visible[site, node] = True
            else:
                blockers[sector] = first_wall(index, sx, sy, x, y)
