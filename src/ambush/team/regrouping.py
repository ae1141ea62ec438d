"""Finding better coalitions, one short search a tick, so that the hunts go on meanwhile."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ambush.search import Hmcts, Tuning
from ambush.team.coalitions import Coalition, settle
from ambush.team.quarry import Quarry

APPRAISAL_NODES = 8  # in the short search that finds a coalition's utility
FRESH_SAMPLES = range(8, 14)  # surrogates that the short search has not met, so that its luck does not count
URGENCY = 6.0  # paces in which the worth of a capture falls by a factor of e
LOST_EVADER_WORTH = 0.02  # the utility of each searcher


class Regrouping:
    """There is one coalition for each quarry. All are judged as of the moment it began, or they would not compare."""

    def __init__(self, quarries: list[Quarry], coalitions: list[Coalition], tuning: Tuning) -> None:
        self._quarries, self._coalitions = quarries, coalitions
        self._members = sorted(member for coalition in coalitions for member in coalition)
        self._situations = [None if q.position is None else q.situation(self._members) for q in quarries]
        self._tuning = replace(tuning, nodes=APPRAISAL_NODES, literal=False)
        self._utilities: dict[tuple[Coalition, int], float] = {}

    def advance(self) -> list[Coalition] | None:
        """The settled coalitions, or None while a utility that they rest on is still unknown."""
        unknown = []

        def utility(coalition: Coalition, evader: int) -> float:
            if (coalition, evader) not in self._utilities:
                unknown.append((coalition, evader))
            return self._utilities.get((coalition, evader), 0.0)

        settled = settle(self._coalitions, utility)
        if not unknown:
            return settled
        self._utilities[unknown[0]] = self._appraise(*unknown[0])
        return None

    def _appraise(self, coalition: Coalition, evader: int) -> float:
        """How soon a short search expects the coalition to capture: 1 for at once, and 0 for never."""
        if (whole := self._situations[evader]) is None:
            return LOST_EVADER_WORTH * len(coalition)
        rows, rules = [self._members.index(member) for member in coalition], self._quarries[evader].rules([*coalition])
        situation = replace(whole, rules=rules, poses=whole.poses[[*rows, -1]], glimpses=whole.glimpses[rows])
        search = Hmcts(situation, self._tuning, np.random.default_rng(0))
        return float(np.exp(-search.simulation.expected_paces(search.run().line, FRESH_SAMPLES) / URGENCY).mean())
