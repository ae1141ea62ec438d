"""An evader that was trained against the team, by `python -m ambush_learning.evader`.

It takes the stride with the highest weighted sum of a few features. It shares no code with the search's surrogates.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ambush.compiled import Array
from ambush.scenario import Scenario
from ambush.sim.evaders.senses import Senses
from ambush.team import WorldState

WEIGHTS = {
    "danger": -3.72,  # 1 where a pursuer could be first, falling with the evader's lead
    "lead": 0.15,  # over the nearest pursuer
    "second_lead": 0.47,
    "ground": 1.63,  # the log of the share of the map that it would reach first from there
    "close_ground": 2.22,  # the same, if it were half as fast
    "openness": 1.06,
    "remoteness": 0.03,
    "onward": -0.66,  # the cosine of the turn
    "exposed": 0.1,  # 1 in view of a pursuer
    "blind": -0.32,  # 1 round a corner
    "staying": -0.54,
}
MEMORY = 5.0  # metres that a pursuer may have driven since it was seen, before it is forgotten


class Trained:
    def __init__(self, scenario: Scenario, index: int, seed: int, weights: Mapping[str, float] = WEIGHTS) -> None:
        self._index, self._evader, self._senses = index, scenario.evaders[index], Senses(scenario, index)
        self._speeds, self._reaches = np.array([(p.speed, p.capture_radius) for p in scenario.pursuers]).T
        self._weights, self._course = weights, np.zeros(2)

    def velocity(self, state: WorldState) -> Array:
        senses, position = self._senses, state.evaders[self._index]
        senses.look(state)
        roadmap = senses.terrain.roadmap
        node = int(roadmap.nodes_at(position))
        sites = np.r_[roadmap.tables.site_of[node], roadmap.tables.strides[node]]
        features = self._features(state.t, position, node, sites)
        best = sum(weight * features[name] for name, weight in self._weights.items()).argmax()  # type: ignore[union-attr]
        velocity = senses.navigator.velocity(position, roadmap.site_xy[sites[best]], stop=not best)
        self._course = velocity / self._evader.speed
        return senses.around_bystanders(state, velocity)

    def _features(self, t: float, position: Array, node: int, sites: Array) -> dict[str, Array]:
        """Each is (K,), for K sites of which the first is its own. Leads are in metres of a pursuer's travel."""
        senses, roadmap = self._senses, self._senses.terrain.roadmap
        tables, known = roadmap.tables, (t - senses.seen_at) * self._speeds < MEMORY
        pursuers, ratio = senses.last_seen[known], self._speeds.mean() / self._evader.speed
        theirs = roadmap.metres_from(pursuers) - self._reaches[known, None]
        theirs = np.sort(np.vstack([theirs, np.full((2, theirs.shape[1]), 1e3)]), axis=0)
        size, unit = roadmap.size_of(self._evader.radius), np.float32(tables.unit * ratio)
        stride, onward = (
            tables.distance[size, node, sites] * unit,
            tables.distance[size, tables.site_node[sites]] * unit,
        )
        leads, spare = theirs[:2, sites] - stride, theirs[0] - stride.max()
        offsets = roadmap.site_xy[sites] - position
        return {
            "danger": np.exp(-2 * np.maximum(leads[0], -0.3)),
            "lead": np.minimum(leads[0], 6.0) / 2,
            "second_lead": np.minimum(leads[1], 8.0) / 2,
            "ground": np.log((onward < spare).mean(axis=1) + 0.01),
            "close_ground": np.log((2 * onward < spare).mean(axis=1) + 0.01),
            "openness": 2 * tables.openness[sites],
            "remoteness": tables.remoteness[sites],
            "onward": offsets @ self._course / (np.linalg.norm(offsets, axis=1) + 0.2),
            "exposed": tables.visible[roadmap.nodes_at(pursuers)][:, sites].any(axis=0),
            "blind": ~tables.visible[node, sites],
            "staying": np.arange(len(sites)) == 0,
        }
