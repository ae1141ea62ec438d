"""Shortest paths on sparse graphs, compiled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ambush.compiled import Array, inlined, kernel


class Graph(NamedTuple):
    """The edges of node n are `first[n]:first[n + 1]` of `other` and `length`."""

    first: Array
    other: Array
    length: Array


def graph_of(count: int, a: Array, b: Array, length: Array) -> Graph:
    """An undirected graph, which keeps the shortest of any parallel edges."""
    a, b, length = np.r_[a, b].astype(np.int64), np.r_[b, a], np.r_[length, length]
    order = np.lexsort((length, a * count + b))
    kept = order[np.unique((a * count + b)[order], return_index=True)[1]]
    return Graph(np.searchsorted(a[kept], np.arange(count + 1)), b[kept].astype(np.int32), length[kept].astype(float))


def edges_of(graph: Graph) -> tuple[Array, Array, Array]:
    """Both ends and the length of each edge, once in each direction."""
    return np.repeat(np.arange(len(graph.first) - 1), np.diff(graph.first)), graph.other, graph.length


def matrix_of(graph: Graph) -> csr_matrix:
    return csr_matrix((graph.length, graph.other, graph.first), shape=(len(graph.first) - 1,) * 2)


@inlined
def push(keys: Array, items: Array, size: int, key: float, item: int | np.int64) -> int:
    """Add to a binary heap that is held in two arrays, and return its new size."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        keys[at], items[at] = keys[(at - 1) >> 1], items[(at - 1) >> 1]
        at = (at - 1) >> 1
    keys[at], items[at] = key, item
    return size + 1


@inlined
def pop(keys: Array, items: Array, size: int) -> int:
    """Drop the heap's least entry, which is at index 0, and return the new size."""
    size -= 1
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[at], items[at] = keys[child], items[child]
        at, child = child, 2 * child + 1
    keys[at], items[at] = keys[size], items[size]
    return size


@kernel
def shortest_paths(graph: Graph, source: int, price: Array) -> tuple[Array, Array]:
    """The cost to each node and the node before it, where a metre into node n costs `price[n]`."""
    return affordable_paths(graph, source, price, np.full(len(price), math.inf), math.inf)


@kernel
def affordable_paths(graph: Graph, source: int, price: Array, ceiling: Array, budget: float) -> tuple[Array, Array]:
    """Likewise, by ways that enter each node for less than its `ceiling`, and end once they are over `budget`."""
    cost, before = np.full(len(price), math.inf), np.arange(len(price))
    keys, items = np.empty(len(graph.other) + 1), np.empty(len(graph.other) + 1, np.int64)
    cost[source], keys[0], items[0], size = 0.0, 0.0, source, 1
    while size:
        spent, node = keys[0], items[0]
        size = pop(keys, items, size)
        if spent > min(cost[node], budget):
            continue
        for edge in range(graph.first[node], graph.first[node + 1]):
            other = np.int64(graph.other[edge])
            total = spent + graph.length[edge] * price[other]
            if total < min(cost[other], ceiling[other]):
                cost[other], before[other] = total, node
                size = push(keys, items, size, total, other)
    return cost, before


@kernel
def spread(graph: Graph, order: Array, spacing: float) -> tuple[Array, Array, Array]:
    """Take nodes in `order`, skipping any within `spacing` of one already taken.

    Returns the nodes taken, and for every node the number of the nearest of those and the way's length.
    """
    gap, owner = np.full(len(graph.first) - 1, math.inf), np.zeros(len(graph.first) - 1, np.int64)
    keys, items = np.empty(len(graph.other) + 1), np.empty(len(graph.other) + 1, np.int64)
    taken, count = np.empty(len(order), np.int64), 0
    for seed in order:
        if gap[seed] < spacing:
            continue
        taken[count], gap[seed], owner[seed] = seed, 0.0, count
        keys[0], items[0], size = 0.0, seed, 1
        while size:
            spent, node = keys[0], items[0]
            size = pop(keys, items, size)
            for edge in range(graph.first[node], graph.first[node + 1]):
                other, total = np.int64(graph.other[edge]), spent + graph.length[edge]
                if total < min(gap[other], spacing):
                    gap[other], owner[other] = total, count
                    size = push(keys, items, size, total, other)
        count += 1
    return taken[:count], owner, gap
