"""How a surrogate picks a goal in its safe region, and moves there."""

from __future__ import annotations

from typing import Any

import numpy as np

from ambush.compiled import Array, inlined, leaf, subroutine
from ambush.geometry.roadmap import FAR, MOST_SITES, Tables, node_at
from ambush.search.evader_model.lookahead import freest_goal
from ambush.search.evader_model.safe_region import UNTHREATENED, Scratch, flood_safe_region
from ambush.search.evader_model.steering import steer
from ambush.search.evader_model.surrogate import HABITUAL, NOISE_OFFSETS, SETTLER, STEERER
from ambush.search.game import NOWHERE, Rules
from ambush.search.trail import Trail, recalled
from ambush.search.travel import walk

ARRIVED = 0.35  # m from its goal
SAME_GOAL_BONUS = 0.5  # paces of score
ROAMER_NOISE = 1.0  # added to a roamer's `goal_noise`
ROAMER_TRIP_REWARD, SHORTEST_TRIP = 6.0, 1.5  # paces of score a metre, up to so many metres
CENTRALITY_SAMPLES = 8
HABIT_LEAD = 2  # entries of its trail


@inlined
def locate_known_pursuers(
    tables: Tables, surrogate: Any, node: int, nodes: Array, sightings: Array, known: Array
) -> None:
    """Fill `known` with where this surrogate, at `node`, believes the pursuers, who stand at `nodes`, to be."""
    for i in range(len(known)):
        if (
            surrogate.global_view
            or tables.distance[0, nodes[i], tables.site_of[node]] * tables.unit < surrogate.hearing
        ):
            known[i] = nodes[i]
        else:
            known[i] = int(sightings[i, 0]) if sightings[i, 1] < surrogate.memory else NOWHERE


