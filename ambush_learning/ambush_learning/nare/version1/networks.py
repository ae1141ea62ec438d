"""The networks of format version 1. Only their map layers are graph layers, and they read `features.WIDTH` columns."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from ambush_learning.nare import features
from ambush_learning.nare.map_layers import GAIN_UNIT, HEADS, PLACE, SIZE, Networks

_RANKER = {
    "row": (features.WIDTH, 2 * SIZE), "move": (2 * SIZE, SIZE), "old": (SIZE, SIZE), "place": (PLACE, SIZE),
    "hidden": (SIZE, 2 * SIZE), "out": (2 * SIZE, 1),
}  # fmt: skip
_EVALUATOR = _RANKER | {"attention": (SIZE, HEADS), "value": (SIZE, SIZE), "mates": (SIZE, SIZE)}


class FirstNetworks(Networks):
    version = 1

    def __init__(self) -> None:
        heads = [
            nn.ModuleDict({name: nn.Linear(*shape) for name, shape in layers.items()})
            for layers in (_RANKER, _EVALUATOR)
        ]
        super().__init__(features.WIDTH, *heads)
        self._ranker, self._evaluator = (dict(head.items()) for head in heads)

    def rank(self, rows: Tensor, places: Tensor, replaces: Tensor, current: Tensor) -> Tensor:
        worth = _decode(self._ranker, _encode(self._ranker, self.standardised(rows), places, replaces))
        return worth - worth[replaces]

    def evaluate(self, rows: Tensor, places: Tensor, replaces: Tensor, teams: Tensor, to_beat: Tensor) -> Tensor:
        head, present = self._evaluator, teams >= 0
        moves = _encode(head, self.standardised(rows), places, replaces)
        shares = torch.exp(4 * head["attention"](moves).tanh())[teams] * present[..., None]
        values = head["value"](moves).reshape(-1, HEADS, SIZE // HEADS)[teams]
        gathered = ((shares[..., None] * values).sum(1) / shares.sum(1)[..., None]).reshape(-1, 1, SIZE)
        worth = (_decode(head, moves[teams] + head["mates"](gathered)) * present).sum(1)
        return worth - worth[to_beat]


def _encode(head: dict[str, nn.Module], rows: Tensor, places: Tensor, replaces: Tensor) -> Tensor:
    moves = head["move"](head["row"](rows).relu()) + head["place"](places)
    return (moves + head["old"](moves.relu())[replaces]).relu()


def _decode(head: dict[str, nn.Module], moves: Tensor) -> Tensor:
    return GAIN_UNIT * head["out"](head["hidden"](moves).relu())[..., 0]
