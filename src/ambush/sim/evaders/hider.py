"""An intruder that hides and keeps still."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry.roadmap import FAR, Roadmap
from ambush.scenario import Scenario
from ambush.sim.evaders.senses import Senses
from ambush.team import WorldState

CHOICE = 0.05  # of the sites: the least exposed, among which it chooses


def hiding_places(roadmap: Roadmap, allowed: Array) -> Array:
    """Those of the `allowed` (sites,) that can be seen from the least ground."""
    sites = np.flatnonzero(allowed)
    exposure = roadmap.tables.visible[:, sites].sum(axis=0)
    return sites[np.argsort(exposure, kind="stable")[: math.ceil(CHOICE * len(sites))]]


class Hider:
    """Goes to a hiding place and stays there, until a pursuer comes into view. Then it looks for another."""

    def __init__(self, scenario: Scenario, index: int, seed: int) -> None:
        self._index, self._evader, self._senses = index, scenario.evaders[index], Senses(scenario, index)
        self._rng, self._dt = np.random.default_rng([seed, 2, index]), scenario.dt
        self._goal: Array | None = None

    def velocity(self, state: WorldState) -> Array:
        senses, position = self._senses, state.evaders[self._index]
        if senses.look(state) or self._goal is None:
            self._goal = self._choose_goal(position, senses.last_seen[senses.seen_at == state.t])
            senses.navigator.plan(position, self._goal)
        if math.dist(position, self._goal) < self._evader.radius / 2:
            return np.zeros(2)
        return senses.around_bystanders(state, senses.navigator.velocity(position, self._goal))

    def _choose_goal(self, position: Array, pursuers: Array) -> Array:
        """The nearest hiding place that the (K, 2) pursuers do not see, and that it reaches before they do."""
        roadmap = self._senses.terrain.roadmap
        own = roadmap.metres_from(position, roadmap.size_of(self._evader.radius))
        allowed = own < min(FAR * roadmap.tables.unit, 4 * self._senses.terrain.workspace.diagonal)
        unseen = ~roadmap.tables.visible[roadmap.nodes_at(pursuers)].any(axis=0)
        for wish in (own < roadmap.metres_from(pursuers).min(axis=0, initial=math.inf), unseen):
            allowed = allowed & wish if (allowed & wish).any() else allowed
        places = hiding_places(roadmap, allowed)
        return roadmap.site_xy[places[own[places].argmin()]]
