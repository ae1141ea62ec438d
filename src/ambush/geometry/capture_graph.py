"""Capture graphs: the region that walls and a set of gates close round the evader."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching

from ambush.compiled import Array
from ambush.disk_cache import Arrays, pack_shapes, unpack_shapes
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.gates import Gate

OVERSHOOT = 1e-5  # m by which a gate enters its walls, so that rounding leaves no slit


class Rooms:
    """Free space cut along every gate into `shapes`. `sides` (gates, 2) are the two rooms that each gate joins."""

    def __init__(self, workspace: FreeSpace, gates: Sequence[Gate]) -> None:
        self.gates = gates
        ends = np.array([gate.ends for gate in gates]).reshape(-1, 2, 2)
        cut = workspace.cached(f"rooms {ends.tobytes().hex()}", lambda: _cut_along(workspace, ends))
        self.shapes, self.sides = unpack_shapes(cut["shapes"]), cut["sides"]
        self.areas = shapely.area(self.shapes)
        self._tree, self._last_room = shapely.STRtree(self.shapes), 0
        self._doors: list[list[tuple[int, int]]] = [[] for _ in self.shapes]
        for gate, (left, right) in enumerate(self.sides.tolist()):
            self._doors[left].append((gate, right))
            self._doors[right].append((gate, left))

    @cached_property
    def middles(self) -> Array:
        """(rooms, 2): a point well inside each."""
        return shapely.get_coordinates(shapely.point_on_surface(self.shapes))

    def rooms_at(self, points: Array) -> Array:
        """(K,): the room that holds each of (K, 2) points, or is nearest to it."""
        return self._tree.nearest(shapely.points(points.reshape(-1, 2)))

    def room_at(self, point: Array) -> int:
        """`rooms_at` for one (2,) point. It tries its last answer first, since an evader seldom changes rooms."""
        room = self._last_room
        if not shapely.contains_xy(self.shapes[room], *point.ravel().tolist()):
            room = self._last_room = int(self.rooms_at(point)[0])
        return room

    def enclose(self, point: Array, shut: Iterable[int]) -> CaptureGraph:
        """The rooms that can be reached from a (2,) point without passing a shut gate."""
        room = self.room_at(point)
        shut, inside, frontier = set(shut), {room}, [room]
        while frontier:
            for gate, beyond in self._doors[frontier.pop()]:
                if gate not in shut and beyond not in inside:
                    inside.add(beyond)
                    frontier.append(beyond)
        exits = (gate for gate in shut if (self.sides[gate, 0] in inside) != (self.sides[gate, 1] in inside))
        return CaptureGraph(self, frozenset(inside), tuple(sorted(shut)), tuple(sorted(exits)))


def _cut_along(workspace: FreeSpace, ends: Array) -> Arrays:
    """The `shapes` and `sides` of the rooms between gates with these (gates, 2, 2) ends."""
    along = ends[:, 1] - ends[:, 0]
    along *= OVERSHOOT / np.linalg.norm(along, axis=1, keepdims=True)
    cuts = [shapely.LineString([a - step, b + step]) for (a, b), step in zip(ends, along, strict=True)]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([workspace.free.boundary, *cuts])]))
    shapes = faces[workspace.contains(shapely.get_coordinates(shapely.point_on_surface(faces)))]
    middles, across, tree = ends.mean(axis=1), np.c_[-along[:, 1], along[:, 0]], shapely.STRtree(shapes)
    sides = [tree.nearest(shapely.points(middles + side * across)) for side in (1, -1)]
    return {"shapes": pack_shapes(shapes), "sides": np.column_stack(sides)}


@dataclass(frozen=True)
class CaptureGraph:
    """The rooms `inside` a ring of walls and `shut` gates. `exits` are the shut gates on its rim, if there are any."""

    rooms: Rooms
    inside: frozenset[int]
    shut: tuple[int, ...]
    exits: tuple[int, ...]

    @property
    def area(self) -> float:
        """In square metres."""
        return float(self.rooms.areas[list(self.inside)].sum())

    @cached_property
    def shape(self) -> shapely.Polygon:
        """Its rooms as one polygon."""
        return shapely.coverage_union_all(self.rooms.shapes[sorted(self.inside)])

    def holds(self, point: Array) -> bool:
        """Whether a (2,) point is inside."""
        return self.rooms.room_at(point) in self.inside

    def certifies(self, evader: Array, first_there: Array, capture_radii: Array) -> bool:
        """Theorem 1: whether the evader is shut in, with no gap for it to slip by.

        `first_there` is (pursuers, exits): who can be at the middle of each exit before the evader.
        """
        spans = 2 * capture_radii[:, None] >= [self.rooms.gates[gate].width for gate in self.exits]
        guards = maximum_bipartite_matching(csr_matrix(first_there & spans), perm_type="row")
        if not self.exits or (guards < 0).any() or not self.holds(evader):
            return False
        return self._can_be_swept(evader, len(self.exits), float(capture_radii[guards].min()))

    def _can_be_swept(self, evader: Array, sweepers: int, capture_radius: float) -> bool:
        """Condition III: each sweeper spans its sector's chord, or else the walls keep every chord that short.

        The half chord is D/2 sin(phi/2). The paper's D/2 sin(phi) vanishes for two sweepers in any hall.
        """
        if shapely.get_num_interior_rings(self.shape):
            return False
        span = np.linalg.norm(shapely.get_coordinates(self.shape) - evader, axis=1).max()
        if span * math.sin(min(math.pi / sweepers, math.pi / 2)) <= capture_radius:
            return True
        return bool(shapely.maximum_inscribed_circle(self.shape).length <= capture_radius)
