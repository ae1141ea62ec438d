"""The public view of a map, for planners and evaders of your own."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.geometry.roadmap import FAR
from ambush.geometry.terrain import terrain_for
from ambush.scenario import Scenario


class Floor:
    """A scenario's free space, without the obstacles named in `removed`. Points are (x, y), and lengths are metres.

    Paths are those of the scenario's smallest robot. A floor is cheap to make, since those of one map share its tables.
    """

    def __init__(self, scenario: Scenario, removed: Iterable[str] = ()) -> None:
        self._terrain = terrain_for(scenario, frozenset(removed))
        self._space, self._radius = self._terrain.workspace, min(self._terrain.radii)
        self.free: shapely.Geometry = self._space.free

    def clearance(self, point: ArrayLike) -> float:
        """The distance to the nearest wall; negative outside free space."""
        return self._space.clearance(_finite(point))

    def sees(self, a: ArrayLike, b: ArrayLike) -> bool:
        """Whether no wall stands between two points."""
        return self._space.sees(_finite(a), _finite(b))

    def distance(self, a: ArrayLike, b: ArrayLike) -> Array:
        """(...,): the length of the shortest path between (..., 2) points, which broadcast. Infinite if there is none.

        It is exact where the straight way is open. Elsewhere it comes from a table, whose goals are 0.4 m apart on a
        map of 100 square metres.
        """
        starts, ends = np.broadcast_arrays(_finite(a), _finite(b))
        shape, starts, ends = starts.shape[:-1], starts.reshape(-1, 2), ends.reshape(-1, 2)
        roadmap, straight = self._terrain.roadmap, np.hypot(*(ends - starts).T)
        units = roadmap.tables.distance[0, roadmap.nodes_at(starts), roadmap.sites_at(ends)]
        around = np.where(units < FAR, np.maximum(units * roadmap.tables.unit, straight), math.inf)
        return np.where(self._is_open(starts, ends), straight, around).reshape(shape)[()]

    def path(self, a: ArrayLike, b: ArrayLike) -> Array:
        """(K, 2): the corners of a short path from a to b, both included. It is empty if there is none."""
        a, b, roadmap = _finite(a), _finite(b), self._terrain.roadmap
        if math.isinf(self.distance(a, b)):
            return np.empty((0, 2))
        nodes, site = [int(roadmap.nodes_at(a))], roadmap.sites_at(b)
        while (following := int(roadmap.tables.hop[0, site, nodes[-1]])) != nodes[-1]:
            nodes.append(following)
        corners, ahead = [a], np.vstack([roadmap.node_xy[nodes], b])
        while len(ahead):
            farthest = np.flatnonzero(self._is_open(np.broadcast_to(corners[-1], ahead.shape), ahead)).max(initial=0)
            corners.append(ahead[farthest])
            ahead = ahead[farthest + 1 :]
        return np.array(corners)

    def _is_open(self, starts: Array, ends: Array) -> Array:
        return self._space.gaps(starts, ends, self._radius) >= self._radius - 1e-3  # a robot may be touching a wall


def _finite(points: ArrayLike) -> Array:
    array = np.asarray(points, float)
    if array.shape[-1:] != (2,) or not np.isfinite(array).all():
        raise ValueError(f"a point should be a finite x and y, not {points!r:.60}; an unseen robot's position is NaN")
    return array
