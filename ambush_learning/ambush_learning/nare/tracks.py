"""What the features of one search's moves are measured against.

A pursuer's *track* is its place at a few moments if it makes a move. The previews give the evader's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, by_reference, inlined, kernel
from ambush.search.game import NOWHERE
from ambush.search.guide import SearchContext

MOMENTS = np.array([0.07, 0.16, 0.28, 0.45, 0.7])  # shares of the horizon
GOALS = 24  # surrogates whose goals are looked at
REGION_PREVIEWS = 3  # previews for which the evader's dominance region is measured, at each moment
PURSUER, TACTIC, POST, VIA = range(4)  # the columns of a move


@by_reference
class Shared(NamedTuple):
    """What all the rows of one search share. Times are in paces, and robots are indexed as in `Rules`."""

    distance: Array  # this and the next six are as in `Tables`
    hop: Array
    visible: Array
    site_of: Array
    site_node: Array
    node_xy: Array
    unit: float
    post_site: Array
    sizes: Array
    speeds: Array
    capture_radii: Array
    turn_rates: Array
    poses: Array
    nodes: Array
    unseen_for: Array  # (N,)
    tick: float
    ticks: Array  # (moments,)
    paths: Array  # as `SearchContext.evader_paths`
    rewards: Array
    goals: Array  # sites
    current: Array  # (N, 4) moves
    tracks: Array  # (N, moments) nodes, for the current moves
    evader_sites: Array  # (moments, previews) the evader's sites; a captured one stays where it was caught
    region: Array  # (N, moments, REGION_PREVIEWS, sites) paces for the evader, if no team-mate is sooner


def shared_by(context: SearchContext, current: Array) -> Shared:
    """`current` is the (N, 4) moves of the current assignment."""
    situation, count, moments = context.simulation.situation, len(current), len(MOMENTS)
    posts, rules, tables = situation.posts, situation.rules, situation.posts.tables
    shared = Shared(
        tables.distance, tables.hop, tables.visible, tables.site_of, tables.site_node, tables.node_xy, tables.unit,
        posts.sites, rules.sizes, rules.speeds, rules.capture_radii, rules.turn_rates, situation.poses,
        posts.roadmap.nodes_at(situation.poses[:, :2]), situation.sightings[:, 1].copy(), rules.tick,
        (MOMENTS * rules.ticks).astype(np.int64), context.evader_paths, context.rewards,
        situation.surrogates["goal"][:GOALS].copy(), current,
        np.empty((count, moments), np.int64), np.empty((moments, len(context.rewards)), np.int64),
        np.empty((count, moments, REGION_PREVIEWS, len(tables.site_node)), np.float32),
    )  # fmt: skip
    _prepare(shared)
    return shared


@inlined
def goal_of(shared: Shared, move: Array) -> int:
    """The site of the move's post, or else the evader's."""
    return shared.site_of[shared.nodes[-1]] if move[POST] == NOWHERE else shared.post_site[move[POST]]


@inlined
def follow(shared: Shared, move: Array, track: Array) -> None:
    """Fill the (moments,) `track` with the nodes that the move leads to."""
    i, via, goal = move[PURSUER], move[VIA], goal_of(shared, move)
    size, node, gone = shared.sizes[i], shared.nodes[i], 0.0
    for moment in range(len(track)):
        while gone < shared.speeds[i] * shared.tick * shared.ticks[moment]:
            site = goal if via == NOWHERE else via
            ahead = shared.hop[size, site, node] + 0
            step = (float(shared.distance[size, node, site]) - float(shared.distance[size, ahead, site])) * shared.unit
            if step > 0:
                node, gone = ahead, gone + step
            elif via == NOWHERE:
                break
            else:
                via = NOWHERE
        track[moment] = node


@kernel
def _prepare(shared: Shared) -> None:
    """Fill in `tracks`, `evader_sites` and `region`."""
    count, sites = len(shared.current), len(shared.site_node)
    for i in range(count):
        follow(shared, shared.current[i], shared.tracks[i])
    for moment in range(len(shared.ticks)):
        for preview in range(len(shared.paths)):
            tick = shared.ticks[moment]
            while shared.paths[preview, tick] == NOWHERE:
                tick -= 1
            shared.evader_sites[moment, preview] = shared.paths[preview, tick]
        for preview in range(REGION_PREVIEWS):
            evader = shared.evader_sites[moment, (preview + moment) % len(shared.paths)]
            own = shared.distance[shared.sizes[-1], shared.site_node[evader]]
            for i in range(count):
                region, slowness = shared.region[i, moment, preview], np.float32(shared.unit / shared.speeds[-1])
                for site in range(sites):
                    region[site] = np.float32(own[site]) * slowness
                for j in range(count):
                    row = shared.distance[shared.sizes[j], shared.tracks[j, moment]]
                    scale, lead = (
                        np.float32(shared.unit / shared.speeds[j]),
                        np.float32(shared.capture_radii[j] / shared.speeds[j]),
                    )
                    for site in range(sites if j != i else 0):
                        lost = np.float32(row[site]) * scale - lead < region[site]
                        region[site] = np.float32(1e9) if lost else region[site]
