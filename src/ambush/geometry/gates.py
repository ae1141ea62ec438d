"""Gates: wall-to-wall cross-sections of free space, cast from the skeletons' vertices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ambush.compiled import Array
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.gate_program import select_gates, widths_of

NEIGHBOURS = 8  # skeleton vertices, and walls, that each vertex aims at
ROOMINESS = 0.3  # a gate's middle is at least this many widths from any wall, else it only grazes one
HAIR = 1e-6


@dataclass(frozen=True, eq=False)
class Gate:
    ends: Array  # (2, 2), on the walls

    @property
    def middle(self) -> Array:
        return self.ends.mean(axis=0)

    @property
    def width(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))


def find_gates(workspace: FreeSpace, solids: list[shapely.Polygon], skeletons: Array, radius: float) -> list[Gate]:
    """The gates that a robot of this radius fits through. No two cross."""
    vertices = np.unique(skeletons.reshape(-1, 2), axis=0)
    if not len(vertices):
        return []
    owners, ends = _candidates(workspace, vertices, radius)
    if not len(ends):
        return []
    walls = _walls_touched(workspace, solids, ends)
    kept = _shortest_to_each_wall(owners, ends, walls)
    return [Gate(ends[k]) for k in kept[select_gates(workspace, ends[kept], walls[kept])]]


def _targets(workspace: FreeSpace, vertices: Array) -> tuple[Array, Array]:
    """Each vertex's nearest fellows, and its projections onto the nearest walls and the boundary."""
    _, fellows = KDTree(vertices).query(vertices, k=list(range(1, min(NEIGHBOURS + 1, len(vertices)) + 1)))
    starts, spans = workspace.walls[:, :2], workspace.walls[:, 2:] - workspace.walls[:, :2]
    targets = []
    for vertex, near in zip(vertices, fellows, strict=True):
        along = np.clip(((vertex - starts) * spans).sum(axis=1) / (spans**2).sum(axis=1), 0, 1)
        feet = starts + along[:, None] * spans
        order = np.argsort(np.hypot(*(feet - vertex).T), kind="stable")
        square_on = order[(along[order] > 0) & (along[order] < 1)]
        targets.append(np.vstack([vertices[near[1:]], feet[square_on[: 2 * NEIGHBOURS]], feet[order[:NEIGHBOURS]]]))
    return np.repeat(np.arange(len(vertices)), [len(found) for found in targets]), np.vstack(targets)


def _candidates(workspace: FreeSpace, vertices: Array, radius: float) -> tuple[Array, Array]:
    """The first free stretch of each ray from a vertex to a target: (K,) vertices and (K, 2, 2) ends."""
    owners, targets = _targets(workspace, vertices)
    heading = targets - vertices[owners]
    heading /= np.hypot(*heading.T)[:, None] + 1e-12
    far = vertices[owners] + 2 * workspace.diagonal * heading
    leaves = workspace.cast(vertices[owners], far)
    ends = np.stack([leaves, workspace.cast(leaves + HAIR * heading, far)], axis=1)
    widths, middles = widths_of(ends), ends.mean(axis=1)
    passable = np.flatnonzero((widths > 2 * radius) & workspace.contains(middles))
    needed = np.maximum(radius, ROOMINESS * widths[passable])
    kept = [k for k, room in zip(passable, needed, strict=True) if workspace.gap(middles[k], middles[k], room) >= room]
    return owners[kept], ends[kept]


def _walls_touched(workspace: FreeSpace, solids: list[shapely.Polygon], ends: Array) -> Array:
    """(K, 2): the solid at each end. The outer boundary is number `len(solids)`."""
    tree = shapely.STRtree([*solids, shapely.convex_hull(workspace.free).exterior])
    return tree.nearest(shapely.points(ends.reshape(-1, 2))).reshape(-1, 2)


def _shortest_to_each_wall(owners: Array, ends: Array, walls: Array) -> Array:
    """A vertex keeps one gate to each neighbouring wall. A wall that wraps round it counts once a side."""
    dx, dy = (ends[:, 1] - ends[:, 0]).T
    side = np.floor(np.arctan2(dy, dx) / (np.pi / 2) + 0.6) % 4
    order = np.argsort(widths_of(ends), kind="stable")
    _, first = np.unique(np.c_[owners, walls[:, 1], side][order], axis=0, return_index=True)
    return order[np.sort(first)]
