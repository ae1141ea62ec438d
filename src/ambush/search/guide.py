"""The interface through which learned models guide the search: the paper's NAR ranks, and its NAE evaluates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ambush.compiled import Array
from ambush.search.game import Assignment, Move
from ambush.search.rollout.simulation import Simulation

Change = tuple[int, Move]  # a pursuer, and a new move for it


def changed(current: Assignment, *changes: Change) -> Assignment:
    """Of two changes for one pursuer, the later holds."""
    return tuple((dict(enumerate(current)) | dict(changes)).values())


@dataclass(frozen=True, eq=False)
class SearchContext:
    """What a guide is shown: the game, and the previews, which are a few rollouts of the current assignment."""

    simulation: Simulation
    evader_paths: Array  # (previews, ticks) sites, NOWHERE after a capture
    rewards: Array  # (previews,)
    play: Callable[[Assignment, range], Array]  # the rewards, against those surrogates, that a guide is to predict


class Guide(Protocol):
    """Either method may return None, for one call or always. The search then does that job by itself."""

    def rank(self, context: SearchContext, changes: Sequence[Change]) -> Array | None:
        """The reward that each change alone would add to the current assignment. The highest are tried."""

    def evaluate(self, context: SearchContext, assignments: Sequence[Assignment]) -> Array | None:
        """The reward that each assignment would gain over the current one, in place of its rollouts."""
