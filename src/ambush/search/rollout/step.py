"""One step of a pursuit on the roadmap's tables. `playout` makes games of these."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ambush.compiled import Array, by_reference, inlined, subroutine
from ambush.geometry.roadmap import Tables, node_at
from ambush.geometry.walls import sees, squared_gap
from ambush.motion.closing import CORRAL, HIDE, closing_aim
from ambush.search.corral.networks import Corral
from ambush.search.corral.potentials import metres_between
from ambush.search.evader_model.behaviour import choose_goal, locate_known_pursuers, move_to_waypoint
from ambush.search.evader_model.dodging import dodge
from ambush.search.evader_model.safe_region import Scratch, flood_safe_region
from ambush.search.evader_model.surrogate import HABITUAL
from ambush.search.game import EVADER_TIMER, NOWHERE, POSE_WIDTH, GameState, Rules, foresee, has_mass
from ambush.search.rollout.differential import drive
from ambush.search.trail import Trail, copy_trail, extend_trail
from ambush.search.travel import walk

SHORT_STEP = 0.075  # paces. In longer steps an evader could not react to a hider, or dodge, as a real one does
EXACT_SIGHT = 1.8  # m within which sight is judged by the walls, and not by the roadmap's table
ALERT_RANGE = 1.3  # m beyond a capture radius, within which the surrogate replans at every tick
CLOSE_RANGE = 1.6  # and within which a pursuer in a corral does
REPLAN_TICKS = 3  # beyond those ranges, both replan at every so many
SLACK = 1e-6


@by_reference
class Start(NamedTuple):
    """Where every rollout of one search begins."""

    poses: Array  # as in `GameState`
    evader_velocity: Array  # (2,) m a pace
    sightings: Array  # (N, 2), as in `GameState`
    trail: Trail
    post_xy: Array  # (posts, 2)
    post_site: Array  # (posts,)
    follow_up: int  # the tactic of an attacker that has reached its post
    corral: Corral


@inlined
def reset(tables: Tables, rules: Rules, start: Start, surrogate: Any, state: GameState) -> None:
    """Put the state at the start, with the evader where the surrogate is."""
    evader = len(state.tactics)
    for robot in range(evader + 1):
        for k in range(POSE_WIDTH):
            state.poses[robot, k] = start.poses[robot, k]
    state.poses[evader, 0], state.poses[evader, 1] = surrogate.x, surrogate.y
    state.evader[2], state.evader[3] = start.evader_velocity[0], start.evader_velocity[1]
    for robot in range(evader + 1):
        state.nodes[robot] = node_at(tables, state.poses[robot, 0], state.poses[robot, 1])
    for i in range(evader):
        state.sightings[i, 0], state.sightings[i, 1] = start.sightings[i, 0], start.sightings[i, 1]
        state.aims[i], state.hideouts[i] = tables.site_of[state.nodes[i]], NOWHERE
    for timer in range(len(state.timers)):
        state.timers[timer] = math.inf
    copy_trail(start.trail, state.trail)
    foresee(tables, rules, state)


@inlined
def _gap(tables: Tables, rules: Rules, state: GameState, i: int) -> float:
    """The metres along the roadmap from pursuer i's capture radius to the evader."""
    return metres_between(tables, rules, i, state.nodes[i], state.nodes[-1]) - rules.capture_radii[i]


@inlined
def _in_contact(tables: Tables, rules: Rules, state: GameState, i: int) -> bool:
    """Whether pursuer i and the evader could meet within a tick."""
    closing = (rules.speeds[i] / 2 + rules.speeds[-1]) * rules.tick
    dx, dy = state.previous[i, 0] - state.evader[0], state.previous[i, 1] - state.evader[1]
    return dx * dx + dy * dy < (rules.capture_radii[i] + closing) ** 2 and _gap(tables, rules, state, i) < closing + 0.4


