"""What is in the pursuers' way but not on the map: robots that stand, unmapped obstacles and keep-out zones."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import shapely

from ambush.geometry import Terrain, terrain_for
from ambush.scenario import Scenario
from ambush.team.state import WorldState

Disc = tuple[float, float, float]  # x, y and radius

MOVED = 0.05  # m by which a standing robot's pose may wander before its disc follows
BERTH = 0.06  # m round a standing robot, so that no path takes a gap which the last gate would refuse
RENEWAL = 0.3  # s between two changes of the unmapped obstacles; meanwhile each robot's own scan guards it
ROUGHNESS = 0.01  # m
SHORTEST_OPENING = 0.05  # m of a robot's way round an obstacle


class Obstacles:
    """Follows the states of one pursuit. Each method returns the same `Terrain` until something changes."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._radius = scenario, max(pursuer.radius for pursuer in scenario.pursuers)
        self._berth = min(BERTH, 0.6 * min(pursuer.radius for pursuer in scenario.pursuers))
        self._standing: dict[str, Disc] = {}
        self._unmapped: tuple[Disc, ...] = ()
        self._taken, self._taken_at = np.empty((0, 3)), -math.inf
        self._judged: tuple[Terrain, tuple[Disc, ...]] | None = None
        self._closures: list[tuple[int, shapely.Polygon]] = []
        self._closed: Terrain | None = None

    @property
    def walls_off_a_zone(self) -> bool:
        """Whether the roadmap has a keep-out zone as a wall, although it stops no evader."""
        return bool(self._scenario.keep_out)

    def for_paths(self, state: WorldState) -> Terrain:
        """The map with all of them as walls."""
        return _with_discs(pursuers_terrain(self._scenario, state.conditions.removed), self._discs(state))

    def for_roadmap(self, state: WorldState) -> Terrain:
        """The map with the zones, and with whatever else closes a passage: a roadmap is slow to build."""
        terrain, discs = pursuers_terrain(self._scenario, state.conditions.removed), self._discs(state)
        if self._closed is not None and self._judged == (terrain, discs):
            return self._closed
        shape = _shape_of(discs)
        closures = _closures(terrain, shape, self._radius)
        same_map = self._judged is not None and self._judged[0] is terrain
        if self._closed is None or not (same_map and _are_alike(closures, self._closures)):
            closing = shape & shapely.union_all([around for _, around in closures])
            self._closed, self._closures = terrain.less(closing) if closures else terrain, closures
        self._judged = (terrain, discs)
        return self._closed

    def _discs(self, state: WorldState) -> tuple[Disc, ...]:
        conditions, before, self._standing = state.conditions, self._standing, {}
        if still := (conditions.failed | conditions.captured) - conditions.absent:
            for robot, (x, y) in zip(self._scenario.robots, state.positions.tolist(), strict=True):
                if robot.name in still and math.isfinite(x + y):
                    disc = before.get(robot.name)
                    moved = disc is None or math.dist(disc[:2], (x, y)) > MOVED
                    self._standing[robot.name] = disc if disc and not moved else (x, y, robot.radius + self._berth)
        unmapped = state.unmapped
        is_due = not 0 <= state.t - self._taken_at < RENEWAL
        if is_due and unmapped is not self._taken and not np.array_equal(unmapped, self._taken):
            # Whatever was seen where a pursuer now stands has gone.
            apart = np.linalg.norm(unmapped[:, None, :2] - state.pursuers, axis=2)
            under = (apart < unmapped[:, 2:] + self._berth).any(axis=1)
            self._unmapped, self._taken, self._taken_at = (
                tuple(map(tuple, unmapped[~under].tolist())),
                unmapped,
                state.t,
            )
        return (*self._standing.values(), *self._unmapped)


def pursuers_terrain(scenario: Scenario, removed: frozenset[str] = frozenset()) -> Terrain:
    """`terrain_for`, with the keep-out zones as walls."""
    return terrain_for(scenario, removed).with_zones(scenario.keep_out)


@lru_cache(maxsize=4)  # a team's pilots share the result
def _with_discs(terrain: Terrain, discs: tuple[Disc, ...]) -> Terrain:
    return terrain.less(_shape_of(discs)) if discs else terrain


@lru_cache(maxsize=2)
def _shape_of(discs: tuple[Disc, ...]) -> shapely.Geometry:
    x, y, radii = np.reshape(discs, (-1, 3)).T
    octagons = shapely.buffer(shapely.points(x, y), radii / math.cos(math.pi / 8), quad_segs=2)
    return shapely.union_all(octagons).simplify(ROUGHNESS)


def _closures(terrain: Terrain, shape: shapely.Geometry, radius: float) -> list[tuple[int, shapely.Polygon]]:
    """The parts of a shape, grown by a robot's radius, round which walls cut that robot's way into several pieces."""
    if shape.is_empty:
        return []
    found, floor = [], shapely.MultiPolygon(terrain.regions(radius))
    for around in shapely.get_parts(shape.buffer(radius, quad_segs=2)):
        ways = shapely.get_parts(shapely.line_merge(around.boundary & floor))
        if (pieces := sum(way.length > SHORTEST_OPENING and not way.is_closed for way in ways)) > 1:
            found.append((pieces, around))
    return found


def _are_alike(closures: list[tuple[int, shapely.Polygon]], others: list[tuple[int, shapely.Polygon]]) -> bool:
    """An obstacle grows as more of it is seen, which matters only if it then closes more."""
    return len(closures) == len(others) and all(
        any(pieces == their_pieces and around.intersects(theirs) for their_pieces, theirs in others)
        for pieces, around in closures
    )
