"""A guide that records what searches ask, and labels it with many more rollouts than they could afford."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ambush.compiled import Array
from ambush.search import Assignment, Guide
from ambush.search.guide import Change, SearchContext, changed
from ambush_learning.nare.questions import Questions
from ambush_learning.nare.training.dataset import LARGEST_TEAM, NOBODY, Searches

ROLLOUTS = 3  # in one evaluation
CHANGES, NODES = 20, 12  # labelled in one search: of those that it has ranked, and of those that it has evaluated


class Recorder:
    """Passes on the `teacher`'s advice, if there is one. Call `labelled` once the episode is over."""

    def __init__(self, teacher: Guide | None = None) -> None:
        self._teacher = teacher
        self.trees: dict[SearchContext, tuple[Sequence[Change], list[Assignment]]] = {}

    def rank(self, context: SearchContext, changes: Sequence[Change]) -> Array | None:
        self.trees[context] = (changes, [])
        return self._teacher.rank(context, changes) if self._teacher else None

    def evaluate(self, context: SearchContext, assignments: Sequence[Assignment]) -> Array | None:
        self.trees[context][1].extend(assignments)
        return self._teacher.evaluate(context, assignments) if self._teacher else None

    def labelled(self, evaluations: int, rng: np.random.Generator) -> list[Searches]:
        labelled = []
        for context, (changes, nodes) in self.trees.items():
            assignments = _sample(context.simulation.incumbent, changes, nodes, rng)
            question = Questions(context).about(assignments=assignments[1:])
            rewards = np.array([context.play(moves, range(evaluations * ROLLOUTS)) for moves in assignments])
            rewards = rewards.reshape(-1, evaluations, ROLLOUTS).mean(axis=2)
            teams = np.pad(question.teams, ((0, 0), (0, LARGEST_TEAM - len(assignments[0]))), constant_values=NOBODY)
            labelled.append(Searches(*question[:3], teams, np.zeros(len(teams), int), rewards))  # type: ignore[call-arg]
        return labelled


def _sample(
    current: Assignment, changes: Sequence[Change], nodes: list[Assignment], rng: np.random.Generator
) -> list[Assignment]:
    """The current assignment, single changes, and nodes. A search that had no node evaluated gets random ones."""
    singles = [changed(current, changes[k]) for k in rng.permutation(len(changes))[:CHANGES]]
    draws = (rng.integers(len(changes), size=len(current)) for _ in range(NODES))
    nodes = nodes or [changed(current, *(changes[k] for k in drawn)) for drawn in draws]
    return list(dict.fromkeys([current, *singles, *(nodes[k] for k in rng.permutation(len(nodes))[:NODES])]))
