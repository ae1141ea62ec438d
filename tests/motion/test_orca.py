import math

import numpy as np
import pytest
import shapely

from ambush.geometry import FreeSpace
from ambush.motion.orca import LOOKAHEAD, WALL_LOOKAHEAD, Avoider
from ambush.scenario import Pursuer

ROBOT, ROOM = Pursuer(name="p"), shapely.box(0, 0, 6, 6) - shapely.box(4, 4, 5, 5)


@pytest.fixture(scope="module")
def avoider():
    return Avoider(FreeSpace(ROOM), ROBOT, 0.05)


def test_two_robots_that_both_avoid_do_not_meet_within_the_lookahead(avoider):
    rng = np.random.default_rng(0)
    for _ in range(300):
        angle, gap = rng.uniform(0, math.tau), rng.uniform(0.3, 1.0)
        xy = np.array([[2.0, 2.0], [2 + gap * math.cos(angle), 2 + gap * math.sin(angle)]])
        now, wanted = rng.uniform(-0.5, 0.5, (2, 2)), (xy[::-1] - xy) / gap
        safe = [avoider.velocity(xy[k], now[k], wanted[k], np.c_[xy[[1 - k]], 0.1], now[[1 - k]]) for k in (0, 1)]
        relative = shapely.LineString([xy[1] - xy[0], xy[1] - xy[0] + (safe[1] - safe[0]) * LOOKAHEAD])
        assert relative.distance(shapely.Point(0, 0)) >= 2 * ROBOT.radius


def test_a_crowd_never_pushes_a_robot_into_a_wall_or_past_its_speed(avoider):
    rng = np.random.default_rng(1)
    points = [p for p in rng.uniform(3.7, 5.3, (900, 2)) if shapely.box(4, 4, 5, 5).distance(shapely.Point(p)) > 0.1]
    for xy in points:
        crowd, velocities = np.c_[xy + rng.uniform(-0.4, 0.4, (3, 2)), [0.1] * 3], rng.uniform(-1, 1, (5, 2))
        safe = avoider.velocity(xy, velocities[0], velocities[1], crowd, velocities[2:])
        assert math.hypot(*safe) <= ROBOT.speed + 1e-6
        assert ROOM.boundary.distance(shapely.LineString([xy, xy + safe * WALL_LOOKAHEAD])) >= ROBOT.radius - 1e-4


def test_a_robot_keeps_a_velocity_that_is_safe(avoider):
    away = np.array([-0.6, 0.1])
    assert avoider.velocity(
        np.array([2.0, 2]), away, away, np.array([[2.5, 2, 0.1]]), np.zeros((1, 2))
    ) == pytest.approx(away)
