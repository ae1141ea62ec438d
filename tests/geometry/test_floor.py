import math

import numpy as np
import pytest
import shapely

from ambush.geometry import Floor

WALL = {"name": "wall", "polygon": [[2.9, 0], [3.1, 0], [3.1, 4], [2.9, 4]]}


def test_sight_clearance_and_distance_round_a_wall(arena):
    scenario = arena(walls=[WALL])
    floor, left, right = Floor(scenario), (1, 1), (5, 1)
    assert floor.free.area == pytest.approx(35.2)
    assert [floor.clearance(point) for point in [(2.5, 2), (3, 2)]] == pytest.approx([0.4, -0.1])
    assert (floor.sees(left, right), floor.sees(left, (1, 5))) == (False, True)
    assert floor.distance(left, [(1, 5), right]) == pytest.approx([4, 2 * math.hypot(1.9, 3) + 0.4], abs=0.4)
    assert Floor(scenario, ["wall"]).distance(left, right) == 4


def test_a_path_joins_its_ends_keeps_off_the_walls_and_is_as_long_as_the_distance(arena):
    floor = Floor(arena(walls=[WALL, (1, 4.5, 2, 5), (4, 2, 6, 2.2)]))
    points = [p for p in np.random.default_rng(0).uniform(0, 6, (150, 2)) if floor.clearance(p) > 0.12]
    for a, b in zip(points, points[::-1], strict=True):
        path = floor.path(a, b)
        assert np.array_equal(path[[0, -1]], [a, b])
        assert floor.free.boundary.distance(shapely.LineString(path)) > 0.05
        assert shapely.LineString(path).length == pytest.approx(floor.distance(a, b), abs=0.5)


def test_there_is_no_path_between_two_sealed_rooms(arena):
    floor = Floor(arena(walls=[(2.9, 0, 3.1, 6)]))
    assert floor.distance((1, 1), (5, 1)) == math.inf
    assert floor.path((1, 1), (5, 1)).shape == (0, 2)


def test_an_unseen_robot_s_position_is_refused(arena):
    with pytest.raises(ValueError, match="unseen"):
        Floor(arena()).distance((1, 1), (math.nan, math.nan))
