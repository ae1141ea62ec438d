"""The search's `Guide`, which puts its questions to the networks wherever they run. It needs no torch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Protocol
from weakref import WeakKeyDictionary

from ambush.compiled import Array
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.paper import PAPER, PaperSearch
from ambush.search import TUNED, Assignment, Guide, Hmcts, Search, Settings
from ambush.search.guide import Change, SearchContext
from ambush.search.posts import Posts
from ambush_learning.nare.map_graph import map_graph
from ambush_learning.nare.questions import Questions

SEARCHES: dict[str, tuple[Settings, Callable[..., Search]]] = {
    "nare": (replace(TUNED, nodes=5, horizon=5.0, interval=0.6), Hmcts),  # the horizon is that of its training data
    "paper-nare": (PAPER, PaperSearch),
}

_graph_of = lru_cache(maxsize=8)(map_graph)


def guided(name: str, guide: Guide) -> partial[HmctsPlanner]:
    """The planner of this name, to be called with a scenario and a seed."""
    settings, search = SEARCHES[name]
    return partial(HmctsPlanner, settings=settings, search=partial(search, guide=guide))


class Oracle(Protocol):
    """The networks; see `Question` for the arrays. None means that there is no answer this time."""

    def embed(self, vertices: Array, links: Array, edges: Array) -> Array | None: ...

    def rank(self, rows: Array, places: Array, replaces: Array) -> Array | None: ...

    def evaluate(self, rows: Array, places: Array, replaces: Array, teams: Array) -> Array | None: ...


class NeuralGuide:
    """NAR ranks and NAE evaluates."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self._places: WeakKeyDictionary[Posts, Array] = WeakKeyDictionary()
        self._questions: Questions | None = None

    def rank(self, context: SearchContext, changes: Sequence[Change]) -> Array | None:
        # Asked even of an absent oracle, so that the first search loads the kernels and none stalls later.
        rows, targets, replaces, _ = self._questions_of(context).about(changes)
        if (places := self._places_on(context.simulation.situation.posts)) is None:
            return None
        gains = self._oracle.rank(rows, places[0][targets], replaces)
        return None if gains is None else gains[len(context.simulation.incumbent) :]

    def evaluate(self, context: SearchContext, assignments: Sequence[Assignment]) -> Array | None:
        if (places := self._places_on(context.simulation.situation.posts)) is None:
            return None
        rows, targets, replaces, teams = self._questions_of(context).about(assignments=assignments)
        gains = self._oracle.evaluate(rows, places[1][targets], replaces, teams)
        return None if gains is None else gains[1:]

    def forget_maps(self) -> None:
        """For an oracle that may have taken up other weights."""
        self._places.clear()

    def _places_on(self, posts: Posts) -> Array | None:
        places = self._places.get(posts)
        if places is None and (places := self._oracle.embed(*_graph_of(posts))) is not None:
            self._places[posts] = places
        return places

    def _questions_of(self, context: SearchContext) -> Questions:
        if self._questions is None or self._questions.context is not context:
            self._questions = Questions(context)
        return self._questions
