"""What rho does to a pursuer's way, and the cost Phi by which its values are ranked.

Phi is a sum over pursuers, so each one's rho is ranked alone. A route enters a rollout as the one site
by which it strays most from the shortest way.
"""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, leaf
from ambush.geometry.free_space import coordinates
from ambush.geometry.graphs import shortest_paths
from ambush.motion.closing import HIDE
from ambush.motion.costs import CostMap, role_price
from ambush.search.game import NOWHERE, Move, Situation

LENGTH_WEIGHT = 1.0  # the paper's beta
LEAST_DETOUR = 0.4  # m; a route that strays less is the shortest way


class Routes:
    """The routes from one situation, found as they are asked for."""

    def __init__(self, situation: Situation, rhos: tuple[float, ...]) -> None:
        self._situation, self._rhos = situation, rhos
        self._nodes = situation.posts.roadmap.nodes_at(situation.poses[:, :2]).tolist()
        self._trees: dict[tuple[int, bool, int], Array] = {}  # for a pursuer and a cost map, each site's predecessor
        self._routes: dict[tuple[int, Move], tuple[int, float]] = {}

    def via(self, pursuer: int, move: Move) -> int:
        """The site that the move's route passes, or NOWHERE if it is the shortest way."""
        return NOWHERE if move.post == NOWHERE or not self._rhos[move.rho] else self._route(pursuer, move)[0]

    def downsample(self, pursuer: int, move: Move) -> list[Move]:
        """The move with each rho that gives a route of its own, lowest Phi first."""
        if move.post == NOWHERE:
            return [move]
        distinct: dict[int, tuple[float, Move]] = {}
        for rho in range(len(self._rhos)):
            via, phi = self._route(pursuer, option := move._replace(rho=rho))
            distinct.setdefault(via if self._rhos[rho] else NOWHERE, (phi, option))
        return [option for _, option in sorted(distinct.values())]

    def _route(self, pursuer: int, move: Move) -> tuple[int, float]:
        """The via and the Phi of a move to a post."""
        if (pursuer, move) not in self._routes:
            tables, goal = self._situation.posts.tables, self._situation.posts.sites[move.post]
            distance = tables.distance[self._situation.rules.sizes[pursuer]]
            through = (distance[self._nodes[pursuer]] + distance[tables.site_node[goal]].astype(float)) * tables.unit
            visible = tables.visible[self._nodes[-1]]
            self._routes[pursuer, move] = _trace(tables.site_xy, visible, through, self._tree(pursuer, move), goal)
        return self._routes[pursuer, move]

    def _tree(self, pursuer: int, move: Move) -> Array:
        posts, rules, hiding = self._situation.posts, self._situation.rules, move.tactic == HIDE
        key = (pursuer, hiding and move.rho > 0, move.rho)
        if key not in self._trees:
            costs = CostMap(self._rhos[move.rho], hiding, *coordinates(self._situation.evader), rules.sight)
            price, start = np.empty(len(posts.tables.site_node)), posts.tables.site_of[self._nodes[pursuer]]
            _price_sites(posts.tables.site_xy, posts.tables.visible[self._nodes[-1]], costs, price)
            self._trees[key] = shortest_paths(posts.roadmap.site_graphs[rules.sizes[pursuer]], start, price)[1]
        return self._trees[key]


@leaf
def _price_sites(xy: Array, visible: Array, costs: CostMap, price: Array) -> None:
    """Fill in the (sites,) `price` of a metre. `visible` says which sites the evader sees."""
    for site in range(len(price)):
        price[site] = 1 + role_price(costs, xy[site, 0], xy[site, 1], visible[site])


@leaf
def _trace(xy: Array, visible: Array, through: Array, before: Array, goal: int) -> tuple[int, float]:
    """The via and the Phi of the route to `goal` along (sites,) predecessors. `through` are the metres by each site."""
    site, via, phi, longest = goal, NOWHERE, 0.0, through[goal] + LEAST_DETOUR
    while before[site] != site:
        previous = before[site]
        length = math.sqrt((xy[site, 0] - xy[previous, 0]) ** 2 + (xy[site, 1] - xy[previous, 1]) ** 2)
        phi += length * (visible[site] + LENGTH_WEIGHT)
        if through[site] > longest:
            via, longest = site, through[site]
        site = previous
    return via, phi
