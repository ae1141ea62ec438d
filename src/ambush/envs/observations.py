"""What each robot knows, as a flat array. Lengths are metres, and directions are in the map's frame."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from gymnasium.spaces import Box

from ambush.compiled import Array
from ambush.geometry import FreeSpace, terrain_for
from ambush.geometry.walls import first_hits
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.team import WorldState, observe

RAYS = 16
_DIRECTIONS = np.array([(math.cos(angle), math.sin(angle)) for angle in np.arange(RAYS) * math.tau / RAYS])


def observation_space(scenario: Scenario, index: int) -> Box:
    """That of the robot at `index` in `scenario.robots`."""
    far = math.dist(*_corners(scenario))
    own = [(-far / 2, far / 2)] * 2 + [(-1, 1)] * 4
    other = [(0, 1), (-1, 1), (-1, 1), (0, far)]
    lidar = getattr(scenario.robots[index], "lidar", None)
    scan = [(0, lidar.range)] * lidar.beams if lidar else []
    low, high = np.array(own + [(0, far)] * RAYS + other * (len(scenario.robots) - 1) + scan, np.float32).T
    return Box(low, high)


class Observer:
    """Makes one robot's observations through one episode, and remembers where it last saw the others."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario, self._index, self._robot = scenario, index, scenario.robots[index]
        low, high = _corners(scenario)
        self._middle, self._far = ((low + high) / 2).tolist(), math.dist(low, high)
        self._rays = self._far * _DIRECTIONS
        self._map = scenario if isinstance(self._robot, Pursuer) else scenario.as_simulated()
        self._truth = scenario.as_simulated()
        self._others = [(k, robot.name) for k, robot in enumerate(scenario.robots) if k != index]
        self._last_seen: dict[int, list[float]] = {}
        self._before: tuple[float, float, float] | None = None
        self._lidar = getattr(self._robot, "lidar", None)
        self._ranges = [self._lidar.range] * self._lidar.beams if self._lidar else []

    def observe(self, state: WorldState, scan: tuple[Array, Array] | None = None) -> Array:
        """`state` is the true one, and `scan` is this robot's, if it has a new one."""
        positions, conditions = state.positions.tolist(), state.conditions
        (x, y), walls = positions[self._index], terrain_for(self._map, conditions.removed).workspace
        heading = 0.0 if state.headings is None else float(state.headings[self._index])
        values = [x - self._middle[0], y - self._middle[1], math.cos(heading), math.sin(heading)]
        values += self._velocity(state.t, x, y)
        values += self._wall_ranges(walls, x, y)
        in_view = self._in_view(state, positions, walls)
        for k, name in self._others:
            if name in conditions.absent or name in conditions.failed or name in conditions.captured:
                self._last_seen.pop(k, None)
            elif in_view[k]:
                self._last_seen[k] = positions[k]
            if place := self._last_seen.get(k):
                dx, dy = place[0] - x, place[1] - y
                distance = max(math.hypot(dx, dy), 1e-9)
                values += [in_view[k], dx / distance, dy / distance, distance]
            else:
                values += [0.0] * 4
        if self._lidar and scan is not None:
            self._ranges = np.fmin(scan[1], self._lidar.range).clip(0).tolist()
        return np.array(values + self._ranges, np.float32)

    def _wall_ranges(self, walls: FreeSpace, x: float, y: float) -> list[float]:
        starts, shares = np.empty((RAYS, 2)), np.empty(RAYS)
        starts[:] = x, y
        first_hits(walls.index, starts, starts + self._rays, shares)
        return [min(share, 1.0) * self._far for share in shares.tolist()]

    def _velocity(self, t: float, x: float, y: float) -> list[float]:
        """Over the last tick, as a share of the top speed."""
        (then, old_x, old_y), self._before = self._before or (t, x, y), (t, x, y)
        most = (t - then) * self._robot.speed
        return [min(max(moved / most, -1.0), 1.0) if most > 0 else 0.0 for moved in (x - old_x, y - old_y)]

    def _in_view(self, state: WorldState, positions: list[list[float]], walls: FreeSpace) -> Sequence[bool]:
        """For every robot. Pursuers tell each other where they are and what they see; an evader is on its own."""
        robot, scenario, here = self._robot, self._scenario, positions[self._index]
        if isinstance(robot, Evader):
            return [
                robot.view == "global" or (math.dist(here, xy) < robot.sight and walls.sees(here, xy))
                for xy in positions
            ]
        known = zip(scenario.evaders, observe(self._truth, state).evaders[:, 0].tolist(), strict=True)
        reported = [math.isfinite(x) and evader.name not in scenario.tracked for evader, x in known]
        return [True] * len(scenario.pursuers) + reported


def _corners(scenario: Scenario) -> tuple[Array, Array]:
    return np.min(scenario.workspace.boundary, axis=0), np.max(scenario.workspace.boundary, axis=0)
