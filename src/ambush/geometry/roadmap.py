"""The distance tables on which rollouts run.

Robots stand on a few thousand *nodes* and head for a few hundred *sites*. The tables are node by site,
which keeps them small enough for the processor's cache, and for real buildings.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ambush.compiled import Array, inlined
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.graphs import Graph, edges_of, graph_of, matrix_of, spread
from ambush.geometry.grid import Grid
from ambush.geometry.site_tables import (
    FAR,
    all_ways,
    openness_of,
    outward_order,
    padded_neighbours,
    site_graph,
    strides_of,
    visibility,
)

NODE_SPACING = 0.15  # m, on a map of USUAL_AREA; it grows slowly with the area
USUAL_AREA, MOST_NODES, MOST_SITES = 70.0, 12_000, 8192
NODES_PER_SITE = 2.6  # along a line
SITES_PER_LANDMARK = 1.7  # along a line
STRIDE = 2.6  # site spacings
LONGEST_EDGE = 2.9  # node spacings
MOST_SIZES = 3  # robots of yet more sizes share the table of the next larger one
SQUEEZE = 50.0  # the price of a metre where a robot does not fit, so that "as near as it can" is defined


class Tables(NamedTuple):
    """The roadmap as kernels take it. A `size` is an index into `Roadmap.radii`."""

    node_xy: Array  # (nodes, 2)
    site_xy: Array  # (sites, 2)
    site_node: Array  # (sites,)
    site_of: Array  # (nodes,) the nearest site
    distance: Array  # (sizes, nodes, sites), in `unit`s
    hop: Array  # (sizes, sites, nodes): the next node on the way to a site
    visible: Array  # (nodes, sites)
    neighbours: Array  # (sizes, sites, K), padded with the site itself
    outward: Array  # (sizes, sites, sites, 4): from a site, all sites nearest first, each with three that lead to it
    strides: Array  # (nodes, K) sites all round a node, a stride away
    openness: Array  # (sites,) how much ground lies near, in [0, 1]: low in corners and dead ends
    remoteness: Array  # (sites,) the mean way to all others, less the least of those, in metres
    raster: Array  # the nearest node to each grid cell
    landmarks: int  # so many of the first sites are a thinner, even sample of the map
    x0: float
    y0: float
    cell: float
    unit: float  # m


@inlined
def node_at(tables: Tables, x: float, y: float) -> int:
    i = min(max(int((x - tables.x0) / tables.cell + 0.5), 0), tables.raster.shape[0] - 1)
    j = min(max(int((y - tables.y0) / tables.cell + 0.5), 0), tables.raster.shape[1] - 1)
    return tables.raster[i, j] + 0  # adding widens uint16 to int64


class Roadmap:
    """Nodes and sites spread evenly along free space, those by the walls first: that is where robots pass."""

    def __init__(self, workspace: FreeSpace, grid: Grid, radii: Sequence[float]) -> None:
        sizes = sorted(set(radii))
        self.radii = [sizes[0], *sizes[1:][-(MOST_SIZES - 1) :]]
        self.grid = grid
        cells = np.flatnonzero(grid.clearance >= self.radii[0])
        area = len(cells) * grid.cell**2
        self.spacing = max(NODE_SPACING * (area / USUAL_AREA) ** 0.25, math.sqrt(area / MOST_NODES), 1.5 * grid.cell)

        lattice, room = lattice_of(grid, cells), grid.clearance.ravel()[cells]
        node_cell, node_of, gap = spread(lattice, np.argsort(room, kind="stable"), self.spacing)
        self.node_xy, self.node_room = grid.centres(cells[node_cell]), room[node_cell]
        a, b, length, width = self._edges(workspace, lattice, node_of, gap, room)
        self.graphs = [graph_of(len(node_cell), a, b, length * np.where(width < r, SQUEEZE, 1)) for r in self.radii]

        self.site_spacing = NODES_PER_SITE * self.spacing
        site_node, site_of, landmarks = self._sites()
        self.site_xy = self.node_xy[site_node]
        unit = max(0.01, 6 * workspace.diagonal / FAR)
        distance, hop = all_ways(self.graphs, site_node, unit)
        between = distance[:, site_node] * unit
        self.site_graphs = [
            site_graph(site_of[a[width >= r]], site_of[b[width >= r]], between[size])
            for size, r in enumerate(self.radii)
        ]
        neighbours = padded_neighbours(self.site_graphs)
        mean_ways = between[0].mean(axis=1, where=between[0] < (FAR - 1) * unit)
        raster = node_of[np.searchsorted(cells, grid.nearest_open(self.radii[0]))].astype(np.uint16)
        self.tables = Tables(
            node_xy=self.node_xy,
            site_xy=self.site_xy,
            site_node=site_node,
            site_of=site_of,
            distance=distance,
            hop=hop,
            visible=visibility(workspace.index, self.node_xy, self.site_xy),
            neighbours=neighbours,
            outward=np.stack(
                [outward_order(*pair, 3 * self.site_spacing) for pair in zip(between, neighbours, strict=True)]
            ),
            strides=strides_of(distance[0], site_node, site_of, STRIDE * self.site_spacing / unit),
            openness=openness_of(between[0] / self.site_spacing),
            remoteness=(mean_ways - mean_ways.min()).astype(np.float32),
            raster=raster.reshape(grid.clearance.shape),
            landmarks=landmarks,
            x0=float(grid.origin[0]),
            y0=float(grid.origin[1]),
            cell=grid.cell,
            unit=unit,
        )

    def _sites(self) -> tuple[Array, Array, int]:
        """Each site's node, each node's site, and how many of the first sites are landmarks."""
        site_node, site_of, _ = spread(self.graphs[0], np.argsort(self.node_room, kind="stable"), self.site_spacing)
        landmarks, *_ = spread(self.graphs[0], site_node[::-1].copy(), SITES_PER_LANDMARK * self.site_spacing)
        order = np.argsort(~np.isin(site_node, landmarks), kind="stable")
        return site_node[order], np.argsort(order)[site_of], len(landmarks)

    def _edges(self, workspace: FreeSpace, lattice: Graph, node_of: Array, gap: Array, room: Array) -> list[Array]:
        """Ends, length and clearance: straight lines, and the grid's own way wherever two nodes' cells meet.

        The second kind keeps every doorway open, however sparse the nodes.
        """
        xy = self.node_xy
        a, b = KDTree(xy).query_pairs(LONGEST_EDGE * self.spacing, output_type="ndarray").T
        width = workspace.gaps(xy[a], xy[b], self.radii[-1])
        straight = np.c_[a, b, np.hypot(*(xy[a] - xy[b]).T), width][width >= self.radii[0]]
        a, b, length = edges_of(lattice)
        bent = np.c_[node_of[a], node_of[b], gap[a] + length + gap[b], np.minimum(room[a], room[b])]
        a, b, length, width = np.vstack([straight, bent[node_of[a] < node_of[b]]]).T
        return [a.astype(int), b.astype(int), length, width]

    def size_of(self, radius: float) -> int:
        return min(int(np.searchsorted(self.radii, radius)), len(self.radii) - 1)

    def nodes_at(self, points: Array) -> Array:
        return self.tables.raster.ravel()[self.grid.cells(points)].astype(np.int64)

    def sites_at(self, points: Array) -> Array:
        return self.tables.site_of[self.nodes_at(points)]

    def metres_from(self, points: Array, size: int | Array = 0) -> Array:
        """(..., sites): the shortest way from each of (..., 2) points."""
        return self.tables.distance[size, self.nodes_at(points)] * self.tables.unit

    @cached_property
    def region(self) -> Array:
        """For each node, a number that it shares with those that the smallest robot can reach from it."""
        return connected_components(matrix_of(self.graphs[0]))[1]

    @cached_property
    def centrality(self) -> Array:
        """Each site's betweenness, scaled to [0, 1]."""
        import networkx as nx  # slow to import, and no controller needs it

        graph = nx.from_scipy_sparse_array(matrix_of(self.site_graphs[0]))
        scores = nx.betweenness_centrality(graph, k=min(len(graph), 24), weight="weight", seed=0)
        values = np.array([scores[site] for site in graph])
        return values / max(values.max(), 1e-12)


def lattice_of(grid: Grid, cells: Array) -> Graph:
    """The open cells, 8-connected."""
    rows = grid.clearance.shape[1]
    number = np.full(grid.clearance.size, -1)
    number[cells] = np.arange(len(cells))
    a = np.tile(np.arange(len(cells)), 4)
    b = np.concatenate([number[cells + step] for step in (1, rows, rows + 1, rows - 1)])
    length = np.repeat(grid.cell * np.sqrt([1, 1, 2, 2]), len(cells))
    return graph_of(len(cells), a[b >= 0], b[b >= 0], length[b >= 0])
