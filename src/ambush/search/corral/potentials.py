"""The potential fields that a pursuer in a corral descends."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import float32

from ambush.compiled import Array, by_reference, inlined, put, subroutine
from ambush.geometry.roadmap import Tables, node_at
from ambush.motion.differential import time_lost, wrapped
from ambush.search.corral.dominance import CLOSE, WIDE, Region, escape_site, fill_region, new_region, share_left
from ambush.search.corral.escapes import Escape, Ways, best_breakout, escape_after_step, fill_ways, new_ways
from ambush.search.corral.forecast import DESTINATION, Crossings, Forecast, fill_crossings, interception, new_crossings
from ambush.search.corral.meeting import first_meeting
from ambush.search.game import NOWHERE, GameState, Rules, base_of, has_mass, may_hide
from ambush.search.trail import LENGTH, TRUST

EXTRAPOLATION = 1.1  # paces for which the evader is taken to hold its course
HOPS_TO_MIDWAY = 7
CROWDING_RANGE = 1.7  # m from a team-mate at which crowding is halved
SAFE_LEAD = 0.5  # paces; in the close region, a longer lead adds nothing
ORIGIN_ENTRIES = 5  # of the trail, back to where the evader came from
# Indices into `Field.targets`.
AHEAD, ESCAPE, MIDWAY, LIKELIEST, BOTTLENECK, BREAKOUT, ORIGIN, MEETING, MATE, NEXT_MATE = range(10)


class Potentials(NamedTuple):
    """Their values for one pursuer at one place. Distances are along the roadmap. A new one goes last."""

    to_ahead: float32  # m to where the evader is heading
    to_escape: float32  # m to its best escape site
    to_midway: float32  # m to a place early on its way there
    to_mate: float32  # m to the team-mate nearest the evader, or to the evader for a pursuer that is alone
    to_evader: float32  # m
    wide_region: float32  # 6 log of the share of the evader's wide dominance region that is left
    close_region: float32  # 3 log of that of its close one
    crowding: float32  # up to 2 for each team-mate close by
    same_side: float32  # the summed cosines of the angles to team-mates, as the evader sees them
    following: float32  # m of the way to the evader that are shared with nearer team-mates
    exposure: float32  # 1 on a clear line to the evader, else 0
    openness: float32  # 3 times `Tables.openness`
    remoteness: float32  # 2 times `Tables.remoteness`
    manoeuvre: float32  # paces that a differential pursuer loses by turning and speeding up to get there
    momentum: float32  # its velocity toward there, as a share of its top speed
    interception: float32  # 3 log of the forecast traffic that it could meet, and its team-mates could not
    to_destination: float32  # m to the likeliest end of the evader's next trip
    exposure_ahead: float32  # 1 on a clear line to where the evader is heading, else 0
    from_sighting: float32  # m from where the evader last saw it, up to 4
    to_meeting: float32  # m to where it could meet an evader that repeats its trail, times the trust in that
    to_bottleneck: float32  # 3 times the m to the bottleneck of the evader's best breakout
    to_breakout: float32  # likewise to that breakout's end
    to_origin: float32  # likewise to where the evader came from


@by_reference
class Field(NamedTuple):
    """What one pursuer's potentials are measured against. `prepare_field` fills it."""

    wide: Region
    close: Region
    crossings: Crossings
    targets: Array  # sites for AHEAD to MEETING, which may be NOWHERE; pursuers or NOWHERE for MATE and NEXT_MATE
    meeting_due: Array  # (1,) paces
    ways: Ways
    escape: Array  # the `Escape` that all pursuers leave, and then that which the team-mates leave


def new_field(tables: Tables) -> Field:
    targets, escape = np.empty(NEXT_MATE + 1, np.int64), np.empty(2 * len(Escape._fields), float32)
    wide, close = new_region(tables), new_region(tables)
    return Field(wide, close, new_crossings(), targets, np.empty(1), new_ways(tables), escape)


@inlined
def metres_between(tables: Tables, rules: Rules, robot: int, node: int, other_node: int) -> float:
    """The length of a robot's shortest way from one node to the site of another."""
    return tables.distance[rules.sizes[robot], node, tables.site_of[other_node]] * tables.unit


@inlined
def misplacement(tables: Tables, rules: Rules, state: GameState, i: int, node: int) -> float:
    """The metres, up to 4, from where the evader last saw pursuer i to `node`. It is 0 if the team may not hide."""
    if not may_hide(rules, state) or state.sightings[i, 0] == NOWHERE:
        return 4.0 * may_hide(rules, state)
    return min(metres_between(tables, rules, i, node, int(state.sightings[i, 0])), 4.0)


@inlined
def cosine_at_evader(one: float, other: float, apart: float) -> float:
    """The cosine of the angle between two robots, from their distances in m to the evader and to each other."""
    return (one * one + other * other - apart * apart) / (2 * one * other + 0.1)


@inlined
def _node_ahead(tables: Tables, node: int, evader: Array) -> int:
    """Where the evader, at `node`, gets to if it holds its course and stops short of a wall."""
    site = tables.site_of[node]
    for third in range(1, 4):
        x, y = evader[0] + evader[2] * EXTRAPOLATION * third / 3, evader[1] + evader[3] * EXTRAPOLATION * third / 3
        ahead = node_at(tables, x, y)
        node = ahead if tables.visible[ahead, site] else node
    return node


@inlined
def _nearest_mates(tables: Tables, rules: Rules, nodes: Array, i: int) -> tuple[int, int]:
    """Pursuer i's two team-mates nearest the evader, or NOWHERE."""
    ranges = tables.distance[rules.sizes[i], :, tables.site_of[nodes[-1]]]
    first, second = NOWHERE, NOWHERE
    for j in range(len(nodes) - 1):
        if j != i:
            if first == NOWHERE or ranges[nodes[j]] < ranges[nodes[first]]:
                first, second = j, first
            elif second == NOWHERE or ranges[nodes[j]] < ranges[nodes[second]]:
                second = j
    return first, second


