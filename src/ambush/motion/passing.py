"""Getting past a team-mate that stands in the way. A slow base looks too little ahead to find that way by itself."""

from __future__ import annotations

import cmath
import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace
from ambush.motion.predictive import Course

NEAR = 0.4  # m between the two rims
BERTH, WALL_BERTH = 0.08, 0.03  # m
LEAD = 0.2  # m beyond the tangent point


def past(course: Course, position: Array, radius: float, standing: list[list[float]], workspace: FreeSpace) -> Course:
    """The course, or a tangent past the nearest of these (x, y, radius) that bars it, on a side that has room."""
    here = complex(*position)
    for x, y, size in sorted(standing, key=lambda disc: math.dist(disc[:2], position)):
        other, reach = complex(x, y) - here, radius + size + BERTH
        legs = [complex(*point) - here for point in course.waypoints.tolist()]
        if not 0 < abs(other) < radius + size + NEAR or abs(legs[-1] - other) < reach:
            continue
        leg = next(leg for leg in legs if abs(leg - other) >= reach)
        along = cmath.rect(1.0, cmath.phase(leg))
        seen = other / along  # ahead, and to the left
        if not (0 < seen.real < abs(leg) and abs(seen.imag) < reach):
            continue
        for side in (-1, 1) if seen.imag > 0 else (1, -1):
            abeam, angle = here + other + side * 1j * along * reach, math.asin(min(reach / abs(other), 1.0))
            if workspace.clearance((abeam.real, abeam.imag)) > radius + WALL_BERTH:
                aim = here + cmath.rect(abs(other) * math.cos(angle) + LEAD, cmath.phase(other) + side * angle)
                if workspace.sees(position, (aim.real, aim.imag)):
                    return course._replace(waypoints=np.array([[aim.real, aim.imag]]), stop=False)
    return course