@inlined
def step_duration(tables: Tables, rules: Rules, state: GameState) -> float:
    """Begin a step, and return its paces: a tick, or a part of one if a capture may be near."""
    for robot in range(len(state.nodes)):
        state.previous[robot, 0], state.previous[robot, 1] = state.poses[robot, 0], state.poses[robot, 1]
    state.evader[0], state.evader[1] = state.poses[-1, 0], state.poses[-1, 1]
    for i in range(len(state.tactics)):
        if _in_contact(tables, rules, state, i):
            return rules.tick / math.ceil(rules.tick / SHORT_STEP)
    return rules.tick


@inlined
def _look(tables: Tables, rules: Rules, state: GameState, global_view: bool) -> float:
    """Update what the evader has seen, and return the paces that its plan may last."""
    site, x, y, lasting = tables.site_of[state.nodes[-1]], state.evader[0], state.evader[1], REPLAN_TICKS * rules.tick
    for i in range(len(state.tactics)):
        squared = (state.poses[i, 0] - x) ** 2 + (state.poses[i, 1] - y) ** 2
        seen = tables.visible[state.nodes[i], site]
        if squared < EXACT_SIGHT**2:
            seen = sees(rules.walls, x, y, state.poses[i, 0], state.poses[i, 1])
        seen &= squared < rules.sight**2
        if (seen or global_view) and squared < (rules.capture_radii[i] + ALERT_RANGE) ** 2:
            lasting = min(lasting, rules.tick)
        if seen:
            lasting *= global_view or state.sightings[i, 1] <= 2 * rules.tick + SLACK
            state.sightings[i, 0], state.sightings[i, 1] = state.nodes[i], 0.0
    return lasting


@inlined
def move_evader(tables: Tables, rules: Rules, surrogate: Any, state: GameState, scratch: Scratch, time: float) -> bool:
    """Advance the surrogate for `time` paces, and say whether it replanned."""
    lasting, node = _look(tables, rules, state, surrogate.global_view != 0), state.nodes[-1]
    if lasting == 0 and surrogate.startle > 0:
        surrogate.goal = NOWHERE
    lasting = max(min(lasting, rules.tick) if surrogate.kind >= HABITUAL else lasting, surrogate.reaction)
    if (
        tables.site_of[node] == surrogate.waypoint and surrogate.waypoint != surrogate.goal
    ) or surrogate.goal == NOWHERE:
        lasting = 0.0
    replans = state.timers[EVADER_TIMER] > lasting - SLACK
    if replans:
        locate_known_pursuers(tables, surrogate, node, state.nodes, state.sightings, scratch.known)
        choose_goal(tables, rules, surrogate, state.poses[-1], node, state.evader, state.trail, scratch)
        state.timers[EVADER_TIMER] = 0
    move_to_waypoint(tables, rules, surrogate, state.poses[-1], node, time)
    if time < rules.tick and surrogate.reaction < rules.tick:
        dodge(rules, surrogate, state, time)
    return replans


@inlined
def must_choose(tables: Tables, rules: Rules, state: GameState, i: int) -> bool:
    """Whether pursuer i, in a corral, picks a new aim in this step."""
    idle = state.aims[i] in (NOWHERE, tables.site_of[state.nodes[i]] + 0) and state.hideouts[i] == NOWHERE
    ticks = 1 if idle or _gap(tables, rules, state, i) < CLOSE_RANGE else REPLAN_TICKS
    return state.timers[i] > ticks * rules.tick - SLACK or _in_contact(tables, rules, state, i)


@inlined
def _room_to_stop(tables: Tables, state: GameState, i: int, x: float, y: float) -> float:
    """The metres within which pursuer i, bound for (x, y), is to stop: none if it waits, and a hider's to its post."""
    if state.hideouts[i] != NOWHERE and state.vias[i] == NOWHERE:
        return max(math.sqrt((x - state.poses[i, 0]) ** 2 + (y - state.poses[i, 1]) ** 2) - 0.08, 0.0)
    return 0.0 if state.tactics[i] == CORRAL and state.aims[i] == tables.site_of[state.nodes[i]] else math.inf


