"""The part of each network that runs in every search.

It is written once for both NumPy and torch: torch trains it, and NumPy runs it, since on arrays this small a call
into torch costs more than the arithmetic. `weights` maps a layer's name to its (matrix, bias).
"""

from __future__ import annotations

from collections.abc import Mapping
from types import ModuleType
from typing import Any

from ambush_learning.nare import features

SIZE, HEADS = 32, 8
PLACE = 8  # numbers that the graph layers hand on for each post
GAIN_UNIT = 0.05  # of reward; the least gain that matters

_MOVE_LAYERS = {
    "row": (features.WIDTH, 2 * SIZE),
    "move": (2 * SIZE, SIZE),
    "old": (SIZE, SIZE),
    "place": (PLACE, SIZE),
}
RANKER_LAYERS = _MOVE_LAYERS | {"hidden": (SIZE, 2 * SIZE), "out": (2 * SIZE, 1)}
EVALUATOR_LAYERS = RANKER_LAYERS | {"attention": (SIZE, HEADS), "value": (SIZE, SIZE), "mates": (SIZE, SIZE)}

Weights = Mapping[str, tuple[Any, Any]]


def rank(xp: ModuleType, weights: Weights, rows: Any, places: Any, replaces: Any) -> Any:
    """(K,) the gain of making each move in place of the row that it replaces."""
    worth = _decode(xp, weights, _encode(xp, weights, rows, places, replaces))
    return worth - worth[replaces]


def evaluate(xp: ModuleType, weights: Weights, rows: Any, places: Any, replaces: Any, teams: Any, to_beat: Any) -> Any:
    """(L,) the gain of each of the (L, N) teams of rows over the one that it is to beat. A negative row is nobody.

    A team's super-node attends to its moves, and each move is then judged beside what the super-node gathered.
    """
    moves, present = _encode(xp, weights, rows, places, replaces), teams >= 0
    shares = xp.exp(4 * xp.tanh(_linear(weights["attention"], moves)))[teams] * present[..., None]
    values = _linear(weights["value"], moves).reshape(-1, HEADS, SIZE // HEADS)[teams]
    gathered = ((shares[..., None] * values).sum(1) / shares.sum(1)[..., None]).reshape(-1, 1, SIZE)
    worth = (_decode(xp, weights, moves[teams] + _linear(weights["mates"], gathered)) * present).sum(1)
    return worth - worth[to_beat]


def _encode(xp: ModuleType, weights: Weights, rows: Any, places: Any, replaces: Any) -> Any:
    moves = _linear(weights["move"], _relu(xp, _linear(weights["row"], rows))) + _linear(weights["place"], places)
    return _relu(xp, moves + _linear(weights["old"], _relu(xp, moves))[replaces])


def _decode(xp: ModuleType, weights: Weights, moves: Any) -> Any:
    return GAIN_UNIT * _linear(weights["out"], _relu(xp, _linear(weights["hidden"], moves)))[..., 0]


def _linear(layer: tuple[Any, Any], inputs: Any) -> Any:
    return inputs @ layer[0] + layer[1]


def _relu(xp: ModuleType, inputs: Any) -> Any:
    return inputs.relu() if xp.__name__ == "torch" else xp.maximum(inputs, 0)
