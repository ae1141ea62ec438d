import numpy as np
import pytest
import shapely

from ambush.scenario import InputError
from ambush.scenario.generate import labyrinth


@pytest.mark.parametrize(("size", "walls"), [(10, 7), (10, 12), (10, 17), ((16, 6), 12), (1000**0.5, 170)])
@pytest.mark.parametrize("seed", range(2))
def test_passages_are_wide_and_make_loops(seed, size, walls):
    workspace = labyrinth(seed, size, walls)
    shapes = np.array([obstacle.shape() for obstacle in workspace.obstacles])
    assert len(shapes) == walls
    assert shapely.distance(shapes[:, None], shapes)[np.triu_indices(walls, 1)].min() >= 0.7
    to_edge = shapely.distance(shapes, shapely.LinearRing(workspace.boundary))
    assert ((to_edge == 0) | (to_edge >= 0.7)).all()
    assert len(workspace.free_space().buffer(-0.34).interiors) >= walls / 2
    assert not shapely.is_empty(shapely.buffer(shapes, -0.145)).any()
    assert shapely.is_empty(shapely.buffer(shapes, -0.305, join_style="mitre")).all()


def test_one_seed_gives_one_labyrinth():
    assert labyrinth(1) == labyrinth(1) != labyrinth(2)


@pytest.mark.parametrize(
    ("shape", "vertices"), [("bar", 4), ("diagonal", 4), ("L", 6), ("chevron", 6), ("U", 8), ("Z", 8)]
)
def test_each_shape_is_made(shape, vertices):
    assert max(len(obstacle.polygon) for obstacle in labyrinth(0, walls=7, shapes=[shape]).obstacles) == vertices


def test_too_many_walls_are_refused():
    with pytest.raises(InputError, match="40 do not fit in 5 x 5 m"):
        labyrinth(0, 5, 40)
