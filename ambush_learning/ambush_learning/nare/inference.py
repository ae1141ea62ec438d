"""Trained networks, answering in this process."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch

from ambush.compiled import Array
from ambush.tensors import checksum
from ambush_learning.nare.map_graph import MapGraph
from ambush_learning.nare.map_layers import Networks
from ambush_learning.nare.networks import load_networks
from ambush_learning.nare.questions import full_width

SHIPPED = Path(__file__).with_name("weights.safetensors")
WEIGHTS_VARIABLE = "AMBUSH_NARE_WEIGHTS"


class Inference:
    """An `Oracle` that always answers."""

    def __init__(self, networks: Networks) -> None:
        self._networks = networks
        self.digest = f"{checksum(networks.arrays()):08x}"

    @torch.inference_mode()
    def embed(self, vertices: Array, links: Array, edges: Array) -> Array:
        return self._networks.places(MapGraph(vertices, links, edges)).numpy()

    @torch.inference_mode()
    def rank(self, rows: Array, places: Array, replaces: Array) -> Array:
        current = np.tile(np.unique(replaces), (len(rows), 1))
        return self._networks.rank(*map(torch.tensor, (full_width(rows), places, replaces, current))).numpy()

    @torch.inference_mode()
    def evaluate(self, rows: Array, places: Array, replaces: Array, teams: Array) -> Array:
        return self._networks.evaluate(*map(torch.tensor, (full_width(rows), places, replaces, teams, 0))).numpy()


def load_inference(path: str | os.PathLike | None = None) -> Inference:
    """With the weights in this file, or else in the one that the environment names, or else the shipped ones."""
    path = os.path.expanduser(path or os.environ.get(WEIGHTS_VARIABLE) or SHIPPED)
    return _loaded(path, os.stat(path).st_mtime_ns if os.path.isfile(path) else 0)


@lru_cache(maxsize=4)
def _loaded(path: str, _modified: int) -> Inference:
    return Inference(load_networks(path))
