"""The layers of NAR and NAE that depend on the map alone, and so run once for each map."""

from __future__ import annotations

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import torch
from torch import Tensor, nn

from ambush.compiled import Array
from ambush.scenario import InputError
from ambush.tensors import check_shapes
from ambush_learning.nare.map_graph import EDGE_WIDTH, GLOBAL, NEARBY, VERTEX_WIDTH, MapGraph

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*torch.jit")  # torch-geometric's own use of it
    from torch_geometric.nn import GATConv, GINEConv

SIZE, HEADS, DEPTH = 32, 8, 3
PLACE = 8  # numbers that the map's layers hand on for each post
GAIN_UNIT = 0.05  # of reward; the least gain that matters


def perceptron(inputs: int, hidden: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, outputs))


def isomorphism_layer(edge_width: int) -> nn.Module:
    return GINEConv(perceptron(SIZE, SIZE, SIZE), edge_dim=edge_width, aggr="mean")


def attention_layer(edge_width: int) -> nn.Module:
    return GATConv(SIZE, SIZE // HEADS, HEADS, add_self_loops=False, edge_dim=edge_width)


class _Network(nn.Module):
    """Graph layers over the map, and the `head` that takes their description of each post."""

    def __init__(self, graph_layer: Callable[[int], nn.Module], head: nn.Module) -> None:
        super().__init__()
        self.vertex = perceptron(VERTEX_WIDTH, 2 * SIZE, SIZE)
        self.layers = nn.ModuleList(graph_layer(EDGE_WIDTH) for _ in range(DEPTH))
        self.norms = nn.ModuleList(nn.LayerNorm(SIZE) for _ in range(DEPTH))
        self.place, self.head = nn.Linear(SIZE, PLACE), head

    def forward(self, vertices: Tensor, links: Tensor, edges: Tensor) -> Tensor:
        """(V, PLACE)."""
        state = self.vertex(vertices)
        for layer, norm in zip(self.layers, self.norms, strict=True):
            state = norm(state + layer(state, links, edges))
        return self.place(state)


class Networks(nn.Module, ABC):
    """NAR and NAE. The arguments of `rank` and `evaluate` are as in `Question`, for one search or several."""

    version: int  # of their files
    row_mean: Tensor
    row_scale: Tensor

    def __init__(self, row_width: int, ranker: nn.Module, evaluator: nn.Module) -> None:
        super().__init__()
        self.nar, self.nae = _Network(isomorphism_layer, ranker), _Network(attention_layer, evaluator)
        self.register_buffer("row_mean", torch.zeros(row_width))
        self.register_buffer("row_scale", torch.ones(row_width))

    def places(self, graph: MapGraph) -> Tensor:
        """(2, V, PLACE): NAR's description of each vertex, from the posts alone, and NAE's, with the walls."""
        vertices, links, edges = map(torch.tensor, graph)
        among_posts = edges[:, NEARBY] + edges[:, GLOBAL] > 0
        ranker = self.nar(vertices, links[:, among_posts], edges[among_posts])
        return torch.stack([ranker, self.nae(vertices, links, edges)])

    @abstractmethod
    def rank(self, rows: Tensor, places: Tensor, replaces: Tensor, current: Tensor) -> Tensor:
        """(K,) each move's gain over the row that it replaces. `current` (K, N) are its search's current moves."""

    @abstractmethod
    def evaluate(self, rows: Tensor, places: Tensor, replaces: Tensor, teams: Tensor, to_beat: Tensor) -> Tensor:
        """(L,) the gain of each of the (L, N) teams of rows over the one that it is to beat. -1 is nobody."""

    def standardised(self, rows: Tensor) -> Tensor:
        return (rows[:, : len(self.row_mean)] - self.row_mean) / self.row_scale

    def arrays(self) -> dict[str, Array]:
        return {name: tensor.numpy() for name, tensor in self.state_dict().items()}

    def adopt(self, arrays: Mapping[str, Array], source: str | os.PathLike) -> None:
        shapes = {name: tuple(tensor.shape) for name, tensor in self.state_dict().items()}
        check_shapes(source, arrays, shapes)
        if (arrays["row_scale"] <= 0).any():
            raise InputError(f"{source}: row_scale: should be positive")
        self.load_state_dict({name: torch.tensor(arrays[name]) for name in shapes})