@inlined
def prepare_field(tables: Tables, rules: Rules, state: GameState, i: int, forecast: Forecast, field: Field) -> None:
    """Fill in the field for pursuer i."""
    nodes, targets = state.foreseen, field.targets
    ahead, midway = _node_ahead(tables, nodes[-1], state.evader), nodes[-1]
    fill_region(tables, rules, state, i, WIDE, ahead, field.wide)
    fill_region(tables, rules, state, i, CLOSE, nodes[-1], field.close)
    escape = escape_site(field.close, tables.distance[rules.sizes[i], nodes[i]], tables.unit / rules.speeds[i])
    for _ in range(HOPS_TO_MIDWAY):
        midway = tables.hop[rules.sizes[-1], escape, midway] + 0
    targets[AHEAD], targets[ESCAPE], targets[MIDWAY] = tables.site_of[ahead], escape, tables.site_of[midway]
    targets[MATE], targets[NEXT_MATE] = _nearest_mates(tables, rules, nodes, i)
    targets[LIKELIEST] = forecast.summary[DESTINATION]
    targets[MEETING], field.meeting_due[0] = first_meeting(tables, rules, state, i + 0)
    fill_crossings(tables, rules, state, i, forecast, field.crossings)
    without = fill_ways(tables, rules, state, i, field.ways)
    put(field.escape, put(field.escape, 0, escape_after_step(tables, rules, i, field.ways, nodes[i])), without)
    targets[BOTTLENECK], targets[BREAKOUT] = best_breakout(field.ways)
    entry = int(state.trail.status[LENGTH]) - 1 - ORIGIN_ENTRIES
    targets[ORIGIN] = state.trail.sites[entry] if entry >= 0 else tables.site_of[nodes[-1]]


@subroutine
def _manoeuvre_to(tables: Tables, rules: Rules, state: GameState, i: int, node: int) -> tuple[float, float]:
    if not has_mass(rules, i) or node == state.foreseen[i]:
        return 0.0, 0.0
    base, pose = base_of(rules, i), state.poses[i]
    dx, dy = tables.node_xy[node, 0] - pose[0], tables.node_xy[node, 1] - pose[1]
    error, distance = wrapped(math.atan2(dy, dx) - pose[2]), math.sqrt(dx * dx + dy * dy)
    lost = time_lost(base, base.speed, pose[3], error, distance)
    if base.reverse_speed > 0:
        lost = min(lost, time_lost(base, base.reverse_speed, -pose[3], wrapped(error + math.pi), distance))
    return lost, pose[3] * math.cos(error) / base.speed


@subroutine
def potentials_at(tables: Tables, rules: Rules, state: GameState, i: int, field: Field, node: int) -> Potentials:
    """The potentials if pursuer i stood at `node`."""
    nodes, targets, unit, site = state.foreseen, field.targets, tables.unit, tables.site_of[node]
    own, slowness = tables.distance[rules.sizes[i], node], unit / rules.speeds[i]
    metres = metres_between(tables, rules, i, node, nodes[-1])
    present = metres_between(tables, rules, i, nodes[i], nodes[-1])
    crowding = same_side = following = 0.0
    for j in range(len(nodes) - 1):
        if j != i:
            theirs = metres_between(tables, rules, i, nodes[j], nodes[-1])
            apart = metres_between(tables, rules, i, node, nodes[j])
            crowding += 2 / (1 + (apart / CROWDING_RANGE) ** 2)
            same_side += cosine_at_evader(metres, theirs, apart)
            following += (theirs < present) * (metres + theirs - apart) / 2
    manoeuvre, momentum = _manoeuvre_to(tables, rules, state, i, node)
    return Potentials(
        to_ahead=float32(own[targets[AHEAD]] * unit),
        to_escape=float32(own[targets[ESCAPE]] * unit),
        to_midway=float32(own[targets[MIDWAY]] * unit),
        to_mate=float32(metres_between(tables, rules, i, node, nodes[targets[MATE]])),
        to_evader=float32(metres),
        wide_region=float32(6 * math.log(float32(share_left(field.wide, own, slowness, WIDE.longest_lead) + 0.05))),
        close_region=float32(3 * math.log(float32(share_left(field.close, own, slowness, SAFE_LEAD) + 0.03))),
        crowding=float32(crowding),
        same_side=float32(same_side),
        following=float32(following),
        exposure=float32(may_hide(rules, state) & tables.visible[node, tables.site_of[nodes[-1]]]),
        openness=float32(3 * tables.openness[site]),
        remoteness=float32(2 * tables.remoteness[site]),
        manoeuvre=float32(manoeuvre),
        momentum=float32(momentum),
        interception=float32(3 * math.log(float32(interception(field.crossings, own, slowness) + 0.2))),
        to_destination=float32(own[targets[LIKELIEST]] * unit),
        exposure_ahead=float32(may_hide(rules, state) & tables.visible[node, targets[AHEAD]]),
        from_sighting=float32(misplacement(tables, rules, state, i, node)),
        to_meeting=float32(
            own[targets[MEETING]] * unit * (targets[MEETING] != NOWHERE) * 2 * state.trail.status[TRUST]
        ),
        to_bottleneck=float32(3 * own[targets[BOTTLENECK]] * unit),
        to_breakout=float32(3 * own[targets[BREAKOUT]] * unit),
        to_origin=float32(3 * own[targets[ORIGIN]] * unit),
    )