@subroutine
def move_pursuer(tables: Tables, rules: Rules, start: Start, state: GameState, i: int, time: float) -> None:
    """Advance pursuer i by its tactic for `time` paces."""
    node, via = state.nodes[i], state.vias[i]
    if via != NOWHERE and tables.distance[rules.sizes[i], node, via] * tables.unit < rules.direct_range / 3:
        state.vias[i] = via = NOWHERE
    if state.tactics[i] == CORRAL and state.hideouts[i] != NOWHERE:
        site, x, y = state.aims[i], start.post_xy[state.hideouts[i], 0], start.post_xy[state.hideouts[i], 1]
    elif state.tactics[i] == CORRAL and state.aims[i] != NOWHERE:
        site = state.aims[i]
        x, y = tables.site_xy[site, 0], tables.site_xy[site, 1]
    elif state.tactics[i] > HIDE:
        site, x, y = tables.site_of[state.nodes[-1]], state.evader[0], state.evader[1]
        state.aims[i] = state.hideouts[i] = NOWHERE
        if tables.visible[node, site]:
            aim_x, aim_y = closing_aim(
                i,
                state.previous[:-1],
                state.tactics,
                rules.speeds,
                rules.capture_radii[i],
                state.evader,
                rules.speeds[-1],
            )
            aim = node_at(tables, aim_x, aim_y)
            off_map = (tables.node_xy[aim, 0] - aim_x) ** 2 + (tables.node_xy[aim, 1] - aim_y) ** 2
            if off_map < (rules.direct_range / 4) ** 2 and tables.visible[node, tables.site_of[aim]]:
                site, x, y = tables.site_of[aim], aim_x, aim_y
    elif via != NOWHERE:
        site, x, y = via, tables.site_xy[via, 0], tables.site_xy[via, 1]
    else:
        post = state.posts[i]
        site, x, y = start.post_site[post], start.post_xy[post, 0], start.post_xy[post, 1]
    if has_mass(rules, i):
        room = _room_to_stop(tables, state, i, x, y)
        drive(tables, rules, i, state.poses[i], node, site, x, y, room, state.evader, time)
    else:
        walk(tables, rules, i, state.poses[i], node, site, x, y, time)
    if state.tactics[i] <= HIDE:
        state.aims[i] = tables.site_of[node_at(tables, state.poses[i, 0], state.poses[i, 1])]


@inlined
def end_step(tables: Tables, rules: Rules, state: GameState, time: float) -> bool:
    """Take note of the moves, and say whether any pursuer came within range during them, along a clear line."""
    for robot in range(len(state.nodes)):
        state.nodes[robot] = node_at(tables, state.poses[robot, 0], state.poses[robot, 1])
    foresee(tables, rules, state)
    for k in range(2):
        state.evader[k] = state.poses[-1, k]
        state.evader[2 + k] = (state.poses[-1, k] - state.previous[-1, k]) / time
    for timer in range(len(state.timers)):
        state.timers[timer] += time
    extend_trail(tables, state.trail, tables.site_of[state.nodes[-1]] + 0, rules.site_spacing)
    for i in range(len(state.tactics)):
        state.sightings[i, 1], state.holds[i] = state.sightings[i, 1] + time, state.holds[i] - time
        from_x, from_y = state.previous[i, 0] - state.previous[-1, 0], state.previous[i, 1] - state.previous[-1, 1]
        to_x, to_y = state.poses[i, 0] - state.poses[-1, 0], state.poses[i, 1] - state.poses[-1, 1]
        within = squared_gap(0.0, 0.0, from_x, from_y, to_x, to_y) < rules.capture_radii[i] ** 2
        if within and sees(rules.walls, state.poses[i, 0], state.poses[i, 1], state.evader[0], state.evader[1]):
            return True
    return False


@inlined
def count_safe_sites(tables: Tables, rules: Rules, state: GameState, scratch: Scratch) -> int:
    """The size of the evader's safe region against all pursuers, seen or not."""
    for i in range(len(state.tactics)):
        scratch.known[i] = state.nodes[i]
    return flood_safe_region(tables, rules, state.nodes[-1], 0.0, 1.0, scratch)
