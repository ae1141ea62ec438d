"""The map as the search sees it: the roadmap, and the posts to which pursuers can be sent."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ambush.compiled import Array
from ambush.geometry import CaptureGraph, Terrain
from ambush.geometry.roadmap import FAR

GATE, HIDEOUT, OPEN_GROUND = range(3)
OPEN_GROUND_SPACING = 0.9  # site spacings between a post on open ground and any other attacker's post
AROUND = 1.3  # site spacings
WIDEST_GUARDED = 4.5  # capture radii; a pursuer in a wider gate does not deter the evader


class Posts:
    """The gates' middles (so post g is gate g), then the hiders' goals, then points on open ground.

    `xy` is (posts, 2) in m. `kinds`, `nodes` and `sites` are (posts,). `nearest` is (sites, 3): the posts nearest each
    site, and `nearest_open` (sites,) the nearest that is no hideout. `around` is (posts, 4): the sites nearest each
    post, with the first in place of any that is not close.
    """

    def __init__(self, terrain: Terrain) -> None:
        self.terrain, self.roadmap, self.tables = terrain, terrain.roadmap, terrain.roadmap.tables
        self.rooms = terrain.rooms
        attackers, hiders = terrain.goals.attackers, terrain.goals.hiders
        groups = (attackers, hiders, self._open_ground(attackers))
        self.xy = np.vstack(groups)
        self.kinds = np.repeat([GATE, HIDEOUT, OPEN_GROUND], [len(group) for group in groups])
        self.nodes = self.roadmap.nodes_at(self.xy)
        self.sites = self.tables.site_of[self.nodes]
        self.around = self._sites_around()
        apart = self.tables.distance[0, self.tables.site_node][:, self.sites]
        self.nearest = np.argsort(apart, axis=1, kind="stable")[:, :3].copy()
        self.nearest_open = np.where(self.kinds == HIDEOUT, FAR, apart).argmin(axis=1)
        self.gate_widths = np.array([gate.width for gate in terrain.gates])
        self.diameter = float(apart[apart < FAR].max()) * self.tables.unit  # m, the longest shortest way
        self.area = float(terrain.workspace.free.area)

    def _open_ground(self, attackers: Array) -> Array:
        roadmap = self.roadmap
        gap = roadmap.metres_from(attackers).min(axis=0, initial=np.inf)
        taken = []
        for site in np.argsort(-roadmap.node_room[self.tables.site_node], kind="stable"):
            if gap[site] > OPEN_GROUND_SPACING * roadmap.site_spacing:
                taken.append(site)
                gap = np.minimum(gap, roadmap.metres_from(roadmap.site_xy[site]))
        return roadmap.site_xy[taken]

    def _sites_around(self) -> Array:
        metres = self.tables.distance[0, self.nodes]
        sites = np.argpartition(metres, range(min(4, metres.shape[1])), axis=1)[:, :4]
        close = np.take_along_axis(metres, sites, axis=1) * self.tables.unit < AROUND * self.roadmap.site_spacing
        return np.where(close, sites, sites[:, :1])

    def enclose(self, evader: Array, guards: Array) -> CaptureGraph:
        """The capture graph in which each of (K, 2) guards shuts the gate nearest to it."""
        gates = len(self.gate_widths)
        if not gates:
            return self.rooms.enclose(evader, ())
        ranges = np.linalg.norm(self.xy[:gates] - guards[:, None], axis=2)
        ranges += self.roadmap.metres_from(guards)[:, self.sites[:gates]]
        return self.rooms.enclose(evader, ranges.argmin(axis=1).tolist())

    def can_enclose(self, evader: Array, capture_radius: float) -> bool:
        """Whether the gates that are narrow enough to guard cut the evader off from most of the map."""
        guarded = np.flatnonzero(self.gate_widths <= WIDEST_GUARDED * capture_radius)
        return self.rooms.enclose(evader, guarded.tolist()).area < self.area / 2


@lru_cache(maxsize=8)
def posts_of(terrain: Terrain) -> Posts:
    """Every team on one map shares its posts."""
    return Posts(terrain)
