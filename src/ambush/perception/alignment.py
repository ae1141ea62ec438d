"""Matching a scan to the map, to tell the walls' returns from all others despite an error in the robot's pose."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ambush.compiled import Array, leaf
from ambush.geometry import FreeSpace
from ambush.geometry.walls import WallIndex, nearest_wall
from ambush.perception.scan import Scan

MATCHED_POINTS = 180
OUTLIER_SCALES = (0.15, 0.06, 0.03)  # m from a wall at which a return counts half, in each round of matching
PRIOR = np.diag([0.25, 0.25, 1.0])  # the weight of the reported x, y and heading, in returns
TURNS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) * 0.05  # rad to try first: a late pose of a turning robot is far off
LARGEST_SHIFT, LARGEST_TURN = 0.3, 0.3  # m, rad; a match that asks for more is wrong
REACH = 0.4  # m; a return farther than this from every wall is not matched
MAP_ERROR = 0.02  # m
SIGMAS = 3.0


def aligned(scan: Scan, workspace: FreeSpace) -> Scan:
    """The scan, shifted and turned so that its returns lie on the walls: robust point-to-line ICP."""
    arms = scan.points[:: len(scan.points) // MATCHED_POINTS + 1] - scan.origin
    change = np.array([0.0, 0.0, _best_turn(scan.origin, arms[::4], workspace)])
    for scale in OUTLIER_SCALES:
        cos, sin = math.cos(change[2]), math.sin(change[2])
        turned = arms @ np.array([[cos, sin], [-sin, cos]])
        offsets, gaps = _from_walls(workspace, scan.origin + change[:2] + turned)
        normals = offsets / (gaps[:, None] + 1e-12)
        slopes = np.column_stack([normals, turned[:, 0] * normals[:, 1] - turned[:, 1] * normals[:, 0]])
        weighted = slopes.T * ((gaps < REACH) / (1 + (gaps / scale) ** 2))
        change -= np.linalg.solve(weighted @ slopes + PRIOR, weighted @ gaps + PRIOR @ change)
    if math.hypot(*change[:2]) > LARGEST_SHIFT or abs(change[2]) > LARGEST_TURN:
        return scan
    return replace(scan, origin=scan.origin + change[:2], heading=scan.heading + float(change[2]))


def off_the_map(scan: Scan, workspace: FreeSpace) -> Array:
    """Indices of the scan's points that stand in free space, farther from a wall than the walls' own returns do."""
    gaps = _from_walls(workspace, scan.points)[1]
    on_walls = gaps[gaps < REACH / 2]
    spread = 1.48 * float(np.median(on_walls)) if len(on_walls) > len(gaps) / 4 else 0.0  # as a standard deviation
    apart = np.flatnonzero(gaps > min(MAP_ERROR + SIGMAS * max(spread, scan.lidar.noise), REACH / 2))
    return apart[workspace.contains(scan.points[apart])]


def _best_turn(origin: Array, arms: Array, workspace: FreeSpace) -> float:
    """That one of `TURNS` which brings the most of the (K, 2) returns near a wall."""
    turned = np.exp(1j * TURNS)[:, None] * (arms[:, 0] + 1j * arms[:, 1])
    gaps = _from_walls(workspace, origin + turned.view(float).reshape(-1, 2))[1].reshape(len(TURNS), -1)
    fits = (1 / (1 + (gaps / OUTLIER_SCALES[0]) ** 2)).sum(axis=1)
    return float(TURNS[np.argmax(fits * (1 - np.abs(TURNS) / 2))])


def _from_walls(workspace: FreeSpace, points: Array) -> tuple[Array, Array]:
    """The (K, 2) vectors to (K, 2) points from their nearest walls, and their lengths, which stop at `REACH`."""
    offsets = np.empty((len(points), 2))
    _fill_offsets(workspace.index, np.ascontiguousarray(points), REACH, offsets)
    return offsets, np.hypot(offsets[:, 0], offsets[:, 1])


@leaf
def _fill_offsets(index: WallIndex, points: Array, reach: float, offsets: Array) -> None:
    for k in range(len(points)):
        offsets[k, 0], offsets[k, 1] = nearest_wall(index, points[k, 0], points[k, 1], reach)
