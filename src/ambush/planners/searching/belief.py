"""Where an unseen evader can be, and where it probably is."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry.graphs import edges_of
from ambush.geometry.roadmap import Roadmap
from ambush.scenario import Evader

# Shares of the probability, in the time that the evader takes to cross a site.
MOBILITY = 0.5  # moves on to a neighbouring site, in each of four steps
SETTLING = 0.02  # stops moving
UNIFORM_SHARE = 0.002  # is spread evenly, since a look can miss
MISSED = 1e-3  # the chance that an evader in view is not noticed
LOST_WITHIN = 2.5  # site spacings from where an evader was last seen, within which it left the view


class Belief:
    """The evader is either moving or keeping still. Both chances drain from wherever the team looks.

    `uncleared` (sites,) is the worst case: wherever it can have got to unseen. `in_view` is as last given.
    """

    def __init__(self, roadmap: Roadmap, evader: Evader) -> None:
        self.roadmap, self.evader = roadmap, evader
        self.graph = roadmap.site_graphs[roadmap.size_of(evader.radius)]
        self._source, self._target, _ = edges_of(self.graph)
        sites = len(roadmap.site_xy)
        self._degree = np.maximum(np.bincount(self._source, minlength=sites), 1)
        self._moving, self._still = np.full((2, sites), 0.5 / sites)
        self.uncleared, self.in_view = np.ones(sites, bool), np.zeros(sites, bool)
        self._crossed = 0.0  # sites that it may have crossed since `uncleared` last grew

    @property
    def probability(self) -> Array:
        """(sites,), with a sum of 1."""
        return self._moving + self._still

    @property
    def whereabouts(self) -> Array:
        """(K, 3): the x, y and radius of discs on the uncleared sites."""
        places = self.roadmap.site_xy[self.uncleared]
        return np.column_stack([places, np.full(len(places), self.roadmap.site_spacing / math.sqrt(2))])

    def pinpoint(self, position: Array) -> None:
        self._moving[:] = self._still[:] = 0
        self._moving[self.roadmap.sites_at(position)] = 1
        self.uncleared = self.roadmap.metres_from(position) < LOST_WITHIN * self.roadmap.site_spacing

    def advance(self, elapsed: float, in_view: Array) -> None:
        """Let time pass, in which the evader was at none of the sites `in_view`."""
        crossed = min(elapsed * self.evader.speed / self.roadmap.site_spacing, 3.0)
        self.in_view = in_view
        self._spread_probability(crossed)
        self._spread_uncleared(crossed)

    def _spread_probability(self, crossed: float) -> None:
        # A random walk needs many steps to get as far as an evader that runs.
        steps, moving, count = math.ceil(4 * crossed), self._moving, len(self._moving)
        for _ in range(steps):
            flow = MOBILITY * 4 * crossed / steps * (moving / self._degree)[self._source] * ~self.in_view[self._target]
            moving = moving + np.bincount(self._target, flow, count) - np.bincount(self._source, flow, count)
        settled = SETTLING * crossed * moving
        layers = np.array([moving - settled, self._still + settled]) + UNIFORM_SHARE * crossed / (2 * count) + 1e-12
        layers[:, self.in_view] *= MISSED
        self._moving, self._still = layers / layers.sum()

    def _spread_uncleared(self, crossed: float) -> None:
        steps, self._crossed = divmod(self._crossed + crossed, 1.0)
        self.uncleared &= ~self.in_view
        for _ in range(int(steps)):
            self.uncleared[self._target[self.uncleared[self._source] & ~self.in_view[self._target]]] = True
        if not self.uncleared.any():  # it was overlooked
            self.uncleared = ~self.in_view
