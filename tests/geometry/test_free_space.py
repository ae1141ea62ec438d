import numpy as np
import pytest
import shapely

from ambush import load_scenario
from ambush.geometry import terrain_for


@pytest.fixture(params=["irregular", "curved"])
def space(request):
    return terrain_for(load_scenario(request.param)).workspace


def free_points(space, count, seed):
    points = np.random.default_rng(seed).uniform(0, 10, (3 * count, 2))
    return points[space.contains(points)][:count]


def test_sight_agrees_with_shapely(space):
    starts, ends = free_points(space, 400, 0), free_points(space, 400, 1)
    expected = shapely.covers(space.free, shapely.linestrings(np.stack([starts, ends], axis=1)))
    assert 0 < expected.sum() < len(expected)
    assert [space.sees(a, b) for a, b in zip(starts, ends, strict=True)] == expected.tolist()


def test_the_gap_along_a_way_agrees_with_shapely(space):
    starts = free_points(space, 400, 2)
    ends = starts + np.random.default_rng(3).normal(0, 0.7, starts.shape)
    ends[::5, 0] = starts[::5, 0]  # straight up a column of the index
    expected = shapely.distance(space.free.boundary, shapely.linestrings(np.stack([starts, ends], axis=1)))
    assert space.gaps(starts, ends, 0.6) == pytest.approx(np.minimum(expected, 0.6), abs=1e-9)


def test_clearance_is_signed_and_unbounded(arena):
    space = terrain_for(arena(size=(20, 20))).workspace
    assert [space.clearance(p) for p in [(1.5, 3), (3, 2.25), (12, 12), (-3, 5)]] == pytest.approx([0.5, -0.25, 8, -3])


def test_the_visible_region_holds_just_what_is_seen(space):
    eye, *points = free_points(space, 300, 4)
    region = shapely.Polygon(space.visible_region(eye, 20))
    assert [region.contains(shapely.Point(p)) for p in points] == [space.sees(eye, p) for p in points]
