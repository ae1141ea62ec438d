"""Brings every robot back to its start. It knows no topics.

A robot sets off once it has a route that crosses neither another robot nor the rest of another's route, so no two
ever meet head on. When all that are left are barred, those in the way of one of them step aside.
"""

import math

import numpy as np
import shapely

from ambush.geometry import terrain_for
from ambush.mission.routes import WANTED_ROOM, Obstacle, Router, rest_of, waypoint_on
from ambush.scenario import Scenario
from ambush.team import Conditions
from ambush.team.obstacles import pursuers_terrain

ARRIVED, HOME = 0.055, 0.1  # m: a route ends within the first, and none begins within the second
ALIGNED = 0.12  # rad
ROUTING_PERIOD = 1.0  # s
PROGRESS = (0.04, 0.04, 0.3)  # m, m and rad
REROUTE_AFTER, GIVE_UP_AFTER = 3.0, 10.0  # s in which no robot has made progress
MAX_STAND_OFFS = 4  # for each robot


class Homing:
    """`starts` and all poses are (N+M, 3), NaN where unknown. Failed and absent pursuers stay where they are.

    `outcome` is None until every robot is home or there is no more progress.
    """

    def __init__(self, scenario: Scenario, conditions: Conditions, starts: np.ndarray) -> None:
        self.outcome: str | None = None
        self._terrain, self._robots, self._starts = terrain_for(scenario, conditions.removed), scenario.robots, starts
        self._pursuers, self._pursuers_terrain = len(scenario.pursuers), pursuers_terrain(scenario, conditions.removed)
        idle = conditions.absent | conditions.failed
        self._movers = [k for k, robot in enumerate(self._robots) if robot.name not in idle]
        self._routes: dict[int, np.ndarray] = {}
        self._right_of_way: tuple[int, shapely.Geometry] | None = None  # a robot, and the way that is kept for it
        self._stand_offs, self._unmapped = 0, np.empty((0, 3))
        self._routed_at = -math.inf
        self._progress: tuple[float, np.ndarray] | None = None

    def waypoints(self, t: float, poses: np.ndarray, unmapped: np.ndarray | None = None) -> np.ndarray:
        """(N+M, 3): a position to drive to, or only a heading to turn to, or all NaN to stand.

        `unmapped` (K, 3) are the x, y and radius of discs that are in the way too.
        """
        self._unmapped = np.empty((0, 3)) if unmapped is None else unmapped
        places, waypoints = poses[:, :2], np.full(poses.shape, math.nan)
        self._routes = {
            k: rest_of(route, places[k])
            for k, route in self._routes.items()
            if math.dist(places[k], route[-1]) > ARRIVED
        }
        away = [k for k in self._movers if math.dist(places[k], self._starts[k, :2]) > HOME]
        idle_for = self._seconds_without_progress(t, poses)
        if t - self._routed_at >= ROUTING_PERIOD:
            self._routed_at = t
            if idle_for % REROUTE_AFTER > REROUTE_AFTER - ROUTING_PERIOD:
                self._routes.clear()
            self._route(away, places)
        for k in self._movers:
            if k in self._routes:
                waypoints[k, :2] = waypoint_on(self._routes[k])
            elif k not in away and abs(_turn(self._starts[k, 2] - poses[k, 2])) > ALIGNED:
                waypoints[k, 2] = self._starts[k, 2]
        stuck = idle_for > GIVE_UP_AFTER or self._stand_offs > MAX_STAND_OFFS * len(self._movers)
        if away and stuck:
            self.outcome = f"no way home for {', '.join(self._robots[k].name for k in away)}; clear it, or carry them"
        elif not away and (stuck or np.isnan(waypoints).all()):
            self.outcome = "every robot is home"
        return waypoints

    def _seconds_without_progress(self, t: float, poses: np.ndarray) -> float:
        if self._progress is not None:
            change = poses - self._progress[1]
            change[:, 2] = _turn(change[:, 2])
            if not (np.abs(change) > PROGRESS).any():
                return t - self._progress[0]
        self._progress = (t, poses.copy())
        return 0.0

    def _route(self, away: list[int], places: np.ndarray) -> None:
        if self._right_of_way and self._right_of_way[0] not in away:
            self._right_of_way = None
        for k in sorted(away, key=lambda k: -math.dist(places[k], self._starts[k, :2])):  # the longest trips first
            if k in self._routes:
                continue
            others = self._obstacles(k, places)
            if self._right_of_way and self._right_of_way[0] != k:
                others.append((self._right_of_way[1], self._robots[self._right_of_way[0]].radius))
            if (route := self._router(k, places, others).to(self._starts[k, :2])) is not None:
                self._routes[k] = route
        if away and not self._routes:
            self._make_way(away, places)

    def _make_way(self, away: list[int], places: np.ndarray) -> None:
        """Move one robot off the way of the one that has the right of way. If none can, that right passes on."""
        k = self._right_of_way[0] if self._right_of_way else away[self._stand_offs % len(away)]
        self._stand_offs += 1
        self._right_of_way, radius = None, self._robots[k].radius
        fixed = self._obstacles(k, places, ignored=self._movers)
        if (route := self._router(k, places, fixed).to(self._starts[k, :2])) is None:
            return
        way = shapely.LineString(route)
        for other in self._movers:
            room = way.distance(shapely.Point(places[other])) - radius - self._robots[other].radius
            if other != k and room < WANTED_ROOM / 2:
                aside = self._router(other, places, self._obstacles(other, places)).clear_of(way, radius)
                if aside is not None:
                    self._routes[other], self._right_of_way = aside, (k, way)
                    return

    def _obstacles(self, k: int, places: np.ndarray, ignored: list[int] | None = None) -> list[Obstacle]:
        def ground_of(other: int) -> shapely.Geometry:
            if other in self._routes:
                return shapely.LineString([places[other], *self._routes[other]]).simplify(0.01)
            return shapely.Point(places[other])

        others = (j for j in np.flatnonzero(np.isfinite(places[:, 0])).tolist() if j != k and j not in (ignored or ()))
        discs = [(radius, self._unmapped[self._unmapped[:, 2] == radius, :2]) for radius in set(self._unmapped[:, 2])]
        fixed = [(shapely.MultiPoint(centres), float(radius)) for radius, centres in discs]
        return [(ground_of(j), self._robots[j].radius) for j in others] + fixed

    def _router(self, k: int, places: np.ndarray, others: list[Obstacle]) -> Router:
        terrain = self._pursuers_terrain if k < self._pursuers else self._terrain
        return Router(terrain, self._robots[k].radius, places[k], others)


def _turn(angle: np.ndarray) -> np.ndarray:
    return (angle + math.pi) % math.tau - math.pi
