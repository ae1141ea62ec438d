"""The corral: closing in as a team, round the walls, by taking the evader's ground from it.

Each pursuer steps down the steepest slope of one potential. Most of that is the ground that the evader would still
reach first, so a pursuer behind a team-mate gains nothing by following, and goes round by another way. Rollouts and
real pursuits use the same kernels. `nodes` holds the pursuers' and then the evader's, and `evader` is (x, y, vx, vy).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, inlined, kernel
from ambush.geometry.roadmap import Tables, node_at
from ambush.search.game import Rules
from ambush.search.tuning import CorralWeights

LARGEST_LAG = 3.0  # m; a pursuer that is farther behind the nearest one hurries no more


class Corral(NamedTuple):
    """The weights, and working space with an entry for each landmark."""

    weights: CorralWeights
    arrival: Array  # the evader's time to get there
    lead: Array  # its lead there over the team-mates
    worth: Array


def corral_on(tables: Tables, weights: CorralWeights) -> Corral:
    return Corral(weights, *np.empty((3, tables.landmarks), np.float32))


@inlined
def is_in_striking_range(tables: Tables, rules: Rules, corral: Corral, i: int, nodes: Array, evader: Array) -> bool:
    metres = tables.distance[rules.sizes[i], nodes[i], tables.site_of[nodes[-1]]] * tables.unit
    x, y = tables.node_xy[nodes[i], 0] - evader[0], tables.node_xy[nodes[i], 1] - evader[1]
    closing = (evader[2] * x + evader[3] * y) / (metres + 0.1)
    return metres < rules.reaches[i] + corral.weights.strike_range + corral.weights.strike_notice * closing


@inlined
def _node_ahead(tables: Tables, node: int, evader: Array, paces: float) -> int:
    """Where the evader, at `node`, gets to if it holds its course and stops short of a wall."""
    site = tables.site_of[node]
    for third in range(1, 4):
        ahead = node_at(tables, evader[0] + evader[2] * paces * third / 3, evader[1] + evader[3] * paces * third / 3)
        node = ahead if tables.visible[ahead, site] else node
    return node


@inlined
def _survey(tables: Tables, rules: Rules, corral: Corral, i: int, nodes: Array, aims: Array, ahead: int) -> None:
    """Fill in the corral's working space, as if pursuer i were not there."""
    weights, arrival, lead, worth = corral
    own, fading = tables.distance[rules.sizes[-1], ahead], np.float32(tables.unit / weights.horizon)
    slowness, head_start = np.float32(weights.slowness * tables.unit / rules.speeds[-1]), np.float32(weights.head_start)
    full_lead, total = np.float32(weights.full_lead), np.float32(1e-6)
    for mark in range(len(arrival)):
        arrival[mark], lead[mark] = np.float32(own[mark]) * slowness - head_start, full_lead
        worth[mark] = max(np.float32(1) - np.float32(own[mark]) * fading, np.float32(0))
        total += worth[mark] * full_lead
    for mark in range(len(arrival)):
        worth[mark] /= total
    for j in range(len(aims)):
        if j != i:
            distance, scale = tables.distance[rules.sizes[j]], tables.unit / rules.speeds[j]
            now, of_now = distance[nodes[j]], np.float32((1 - weights.commitment) * scale)
            soon, of_soon = distance[tables.site_node[aims[j]]], np.float32(weights.commitment * scale)
            for mark in range(len(arrival)):
                theirs = np.float32(now[mark]) * of_now + np.float32(soon[mark]) * of_soon
                lead[mark] = min(lead[mark], theirs - arrival[mark])


@inlined
def _potential(tables: Tables, rules: Rules, corral: Corral, i: int, nodes: Array, ahead: int, node: int) -> float:
    """Of pursuer i's standing at `node`."""
    weights, arrival, lead, worth = corral
    distance, unit, evader = tables.distance[rules.sizes[i]], tables.unit, tables.site_of[nodes[-1]]
    row, slowness, ground = distance[node], np.float32(unit / rules.speeds[i]), np.float32(0)
    for mark in range(len(arrival)):
        ground += worth[mark] * max(min(lead[mark], np.float32(row[mark]) * slowness - arrival[mark]), np.float32(0))
    potential = weights.ground * math.log(ground + np.float32(weights.least_ground))
    potential += weights.exposure * tables.visible[node, evader]
    potential -= weights.open_ground * tables.openness[tables.site_of[node]]

    metres, present, nearest = row[evader] * unit, distance[nodes[i], evader] * unit, math.inf
    for j in range(len(nodes) - 1):
        if j != i:
            theirs, apart = distance[nodes[j], evader] * unit, row[tables.site_of[nodes[j]]] * unit
            potential += weights.crowding / (1 + (apart / weights.elbow_room) ** 2)
            potential += weights.same_side * (metres**2 + theirs**2 - apart**2) / (2 * metres * theirs + 0.1)
            potential += weights.following * (theirs < present) * (metres + theirs - apart) / 2
            nearest = min(nearest, theirs)
    lag = min(max(present - nearest, -LARGEST_LAG), LARGEST_LAG)
    potential += (weights.range_now + weights.lagging * lag) * metres
    return potential + weights.range_ahead * row[tables.site_of[ahead]] * unit


@inlined
def corral_site(tables: Tables, rules: Rules, corral: Corral, i: int, nodes: Array, evader: Array, aims: Array) -> int:
    """Where pursuer i heads next, given the sites that all are heading for now."""
    distance, weights = tables.distance[rules.sizes[i]], corral.weights
    ahead = _node_ahead(tables, nodes[-1], evader, weights.lead)
    _survey(tables, rules, corral, i, nodes, aims, ahead)
    here = _potential(tables, rules, corral, i, nodes, ahead, nodes[i])
    best, steepest = tables.site_of[nodes[i]], weights.patience
    for site in tables.strides[nodes[i]]:
        node, stride = tables.site_node[site], max(distance[nodes[i], site] * tables.unit, 0.2)
        slope = (_potential(tables, rules, corral, i, nodes, ahead, node) - here) / stride
        slope -= weights.constancy / (1 + 2 * (distance[node, aims[i]] * tables.unit) ** 2)
        if slope < steepest:
            best, steepest = site + 0, slope
    return best


@kernel
def renew_aims(
    tables: Tables, rules: Rules, corral: Corral, corralling: Array, nodes: Array, evader: Array, aims: Array
) -> Array:
    """Update the aims of the pursuers that are `corralling`, and say which of them strike instead."""
    striking = np.zeros(len(aims), np.bool_)
    for i in range(len(aims)):
        if not corralling[i]:
            aims[i] = tables.site_of[nodes[i]]
        elif is_in_striking_range(tables, rules, corral, i, nodes, evader):
            striking[i], aims[i] = True, tables.site_of[nodes[-1]]
        else:
            aims[i] = corral_site(tables, rules, corral, i, nodes, evader, aims)
    return striking
