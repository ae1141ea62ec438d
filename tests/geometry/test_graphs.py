import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from ambush.geometry.graphs import affordable_paths, graph_of, matrix_of, shortest_paths

NODES = 40


def random_graph(rng):
    return graph_of(NODES, *rng.integers(NODES, size=(2, 90)), rng.uniform(0.1, 1.0, 90))


@pytest.mark.parametrize("seed", range(10))
def test_shortest_paths_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    graph, price = random_graph(rng), rng.uniform(1, 3, NODES)
    expected, before = dijkstra(matrix_of(graph).toarray() * price, indices=0, return_predecessors=True)
    cost, found = shortest_paths(graph, 0, price)
    assert cost == pytest.approx(expected)
    assert (found == np.where(before < 0, np.arange(NODES), before)).all()


def test_affordable_paths_go_round_a_ceiling_and_stop_past_the_budget():
    # The short way from 0 to 3 is by 1, and the long one by 2. A tail leads on to 4 and 5.
    graph = graph_of(6, np.array([0, 1, 0, 2, 3, 4]), np.array([1, 3, 2, 3, 4, 5]), np.array([1.0, 1, 2, 2, 1, 1]))
    ceiling = np.array([np.inf, 0.5, *[np.inf] * 4])
    cost, before = affordable_paths(graph, 0, np.ones(6), ceiling, 4.5)
    assert cost.tolist() == [0, np.inf, 2, 4, 5, np.inf]
    assert before[3] == 2
