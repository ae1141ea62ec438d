"""NAR and NAE: graph layers over the robots and their goals, on top of the map's. Also their file."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from ambush.scenario import InputError
from ambush.tensors import read_tensors, write_tensors
from ambush_learning.nare import map_layers
from ambush_learning.nare.map_layers import GAIN_UNIT, PLACE, SIZE, Networks, perceptron
from ambush_learning.nare.questions import DESCRIBED
from ambush_learning.nare.state_graphs import EDGE_WIDTH, Edges, assignment_graph, goal_graph
from ambush_learning.nare.version1.networks import FirstNetworks

KIND = "nare-weights"
DEPTH = 2  # these layers run in every search, so there are fewer than over the map


class _Head(nn.Module):
    """Encodes each move as so many kinds of vertex, passes messages, and decodes a vertex as a gain."""

    def __init__(self, graph_layer: Callable[[int], nn.Module], kinds: int) -> None:
        super().__init__()
        self.move = perceptron(DESCRIBED + PLACE, 3 * SIZE, kinds * SIZE)
        self.super_node = nn.Parameter(torch.zeros(1, SIZE))
        self.layers = nn.ModuleList(graph_layer(EDGE_WIDTH) for _ in range(DEPTH))
        self.updates = nn.ModuleList(perceptron(2 * SIZE, 2 * SIZE, SIZE) for _ in range(DEPTH))
        self.gain = perceptron(SIZE, 2 * SIZE, 1)

    def forward(self, vertices: Tensor, super_nodes: int, graph: Edges) -> Tensor:
        """(V,) a gain for each vertex."""
        state, (links, edges) = torch.vstack([vertices, self.super_node.expand(super_nodes, -1)]), graph
        for layer, update in zip(self.layers, self.updates, strict=True):
            heard = layer(state, torch.from_numpy(links), torch.from_numpy(edges))
            state = state + update(torch.hstack([state, heard]))
        return GAIN_UNIT * self.gain(state)[:, 0]


class GraphNetworks(Networks):
    """NAR is a GIN over the goals. NAE is attention over the pursuers, their goals and the evader."""

    version = 2

    def __init__(self) -> None:
        heads = _Head(map_layers.isomorphism_layer, 1), _Head(map_layers.attention_layer, 3)
        super().__init__(DESCRIBED, *heads)
        self._heads = heads

    def rank(self, rows: Tensor, places: Tensor, replaces: Tensor, current: Tensor) -> Tensor:
        head, graph = self._heads[0], goal_graph(rows.numpy(), replaces.numpy(), current.numpy())
        worth = head(head.move(torch.hstack([self.standardised(rows), places])), len(rows), graph)[: len(rows)]
        return worth - worth[replaces]

    def evaluate(self, rows: Tensor, places: Tensor, replaces: Tensor, teams: Tensor, to_beat: Tensor) -> Tensor:
        head, present = self._heads[1], teams >= 0
        goals, pursuers, evaders = head.move(torch.hstack([self.standardised(rows), places])).split(SIZE, dim=1)
        moves = teams[present]
        vertices = torch.vstack([goals[moves], pursuers[replaces[moves]], evaders[replaces[teams[:, 0]]]])
        gains = head(vertices, len(teams), assignment_graph(rows.numpy(), teams.numpy()))
        worth = gains[-len(teams) :].index_add(0, present.nonzero()[:, 0], gains[: len(moves)])
        return worth - worth[to_beat]


VERSIONS: dict[int, Callable[[], Networks]] = {1: FirstNetworks, 2: GraphNetworks}


def save_networks(networks: Networks, path: Path, **notes: Any) -> None:
    write_tensors(path, KIND, networks.arrays(), version=networks.version, **notes)


def load_networks(path: str | os.PathLike) -> Networks:
    arrays, notes = read_tensors(path, KIND, newest=max(VERSIONS))
    with torch.random.fork_rng([]):  # a planner should not move its caller's random numbers on
        networks = VERSIONS[notes["version"]]()
    if unknown := sorted(arrays.keys() - networks.state_dict().keys()):
        raise InputError(f"{path}: {unknown[0]:.60}: is no part of this release's networks")
    networks.adopt(arrays, path)
    return networks


def networks_from(contents: bytes) -> Networks:
    """From the contents of a weights file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "weights.safetensors")
        path.write_bytes(contents)
        return load_networks(path)
