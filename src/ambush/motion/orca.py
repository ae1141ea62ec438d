"""Optimal reciprocal collision avoidance (ORCA; van den Berg, Guy, Lin and Manocha, 2011).

Each neighbour and each near wall allows a half-plane of velocities, and the robot takes the allowed velocity that is
nearest to the one that it wants. Points and velocities are complex numbers here, and the robot is at the origin.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace
from ambush.scenario import Robot

LOOKAHEAD, WALL_LOOKAHEAD = 0.5, 0.1  # m of travel
# Metres added to each radius.
MARGIN = {"point": 0.03, "unicycle": 0.06, "double-integrator": 0.05, "differential": 0.06}
KEEP_RIGHT = -0.05  # rad; breaks the tie when two robots meet head on
BISECTIONS = 24
TINY = 1e-9


class HalfPlane(NamedTuple):
    """The velocities whose component along the unit `normal` is at least `least`."""

    normal: complex
    least: float

    def slack(self, velocity: complex) -> float:
        return _dot(velocity, self.normal) - self.least


class Avoider:
    """ORCA for one robot. Each neighbour is trusted to take half of the avoiding."""

    def __init__(self, workspace: FreeSpace, robot: Robot, dt: float) -> None:
        self._workspace, self._robot, self._dt = workspace, robot, dt

    def velocity(self, position: Array, current: Array, wanted: Array, others: Array, velocities: Array) -> Array:
        """The safe velocity nearest the wanted one. `others` is (K, 3): x, y, radius; `velocities` is (K, 2)."""
        robot, margin = self._robot, MARGIN[self._robot.model]
        here, own = complex(*position.tolist()), complex(*current.tolist())
        # Its own radius is what keeps it off the walls, so all the margin goes to the others.
        neighbours = [
            self._clear_of_robot(offset, robot.radius + radius + 2 * margin, own, complex(*velocity))
            for (x, y, radius), velocity in zip(others.tolist(), velocities.tolist(), strict=True)
            if abs(offset := complex(x, y) - here) - radius < 2 * (LOOKAHEAD + robot.radius + margin)
        ]
        if not neighbours:
            return wanted
        walls, goal = self._clear_of_walls(position, own), complex(*wanted.tolist())
        safe = _safest(goal, robot.speed, walls, neighbours)
        if abs(safe - goal) > 0.2 * robot.speed:
            safe = _safest(goal * cmath.rect(1, KEEP_RIGHT), robot.speed, walls, neighbours)
        return np.array([safe.real, safe.imag])

    def _clear_of_robot(self, offset: complex, radius: float, own: complex, other: complex) -> HalfPlane:
        """`radius` is that of the two robots together. Two that overlap already are to part within a step."""
        relative, speed = own - other, self._robot.speed
        if abs(offset) > radius:
            edge = _nearest_tangent(offset, offset, radius, LOOKAHEAD / speed, relative)
        else:
            step = max(self._dt, WALL_LOOKAHEAD / speed)
            normal = _unit(relative - offset / step)
            edge = HalfPlane(normal, (_dot(offset, normal) + radius) / step)
        return HalfPlane(edge.normal, _dot(own, edge.normal) - edge.slack(relative) / 2)

    def _clear_of_walls(self, position: Array, own: complex) -> list[HalfPlane]:
        radius, horizon = self._robot.radius, WALL_LOOKAHEAD / self._robot.speed
        reach = radius + WALL_LOOKAHEAD
        if self._workspace.gap(position, position, reach) >= reach:
            return []
        walls = self._workspace.walls - np.tile(position, 2)
        low, high = np.minimum(walls[:, :2], walls[:, 2:]), np.maximum(walls[:, :2], walls[:, 2:])
        near = walls[((low < reach) & (high > -reach)).all(axis=1)].view(complex).tolist()
        planes: list[HalfPlane] = []
        for nearest, a, b in sorted(((_nearest_point(a, b), a, b) for a, b in near), key=lambda wall: abs(wall[0])):
            is_behind = any(_extent(a, b, radius, plane.normal) / horizon <= plane.least + 1e-5 for plane in planes)
            if abs(nearest) < reach and not is_behind:
                touches = abs(nearest) <= radius + TINY
                planes.append(
                    HalfPlane(_unit(-nearest), 0) if touches else _nearest_tangent(a, b, radius, horizon, own)
                )
        return planes


def _nearest_tangent(a: complex, b: complex, radius: float, horizon: float, velocity: complex) -> HalfPlane:
    """The outside of a velocity obstacle's tangent, at the point of its outline that is nearest to `velocity`.

    The obstacle holds the velocities that come within `radius` of the segment ab in `horizon` seconds. It is convex: a
    cone whose tip is cut off by the segment's rounded outline. So its nearest tangent is the one with the most slack.
    """
    legs = [
        cmath.rect(1, cmath.phase(-end) + side * math.acos(radius / abs(end))) for end in (a, b) for side in (1, -1)
    ]
    tip = [_unit(velocity * horizon - a), _unit(velocity * horizon - b), 1j * _unit(b - a), -1j * _unit(b - a)]
    tangents = [HalfPlane(normal, _extent(a, b, radius, normal) / horizon) for normal in legs + tip]
    return max((tangent for tangent in tangents if tangent.least < TINY), key=lambda tangent: tangent.slack(velocity))


def _safest(goal: complex, speed: float, walls: list[HalfPlane], neighbours: list[HalfPlane]) -> complex:
    """The allowed velocity nearest to `goal`. If there is none, the neighbours' half-planes all give way equally."""
    if (best := _nearest_allowed(goal, speed, walls + neighbours)) is not None:
        return best
    best, too_little, enough = 0j, 0.0, max(plane.least for plane in neighbours)  # walls always allow standing still
    for _ in range(BISECTIONS):
        give = (too_little + enough) / 2
        found = _nearest_allowed(goal, speed, walls + [HalfPlane(normal, least - give) for normal, least in neighbours])
        if found is None:
            too_little = give
        else:
            best, enough = found, give
    return best


def _nearest_allowed(goal: complex, speed: float, planes: list[HalfPlane]) -> complex | None:
    """The half-planes are added one by one. When one rules out the best velocity so far, the next is on its edge."""
    best = goal if abs(goal) <= speed else speed * _unit(goal)
    for count, plane in enumerate(planes):
        if plane.slack(best) >= -TINY:
            continue
        if abs(plane.least) > speed:
            return None
        foot, along = plane.least * plane.normal, 1j * plane.normal
        high = math.sqrt(speed**2 - plane.least**2)
        low = -high
        for earlier in planes[:count]:
            rate, slack = _dot(along, earlier.normal), earlier.slack(foot)
            if rate > TINY:
                low = max(low, -slack / rate)
            elif rate < -TINY:
                high = min(high, -slack / rate)
            elif slack < -TINY:
                return None
        if low > high + TINY:
            return None
        best = foot + along * min(max(_dot(goal, along), low), high)
    return best


def _extent(a: complex, b: complex, radius: float, normal: complex) -> float:
    """How far the segment ab, widened by `radius`, reaches along `normal`."""
    return max(_dot(a, normal), _dot(b, normal)) + radius


def _nearest_point(a: complex, b: complex) -> complex:
    """The point of the segment ab that is nearest to the robot."""
    return a + (b - a) * min(max((a / (a - b)).real, 0.0), 1.0) if a != b else a


def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def _unit(z: complex) -> complex:
    return z / abs(z) if z else 1 + 0j
