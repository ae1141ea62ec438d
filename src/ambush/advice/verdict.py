"""When a team has played enough episodes to be judged: two sequential binomial tests, and a budget."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from scipy.special import bdtr

# A team is judged once its record would be this unlikely at exactly the wanted rate. Misses are tested again after each
# one and soon add up, so their level is the stricter.
LEVEL_OF_CAPTURES, LEVEL_OF_MISSES = 0.1, 0.02
FEWEST_TO_PASS = 20  # episodes


class Verdict(NamedTuple):
    enough: bool
    episodes: int  # on which it rests
    sure: bool  # a test decided it, and not the end of the budget


def verdict_on(captures: Iterable[bool], rate: float, budget: int) -> Verdict | None:
    """The verdict on the shortest beginning of these results that allows one, or None if they leave it open.

    They must be in the order of their seeds. In the order of finishing, captures would come first.
    """
    captured = 0
    for played, capture in enumerate(captures, 1):
        captured += capture
        missed = played - captured
        if played >= FEWEST_TO_PASS and bdtr(missed, played, 1 - rate) <= LEVEL_OF_CAPTURES:
            return Verdict(True, played, True)
        if bdtr(captured, played, rate) <= LEVEL_OF_MISSES:
            return Verdict(False, played, True)
        within_reach = budget - missed >= rate * budget - 1e-9
        if played == budget or not within_reach:
            return Verdict(within_reach, played, False)
    return None


def episodes_left(captures: Sequence[bool], rate: float, budget: int) -> int:
    """How many more episodes a verdict takes, if the team goes on as it has begun."""
    verdict = verdict_on(islice(cycle(captures), budget), rate, budget)
    return max((verdict.episodes if verdict else budget) - len(captures), 0)
