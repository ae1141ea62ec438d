"""Routes on the occupancy grid for one robot, round the others and the routes that they have reserved."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from ambush.geometry import Terrain
from ambush.motion.astar import find_path
from ambush.motion.costs import CostMap

LEAST_ROOM, WANTED_ROOM = 0.03, 0.18  # m between a robot's rim and anything else
CRAMPED_PRICE = 8.0  # of a metre with no room at all, in plain metres
LOOK_AHEAD = 0.8  # m
SHORT_CUT = 0.04  # m by which the straight way to a waypoint may leave the route

Obstacle = tuple[shapely.Geometry, float]  # where another robot's centre is or will be, and its radius


class Router:
    """For a robot of `radius` at `position`. Routes are (K, 2)."""

    def __init__(self, terrain: Terrain, radius: float, position: np.ndarray, others: Sequence[Obstacle]) -> None:
        self._terrain, self._radius, self._position = terrain, radius, position
        grid = terrain.grid
        cells = np.flatnonzero(grid.clearance >= radius)
        centres, room = grid.centres(cells), grid.clearance.flat[cells] - radius
        blocked = np.zeros(len(cells), bool)
        for shape, other_radius in others:
            touching = radius + other_radius
            near = np.flatnonzero(shapely.contains_xy(shape.buffer(touching + WANTED_ROOM, quad_segs=4), *centres.T))
            distances = shapely.distance(shape, shapely.points(centres[near]))
            room[near] = np.minimum(room[near], distances - touching)
            # A robot that is already too near may still move away.
            blocked[near] |= distances < min(touching + LEAST_ROOM, shape.distance(shapely.Point(position)))
        self._price = np.full(grid.clearance.shape, math.inf)
        price = 1 + CRAMPED_PRICE * np.clip(1 - room / WANTED_ROOM, 0, 1) ** 2
        self._price.flat[cells] = np.where(blocked, math.inf, price)
        self._start = self._cell(position)
        self._price.flat[self._start] = 1.0
        regions, _ = ndimage.label(np.isfinite(self._price), np.ones((3, 3)))
        self._reachable = (regions == regions.flat[self._start]).ravel()

    def to(self, goal: np.ndarray) -> np.ndarray | None:
        """None if the way is barred."""
        end = self._cell(goal)
        return np.vstack([self._route(end), goal]) if self._reachable[end] else None

    def clear_of(self, shape: shapely.Geometry, other_radius: float) -> np.ndarray | None:
        """To the nearest roomy place that is out of another robot's way. None if there is none to be reached."""
        cells = np.flatnonzero(self._reachable)
        centres = self._terrain.grid.centres(cells)
        clear = ~shapely.contains_xy(shape.buffer(self._radius + other_radius + WANTED_ROOM), *centres.T)
        cost = np.hypot(*(centres - self._position).T) + 0.1 * self._price.flat[cells]
        return self._route(cells[clear][cost[clear].argmin()]) if clear.any() else None

    def _cell(self, point: np.ndarray) -> int:
        grid = self._terrain.grid
        return int(grid.nearest_open(self._radius)[grid.cells(point)])

    def _route(self, end: int) -> np.ndarray:
        grid, walls = self._terrain.grid, self._terrain.workspace.index
        frame = (float(grid.origin[0]), float(grid.origin[1]), grid.cell)
        return grid.centres(find_path(self._price, frame, walls, self._start, int(end), CostMap()))


def rest_of(route: np.ndarray, position: np.ndarray) -> np.ndarray:
    """The route from its point nearest the robot."""
    return route[np.hypot(*(route[:30] - position).T).argmin() :]


def waypoint_on(route: np.ndarray) -> np.ndarray:
    """The farthest point, within LOOK_AHEAD, to which the route is all but straight."""
    offsets, farthest = route - route[0], min(2, len(route) - 1)
    for k in range(3, len(route)):
        (x, y), length = offsets[k], math.hypot(*offsets[k])
        if length > LOOK_AHEAD or np.abs(offsets[:k] @ (y, -x)).max() > SHORT_CUT * length:
            break
        farthest = k
    return route[farthest]
