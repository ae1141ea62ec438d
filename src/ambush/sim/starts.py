"""Where the robots start, and whether a scenario can be played at all."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ambush.compiled import Array
from ambush.geometry import Terrain, terrain_for
from ambush.geometry.graphs import matrix_of
from ambush.geometry.roadmap import lattice_of
from ambush.scenario import InputError, Pursuer, Robot, Scenario
from ambush.team import Conditions

HEAD_START = 3.0  # m of path between an evader and each pursuer, where the map has room for it
ELBOW_ROOM = 0.3  # m between any two robots
WALL_ROOM = 0.03  # m
SLACK = 1e-6


def starting_poses(scenario: Scenario, seed: int) -> Array:
    """(N + M, 3): x, y and heading. Whatever the scenario leaves open is drawn from the seed."""
    terrain, rng = terrain_for(scenario, Conditions.initial(scenario).removed), np.random.default_rng([seed, 0])
    grid, robots = terrain.grid, scenario.robots
    cells = _open_cells(terrain)
    places = grid.centres(cells)
    home = _home(scenario, terrain)
    placed = {k: np.array(robot.start, float) for k, robot in enumerate(robots) if robot.start}
    for k in reversed(range(len(robots))):  # evaders first
        if k in placed:
            continue
        region = _region(terrain, robots[k], home)
        fits = shapely.contains_xy(region, *places.T) if region else np.zeros(len(cells), bool)
        fits = _preferring(fits, grid.clearance.ravel()[cells] >= robots[k].radius + WALL_ROOM)
        gaps = [np.hypot(*(places - xy).T) - robots[j].radius - robots[k].radius for j, xy in placed.items()]
        gap = np.min([np.full(len(cells), math.inf), *gaps], axis=0)
        fits = _preferring(fits & (gap > WALL_ROOM), gap > ELBOW_ROOM)
        if not fits.any():
            raise InputError(f"{scenario.source}: {_key(scenario, k)}: there is no room for {robots[k].name} to start")
        rivals = [xy for j, xy in placed.items() if isinstance(robots[j], Pursuer) != isinstance(robots[k], Pursuer)]
        if rivals:
            sources = np.searchsorted(cells, grid.nearest_open(min(terrain.radii))[grid.cells(np.array(rivals))])
            lead = dijkstra(_lattice(terrain), indices=sources, min_only=True, limit=HEAD_START)
            fits &= lead >= min(HEAD_START, 0.6 * lead[fits].max())
        placed[k] = places[rng.choice(np.flatnonzero(fits))]
    drawn = rng.uniform(-math.pi, math.pi, len(robots))
    headings = [drawn[k] * (r.model == "unicycle") if r.heading is None else r.heading for k, r in enumerate(robots)]
    return np.column_stack([[placed[k] for k in range(len(robots))], headings])


def check_playable(scenario: Scenario) -> None:
    """Raise an InputError if a robot has no room, or if no pursuer can ever get at an evader."""
    if terrain_for(scenario, Conditions.initial(scenario).removed).grid.clearance.max() < min(
        r.radius for r in scenario.robots
    ):
        raise InputError(f"{scenario.source}: workspace: no robot fits anywhere in it")
    poses, count = starting_poses(scenario, 0), len(scenario.pursuers)
    movable = frozenset(event.name for event in scenario.events if event.kind in ("appear", "vanish"))
    terrain = terrain_for(scenario, movable)
    regions = [_region(terrain, robot, xy) for robot, xy in zip(scenario.robots, poses[:, :2], strict=True)]
    for evader, region in zip(scenario.evaders, regions[count:], strict=True):
        if not any(own and region and own.intersects(region) for own in regions[:count]):
            key = _key(scenario, scenario.robots.index(evader)) + ".start" * bool(evader.start)
            cause = f"no pursuer can reach {evader.name}: walls shut it off, or the gaps are too narrow"
            raise InputError(f"{scenario.source}: {key}: {cause}")


def _open_cells(terrain: Terrain) -> Array:
    return np.flatnonzero(terrain.grid.clearance >= min(terrain.radii))


@lru_cache(maxsize=1)
def _lattice(terrain: Terrain) -> csr_matrix:
    return matrix_of(lattice_of(terrain.grid, _open_cells(terrain)))


def _preferring(mask: Array, wish: Array) -> Array:
    return mask & wish if (mask & wish).any() else mask


def _key(scenario: Scenario, k: int) -> str:
    count = len(scenario.pursuers)
    return f"pursuers[{k}]" if k < count else f"evaders[{k - count}]"


def _home(scenario: Scenario, terrain: Terrain) -> Array | None:
    """A point in the part of the map where random starts fall: by a given start, or in the largest part."""
    for robot in reversed(scenario.robots):
        if robot.start:
            return np.array(robot.start, float)
    largest = _region(terrain, max(scenario.robots, key=lambda robot: robot.radius), None)
    return shapely.get_coordinates(largest.point_on_surface())[0] if largest else None


def _region(terrain: Terrain, robot: Robot, point: Array | None) -> shapely.Polygon | None:
    """Where the robot's centre can go from near a point, or with no point the largest such region."""
    parts = terrain.regions(robot.radius - SLACK)
    if not parts:
        return None
    if point is None:
        return max(parts, key=lambda part: part.area)
    return min(parts, key=lambda part: part.distance(shapely.Point(point)))
