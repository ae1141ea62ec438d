"""A guide that records H-MCTS trees, and labels their nodes with many more rollouts than they had."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ambush.compiled import Array
from ambush.search import Assignment, Guide
from ambush.search.guide import Change, SearchContext
from ambush_learning.nare.questions import Questions
from ambush_learning.nare.training.dataset import LARGEST_TEAM, NOBODY, Searches

ROLLOUTS = 3  # in one evaluation
CHANGES = 20  # of those that a search asks to have ranked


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
            current, sample = (
                context.simulation.incumbent,
                (changes[k] for k in rng.permutation(len(changes))[:CHANGES]),
            )
            changed = [(*current[:i], move, *current[i + 1 :]) for i, move in sample]
            assignments = list(dict.fromkeys([current, *nodes, *changed]))
            question = Questions(context).about(assignments=assignments[1:])
            samples = range(evaluations * ROLLOUTS)
            rewards = np.array([context.simulation.play((moves,), samples).rewards for moves in assignments])
            rewards = rewards.reshape(-1, ROLLOUTS).mean(axis=1)
            teams = np.pad(question.teams, ((0, 0), (0, LARGEST_TEAM - len(current))), constant_values=NOBODY)
            to_beat = np.zeros(len(teams), int)
            labelled.append(Searches(*question[:3], teams, to_beat, rewards.reshape(-1, evaluations)))  # type: ignore[call-arg]
        return labelled
