"""Where the robots start, and whether a scenario can be played at all."""

from __future__ import annotations

import math
from functools import cache, lru_cache, reduce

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
from ambush.team.obstacles import pursuers_terrain

HEAD_START = 3.0  # m of path between an evader and each pursuer, where the map has room for it
ROBOT_GAP = 0.3  # m between any two robots
WALL_GAP = 0.03  # m between a robot and a wall
SLACK = 1e-6


def starting_poses(scenario: Scenario, seed: int) -> Array:
    """(N + M, 3): x, y (m) and heading (rad). Whatever the scenario leaves open is drawn from the seed."""
    return _starting_poses(scenario.as_simulated(), seed).copy()


@lru_cache(maxsize=2)  # every episode draws seed 0 to check the scenario, and then its own
def _starting_poses(scenario: Scenario, seed: int) -> Array:
    removed = Conditions.initial(scenario).removed
    terrain, rng = terrain_for(scenario, removed), np.random.default_rng([seed, 0])
    grid, robots = terrain.grid, scenario.robots
    cells = _open_cells(terrain)
    places = grid.centres(cells)
    placed = {k: np.array(robot.start, float) for k, robot in enumerate(robots) if robot.start}
    x, y, clearance = *places.T.copy(), grid.clearance.ravel()[cells]

    @cache
    def distance_to(j: int) -> Array:
        return np.hypot(x - placed[j][0], y - placed[j][1]) - robots[j].radius

    @cache
    def lead_over(opponents: tuple[int, ...]) -> Array:
        points = np.array([placed[j] for j in opponents])
        sources = np.searchsorted(cells, grid.nearest_open(min(terrain.radii))[grid.cells(points)])
        return dijkstra(_lattice(terrain), indices=sources, min_only=True, limit=HEAD_START)

    for k in reversed(range(len(robots))):  # evaders first
        if k in placed:
            continue
        fits = _cells_in(terrain, home_region(scenario, robots[k]))
        room = clearance
        if scenario.keep_out and isinstance(robots[k], Pursuer):
            room = pursuers_terrain(scenario, removed).grid.clearance.ravel()[cells]
            fits = fits & (room >= robots[k].radius)
        fits = preferring(fits, room >= robots[k].radius + WALL_GAP)
        for person in scenario.bystanders:
            apart = np.hypot(*(places - person.route[0]).T) - person.radius - robots[k].radius
            fits = preferring(fits, apart > ROBOT_GAP)
        gap = reduce(np.minimum, map(distance_to, placed), np.full(len(cells), math.inf)) - robots[k].radius
        fits = preferring(fits & (gap > WALL_GAP), gap > ROBOT_GAP)
        if not fits.any():
            raise InputError(f"{scenario.source}: {_key(scenario, k)}: there is no room for {robots[k].name} to start")
        if opponents := tuple(j for j in placed if isinstance(robots[j], Pursuer) != isinstance(robots[k], Pursuer)):
            lead = lead_over(opponents)
            fits &= lead >= min(HEAD_START, 0.6 * lead[fits].max())
        placed[k] = places[rng.choice(np.flatnonzero(fits))]
    drawn = rng.uniform(-math.pi, math.pi, len(robots))
    headings = [drawn[k] * r.has_heading if r.heading is None else r.heading for k, r in enumerate(robots)]
    return np.column_stack([[placed[k] for k in range(len(robots))], headings])


def check_playable(scenario: Scenario) -> None:
    """Raise an InputError if a robot has no room, or if no pursuer can ever get at an evader."""
    scenario = scenario.as_simulated()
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


def home_region(scenario: Scenario, robot: Robot) -> shapely.Polygon | None:
    """Where a robot's centre can be in the part of the map that is played on. None if it fits nowhere."""
    terrain = terrain_for(scenario, Conditions.initial(scenario).removed)
    return _region(terrain, robot, _home(scenario, terrain))


def _open_cells(terrain: Terrain) -> Array:
    return np.flatnonzero(terrain.grid.clearance >= min(terrain.radii))


@lru_cache(maxsize=1)
def _lattice(terrain: Terrain) -> csr_matrix:
    return matrix_of(lattice_of(terrain.grid, _open_cells(terrain)))


@lru_cache(maxsize=4)
def _cells_in(terrain: Terrain, region: shapely.Polygon | None) -> Array:
    """(open cells,): whether each one's centre is in the region."""
    cells = _open_cells(terrain)
    return terrain.cells_in(region)[cells] if region else np.zeros(len(cells), bool)


def preferring(mask: Array, wish: Array) -> Array:
    """The mask narrowed to the wish, unless that leaves nothing."""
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
