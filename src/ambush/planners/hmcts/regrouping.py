"""Finding better coalitions, one coalition's rollouts a tick, so that the pursuits go on meanwhile."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ambush.planners.hmcts.coalitions import Coalition, settle
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.search.rollout.simulation import Simulation

ROLLOUTS = 16  # for a coalition's utility
DISCOUNT_TIME = 6.0  # paces in which the worth of a capture falls by a factor of e
LOST_EVADER_WORTH = 0.02  # the utility of each searcher


class Regrouping:
    """One coalition for each evader. All are judged as of the moment it began, or they would not compare."""

    def __init__(self, estimators: list[EvaderEstimator], coalitions: list[Coalition]) -> None:
        self._estimators, self._coalitions = estimators, coalitions
        self._members = sorted(member for coalition in coalitions for member in coalition)
        self._situations = [None if e.position is None else e.situation(self._members) for e in estimators]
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
        self._utilities[unknown[0]] = self._utility(*unknown[0])
        return None

    def _utility(self, coalition: Coalition, evader: int) -> float:
        """How soon the coalition's corral is expected to capture: 1 for at once, and 0 for never."""
        if (whole := self._situations[evader]) is None:
            return LOST_EVADER_WORTH * len(coalition)
        rows, rules = list(map(self._members.index, coalition)), self._estimators[evader].rules([*coalition])
        games = Simulation(replace(whole, rules=rules, poses=whole.poses[[*rows, -1]], sightings=whole.sightings[rows]))
        return float(np.exp(-games.play((games.incumbent,), range(ROLLOUTS)).paces / DISCOUNT_TIME).mean())
