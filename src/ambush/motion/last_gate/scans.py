"""What a robot's own latest scan shows near it. Points are (K, 2), in the map frame."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, kernel
from ambush.scenario.lidar import Lidar

SHORTEST_PATIENCE, MISSED_SCANS = 0.5, 3  # s, and scans, after which the last one is stale
NEIGHBOURS, SAME_SURFACE = 3, 0.07  # a return is averaged with so many on each side, if they are within so many m
SECTORS = 36


def scan_lasts(lidar: Lidar | None) -> float:
    """The seconds for which a robot may drive on one scan."""
    return max(SHORTEST_PATIENCE, MISSED_SCANS / lidar.rate if lidar else 0.0)


@kernel
def smoothed_near(points: Array, x: float, y: float, reach: float) -> Array:
    """Those of the points, in the order of their beams, that are within reach of (x, y), less their range noise."""
    near, count = np.empty_like(points), 0
    for k in range(len(points)):
        if math.hypot(points[k, 0] - x, points[k, 1] - y) < reach:
            sum_x = sum_y = joined = 0.0
            for j in range(max(k - NEIGHBOURS, 0), min(k + NEIGHBOURS + 1, len(points))):
                if math.hypot(points[j, 0] - points[k, 0], points[j, 1] - points[k, 1]) < SAME_SURFACE:
                    sum_x, sum_y, joined = sum_x + points[j, 0], sum_y + points[j, 1], joined + 1
            near[count, 0], near[count, 1] = sum_x / joined, sum_y / joined
            count += 1
    return near[:count]


def nearest_all_round(points: Array, position: Array) -> Array:
    """The nearest of the points in each of `SECTORS` directions."""
    dx, dy = (points - position).T
    order = np.argsort(np.hypot(dx, dy))
    sectors = np.floor(np.arctan2(dy, dx)[order] * (SECTORS / math.tau))
    return points[order[np.unique(sectors, return_index=True)[1]]]
