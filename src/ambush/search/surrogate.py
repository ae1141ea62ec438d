"""The evaders that the search imagines.

A surrogate is a record of traits and a goal. Like a real evader it may know only the pursuers that it has
seen, which is what makes hiding pay.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ambush.compiled import Array, kernel, leaf
from ambush.geometry.roadmap import Tables, node_at
from ambush.search.game import NOWHERE, Rules
from ambush.search.travel import walk

SETTLER, ROAMER, REPELLED, RANDOM_WALK = range(4)

# The range from which each trait is drawn. Times are in paces.
TRAITS = {
    "memory": (1.0, 9.0),  # how long it remembers a pursuer that it no longer sees
    "margin": (-0.15, 0.35),  # the lead over the pursuers that it wants at every place on its way
    "caution": (2.0, 14.0),  # a longer lead at its goal is worth no more than this one
    "thrift": (0.0, 0.35),  # what a metre of travel costs it
    "agoraphilia": (-1.0, 3.0),  # what open ground is worth; below zero counts as nothing
    "whim": (-0.3, 0.6),  # the weight of its random taste in places; below zero counts as nothing
}
SURROGATE = np.dtype(
    [("kind", np.int64), ("all_seeing", np.int64), ("taste", np.int64), ("goal", np.int64), ("waypoint", np.int64)]
    + [(name, np.float64) for name in ("x", "y", *TRAITS)]
)
ARRIVED, SHORTEST_TRIP = 0.35, 1.5  # m
STEADFASTNESS = 0.5  # what its present goal is worth beyond another
ROAMERS_WHIM = 1.5
UNTHREATENED = 1e3
TASTES = 4096


class Scratch(NamedTuple):
    """Working space, so that a rollout allocates nothing."""

    threat: Array  # (sites,) paces until a known pursuer can capture there
    parent: Array  # (sites,) the site before this one on a safe way
    queue: Array  # the sites that can be reached safely, nearest first
    known: Array  # (N,) the node where each pursuer is believed to be
    tastes: Array  # standard normal numbers


def scratch_for(tables: Tables, pursuers: int) -> Scratch:
    sites = len(tables.site_node)
    tastes = np.random.default_rng(0).standard_normal(TASTES + sites).astype(np.float32)
    integers = (np.zeros(count, np.int64) for count in (sites, sites + 1, pursuers))
    return Scratch(np.zeros(sites, np.float32), *integers, tastes)  # type: ignore[call-arg,arg-type]


def draw_surrogates(count: int, rng: np.random.Generator, random_walk: bool = False) -> Array:
    surrogates = np.zeros(count, SURROGATE)
    kinds = rng.choice([SETTLER, ROAMER, REPELLED], count, p=[0.58, 0.35, 0.07])
    surrogates["kind"] = RANDOM_WALK if random_walk else kinds
    surrogates["all_seeing"] = rng.random(count) < 0.35
    surrogates["taste"] = rng.integers(TASTES, size=count)
    surrogates["goal"] = surrogates["waypoint"] = NOWHERE
    for name, (low, high) in TRAITS.items():
        surrogates[name] = rng.uniform(low, high, count)
    return surrogates


@leaf
def recall(surrogate: Any, nodes: Array, glimpses: Array, known: Array) -> None:
    """Fill `known` with where this surrogate believes the pursuers, who stand at `nodes`, to be."""
    for i in range(len(known)):
        if surrogate.all_seeing:
            known[i] = nodes[i]
        else:
            known[i] = int(glimpses[i, 0]) if glimpses[i, 1] < surrogate.memory else NOWHERE


@leaf
def safe_ground(tables: Tables, rules: Rules, node: int, margin: float, scratch: Scratch) -> int:
    """Flood the sites that an evader at `node` reaches `margin` ahead of the known pursuers, and count them."""
    threat, parent, queue = scratch.threat, scratch.parent, scratch.queue
    for site in range(len(threat)):
        threat[site], parent[site] = UNTHREATENED, NOWHERE
    for i in range(len(scratch.known)):
        if scratch.known[i] != NOWHERE:
            row = tables.distance[rules.sizes[i], scratch.known[i]]
            scale, lead = np.float32(tables.unit / rules.speeds[i]), np.float32(rules.reaches[i] / rules.speeds[i])
            for site in range(len(threat)):
                threat[site] = min(threat[site], np.float32(row[site]) * scale - lead)

    own, neighbours = tables.distance[rules.sizes[-1], node], tables.neighbours[rules.sizes[-1]]
    slowness, start = tables.unit / rules.speeds[-1], tables.site_of[node]
    queue[0], parent[start], count, head = start, start, 1, 0
    while head < count:
        site = np.uint64(queue[head])  # unsigned indices spare numba its check for negative ones
        head += 1
        for k in range(neighbours.shape[1]):
            other = neighbours[site, k]
            if other == site:
                break
            if parent[other] == NOWHERE and threat[other] - own[other] * slowness > margin:
                parent[other], queue[count] = site, other
                count += 1
    return count


@leaf
def _best_site(tables: Tables, rules: Rules, surrogate: Any, node: int, count: int, scratch: Scratch) -> int:
    own, roams = tables.distance[rules.sizes[-1], node], surrogate.kind == ROAMER
    whim, agoraphilia = max(surrogate.whim, 0.0) + ROAMERS_WHIM * roams, max(surrogate.agoraphilia, 0.0)
    best, best_score = scratch.queue[0], -math.inf
    for k in range(count):
        site = np.uint64(scratch.queue[k])
        metres = own[site] * tables.unit
        score = min(scratch.threat[site], surrogate.caution) + agoraphilia * tables.openness[site]
        score += whim * scratch.tastes[np.uint64(surrogate.taste) + site]
        score += 10.0 * (metres > SHORTEST_TRIP) if roams else -surrogate.thrift * metres
        score += STEADFASTNESS * (scratch.queue[k] == surrogate.goal)
        if score > best_score:
            best, best_score = scratch.queue[k], score
    return best


@leaf
def _waypoint(tables: Tables, rules: Rules, node: int, goal: int, scratch: Scratch) -> int:
    """The goal if the shortest way there is safe, and else an early site on the safe way round."""
    hops, passing = tables.hop[rules.sizes[-1], goal], node
    for _ in range(10):
        passing = hops[passing] + 0
        if scratch.parent[tables.site_of[passing]] == NOWHERE:
            start, site, next_site, after_next = tables.site_of[node], goal, goal, goal
            while site != start:
                site, next_site, after_next = scratch.parent[site], site, next_site
            return after_next
    return goal


@leaf
def _neighbour_toward(tables: Tables, rules: Rules, node: int, dx: float, dy: float) -> int:
    start = tables.site_of[node]
    best, best_gain = start, 0.0
    for other in tables.neighbours[rules.sizes[-1], start]:
        for site in tables.neighbours[rules.sizes[-1], other]:
            x, y = (
                tables.site_xy[site, 0] - tables.site_xy[start, 0],
                tables.site_xy[site, 1] - tables.site_xy[start, 1],
            )
            if tables.visible[node, site] and x * dx + y * dy > best_gain:
                best, best_gain = site + 0, x * dx + y * dy
    return best


@leaf
def think(tables: Tables, rules: Rules, surrogate: Any, pose: Array, node: int, scratch: Scratch) -> None:
    """Set the surrogate's goal and waypoint, given `scratch.known`."""
    if surrogate.kind >= REPELLED:
        dx, dy = 0.0, 0.0
        if surrogate.kind == RANDOM_WALK:
            surrogate.taste = (surrogate.taste + 1237) % TASTES
            dx, dy = scratch.tastes[surrogate.taste], scratch.tastes[surrogate.taste + 1]
        else:
            for pursuer in scratch.known:
                if pursuer != NOWHERE:
                    x, y = pose[0] - tables.node_xy[pursuer, 0], pose[1] - tables.node_xy[pursuer, 1]
                    dx, dy = dx + x / (x * x + y * y + 1e-9), dy + y / (x * x + y * y + 1e-9)
        surrogate.goal = surrogate.waypoint = _neighbour_toward(tables, rules, node, dx, dy)
        return

    count, goal = safe_ground(tables, rules, node, surrogate.margin, scratch), surrogate.goal
    if count == 1:  # cornered: take any ground that is not yet lost
        count = safe_ground(tables, rules, node, min(surrogate.margin, 0.0) - 0.1, scratch)
    under_way = goal != NOWHERE and tables.distance[rules.sizes[-1], node, goal] * tables.unit > ARRIVED
    if not (surrogate.kind == ROAMER and under_way and scratch.parent[goal] != NOWHERE):
        if surrogate.kind == ROAMER:
            surrogate.taste = (surrogate.taste + 1237) % TASTES
        surrogate.goal = _best_site(tables, rules, surrogate, node, count, scratch)
    surrogate.waypoint = _waypoint(tables, rules, node, surrogate.goal, scratch)


@leaf
def flee(tables: Tables, rules: Rules, surrogate: Any, pose: Array, node: int, time: float) -> None:
    """Move along the way that `think` chose."""
    site = surrogate.waypoint
    walk(tables, rules, len(rules.speeds) - 1, pose, node, site, tables.site_xy[site, 0], tables.site_xy[site, 1], time)


@kernel
def foretell(
    tables: Tables, rules: Rules, surrogates: Array, heading: float, nodes: Array, glimpses: Array, time: float,
    scratch: Scratch,
) -> None:  # fmt: skip
    """Move each surrogate as it would for `time`, with the pursuers at `nodes`."""
    pose = np.empty(3)
    for k in range(len(surrogates)):
        surrogate = surrogates[k]
        pose[0], pose[1], pose[2] = surrogate.x, surrogate.y, heading
        node = node_at(tables, pose[0], pose[1])
        recall(surrogate, nodes, glimpses, scratch.known)
        think(tables, rules, surrogate, pose, node, scratch)
        flee(tables, rules, surrogate, pose, node, time)
        surrogate.x, surrogate.y = pose[0], pose[1]
