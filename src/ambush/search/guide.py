"""The seam through which learned models speed the search up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from ambush.compiled import Array
from ambush.search.game import Assignment, Line, Situation


class Guide(Protocol):
    """Either method may return None, for one call or always. The search then does that job by itself."""

    def rank(self, situation: Situation, assignments: Sequence[Assignment]) -> Array | None:
        """A score for each assignment. The tree tries the highest first."""

    def evaluate(self, situation: Situation, lines: Sequence[Line]) -> Array | None:
        """Each line's expected reward, in place of its first rollouts."""
