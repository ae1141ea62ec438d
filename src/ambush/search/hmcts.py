"""H-MCTS, one level at a time: a level of the tree is one pursuer's choice, while the others keep to their orders.

This is multi-agent rollout (Bertsekas 2021), with the budget spent by sequential halving (Karnin et al. 2013).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import CORRAL
from ambush.search.choices import choices
from ambush.search.game import Assignment, Move, Situation
from ambush.search.guide import Guide, SearchContext, changed
from ambush.search.rollout.simulation import Simulation
from ambush.search.settings import Settings

Arm = TypeVar("Arm")

GUIDED_CHOICES = 4  # times as many are drawn for a guide to rank
LEAST_PREDICTED_GAIN = 0.005  # of reward, for which a guide's favourite is worth the judges' rollouts


class Search(Protocol):
    """One coalition's way of improving its assignment, again and again."""

    usual_rollouts: float  # in one search

    def closing_tactic(self, situation: Situation) -> int:
        """What a pursuer does when it has no post to go to."""

    def improve(self, simulation: Simulation) -> Iterator[Assignment]:
        """One search. After each piece of its work, it yields the assignment that it would take so far."""


def sequential_halving(
    arms: Sequence[Arm], play: Callable[[Arm, range], Array], samples: int
) -> Generator[None, None, tuple[Arm, Array]]:
    """The best arm and its rewards. In each round, those that are left play the same fresh samples."""
    rewards, played = dict.fromkeys(arms, np.empty(0)), 0
    while len(rewards) > 1 or not played:
        for arm in rewards:
            rewards[arm] = np.concatenate([rewards[arm], play(arm, range(played, played + samples))])
            yield
        better = sorted(rewards, key=lambda arm: -rewards[arm].mean())[: math.ceil(len(rewards) / 2)]
        rewards, played = {arm: rewards[arm] for arm in better}, played + samples
    return rewards.popitem()


class Hmcts:
    """A `Search` that gives the pursuers their turns in order. A `guide` takes the place of the halving."""

    def __init__(self, settings: Settings, rng: np.random.Generator, guide: Guide | None = None) -> None:
        self._settings, self._rng, self._guide, self._turns = settings, rng, guide, 0
        self._samples = math.ceil(settings.rollouts / 4)  # in a round of halving
        self.usual_rollouts: float = 2 * self._samples * settings.nodes + settings.rollouts

    def closing_tactic(self, situation: Situation) -> int:
        return CORRAL

    def improve(self, simulation: Simulation) -> Iterator[Assignment]:
        """The corral's own move is the default. A new one must gain over it by `confidence` standard errors."""
        settings, current = self._settings, simulation.incumbent
        if settings.nodes == 1:
            yield current
            return
        pursuer, self._turns = self._turns % len(current), self._turns + 1

        def rewards_of(moves: Assignment, samples: range) -> Array:
            return simulation.play((moves,), samples).rewards

        def play(move: Move, samples: range) -> Array:
            return rewards_of(changed(current, (pursuer, move)), samples)

        previews = simulation.play((current,), range(2 * self._samples))
        yield current
        context = SearchContext(simulation, previews.paths, previews.rewards, rewards_of)
        moves = self._choices(context, pursuer)
        rivals = [changed(current, (pursuer, move)) for move in moves]
        if self._guide and (gains := self._guide.evaluate(context, rivals)) is not None:
            best, is_promising = moves[gains.argmax()], gains.max() > LEAST_PREDICTED_GAIN
        else:
            halving = sequential_halving(moves, play, self._samples)
            try:
                while True:
                    next(halving)
                    yield current
            except StopIteration as end:
                best, rewards = end.value
            is_promising = rewards[: len(previews.rewards)].mean() > previews.rewards[: len(rewards)].mean()

        finalists = dict.fromkeys([Move(CORRAL), current[pursuer]], 0.0)  # each with the confidence that it needs
        if is_promising:
            finalists.setdefault(best, settings.confidence)
        # The winner was picked for its luck too, so surrogates that it has not met are the judges.
        fresh, scores, default = range(-settings.rollouts, 0), {}, None
        for move, confidence in finalists.items() if len(finalists) > 1 else ():
            rewards = play(move, fresh)
            default = rewards if default is None else default
            scores[move] = (rewards - default).mean() - confidence * (rewards - default).std() / math.sqrt(len(fresh))
            yield current
        yield changed(current, (pursuer, max(scores, key=scores.__getitem__))) if scores else current

    def _choices(self, context: SearchContext, pursuer: int) -> list[Move]:
        count, guide = self._settings.nodes - 1, self._guide
        drawn = count * (GUIDED_CHOICES if guide else 1)
        moves = choices(context.simulation, pursuer, context.evader_paths, self._rng, drawn)
        if guide and (gains := guide.rank(context, [(pursuer, move) for move in moves])) is not None:
            moves = [moves[k] for k in np.argsort(-gains, kind="stable")]
        return moves[:count]
