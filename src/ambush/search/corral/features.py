"""Computing the corral's input features for one pursuer.

One function fills each of the `feature_groups`, and scales its values to lie about 0 and seldom beyond 2.
"""

from __future__ import annotations

import math
from typing import Any

from ambush.compiled import Array, inlined, put, subroutine
from ambush.geometry.roadmap import Tables, node_at
from ambush.geometry.walls import sees
from ambush.motion.clearance import clearance_at
from ambush.search.corral.feature_groups import (
    POLICY_WIDTH,
    Advance,
    Base,
    Contact,
    Enclosure,
    Flight,
    Game,
    Habit,
    Mates,
    Motion,
    Opponent,
    Outlook,
    Pair,
    Place,
    Profile,
    Pursuit,
    Rank,
    Stealth,
)
from ambush.search.corral.forecast import REGION, Forecast
from ambush.search.corral.hideouts import Hideouts, prospect_of
from ambush.search.corral.potentials import (
    BOTTLENECK,
    BREAKOUT,
    ESCAPE,
    LIKELIEST,
    MATE,
    MEETING,
    MIDWAY,
    NEXT_MATE,
    ORIGIN,
    Field,
    Potentials,
    cosine_at_evader,
    metres_between,
    misplacement,
)
from ambush.search.evader_model.surrogate import HABITUAL, ROAMER, SETTLER, STEERER
from ambush.search.game import NOWHERE, GameState, Rules, base_of, has_mass, may_hide
from ambush.search.trail import TRUST

MATE_WIDTH, MOTION_WIDTH = len(Pursuit._fields) + len(Pair._fields), len(Motion._fields)


