"""Playing a line of assignments against a surrogate, on the roadmap's tables."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ambush.compiled import Array, inlined, kernel
from ambush.geometry.roadmap import Tables, node_at
from ambush.geometry.walls import squared_gap
from ambush.motion.closing import APPROACH, CORRAL, HIDE, STRIKE, closing_aim
from ambush.search.corral import Corral, corral_site, is_in_striking_range
from ambush.search.game import KEEP, NOWHERE, Rules
from ambush.search.surrogate import Scratch, flee, recall, safe_ground, think
from ambush.search.travel import walk

AT_POST = 0.15  # m
ALERT_RANGE = 1.3  # m beyond a capture radius, within which the surrogate thinks at every step
CALM_TICKS = 3  # and otherwise at every so many
STEERING_TICKS = 3  # between the choices of a pursuer in a corral
BEST_MISS = 0.5  # the reward for a capture at the horizon; it rises to 1 for one at once
GROUND_WORTH = 0.7  # of a miss's reward; the evader's ground foretells the time to capture better than its range


class Start(NamedTuple):
    """Where every rollout of one search begins."""

    poses: Array  # (N + 1, 3)
    evader_velocity: Array
    glimpses: Array  # (N, 2)
    post_xy: Array
    post_site: Array
    switches: Array  # the tick at which each assignment of a line takes over
    follow_up: int  # the tactic of an attacker that has reached its post
    corral: Corral


class Play(NamedTuple):
    """What changes in a rollout."""

    poses: Array
    before: Array  # (N + 1, 2) positions at the start of the step
    nodes: Array
    evader: Array  # x, y, vx, vy
    glimpses: Array
    tactics: Array
    posts: Array
    vias: Array  # a site to pass on the way to the post, as rho asks
    aims: Array  # the sites that the pursuers head for, as the corral reckons with them
    trail: Array  # the evader's site after each step


@inlined
def _look(tables: Tables, rules: Rules, play: Play, all_seeing: bool) -> bool:
    """Update what the evader has seen, and say whether it must think at once."""
    site, alarmed = tables.site_of[play.nodes[-1]], False
    for i in range(len(play.tactics)):
        squared = (play.poses[i, 0] - play.evader[0]) ** 2 + (play.poses[i, 1] - play.evader[1]) ** 2
        seen = tables.visible[play.nodes[i], site] and squared < rules.sight**2
        alarmed |= (seen or all_seeing) and squared < (rules.reaches[i] + ALERT_RANGE) ** 2
        if seen:
            alarmed |= play.glimpses[i, 1] > 2 * rules.tick and not all_seeing
            play.glimpses[i, 0], play.glimpses[i, 1] = play.nodes[i], 0.0
        else:
            play.glimpses[i, 1] += rules.tick
    return alarmed


@inlined
def _change_stages(tables: Tables, rules: Rules, start: Start, play: Play) -> None:
    """A pursuer leaves its post for an evader that comes near, and an attacker closes in once it has reached it."""
    site, everyone_there = tables.site_of[play.nodes[-1]], True
    for i in range(len(play.tactics)):
        if play.tactics[i] <= HIDE:
            node, post, size = play.nodes[i], play.posts[i], rules.sizes[i]
            if tables.distance[size, node, site] * tables.unit < rules.reaches[i] + rules.strike_range:
                play.tactics[i] = CORRAL if start.follow_up == CORRAL else STRIKE
                continue
            if play.vias[i] != NOWHERE and tables.distance[size, node, play.vias[i]] * tables.unit < rules.near / 3:
                play.vias[i] = NOWHERE
            dx, dy = play.poses[i, 0] - start.post_xy[post, 0], play.poses[i, 1] - start.post_xy[post, 1]
            there = dx * dx + dy * dy < AT_POST**2
            everyone_there &= there
            if there and play.tactics[i] == APPROACH and not rules.together:
                play.tactics[i] = start.follow_up
    if everyone_there:
        for i in range(len(play.tactics)):
            if play.tactics[i] == APPROACH:
                play.tactics[i] = start.follow_up


@inlined
def _pursue(tables: Tables, rules: Rules, start: Start, play: Play, i: int, tick: int) -> None:
    node, via, corral = play.nodes[i], play.vias[i], start.corral
    if play.tactics[i] == CORRAL and not is_in_striking_range(tables, rules, corral, i, play.nodes, play.evader):
        if (tick + i) % STEERING_TICKS == 0 or play.aims[i] == tables.site_of[node]:
            play.aims[i] = corral_site(tables, rules, corral, i, play.nodes, play.evader, play.aims)
        site = play.aims[i]
        x, y = tables.site_xy[site, 0], tables.site_xy[site, 1]
    elif play.tactics[i] > HIDE:
        site, x, y = tables.site_of[play.nodes[-1]], play.evader[0], play.evader[1]
        play.aims[i] = site
        if tables.visible[node, site]:
            aim_x, aim_y = closing_aim(
                i, play.before[:-1], play.tactics, rules.speeds, rules.reaches[i], play.evader, rules.speeds[-1]
            )
            aim = node_at(tables, aim_x, aim_y)
            off_map = (tables.node_xy[aim, 0] - aim_x) ** 2 + (tables.node_xy[aim, 1] - aim_y) ** 2
            if off_map < (rules.near / 4) ** 2 and tables.visible[node, tables.site_of[aim]]:
                site, x, y = tables.site_of[aim], aim_x, aim_y
    elif via != NOWHERE:
        site, x, y = via, tables.site_xy[via, 0], tables.site_xy[via, 1]
    else:
        site, x, y = start.post_site[play.posts[i]], start.post_xy[play.posts[i], 0], start.post_xy[play.posts[i], 1]
    walk(tables, rules, i, play.poses[i], node, site, x, y, rules.tick)
    if play.tactics[i] <= HIDE:
        play.aims[i] = tables.site_of[node_at(tables, play.poses[i, 0], play.poses[i, 1])]


@inlined
def _is_caught(tables: Tables, rules: Rules, play: Play) -> bool:
    """Whether any pursuer came within range during the step, along a clear line."""
    for i in range(len(play.tactics)):
        from_x, from_y = play.before[i, 0] - play.before[-1, 0], play.before[i, 1] - play.before[-1, 1]
        to_x, to_y = play.poses[i, 0] - play.poses[-1, 0], play.poses[i, 1] - play.poses[-1, 1]
        within = squared_gap(0.0, 0.0, from_x, from_y, to_x, to_y) < rules.reaches[i] ** 2
        if within and tables.visible[play.nodes[i], tables.site_of[play.nodes[-1]]]:
            return True
    return False


@inlined
def _miss_reward(tables: Tables, rules: Rules, play: Play, scratch: Scratch) -> float:
    """Higher the less ground the evader really has left, and the nearer the team stands."""
    site, gap = tables.site_of[play.nodes[-1]], 0.0
    for i in range(len(play.tactics)):
        scratch.known[i] = play.nodes[i]
        gap += tables.distance[rules.sizes[i], play.nodes[i], site] * tables.unit / rules.speeds[i]
    ground = math.log(safe_ground(tables, rules, play.nodes[-1], 0.0, 1.0, scratch)) / math.log(len(scratch.threat) + 1)
    gap /= len(play.tactics) * rules.ticks * rules.tick
    return BEST_MISS * (1 - GROUND_WORTH * ground - (1 - GROUND_WORTH) * gap / (0.5 + gap))


@inlined
def _play(
    tables: Tables, rules: Rules, start: Start, line: Array, surrogate: Any, play: Play, scratch: Scratch, ticks: int
) -> float:
    """Play a (depth, N, 3) line of tactics, posts and vias for up to `ticks` steps, and return its reward."""
    evader = len(play.tactics)
    for robot in range(evader + 1):
        for k in range(3):
            play.poses[robot, k] = start.poses[robot, k]
    play.poses[evader, 0], play.poses[evader, 1] = surrogate.x, surrogate.y
    play.evader[2], play.evader[3] = start.evader_velocity[0], start.evader_velocity[1]
    for robot in range(evader + 1):
        play.nodes[robot] = node_at(tables, play.poses[robot, 0], play.poses[robot, 1])
    for i in range(evader):
        play.glimpses[i, 0], play.glimpses[i, 1] = start.glimpses[i, 0], start.glimpses[i, 1]
        play.aims[i] = tables.site_of[play.nodes[i]]

    level, thought = 0, -CALM_TICKS
    for tick in range(ticks):
        while level < len(line) and start.switches[level] == tick:
            for i in range(evader):
                if line[level, i, 0] != KEEP:
                    play.tactics[i], play.posts[i], play.vias[i] = (
                        line[level, i, 0],
                        line[level, i, 1],
                        line[level, i, 2],
                    )
            level += 1
        for robot in range(evader + 1):
            play.before[robot, 0], play.before[robot, 1] = play.poses[robot, 0], play.poses[robot, 1]
        play.evader[0], play.evader[1] = play.poses[evader, 0], play.poses[evader, 1]

        if _look(tables, rules, play, surrogate.all_seeing != 0) or tick - thought >= CALM_TICKS:
            recall(surrogate, play.nodes, play.glimpses, scratch.known)
            think(tables, rules, surrogate, play.poses[evader], play.nodes[evader], scratch)
            thought = tick
        flee(tables, rules, surrogate, play.poses[evader], play.nodes[evader], rules.tick)
        _change_stages(tables, rules, start, play)
        for i in range(evader):
            _pursue(tables, rules, start, play, i, tick)

        for robot in range(evader + 1):
            play.nodes[robot] = node_at(tables, play.poses[robot, 0], play.poses[robot, 1])
        for k in range(2):
            play.evader[2 + k] = (play.poses[evader, k] - play.before[evader, k]) / rules.tick
        play.trail[tick] = tables.site_of[play.nodes[evader]]
        if _is_caught(tables, rules, play):
            return 1 - (1 - BEST_MISS) * tick / rules.ticks
    return _miss_reward(tables, rules, play, scratch)


@kernel
def play_lines(
    tables: Tables, rules: Rules, start: Start, lines: Array, surrogates: Array, samples: Array, rollouts: int,
    scratch: Scratch, ticks: int,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Play each line against the run of surrogates that its sample number stands for.

    Returns (lines, rollouts) rewards, the evader's (lines, rollouts, ticks) sites, which are NOWHERE after a
    capture, and the poses in which the last rollout ended.
    """
    count = len(start.glimpses)
    play = Play(
        np.empty((count + 1, 3)), np.empty((count + 1, 2)), np.empty(count + 1, np.int64), np.empty(4),
        np.empty((count, 2)), np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64),
        np.empty(count, np.int64), np.empty(ticks, np.int64),
    )  # fmt: skip
    rewards, playing = np.empty((len(lines), rollouts)), surrogates[:1].copy()
    trails = np.empty((len(lines), rollouts, ticks), np.int64)
    for row in range(len(lines)):
        for column in range(rollouts):
            playing[0] = surrogates[(samples[row] * rollouts + column) % len(surrogates)]
            play.trail[:] = NOWHERE
            rewards[row, column] = _play(tables, rules, start, lines[row], playing[0], play, scratch, ticks)
            for tick in range(ticks):
                trails[row, column, tick] = play.trail[tick]
    return rewards, trails, play.poses
