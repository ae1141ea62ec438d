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
from ambush.search.choices import draw_choices
from ambush.search.game import Assignment, Move, Situation
from ambush.search.guide import Guide, SearchContext, changed
from ambush.search.rollout.simulation import Simulation
from ambush.search.settings import Settings

Arm = TypeVar("Arm")

DEFAULT = Move(CORRAL)
PREVIEWS = 6  # rollouts of the current assignment, which show where the evader may run
# Holding a move in place of reacting costs about this many paces, and surrogates that are wrong would not repay them.
HOLDING_COST = 0.25
GUIDED_CHOICES = 4  # times as many are drawn for a guide to rank
LEAST_PREDICTED_GAIN = 0.005  # of reward, for which a guide's favourite is worth rollouts


class Search(Protocol):
    """One coalition's way of improving its assignment, again and again."""

    usual_rollouts: float  # in one search

    def closing_tactic(self, situation: Situation) -> int:
        """What a pursuer does when it has no post to go to."""

    def improve(self, simulation: Simulation) -> Iterator[Assignment]:
        """One search. After each piece of its work, it yields the assignment that it would take so far."""


def halving_schedule(arms: int, samples: int) -> list[int]:
    """How many samples the arms that are left have played after each round. It doubles, up to `samples`."""
    return [math.ceil(samples / 2**later) for later in reversed(range(max(math.ceil(math.log2(arms)), 1)))]


def sequential_halving(
    arms: Sequence[Arm], play: Callable[[Arm, int], Array], samples: int
) -> Generator[None, None, Arm]:
    """The best arm. `play` gives an arm's rewards on the first so many samples, which are the same for all."""
    for count in halving_schedule(len(arms), samples):
        means = {}
        for arm in arms:
            means[arm] = play(arm, count).mean()
            yield
        arms = sorted(arms, key=means.__getitem__, reverse=True)[: math.ceil(len(arms) / 2)]
    return arms[0]


class Hmcts:
    """A `Search` that gives the pursuers their turns in order. A `guide` narrows the choices down to its favourite."""

    def __init__(self, settings: Settings, rng: np.random.Generator, guide: Guide | None = None) -> None:
        self._settings, self._rng, self._guide, self._turns = settings, rng, guide, 0
        self.usual_rollouts: float = settings.rollouts * (1.5 + math.log2(settings.nodes))

    def closing_tactic(self, situation: Situation) -> int:
        return CORRAL

    def improve(self, simulation: Simulation) -> Iterator[Assignment]:
        """A new move must beat the corral by `HOLDING_COST` plus `confidence` standard errors."""
        settings, current = self._settings, simulation.incumbent
        if settings.nodes == 1:
            yield current
            return
        pursuer, self._turns = self._turns % len(current), self._turns + 1
        previews = simulation.play((current,), range(PREVIEWS))
        yield current
        played = {current[pursuer]: previews.rewards}

        def rewards_of(moves: Assignment, samples: range) -> Array:
            return simulation.play((moves,), samples).rewards

        def play(move: Move, count: int) -> Array:
            if len(rewards := played.get(move, np.empty(0))) < count:
                more = rewards_of(changed(current, (pursuer, move)), range(len(rewards), count))
                played[move] = np.concatenate([rewards, more])
            return played[move][:count]

        choices = self._choices(SearchContext(simulation, previews.paths, previews.rewards, rewards_of), pursuer)
        if not (arms := [move for move in dict.fromkeys([current[pursuer], *choices]) if move != DEFAULT]):
            return
        halving = sequential_halving(arms, play, settings.rollouts)
        try:
            while True:
                next(halving)
                yield current
        except StopIteration as end:
            best = end.value
        gains = play(best, settings.rollouts) - play(DEFAULT, settings.rollouts)
        needed = HOLDING_COST * simulation.pace_reward + settings.confidence * gains.std() / math.sqrt(len(gains))
        if best == current[pursuer]:
            needed = 0.0
        yield changed(current, (pursuer, best if gains.mean() > needed else DEFAULT))

    def _choices(self, context: SearchContext, pursuer: int) -> list[Move]:
        count, guide, current = self._settings.nodes - 1, self._guide, context.simulation.incumbent
        drawn = count * (GUIDED_CHOICES if guide else 1)
        moves = draw_choices(context.simulation, pursuer, context.evader_paths, self._rng, drawn)
        if not guide:
            return moves
        if (gains := guide.rank(context, [(pursuer, move) for move in moves])) is not None:
            moves = [moves[k] for k in np.argsort(-gains, kind="stable")]
        if (gains := guide.evaluate(context, [changed(current, (pursuer, move)) for move in moves[:count]])) is None:
            return moves[:count]
        return [moves[gains.argmax()]] if gains.max() > LEAST_PREDICTED_GAIN else []