@inlined
def _clipped(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@inlined
def _range(tables: Tables, rules: Rules, state: GameState, robot: int, other: int) -> float:
    return metres_between(tables, rules, robot, state.foreseen[robot], state.foreseen[other])


@inlined
def _pursuit(tables: Tables, rules: Rules, state: GameState, j: int, field: Field) -> Pursuit:
    metres, node, evader = _range(tables, rules, state, j, -1), state.foreseen[j], state.evader
    gap = max(metres - rules.capture_radii[j], 0.0)
    x, y = tables.node_xy[node, 0] - evader[0], tables.node_xy[node, 1] - evader[1]
    to_midway = tables.distance[rules.sizes[j], node, field.targets[MIDWAY]] * tables.unit
    return Pursuit(
        near_gap=2 / (1 + gap) - 0.7,
        middle_gap=min(gap, 9.0) / 3 - 1,
        far_gap=min(max(gap - 6, 0.0), 16.0) / 8,
        oncoming=(evader[2] * x + evader[3] * y) / (metres + 0.1) / rules.speeds[-1],
        unseen_for=min(state.sightings[j, 1], 2.0) / 2 * may_hide(rules, state),
        off_route=_clipped((to_midway - metres) / 2, 2.0),
    )


@inlined
def _rank(tables: Tables, rules: Rules, state: GameState, i: int) -> Rank:
    nodes, nearer = state.foreseen, 0
    ranges = tables.distance[rules.sizes[i], :, tables.site_of[nodes[-1]]]
    for j in range(len(nodes) - 1):
        nearer += ranges[nodes[j]] < ranges[nodes[i]]
    return Rank(
        striking=1.0 * (state.aims[i] == NOWHERE), foremost=1.0 * (nearer == 0), nearer_mates=min(nearer, 3) / 2
    )


@inlined
def _place(here: Any, metres: float) -> Place:
    return Place(
        crowding=min(here.crowding, 3.0) - 0.7,
        wide_region=here.wide_region / 6 + 1.2,
        close_region=here.close_region / 3 + 1.2,
        openness=here.openness / 1.5 - 1,
        remoteness=min(here.remoteness, 12.0) / 4 - 0.7,
        to_ahead=_clipped(here.to_ahead - metres, 2.0) / 1.5,
        to_escape=_clipped((here.to_escape - metres) / 3, 2.0),
    )


@inlined
def _game(tables: Tables, rules: Rules, i: int) -> Game:
    return Game(
        team_size=min(len(rules.speeds) - 1, 6) / 3 - 1,
        speed_ratio=_clipped(2 * (rules.speeds[-1] / rules.speeds[i] - 1.7), 2.0),
        capture_radius=_clipped(4 * rules.capture_radii[i] - 1.6, 1.5),
        map_size=_clipped(len(tables.site_node) / 300 - 1.4, 1.5),
    )


@inlined
def _flight(tables: Tables, rules: Rules, state: GameState, field: Field) -> Flight:
    node, escape = state.nodes[-1], field.targets[ESCAPE]
    site = tables.site_of[node]
    return Flight(
        speed=min(math.sqrt(state.evader[2] ** 2 + state.evader[3] ** 2) / rules.speeds[-1], 1.2),
        to_escape=min(tables.distance[rules.sizes[-1], node, escape] * tables.unit, 9.0) / 3 - 1,
        remoteness=min(tables.remoteness[site], 6.0) / 2 - 0.7,
        openness=2.0 * tables.openness[site] - 1,
        escape_openness=2.0 * tables.openness[escape] - 1,
    )


@inlined
def _pair(tables: Tables, rules: Rules, state: GameState, i: int, mate: int) -> Pair:
    own, theirs = _range(tables, rules, state, i, -1), _range(tables, rules, state, mate, -1)
    apart = _range(tables, rules, state, i, mate)
    return Pair(
        exists=1.0,
        apart=min(apart, 8.0) / 3 - 1,
        cosine=cosine_at_evader(own, theirs, apart),
        lag=_clipped(own - theirs, 3.0) / 2,
    )


@inlined
def _mates(tables: Tables, rules: Rules, state: GameState, first: int, second: int) -> Mates:
    if second == NOWHERE:
        return Mates(cosine=0.0)
    one, other = _range(tables, rules, state, first, -1), _range(tables, rules, state, second, -1)
    return Mates(cosine=cosine_at_evader(one, other, _range(tables, rules, state, first, second)))


@inlined
def _approach(tables: Tables, rules: Rules, state: GameState, j: int, site: int) -> float:
    if j == NOWHERE or not has_mass(rules, j):
        return 0.0
    pose, node, distance = state.poses[j], state.nodes[j], tables.distance[rules.sizes[j]]
    soon = node_at(tables, pose[0] + pose[3] * math.cos(pose[2]) / 2, pose[1] + pose[3] * math.sin(pose[2]) / 2)
    return _clipped(2 * (distance[node, site] * tables.unit - distance[soon, site] * tables.unit), 1.3)


@inlined
def _motion(tables: Tables, rules: Rules, state: GameState, i: int, field: Field) -> Motion:
    base, pose, evader, targets = base_of(rules, i), state.poses[i], tables.site_of[state.nodes[-1]], field.targets
    facing = math.cos(math.atan2(state.evader[1] - pose[1], state.evader[0] - pose[0]) - pose[2])
    return Motion(
        braking_time=min(base.speed / base.acceleration, 3.0) - 1,
        speed=2 * abs(pose[3]) / base.speed - 1,
        facing=2 * abs(facing) - 1 if base.reverse_speed > 0 else facing,
        approach=_approach(tables, rules, state, i, evader),
        midway_approach=_approach(tables, rules, state, i, targets[MIDWAY]),
        escape_approach=_approach(tables, rules, state, i, targets[ESCAPE]),
        mate_approach=_approach(tables, rules, state, targets[MATE], evader),
        next_mate_approach=_approach(tables, rules, state, targets[NEXT_MATE], evader),
    )


@inlined
def _profile(rules: Rules, state: GameState, i: int) -> Profile:
    return Profile(
        hiders=2.0 * may_hide(rules, state) - 1,
        global_view=2 * state.profile[0] - 0.7,
        roamer=2 * state.profile[1] - 0.5,
        looks_ahead=2 * state.profile[2] - 0.6,
        very_fast=min(max(rules.speeds[-1] / rules.speeds[i] - 2.4, 0.0), 1.0) * 2,
    )


@inlined
def _outlook(
    tables: Tables, rules: Rules, state: GameState, forecast: Forecast, i: int, field: Field, here: Any
) -> Outlook:
    trip = tables.distance[rules.sizes[-1], state.nodes[-1], field.targets[LIKELIEST]] * tables.unit
    return Outlook(
        safe_sites=math.log(forecast.summary[REGION] + 1) / 2 - 2,
        lead=min(forecast.scratch.threat[tables.site_of[state.nodes[-1]]], 6.0) / 2 - 1,
        traffic=2 * math.sqrt(forecast.traffic[tables.site_of[state.nodes[i]]]),
        interception=here.interception / 3,
        trip=min(trip, 15.0) / 5 - 1,
        to_destination=min(here.to_destination, 15.0) / 5 - 1,
    )


@inlined
def _stealth(tables: Tables, rules: Rules, state: GameState, j: int) -> Stealth:
    if j == NOWHERE or not may_hide(rules, state):
        return Stealth(0.0, 0.0, 0.0, 0.0)
    return Stealth(
        hiding=1.0 * (state.hideouts[j] != NOWHERE),
        exposed=1.0 * (state.sightings[j, 1] == 0),
        long_unseen_for=min(state.sightings[j, 1], 8.0) / 4,
        misplaced=misplacement(tables, rules, state, j, state.nodes[j]) / 2,
    )


@subroutine
def _contact(tables: Tables, rules: Rules, state: GameState, j: int) -> Contact:
    fading = min(2.5 - _range(tables, rules, state, j, -1), 1.0) if j != NOWHERE else 0.0
    if fading <= 0:
        return Contact(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    x, y, evader = state.poses[j, 0], state.poses[j, 1], state.evader
    dx, dy = x - evader[0], y - evader[1]
    distance, speed = math.sqrt(dx * dx + dy * dy) + 1e-6, math.sqrt(evader[2] ** 2 + evader[3] ** 2) + 0.1
    gap, closing = max(distance - rules.capture_radii[j], 0.0), (evader[2] * dx + evader[3] * dy) / distance
    miss = abs(evader[2] * dy - evader[3] * dx) / speed if closing > 0.3 else distance
    return Contact(
        nearness=fading * 3 / (1 + gap / 0.4),
        closing=fading * closing / 2,
        passing=fading * 2 / (1 + (miss / 0.5) ** 2),
        imminent=fading * 3 / (1 + (gap / (max(closing, 0.0) + rules.speeds[j]) / 0.15) ** 2),
        in_sight=fading * sees(rules.walls, x, y, evader[0], evader[1]),
        cramped=fading * 2 * max(1 - clearance_at(rules.clearance, x, y) / 0.8, 0.0),
    )


@inlined
def _habit(tables: Tables, rules: Rules, state: GameState, i: int, field: Field) -> Habit:
    site, trust = field.targets[MEETING], 2 * state.trail.status[TRUST]
    weight, metres = trust * (site != NOWHERE), tables.distance[rules.sizes[i], state.foreseen[i], site] * tables.unit
    return Habit(
        habitual=2 * state.profile[3],
        steerer=2 * state.profile[4],
        trust=trust,
        can_meet=weight,
        due=weight * (field.meeting_due[0] / 4 - 1),
        to_meeting=weight * (min(metres, 6.0) / 3 - 1),
        at_meeting=weight / (1 + metres * metres),
    )


@inlined
def _enclosure(tables: Tables, rules: Rules, state: GameState, i: int, field: Field) -> Enclosure:
    own, distance = tables.distance[rules.sizes[i], state.foreseen[i]], tables.distance[rules.sizes[-1]]
    neck, end, escape, evader = field.targets[BOTTLENECK], field.targets[BREAKOUT], field.escape, state.evader
    way, before = distance[state.nodes[-1]], node_at(tables, evader[0] - evader[2] / 5, evader[1] - evader[3] / 5)
    lead = (own[neck] * tables.unit - rules.capture_radii[i]) / rules.speeds[i]
    lead -= way[neck] * tables.unit / rules.speeds[-1]
    gained = distance[before, end] * tables.unit - way[end] * tables.unit
    return Enclosure(
        ground=escape[0] + 0.7,
        easy_ground=escape[1] / 2 + 0.4,
        breakout=escape[2] - 0.5,
        shut=_clipped(3 * escape[2], 1.0),
        ground_taken=escape[3] - escape[0],
        easy_ground_taken=escape[4] - escape[1],
        breakout_taken=escape[5] - escape[2],
        to_bottleneck=min(own[neck] * tables.unit, 6.0) / 2 - 1.5,
        bottleneck_range=min(way[neck] * tables.unit, 5.0) / 1.5 - 1.3,
        guarding=2 / (1 + max(2 * lead - escape[2], 0.0)) - 0.7,
        to_breakout=min(own[end] * tables.unit, 9.0) / 3 - 1.3,
        breaking_out=_clipped(5 * gained / rules.speeds[-1], 1.2),
        straightness=min(way[field.targets[ORIGIN]] * tables.unit / rules.site_spacing, 12.0) / 3 - 2,
    )


@inlined
def _advance(tables: Tables, rules: Rules, state: GameState, j: int) -> float:
    if j == NOWHERE or state.aims[j] == NOWHERE:
        return 1.0 * (j != NOWHERE)
    then = metres_between(tables, rules, j, tables.site_node[state.aims[j]], state.nodes[-1])
    return _clipped(_range(tables, rules, state, j, -1) - then, 1.0)


@subroutine
def fill_policy_features(
    tables: Tables, rules: Rules, state: GameState, i: int, field: Field, here: Potentials, forecast: Forecast,
    hideouts: Hideouts, row: Array,
) -> None:  # fmt: skip
    """Write pursuer i's `POLICY_FEATURES` at the start of `row`. `here` are the potentials where it stands."""
    metres, first, second = _range(tables, rules, state, i, -1), field.targets[MATE], field.targets[NEXT_MATE]
    for k in range(POLICY_WIDTH):
        row[k] = 0
    at = put(row, 0, Base(bias=1.0, gap=min(max(metres - rules.capture_radii[i], 0.0), 3.0) - 2))
    at = put(row, at, _pursuit(tables, rules, state, i, field))
    at = put(row, at, _rank(tables, rules, state, i))
    at = put(row, at, _place(here, metres))
    at = put(row, at, _game(tables, rules, i))
    at = put(row, at, _flight(tables, rules, state, field))
    for mate in (first, second):
        if mate != NOWHERE:
            put(row, put(row, at, _pursuit(tables, rules, state, mate, field)), _pair(tables, rules, state, i, mate))
        at += MATE_WIDTH
    at = put(row, at, _mates(tables, rules, state, first, second))
    if has_mass(rules, i):
        put(row, at, _motion(tables, rules, state, i, field))
    at = put(row, at + MOTION_WIDTH, _profile(rules, state, i))
    at = put(row, at, _outlook(tables, rules, state, forecast, i, field, here))
    for j in (i + 0, first + 0, second + 0):
        at = put(row, at, _stealth(tables, rules, state, j))
    for post in hideouts.offers:
        at = put(row, at, prospect_of(tables, rules, state, i, hideouts, post))
    at = put(row, put(row, at, _contact(tables, rules, state, i + 0)), _contact(tables, rules, state, first + 0))
    at = put(row, at, _habit(tables, rules, state, i, field))
    at = put(row, at, _enclosure(tables, rules, state, i, field))
    put(row, at, Advance(
        _advance(tables, rules, state, i), _advance(tables, rules, state, first), _advance(tables, rules, state, second)
    ))  # fmt: skip


@inlined
def opponent_features(tables: Tables, rules: Rules, state: GameState, surrogate: Any, safe_sites: int) -> Opponent:
    guard = goal_guard = detour = math.inf
    to_goal = tables.distance[rules.sizes[-1], state.nodes[-1], surrogate.goal] * tables.unit
    for j in range(len(state.nodes) - 1):
        own = tables.distance[rules.sizes[j], state.nodes[j]]
        guard = min(guard, own[surrogate.waypoint] * tables.unit)
        goal_guard = min(goal_guard, own[surrogate.goal] * tables.unit)
        if state.sightings[j, 1] > 0 and not surrogate.global_view:
            detour = min(detour, _range(tables, rules, state, j, -1) + own[surrogate.goal] * tables.unit - to_goal)
    return Opponent(
        settler=1.0 * (surrogate.kind == SETTLER),
        roamer=1.0 * (surrogate.kind == ROAMER),
        global_view=1.0 * surrogate.global_view,
        foresight=min(max(surrogate.foresight, 0.0), 1.0),
        margin=4 * surrogate.margin,
        detour_margin=surrogate.detour_margin,
        open_space_weight=max(surrogate.open_space_weight, 0.0) / 3,
        safe_sites=math.log(safe_sites + 1) / 2 - 1.5,
        waypoint_guarded=min(guard, 6.0) / 3,
        to_goal=min(to_goal, 9.0) / 4,
        looks_ahead=1.0 * surrogate.looks_ahead,
        berth=8 * surrogate.berth,
        memory=surrogate.memory / 8 - 1,
        ambushed=2 / (1 + 2 * max(detour, 0.0)),
        goal_guarded=min(goal_guard, 9.0) / 4,
        habitual=1.0 * (surrogate.kind == HABITUAL),
        steerer=1.0 * (surrogate.kind == STEERER),
        reaction=4 * max(surrogate.reaction, 0.0),
        hearing=max(surrogate.hearing, 0.0),
        startle=1.0 * (surrogate.startle > 0),
        wariness=(surrogate.kind == STEERER) * surrogate.wariness / 5,
    )
