"""Matching a scan to the map, to tell the walls' returns from all others despite an error in the robot's pose."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, leaf
from ambush.geometry import FreeSpace
from ambush.geometry.walls import WallIndex, nearest_wall
from ambush.perception.scan import Scan

MATCHED_POINTS = 180
OUTLIER_SCALES = (0.15, 0.06, 0.03)  # m from a wall at which a return counts half, in each round of matching
PRIOR = np.array([0.25, 0.25, 1.0])  # the weight of the reported x, y and heading, in returns
TURNS = (0.0, -0.05, 0.05, -0.1, 0.1, -0.15, 0.15, -0.2, 0.2)  # rad to try: a turning robot's late pose is far off
LARGEST_SHIFT, LARGEST_TURN = 0.3, 0.3  # m, rad; a match that asks for more is wrong
REACH = 0.4  # m; a return farther than this from every wall is not matched
MAP_ERROR = 0.02  # m
SIGMAS = 3.0


def aligned(scan: Scan, workspace: FreeSpace) -> Scan:
    """The scan, shifted and turned so that its returns lie on the walls: robust point-to-line ICP."""
    arms, (x, y) = scan.points[:: len(scan.points) // MATCHED_POINTS + 1] - scan.origin, scan.origin.tolist()
    change, equations = np.array([0.0, 0.0, _best_turn(workspace.index, x, y, arms)]), np.empty((3, 4))
    for scale in OUTLIER_SCALES:
        _fill_equations(workspace.index, x, y, arms, change, scale, equations)
        change -= np.linalg.solve(equations[:, :3], equations[:, 3])
    dx, dy, turn = change.tolist()
    if math.hypot(dx, dy) > LARGEST_SHIFT or abs(turn) > LARGEST_TURN:
        return scan
    return scan.moved(dx, dy, turn)


def off_the_map(scan: Scan, workspace: FreeSpace) -> Array:
    """Indices of the scan's points that stand in free space, farther from a wall than the walls' own returns do."""
    gaps = np.empty(len(scan.points))
    _fill_gaps(workspace.index, scan.points, gaps)
    on_walls = np.sort(gaps[gaps < REACH / 2])
    spread = 1.48 * on_walls[len(on_walls) // 2] if len(on_walls) > len(gaps) / 4 else 0.0  # as a standard deviation
    apart = np.flatnonzero(gaps > min(MAP_ERROR + SIGMAS * max(spread, scan.lidar.noise), REACH / 2))
    return apart[workspace.contains(scan.points[apart])] if len(apart) else apart


@leaf
def _best_turn(index: WallIndex, x: float, y: float, arms: Array) -> float:
    """That one of `TURNS` which brings the most of the (K, 2) returns, from a lidar at (x, y), near a wall."""
    best, most = 0.0, 0.0
    for turn in TURNS:
        cos, sin, fit = math.cos(turn), math.sin(turn), 0.0
        for k in range(0, len(arms), 4):
            ax, ay = cos * arms[k, 0] - sin * arms[k, 1], sin * arms[k, 0] + cos * arms[k, 1]
            dx, dy = nearest_wall(index, x + ax, y + ay, REACH)
            fit += (1 - abs(turn) / 2) / (1 + (dx * dx + dy * dy) / OUTLIER_SCALES[0] ** 2)
        if fit > most:
            best, most = turn, fit
    return best


@leaf
def _fill_equations(
    index: WallIndex, x: float, y: float, arms: Array, change: Array, scale: float, equations: Array
) -> None:
    """(3, 4): the normal equations of one Gauss-Newton step from this `change` of x, y and heading."""
    cos, sin = math.cos(change[2]), math.sin(change[2])
    for i in range(3):
        for j in range(3):
            equations[i, j] = PRIOR[i] * (i == j)
        equations[i, 3] = PRIOR[i] * change[i]
    for k in range(len(arms)):
        ax, ay = cos * arms[k, 0] - sin * arms[k, 1], sin * arms[k, 0] + cos * arms[k, 1]
        dx, dy = nearest_wall(index, x + change[0] + ax, y + change[1] + ay, REACH)
        gap = math.hypot(dx, dy)
        if 0 < gap < REACH:
            row = (dx / gap, dy / gap, (ax * dy - ay * dx) / gap, gap)
            for i in range(3):
                for j in range(4):
                    equations[i, j] += row[i] * row[j] / (1 + (gap / scale) ** 2)


@leaf
def _fill_gaps(index: WallIndex, points: Array, gaps: Array) -> None:
    """The distances of (K, 2) points from their nearest walls, which stop at `REACH`."""
    for k in range(len(points)):
        dx, dy = nearest_wall(index, points[k, 0], points[k, 1], REACH)
        gaps[k] = math.hypot(dx, dy)
