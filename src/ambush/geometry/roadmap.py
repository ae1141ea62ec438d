"""The distance tables on which rollouts run.

Robots stand on a few thousand *nodes* and head for a few hundred *sites*. The tables are node by site,
which keeps them small enough for the processor's cache, and for real buildings.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ambush.compiled import Array, by_reference, inlined
from ambush.disk_cache import Arrays
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.graphs import Graph, edges_of, graph_of, matrix_of, spread
from ambush.geometry.grid import Grid
from ambush.geometry.site_tables import (
    FAR,
    distances_and_hops,
    openness_of,
    outward_order,
    padded_neighbours,
    site_graph,
    strides_of,
    visibility,
)
from ambush.scenario import InputError

NODE_SPACING = 0.15  # m, on a map of USUAL_AREA; it grows slowly with the area
USUAL_AREA, MOST_NODES, MOST_SITES = 70.0, 12_000, 8192
NODES_PER_SITE = 2.6  # along a line
SITES_PER_LANDMARK = 1.7  # along a line
STRIDE = 2.6  # site spacings
LONGEST_EDGE = 2.9  # node spacings
MOST_SIZES = 3  # robots of yet more sizes share the table of the next larger one
SQUEEZE = 50.0  # the price of a metre where a robot does not fit, so that "as near as it can" is defined


@by_reference
class Tables(NamedTuple):
    """The roadmap as kernels take it. A `size` is an index into `Roadmap.radii`."""

    node_xy: Array  # (nodes, 2), m
    site_xy: Array  # (sites, 2), m
    site_node: Array  # (sites,) the node on which a site stands
    site_of: Array  # (nodes,) the nearest site
    distance: Array  # (sizes, nodes, sites), in `unit`s
    hop: Array  # (sizes, sites, nodes): the next node on the path to a site
    visible: Array  # (nodes, sites): whether the line between them is clear
    neighbours: Array  # (sizes, sites, K), padded with the site itself
    outward: Array  # (sizes, sites, sites, 4): from a site, all sites nearest first, each with three predecessors
    strides: Array  # (nodes, K) sites all round a node, a stride away
    openness: Array  # (sites,) how much floor lies near, in [0, 1]: low in corners and dead ends
    remoteness: Array  # (sites,) the mean distance to all other sites, less the least of those, m
    raster: Array  # (columns, rows) the nearest node to each grid cell
    landmarks: int  # so many of the first sites are a thinner, even sample of the map
    x0: float  # the centre of the first grid cell, m
    y0: float
    cell: float  # m
    unit: float  # m


@inlined
def node_at(tables: Tables, x: float, y: float) -> int:
    """The nearest node to a point."""
    i = min(max(int((x - tables.x0) / tables.cell + 0.5), 0), tables.raster.shape[0] - 1)
    j = min(max(int((y - tables.y0) / tables.cell + 0.5), 0), tables.raster.shape[1] - 1)
    return tables.raster[i, j] + 0  # adding widens uint16 to int64


class Roadmap:
    """Nodes and sites spread evenly along free space, those by the walls first: that is where robots pass.

    `graphs` join the nodes and `site_graphs` the sites, with one graph for each size. `spacing`, `site_spacing` and
    the clearances `node_room` (nodes,) are in metres.
    """

    def __init__(self, workspace: FreeSpace, grid: Grid, radii: Sequence[float]) -> None:
        sizes = sorted(set(radii))
        self.radii = [sizes[0], *sizes[1:][-(MOST_SIZES - 1) :]]
        self.grid, self._workspace = grid, workspace
        area = int((grid.clearance >= self.radii[0]).sum()) * grid.cell**2
        self.spacing = max(NODE_SPACING * (area / USUAL_AREA) ** 0.25, math.sqrt(area / MOST_NODES), 1.5 * grid.cell)
        self.site_spacing = NODES_PER_SITE * self.spacing
        self._unit = max(0.01, 6 * workspace.diagonal / FAR)

        arrays = workspace.cached(f"roadmap {self.radii!r}", self._build)
        self.node_xy, self.site_xy, self.node_room = arrays["node_xy"], arrays["site_xy"], arrays["node_room"]
        self.graphs, self.site_graphs = (
            [Graph(*(arrays[f"{name}.{size}.{field}"] for field in Graph._fields)) for size in range(len(self.radii))]
            for name in ("graphs", "site_graphs")
        )
        x0, y0 = grid.origin.tolist()
        scalars = {"landmarks": int(arrays["landmarks"]), "x0": x0, "y0": y0, "cell": grid.cell, "unit": self._unit}
        fields: dict[str, Any] = arrays | scalars
        self.tables = Tables(*(fields[name] for name in Tables._fields))

    def _build(self) -> Arrays:
        """The arrays of `tables` and of the graphs, by name."""
        grid, unit = self.grid, self._unit
        cells = np.flatnonzero(grid.clearance >= self.radii[0])
        lattice, room = lattice_of(grid, cells), grid.clearance.ravel()[cells]
        node_cell, node_of, gap = spread(lattice, np.argsort(room, kind="stable"), self.spacing)
        node_xy, node_room = grid.centres(cells[node_cell]), room[node_cell]
        a, b, length, width = self._edges(node_xy, lattice, node_of, gap, room)
        graphs = [graph_of(len(node_cell), a, b, length * np.where(width < r, SQUEEZE, 1)) for r in self.radii]

        site_node, site_of, landmarks = self._sites(graphs[0], node_room)
        if len(site_node) > MOST_SITES or len(node_xy) > FAR:
            passages = f"{len(site_node) * self.site_spacing / 1000:.0f} km"
            raise InputError(f"workspace: its passages are too long for the tables (about {passages}); crop the map")
        distance, hop = distances_and_hops(graphs, site_node, unit)
        between = distance[:, site_node] * unit
        site_graphs = [
            site_graph(site_of[a[width >= r]], site_of[b[width >= r]], between[size])
            for size, r in enumerate(self.radii)
        ]
        neighbours = padded_neighbours(site_graphs)
        outward = [
            outward_order(distance[size, site_node], unit, neighbours[size], 3 * self.site_spacing)
            for size in range(len(graphs))
        ]
        mean_distance = between[0].mean(axis=1, where=between[0] < (FAR - 1) * unit)
        raster = node_of[np.searchsorted(cells, grid.nearest_open(self.radii[0]))].astype(np.uint16)
        return {
            "node_xy": node_xy,
            "node_room": node_room,
            "site_xy": node_xy[site_node],
            "site_node": site_node,
            "site_of": site_of,
            "distance": distance,
            "hop": hop,
            "visible": visibility(self._workspace.index, node_xy, node_xy[site_node]),
            "neighbours": neighbours,
            "outward": np.stack(outward),
            "strides": strides_of(distance[0], site_node, site_of, STRIDE * self.site_spacing / unit),
            "openness": openness_of(between[0], self.site_spacing),
            "remoteness": (mean_distance - mean_distance.min()).astype(np.float32),
            "raster": raster.reshape(grid.clearance.shape),
            "landmarks": np.array(landmarks),
        } | {
            f"{name}.{size}.{field}": array
            for name, family in (("graphs", graphs), ("site_graphs", site_graphs))
            for size, graph in enumerate(family)
            for field, array in graph._asdict().items()
        }

    def _sites(self, graph: Graph, node_room: Array) -> tuple[Array, Array, int]:
        """Each site's node, each node's site, and how many of the first sites are landmarks."""
        site_node, site_of, _ = spread(graph, np.argsort(node_room, kind="stable"), self.site_spacing)
        landmarks, *_ = spread(graph, site_node[::-1].copy(), SITES_PER_LANDMARK * self.site_spacing)
        order = np.argsort(~np.isin(site_node, landmarks), kind="stable")
        return site_node[order], np.argsort(order)[site_of], len(landmarks)

    def _edges(self, xy: Array, lattice: Graph, node_of: Array, gap: Array, room: Array) -> list[Array]:
        """(E,) ends, lengths and clearances: straight lines, and the grid's own path wherever two nodes' cells meet.

        The second kind keeps every doorway open, however sparse the nodes.
        """
        a, b = KDTree(xy).query_pairs(LONGEST_EDGE * self.spacing, output_type="ndarray").T
        width = self._workspace.gaps(xy[a], xy[b], self.radii[-1])
        straight = np.c_[a, b, np.hypot(*(xy[a] - xy[b]).T), width][width >= self.radii[0]]
        a, b, length = edges_of(lattice)
        meeting = node_of[a] < node_of[b]
        a, b, length = a[meeting], b[meeting], length[meeting]
        bent = np.c_[node_of[a], node_of[b], gap[a] + length + gap[b], np.minimum(room[a], room[b])]
        a, b, length, width = np.vstack([straight, bent]).T
        return [a.astype(int), b.astype(int), length, width]

    def size_of(self, radius: float) -> int:
        """The index of the tables that a robot of this radius (m) uses."""
        return min(int(np.searchsorted(self.radii, radius)), len(self.radii) - 1)

    def nodes_at(self, points: Array) -> Array:
        """(...,): the nearest node to each of (..., 2) points."""
        return self.tables.raster.ravel()[self.grid.cells(points)].astype(np.int64)

    def sites_at(self, points: Array) -> Array:
        """(...,): the nearest site to each of (..., 2) points."""
        return self.tables.site_of[self.nodes_at(points)]

    def metres_from(self, points: Array, size: int | Array = 0) -> Array:
        """(..., sites): the length of the shortest path from each of (..., 2) points."""
        return self.tables.distance[size, self.nodes_at(points)] * self.tables.unit

    @cached_property
    def region(self) -> Array:
        """(nodes,): a label that a node shares with those that the smallest robot can reach from it."""
        return connected_components(matrix_of(self.graphs[0]))[1]

    @cached_property
    def centrality(self) -> Array:
        """(sites,): betweenness centrality, scaled to [0, 1]."""

        def estimate() -> Arrays:
            import networkx as nx  # slow to import, and no controller needs it

            graph = nx.from_scipy_sparse_array(matrix_of(self.site_graphs[0]))
            scores = nx.betweenness_centrality(graph, k=min(len(graph), 24), weight="weight", seed=0)
            values = np.array([scores[site] for site in graph])
            return {"centrality": values / max(values.max(), 1e-12)}

        return self._workspace.cached(f"centrality {self.radii!r}", estimate)["centrality"]


def lattice_of(grid: Grid, cells: Array) -> Graph:
    """The 8-connected graph of the cells with these flat numbers, which are in ascending order."""
    number = np.full(grid.clearance.size, -1, np.int32)
    number[cells] = np.arange(len(cells))
    di, dj = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]).T
    others = number[cells[:, None] + (di * grid.clearance.shape[1] + dj)]
    joined, lengths = others >= 0, np.broadcast_to(grid.cell * np.sqrt(di**2 + dj**2), others.shape)
    return Graph(np.r_[0, np.cumsum(joined.sum(axis=1))], others[joined], lengths[joined])
