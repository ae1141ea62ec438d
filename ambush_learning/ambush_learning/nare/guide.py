"""The search's `Guide`, which puts its questions to the networks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ambush.compiled import Array
from ambush.search import Assignment
from ambush.search.board import Board
from ambush.search.guide import Change, Outlook
from ambush_learning.nare.inference import Inference
from ambush_learning.nare.map_graph import map_graph
from ambush_learning.nare.questions import Questions


class NeuralGuide:
    """NAR ranks and NAE evaluates. Either can be left out, to see what the other is worth."""

    def __init__(self, inference: Inference, nar: bool = True, nae: bool = True) -> None:
        self._inference, self._nar, self._nae = inference, nar, nae
        self._questions: Questions | None = None

    def rank(self, outlook: Outlook, changes: Sequence[Change]) -> Array | None:
        if not self._nar:
            return None
        rows, posts, replaces, _ = self._questions_of(outlook).about(changes)
        places = _places(self._inference, outlook.situation.board)[0, posts]
        return self._inference.rank(rows, places, replaces)[len(outlook.current) :]

    def evaluate(self, outlook: Outlook, assignments: Sequence[Assignment]) -> Array | None:
        if not self._nae:
            return None
        rows, posts, replaces, teams = self._questions_of(outlook).about(assignments=assignments)
        places = _places(self._inference, outlook.situation.board)[1, posts]
        return self._inference.evaluate(rows, places, replaces, teams)[1:]

    def _questions_of(self, outlook: Outlook) -> Questions:
        if self._questions is None or self._questions.outlook is not outlook:
            self._questions = Questions(outlook)
        return self._questions


@lru_cache(maxsize=8)
def _places(inference: Inference, board: Board) -> Array:
    return inference.embed(*map_graph(board))
