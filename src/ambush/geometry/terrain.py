"""Everything that is worked out once for a map."""

from __future__ import annotations

from dataclasses import asdict
from functools import cached_property, lru_cache

import numpy as np
import shapely

from ambush.compiled import Array
from ambush.disk_cache import Arrays, pack_shapes, unpack_shapes
from ambush.geometry.capture_graph import Rooms
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.gates import Gate, find_gates
from ambush.geometry.goals import Goals, find_goals
from ambush.geometry.grid import Grid
from ambush.geometry.roadmap import Roadmap
from ambush.scenario import Obstacle, Scenario, Workspace


class Terrain:
    """A map, prepared for robots of the given radii (m).

    Each part is built or read from the disk cache when it is first used, so a controller never pays for the planner's
    tables.
    """

    def __init__(self, free: shapely.Geometry, radii: tuple[float, ...]) -> None:
        self.workspace = FreeSpace(free)
        self.radii = radii
        self._zones: tuple[Obstacle, ...] = ()
        self._regions: dict[float, list[shapely.Polygon]] = {}

    def less(self, shape: shapely.Geometry) -> Terrain:
        """This terrain with a shape as one more obstacle. Its walls and its grid are quick to make."""
        terrain = Terrain(self.workspace.free - shape, self.radii)
        terrain.grid, terrain._zones = self.grid.less(shape, terrain.workspace), self._zones
        return terrain

    def with_zones(self, zones: tuple[Obstacle, ...]) -> Terrain:
        """This terrain with keep-out zones as walls, or itself if it has them already."""
        return self if zones == self._zones else _with_zones(self, zones)

    def regions(self, radius: float) -> list[shapely.Polygon]:
        """The connected regions in which the centre of a robot of this radius can move."""

        def shrink() -> Arrays:
            return {"parts": pack_shapes(shapely.get_parts(self.workspace.free.buffer(-radius)))}

        if radius not in self._regions:
            parts = unpack_shapes(self.workspace.cached(f"regions {radius!r}", shrink)["parts"])
            shapely.prepare(parts)
            self._regions[radius] = [part for part in parts if not part.is_empty]
        return self._regions[radius]

    def cells_in(self, region: shapely.Polygon) -> Array:
        """(cells,): whether the centre of each cell of the grid is in a region."""

        def test() -> Arrays:
            return {"inside": shapely.contains_xy(region, *self.grid.centres(np.arange(self.grid.clearance.size)).T)}

        return self.workspace.cached(f"cells in {region.wkb_hex}", test)["inside"]

    @cached_property
    def solids(self) -> list[shapely.Polygon]:
        """The obstacles, merged where they touch. A dent in the boundary counts as one."""
        parts = shapely.get_parts(shapely.difference(shapely.convex_hull(self.workspace.free), self.workspace.free))
        return [part for part in parts if part.geom_type == "Polygon" and part.area > 1e-6]

    @cached_property
    def skeletons(self) -> Array:
        """(K, 2, 2): the segments of the solids' medial axes."""

        def find() -> Arrays:
            from ambush.geometry.skeleton import skeleton_of  # networkx is slow to import, and no controller needs it

            return {"segments": np.concatenate([np.empty((0, 2, 2)), *map(skeleton_of, self.solids)])}

        return self.workspace.cached("skeletons", find)["segments"]

    @cached_property
    def gates(self) -> list[Gate]:
        """The gates that the smallest robot fits through."""

        def find() -> Arrays:
            gates = find_gates(self.workspace, self.solids, self.skeletons, min(self.radii))
            return {"ends": np.array([gate.ends for gate in gates]).reshape(-1, 2, 2)}

        return [Gate(ends) for ends in self.workspace.cached(f"gates {min(self.radii)!r}", find)["ends"]]

    @cached_property
    def goals(self) -> Goals:
        """The attackers' and the hiders' goals, with room for the largest robot."""

        def find() -> Arrays:
            return asdict(find_goals(self.workspace, self.gates, max(self.radii)))

        return Goals(**self.workspace.cached(f"goals {self.radii!r}", find))

    @cached_property
    def rooms(self) -> Rooms:
        """Free space cut along the gates, from which capture graphs are made."""
        return Rooms(self.workspace, self.gates)

    @cached_property
    def grid(self) -> Grid:
        """The clearance grid, on which driven paths are planned."""
        return Grid(self.workspace, max(self.radii))

    @cached_property
    def roadmap(self) -> Roadmap:
        """The distance tables, on which the search runs."""
        return Roadmap(self.workspace, self.grid, self.radii)


def terrain_for(scenario: Scenario, removed: frozenset[str] = frozenset()) -> Terrain:
    """The scenario's terrain without the named obstacles. Scenarios on one map share it."""
    radii = tuple(sorted({robot.radius for robot in scenario.robots}))
    return _terrain_by_identity(_ByIdentity(scenario.workspace), removed, radii)


@lru_cache(maxsize=4)
def _with_zones(terrain: Terrain, zones: tuple[Obstacle, ...]) -> Terrain:
    zoned = terrain.less(shapely.union_all([zone.shape() for zone in zones]))
    zoned._zones = zones
    return zoned


class _ByIdentity:
    """A workspace as a cache's key. Hashing it by value visits every vertex, and each tick asks several times."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def __hash__(self) -> int:
        return id(self.workspace)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and self.workspace is other.workspace


@lru_cache(maxsize=8)
def _terrain_by_identity(key: _ByIdentity, removed: frozenset[str], radii: tuple[float, ...]) -> Terrain:
    return _terrain(key.workspace, removed, radii)


@lru_cache(maxsize=8)
def _terrain(workspace: Workspace, removed: frozenset[str], radii: tuple[float, ...]) -> Terrain:
    return Terrain(workspace.free_space(removed), radii)