@inlined
def _price_off_centre(tables: Tables, rules: Rules, surrogate: Any, count: int, scratch: Scratch) -> None:
    """Fill `scratch.off_centre` by the mean distance to a sample of the `count` safe sites. A low one avoids traps."""
    off_centre, stride, sampled = scratch.off_centre, max(count // CENTRALITY_SAMPLES, 1), 0
    for site in range(len(off_centre)):
        off_centre[site] = 0
    if surrogate.centrality_weight > 0:
        for sample in range(surrogate.noise_offset % stride, len(off_centre), stride):
            if scratch.reached[sample]:
                row, sampled = tables.distance[rules.sizes[-1], tables.site_node[sample]], sampled + 1
                for site in range(len(off_centre)):
                    off_centre[site] += np.float32(row[site])
        scale = np.float32(surrogate.centrality_weight * tables.unit / max(sampled, 1))
        for site in range(len(off_centre)):
            off_centre[site] *= scale


@inlined
def _best_site(tables: Tables, rules: Rules, surrogate: Any, node: int, scratch: Scratch) -> int:
    """The site of the safe region with the highest score."""
    own, roams = tables.distance[rules.sizes[-1], node], surrogate.kind != SETTLER
    threat, reached, openness = scratch.threat, scratch.reached, tables.openness
    noise, lead_cap = scratch.noise[surrogate.noise_offset :], np.float32(surrogate.lead_cap)
    goal_noise = np.float32(max(surrogate.goal_noise, 0.0) + roams * ROAMER_NOISE * (1 + 2 * surrogate.goal_noise))
    open_space_weight = np.float32(max(surrogate.open_space_weight, 0.0))
    # A settler pays for every metre. A roamer is paid for the first few, so that it keeps moving.
    per_unit = np.float32((ROAMER_TRIP_REWARD if roams else -surrogate.travel_cost) * tables.unit)
    counted = np.float32(SHORTEST_TRIP / tables.unit if roams else FAR)
    best, off_centre = np.int32(0), scratch.off_centre
    for site in range(len(threat)):
        score = (
            min(threat[site], lead_cap)
            + open_space_weight * openness[site]
            + goal_noise * noise[site]
            - off_centre[site]
        )
        score += per_unit * min(np.float32(own[site]), counted)
        score += np.float32(SAME_GOAL_BONUS) * np.float32(site == surrogate.goal)
        # The site rides in the low bits, which turns the choice into a plain maximum.
        packed = np.int32(np.int32((score + np.float32(256)) * np.float32(256)) * np.int32(MOST_SITES) + np.int32(site))
        best = max(best, packed if reached[site] else np.int32(0))
    return int(best % MOST_SITES) if best else tables.site_of[node]


@inlined
def _waypoint(tables: Tables, rules: Rules, node: int, goal: int, scratch: Scratch) -> int:
    """The goal if the shortest way there is safe, and else an early site on the safe way round."""
    hops, passing = tables.hop[rules.sizes[-1], goal], node
    for _ in range(8):
        passing = hops[passing] + 0
        if not scratch.reached[tables.site_of[passing]]:
            outward, site, first, second = tables.outward[rules.sizes[-1], tables.site_of[node]], goal, goal, goal
            for k in range(len(outward) - 1, 0, -1):
                if outward[k, 0] == site:
                    column = 1 if scratch.reached[outward[k, 1]] else 2 if scratch.reached[outward[k, 2]] else 3
                    site, first, second = outward[k, column] + 0, site, first
            return second
    return goal


@inlined
def _lead_at(tables: Tables, rules: Rules, node: int, scratch: Scratch) -> float:
    """Paces until a known pursuer could capture an evader that stood still at `node`."""
    lead = UNTHREATENED
    for i in range(len(scratch.known)):
        if scratch.known[i] != NOWHERE:
            metres = tables.distance[rules.sizes[i], scratch.known[i], tables.site_of[node]] * tables.unit
            lead = min(lead, (metres - rules.capture_radii[i]) / rules.speeds[i])
    return lead


@subroutine
def choose_goal(
    tables: Tables, rules: Rules, surrogate: Any, pose: Array, node: int, evader: Array, trail: Trail, scratch: Scratch
) -> None:
    """Set the surrogate's goal and waypoint, given `scratch.known`. `evader` is as in `GameState`."""
    if surrogate.kind >= STEERER:
        surrogate.goal = surrogate.waypoint = steer(tables, rules, surrogate, pose, node, evader, scratch)
        return
    if surrogate.kind == HABITUAL and recalled(trail, 0) != NOWHERE:
        surrogate.goal = recalled(trail, HABIT_LEAD)

    foresight = min(max(surrogate.foresight, 0.0), 1.0)
    goal, count = surrogate.goal, 0
    en_route = surrogate.kind != SETTLER and goal != NOWHERE
    en_route = en_route and tables.distance[rules.sizes[-1], node, goal] * tables.unit > ARRIVED
    detour = margin = 0.0
    if en_route:
        detour = min(surrogate.detour_margin, _lead_at(tables, rules, node, scratch) - surrogate.margin - 0.1)
    # A roamer gives up its detour before its goal, and a cornered surrogate takes any site that is not yet lost.
    for attempt in range(0 if detour > 0.3 else 1 if detour > 0.1 else 2, 4):
        margin = min(surrogate.margin, 0.0) - 0.1 if attempt == 3 else surrogate.margin
        margin += max(detour, 0.0) * (1.0 if attempt == 0 else 0.5 if attempt == 1 else 0.0)
        count = flood_safe_region(tables, rules, node, margin, foresight, scratch)
        if (en_route and scratch.reached[goal]) or (attempt == 2 and count > 1):
            break
    if not (en_route and scratch.reached[goal]):
        if surrogate.kind != SETTLER:
            surrogate.noise_offset = (surrogate.noise_offset + 1237) % NOISE_OFFSETS
        _price_off_centre(tables, rules, surrogate, count, scratch)
        surrogate.goal = _best_site(tables, rules, surrogate, node, scratch)
        if surrogate.looks_ahead and count > 1:
            surrogate.goal = freest_goal(tables, rules, surrogate, node, goal, scratch)
            flood_safe_region(tables, rules, node, margin, foresight, scratch)
    surrogate.waypoint = _waypoint(tables, rules, node, surrogate.goal, scratch)


@inlined
def move_to_waypoint(tables: Tables, rules: Rules, surrogate: Any, pose: Array, node: int, time: float) -> None:
    """Advance the surrogate's (3,) pose for `time` paces."""
    site = surrogate.waypoint
    walk(tables, rules, len(rules.speeds) - 1, pose, node, site, tables.site_xy[site, 0], tables.site_xy[site, 1], time)


@leaf
def predict_moves(
    tables: Tables, rules: Rules, surrogates: Array, heading: float, evader: Array, nodes: Array, sightings: Array,
    trail: Trail, time: float, pose: Array, scratch: Scratch,
) -> None:  # fmt: skip
    """Move each surrogate for `time` paces, with the pursuers at (N,) `nodes`. `pose` (3,) is working space."""
    for k in range(len(surrogates)):
        surrogate = surrogates[k]
        pose[0], pose[1], pose[2] = surrogate.x, surrogate.y, heading
        node = node_at(tables, pose[0], pose[1])
        locate_known_pursuers(tables, surrogate, node, nodes, sightings, scratch.known)
        choose_goal(tables, rules, surrogate, pose, node, evader, trail, scratch)
        move_to_waypoint(tables, rules, surrogate, pose, node, time)
        surrogate.x, surrogate.y = pose[0], pose[1]
