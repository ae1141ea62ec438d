"""One coalition's search for an evader that nobody sees.

Searchers choose in turn. Each takes the viewpoint that shows the most probability for the least travel, not counting
what the earlier ones will see on their ways. One whose going would open cleared ground to the evader stands guard.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from ambush.compiled import Array, leaf
from ambush.geometry.graphs import Graph
from ambush.geometry.roadmap import FAR, NODES_PER_SITE
from ambush.planners.searching.belief import Belief
from ambush.planners.searching.views import sights_of, view_table
from ambush.scenario import Pursuer
from ambush.team.plan import Order, Role, point_of

INTERVAL = 0.5  # paces between choices of viewpoints
TRAVEL_SCALE = 10.0  # site spacings of travel that halve a viewpoint's worth
SWITCH_FACTOR = 1.3  # a searcher keeps its viewpoint unless another is worth this many times more
SEEN_TWICE = 0.02  # the worth of ground that a team-mate is about to see
LOOK_AHEAD = 3  # sites of a searcher's way along which it must keep cleared ground clear
DIRECTIONS = 6  # ways that it tries before it stands guard
TOLERATED_LOSS = 0.03  # of the map's sites; shadows come and go as a searcher moves
PATIENCE, RELEASE = 5.0, 15.0  # paces without gaining ground after which the guards leave, and for how long
STUCK = 4.0  # paces without leaving a site, after which a viewpoint counts as out of reach
NEARBY = 2.5  # site spacings
DOUBT = 0.7  # by which a site's worth shrinks at each choice, while a searcher nearby should see it and does not


@dataclass
class _Searcher:
    size: int
    views: csr_matrix  # its own copy of `view_table`, from which it strikes the views that prove false
    site: int = -1
    viewpoint: int = -1
    since: float = 0.0  # when it came to its site, or last had no reason to leave

    def row(self, site: int) -> slice:
        return slice(*self.views.indptr[site : site + 2])

    def view(self, site: int) -> Array:
        """(sites,): which are in view from this one."""
        view = np.zeros(self.views.shape[0], bool)
        view[self.views.indices[self.row(site)]] = self.views.data[self.row(site)] > 0
        return view


class Exploration:
    """`evader` is the index of the one that is sought, and `sizes` are the pursuers' on the belief's roadmap."""

    def __init__(self, belief: Belief, evader: int, pursuers: Sequence[Pursuer], sizes: Array, pace: float) -> None:
        self._belief, self._evader, self._roadmap, self._pace = belief, evader, belief.roadmap, pace
        sights = sights_of(pursuers, belief.evader.radius)
        self._searchers = [
            _Searcher(int(size), view_table(self._roadmap, sight).copy())
            for size, sight in zip(sizes, sights, strict=True)
        ]
        self._trust = np.ones(len(self._roadmap.site_xy))
        self._taken = np.zeros(len(self._trust), bool)  # sites at which an unmapped obstacle leaves no room
        self._clearance = max(pursuer.radius for pursuer in pursuers) + self._roadmap.site_spacing
        self._chosen_at = self._released_until = -math.inf
        self._least_uncleared, self._gained_at = math.inf, math.inf

    @property
    def orders(self) -> list[Order]:
        goals = self._roadmap.site_xy[[searcher.viewpoint for searcher in self._searchers]]
        return [Order(Role.SEARCHER, point_of(goal), evader=self._evader) for goal in goals]

    def replan(self, t: float, positions: Array, unmapped: Array) -> bool:
        """Choose new viewpoints, clear of the (K, 3) `unmapped` discs, if it is time to. Say whether it was."""
        if t - self._chosen_at < INTERVAL * self._pace:
            return False
        self._chosen_at = t
        gaps = cdist(self._roadmap.site_xy, unmapped[:, :2]) - unmapped[:, 2]
        self._taken = (gaps < self._clearance).any(axis=1)
        for searcher, site in zip(self._searchers, self._roadmap.sites_at(positions).tolist(), strict=True):
            self._learn(t, searcher, site)
        uncleared = self._spread(self._belief.uncleared, [s.view(s.site) for s in self._searchers])
        if not self._choose(positions, uncleared if self._guards_pay(t, int(uncleared.sum())) else None):
            self._release(t)
            self._choose(positions, None)
        return True

    def _learn(self, t: float, searcher: _Searcher, site: int) -> None:
        """Correct the map's views by what a searcher does see, and give up a viewpoint that it cannot get to."""
        in_view, row = self._belief.in_view, searcher.row(site)
        if site != searcher.site or site == searcher.viewpoint:
            searcher.site, searcher.since = site, t
        elif t - searcher.since > STUCK * self._pace:
            searcher.since = t
            for blocked in np.flatnonzero(self._nearby(searcher.viewpoint)).tolist():
                searcher.views.data[searcher.row(blocked)] = 0
        self._trust[searcher.view(site) & ~in_view & self._nearby(site)] *= DOUBT
        self._trust[in_view] = 1
        if site == searcher.viewpoint:
            searcher.views.data[row] *= in_view[searcher.views.indices[row]]

    def _nearby(self, site: int) -> Array:
        return self._roadmap.metres_from(self._roadmap.site_xy[site]) < NEARBY * self._roadmap.site_spacing

    def _guards_pay(self, t: float, uncleared: int) -> bool:
        """Whether the team still gains ground. One that is too small to clear the map must give some up."""
        if t >= self._released_until and uncleared < self._least_uncleared:
            self._least_uncleared, self._gained_at = uncleared, t
        if t - self._gained_at > PATIENCE * self._pace:
            self._release(t)
        return t >= self._released_until

    def _release(self, t: float) -> None:
        self._released_until, self._least_uncleared, self._gained_at = t + RELEASE * self._pace, math.inf, math.inf

    def _choose(self, positions: Array, uncleared: Array | None) -> bool:
        """Give each searcher a viewpoint, and say whether any moves. Without `uncleared`, none stands guard."""
        roadmap, searchers = self._roadmap, self._searchers
        left = (self._belief.probability * self._trust).astype(np.float32)
        nodes, views = roadmap.nodes_at(positions).tolist(), [s.view(s.site) for s in searchers]
        waiting, anyone_moves = list(range(len(searchers))), False
        while waiting:
            worths = {k: self._worth(searchers[k], positions[k], left) for k in waiting}
            k = max(waiting, key=lambda k: worths[k].max())
            waiting.remove(k)
            searcher, viewpoint = searchers[k], int(worths[k].argmax())
            if uncleared is not None:
                others = views[:k] + views[k + 1 :]
                viewpoint, uncleared, views[k] = self._safe_move(searcher, nodes[k], worths[k], uncleared, others)
            searcher.viewpoint, anyone_moves = viewpoint, anyone_moves or viewpoint != searcher.site
            on_the_way = [searcher.view(site) for site in self._way(searcher, nodes[k], viewpoint)]
            left = left * np.where(np.any(on_the_way, axis=0), np.float32(SEEN_TWICE), np.float32(1))
        return anyone_moves

    def _worth(self, searcher: _Searcher, position: Array, left: Array) -> Array:
        """(sites,): the probability in view from each, less for the travel there."""
        roadmap = self._roadmap
        metres = roadmap.metres_from(position, searcher.size)
        worth = (searcher.views @ left + 1e-20) * 0.5 ** (metres / (TRAVEL_SCALE * roadmap.site_spacing))
        worth[searcher.viewpoint] *= SWITCH_FACTOR if searcher.viewpoint >= 0 else 1
        worth[searcher.site] = worth[self._taken] = 0
        return np.where(metres < FAR * roadmap.tables.unit, worth, -1.0)

    def _safe_move(
        self, searcher: _Searcher, node: int, worth: Array, uncleared: Array, others: list[Array]
    ) -> tuple[int, Array, Array]:
        """The best viewpoint whose way loses no ground, or else its own site; what is then uncleared; and its view."""
        tables, ranked = self._roadmap.tables, np.argsort(-worth)[: np.count_nonzero(worth > 0)]
        ahead = np.full(len(ranked), node)
        for _ in range(round(LOOK_AHEAD * NODES_PER_SITE / 2)):  # a hop is about two node spacings long
            ahead = tables.hop[searcher.size, ranked, ahead]
        best_by_direction = ranked[np.sort(np.unique(tables.site_of[ahead], return_index=True)[1])]
        for viewpoint in best_by_direction[:DIRECTIONS].tolist():
            after = uncleared
            for site in self._way(searcher, node, viewpoint)[: LOOK_AHEAD + 1]:
                view = searcher.view(site)
                after = self._spread(after, [*others, view])
            if after.sum() <= uncleared.sum() + TOLERATED_LOSS * len(after):
                return viewpoint, after, view
        return searcher.site, uncleared, searcher.view(searcher.site)

    def _way(self, searcher: _Searcher, node: int, viewpoint: int) -> list[int]:
        """The sites along the shortest path from a node, with the first and the last."""
        tables, nodes = self._roadmap.tables, [node]
        while (following := int(tables.hop[searcher.size, viewpoint, nodes[-1]])) not in nodes[-2:]:
            nodes.append(following)
        return list(dict.fromkeys([*tables.site_of[nodes].tolist(), viewpoint]))

    def _spread(self, uncleared: Array, views: list[Array]) -> Array:
        """(sites,): where an evader can get to from the uncleared sites without being in one of these views."""
        in_view = np.any(views, axis=0)
        reached = uncleared & ~in_view
        _flood(self._belief.graph, in_view, reached, np.empty(len(reached), np.int64))
        return reached


@leaf
def _flood(graph: Graph, closed: Array, reached: Array, stack: Array) -> None:
    """Extend `reached` along the graph's edges to all but the `closed` nodes."""
    size = 0
    for node in range(len(reached)):
        if reached[node]:
            stack[size] = node
            size += 1
    while size:
        size -= 1
        source = stack[size]
        for edge in range(graph.first[source], graph.first[source + 1]):
            other = graph.other[edge]
            if not (closed[other] or reached[other]):
                reached[other], stack[size] = True, other
                size += 1
