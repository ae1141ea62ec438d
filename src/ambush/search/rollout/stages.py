"""When a pursuer passes from going to a post, or waiting there, to closing in. Rollouts and real pursuits share it."""

from __future__ import annotations

import math

from ambush.compiled import Array, inlined
from ambush.geometry.roadmap import Tables
from ambush.motion.closing import APPROACH, CORRAL, HIDE, STRIKE
from ambush.search.game import NOWHERE, GameState, Rules, has_mass

AT_POST = 0.15  # m
STRIKE_RANGE = 1.0  # m beyond its capture radius at which a pursuer leaves its post
PAST_POST = 0.35  # m, for an attacker with mass, which drives by at speed


@inlined
def change_stages(tables: Tables, rules: Rules, state: GameState, post_xy: Array, follow_up: int) -> bool:
    """Update `state.tactics`, and return whether the last attacker has just reached its post.

    A pursuer leaves its post for an evader that comes near. An attacker takes up `follow_up` once it has arrived,
    and so does any pursuer whose move has run out.
    """
    site, everyone_there, arrivals = tables.site_of[state.nodes[-1]], True, 0
    for i in range(len(state.tactics)):
        if state.holds[i] < 1e-6:
            state.tactics[i], state.holds[i], state.hideouts[i] = follow_up, math.inf, NOWHERE
        if state.tactics[i] <= HIDE:
            metres, post = tables.distance[rules.sizes[i], state.nodes[i], site] * tables.unit, state.posts[i]
            state.hideouts[i] = post if state.tactics[i] == HIDE else NOWHERE
            if metres < rules.capture_radii[i] + STRIKE_RANGE:
                state.tactics[i], state.holds[i] = CORRAL if follow_up == CORRAL else STRIKE, math.inf
                continue
            dx, dy = state.poses[i, 0] - post_xy[post, 0], state.poses[i, 1] - post_xy[post, 1]
            passing = has_mass(rules, i) and state.tactics[i] == APPROACH
            there = dx * dx + dy * dy < (PAST_POST if passing else AT_POST) ** 2
            everyone_there &= there
            if there and state.tactics[i] == APPROACH and not rules.joint_closing:
                state.tactics[i], arrivals = follow_up, arrivals + 1
    if everyone_there:
        for i in range(len(state.tactics)):
            if state.tactics[i] == APPROACH:
                state.tactics[i], arrivals = follow_up, arrivals + 1
    return everyone_there and arrivals > 0
