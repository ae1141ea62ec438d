"""Everything that is worked out once for a map."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
import shapely

from ambush.compiled import Array
from ambush.geometry.capture_graph import Rooms
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.gates import Gate, find_gates
from ambush.geometry.goals import Goals, find_goals
from ambush.geometry.grid import Grid
from ambush.geometry.roadmap import Roadmap
from ambush.scenario import Scenario, Workspace


class Terrain:
    """Each part is built when it is first used, so a controller never pays for the planner's tables."""

    def __init__(self, free: shapely.Geometry, radii: tuple[float, ...]) -> None:
        self.workspace = FreeSpace(free)
        self.radii = radii
        self._regions: dict[float, list[shapely.Polygon]] = {}

    def regions(self, radius: float) -> list[shapely.Polygon]:
        """The separate regions in which the centre of a robot of this radius can move."""
        if radius not in self._regions:
            parts = shapely.get_parts(self.workspace.free.buffer(-radius))
            shapely.prepare(parts)
            self._regions[radius] = [part for part in parts if not part.is_empty]
        return self._regions[radius]

    @cached_property
    def solids(self) -> list[shapely.Polygon]:
        """The obstacles, merged where they touch. A dent in the boundary counts as one."""
        parts = shapely.get_parts(shapely.difference(shapely.convex_hull(self.workspace.free), self.workspace.free))
        return [part for part in parts if part.geom_type == "Polygon" and part.area > 1e-6]

    @cached_property
    def skeletons(self) -> Array:
        """(K, 2, 2) segments."""
        from ambush.geometry.skeleton import skeleton_of  # networkx is slow to import, and no controller needs it

        return np.concatenate([np.empty((0, 2, 2)), *map(skeleton_of, self.solids)])

    @cached_property
    def gates(self) -> list[Gate]:
        return find_gates(self.workspace, self.solids, self.skeletons, min(self.radii))

    @cached_property
    def goals(self) -> Goals:
        return find_goals(self.workspace, self.gates, max(self.radii))

    @cached_property
    def rooms(self) -> Rooms:
        return Rooms(self.workspace, self.gates)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.workspace, max(self.radii))

    @cached_property
    def roadmap(self) -> Roadmap:
        return Roadmap(self.workspace, self.grid, self.radii)


def terrain_for(scenario: Scenario, removed: frozenset[str] = frozenset()) -> Terrain:
    """The scenario's terrain without the named obstacles. Scenarios on one map share it."""
    return _terrain(scenario.workspace, removed, tuple(sorted({robot.radius for robot in scenario.robots})))


@lru_cache(maxsize=8)
def _terrain(workspace: Workspace, removed: frozenset[str], radii: tuple[float, ...]) -> Terrain:
    return Terrain(workspace.free_space(removed), radii)
