import numpy as np
import pytest
import shapely

from ambush.geometry import FreeSpace, Gate
from ambush.geometry.capture_graph import Rooms


def corridor(width, *gates_at):
    return Rooms(FreeSpace(shapely.box(0, 0, 10, width)), [Gate(np.array([[x, 0], [x, width]])) for x in gates_at])


def test_shut_gates_enclose_the_rooms_between_them():
    graph = corridor(2.0, 2, 4, 7, 9).enclose(np.array([3, 1]), shut=[0, 2, 3])
    assert (graph.area, graph.shape.area, graph.exits) == (pytest.approx(10), pytest.approx(10), (0, 2))
    assert graph.holds(np.array([6, 1]))
    assert not graph.holds(np.array([8, 1]))


def test_one_gate_on_a_loop_encloses_nothing():
    ring = FreeSpace(shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 3, 3))
    graph = Rooms(ring, [Gate(np.array([[2.0, 0], [2, 1]]))]).enclose(np.array([0.5, 2]), shut=[0])
    assert (graph.area, graph.exits) == (pytest.approx(12), ())


@pytest.mark.parametrize(
    ("width", "first_there", "evader_x", "certified"),
    [
        (0.7, [[1, 0], [0, 1]], 5, True),
        (0.9, [[1, 0], [0, 1]], 5, False),  # the gates are wider than two capture radii
        (0.7, [[1, 1], [0, 0]], 5, False),  # one pursuer cannot guard both
        (0.7, [[1, 1]], 5, False),
        (0.7, [[1, 0], [0, 1]], 9, False),
    ],
)
def test_the_certificate(width, first_there, evader_x, certified):
    graph = corridor(width, 3, 7).enclose(np.array([5, width / 2]), shut=[0, 1])
    radii = np.full(len(first_there), 0.4)
    assert graph.certifies(np.array([evader_x, width / 2]), np.array(first_there, bool), radii) is certified


def test_a_hall_behind_narrow_doors_is_not_certified():
    space = FreeSpace(shapely.box(0, 2, 10, 2.6) | shapely.box(3, 0, 7, 5))
    rooms, evader = Rooms(space, [Gate(np.array([[x, 2], [x, 2.6]])) for x in (2, 8)]), np.array([5, 2.3])
    assert not rooms.enclose(evader, [0, 1]).certifies(evader, np.eye(2, dtype=bool), np.full(2, 0.4))
