"""Free space, and what can be seen and driven in it."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.geometry.walls import first_hits, index_walls, nearest_wall, sees, swept_gap, swept_gaps

RIM_RAYS = 90  # keep the rim of a visible region round where no wall cuts it


def coordinates(point: ArrayLike) -> tuple[float, float]:
    """A point as two floats, so that each kernel is compiled for one set of types."""
    x, y = np.asarray(point, float).tolist()
    return x, y


def rings_of(shape: shapely.Geometry) -> list[Array]:
    """The closed (K, 2) outlines of a shape, each with the shape's inside on its left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return [shapely.get_coordinates(ring) for ring in rings]


class FreeSpace:
    """The free space of one map. `walls` is (K, 4): each segment has free space on its left."""

    def __init__(self, free: shapely.Geometry) -> None:
        self.free = shapely.simplify(free, 1e-9)
        shapely.prepare(self.free)
        self.bounds: tuple[float, float, float, float] = self.free.bounds
        self.diagonal = math.dist(self.bounds[:2], self.bounds[2:])
        self.rings = rings_of(self.free)
        self.walls = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in self.rings])
        self.index = index_walls(self.walls)

    def contains(self, points: ArrayLike) -> Array:
        points = np.asarray(points, float)
        return shapely.contains_xy(self.free, points[..., 0], points[..., 1])

    def sees(self, a: ArrayLike, b: ArrayLike) -> bool:
        """Whether no wall stands between two points of free space."""
        return sees(self.index, *coordinates(a), *coordinates(b))

    def clearance(self, point: ArrayLike) -> float:
        """Metres to the nearest wall; negative outside free space."""
        gap = math.hypot(*nearest_wall(self.index, *coordinates(point), 1.0))
        if gap >= 1.0:
            gap = math.hypot(*nearest_wall(self.index, *coordinates(point), 1e9))
        return gap if self.contains(point) else -gap

    def gap(self, a: ArrayLike, b: ArrayLike, reach: float) -> float:
        """How near the straight way from a to b comes to a wall, up to `reach`."""
        return swept_gap(self.index, *coordinates(a), *coordinates(b), float(reach))

    def gaps(self, starts: Array, ends: Array, reach: float) -> Array:
        """`gap` for (K, 2) starts and ends."""
        return swept_gaps(self.index, np.array(starts, float, order="C"), np.array(ends, float, order="C"), reach)

    def cast(self, starts: Array, ends: Array) -> Array:
        """Where each straight way first meets a wall, or its end if it meets none: (K, 2)."""
        starts = np.array(np.broadcast_to(starts, ends.shape), float, order="C")
        hits = first_hits(self.index, starts, np.array(ends, float, order="C"))
        return starts + np.minimum(hits, 1.0)[:, None] * (ends - starts)

    def visible_region(self, point: ArrayLike, radius: float) -> Array:
        """The (K, 2) outline of what is seen from a point, out to `radius`."""
        eye, radius = np.asarray(point, float), min(radius, self.diagonal)
        corners = self.walls[:, :2] - eye
        corners = corners[np.hypot(*corners.T) < radius]
        bearings = np.arctan2(corners[:, 1], corners[:, 0])
        rim = np.linspace(-np.pi, np.pi, RIM_RAYS, endpoint=False)
        angles = np.sort(np.concatenate([bearings - 1e-5, bearings + 1e-5, rim]))
        return self.cast(eye, eye + radius * np.c_[np.cos(angles), np.sin(angles)])
