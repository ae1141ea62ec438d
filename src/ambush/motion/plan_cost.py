"""Playing the predictive controller's plans. A cost is in seconds: the expected time to arrive, and penalties."""

from __future__ import annotations

import math
from typing import NamedTuple

from ambush.compiled import Array, inlined, leaf
from ambush.geometry.walls import WallIndex, squared_gap, swept_gap
from ambush.motion.clearance import Clearance, clearance_at
from ambush.motion.differential import (
    EFFORT,
    Limits,
    ramped,
    rates_after,
    safe_speed,
    stopping_distance,
    time_lost,
    within_wheels,
    wrapped,
)

STEPS = 12
JUDGED_EVERY = 4  # steps
# The last gate's margins and a little more, so that it seldom has to step in: m, and m for each metre of braking.
MARGIN, SPLAY = 0.025, 0.09
SHORTEST_PROBE = 0.06  # m
OTHERS_COURSE = 1.0  # s for which another robot is taken to hold its velocity
BERTH, ELBOW_ROOM = 0.12, 0.25  # m from a wall and from a robot, within which a plan is penalised
CRAMPED_COST, CROWDED_COST, CONTACT_COST, OVERSPEED_COST = 0.3, 1.0, 30.0, 3.0  # each for a second of it
JERK_COST = 0.015  # for a change of either rate by its whole limit
SWITCH_COST = 0.015  # for giving up the last plan


class Goal(NamedTuple):
    waypoints: Array  # (K, 2)
    beyond: Array  # (K,) m from each waypoint to the last
    stop: bool
    tolerance: float  # m
    caution: float  # m more to keep from other robots, and a wider angle at which to leave a wall


@inlined
def _room_by_walls(
    field: Clearance, radius: float, splay: float, x: float, y: float, dx: float, dy: float, enough: float
) -> float:
    """How far the robot can brake along a direction. One that is inside its margin may only draw away."""
    here = clearance_at(field, x, y)
    along, spare = 0.0, max(here - radius - MARGIN, 0.0)
    while along + spare / (1 + splay) < enough:
        further = along + max(spare, SHORTEST_PROBE)
        needed = min(radius + MARGIN, here) + splay * further
        then = clearance_at(field, x + further * dx, y + further * dy) - needed
        if then < 0:
            return along + (further - along) * spare / (spare - then)
        along, spare = further, then
    return enough


@inlined
def _room_by_robots(others: Array, radius: float, x: float, y: float, dx: float, dy: float, t: float) -> float:
    """The same, up to the first robot in the way. One that comes head on needs its share of the gap."""
    room, t = math.inf, min(t, OTHERS_COURSE)
    for k in range(len(others)):
        to_x, to_y = others[k, 0] + t * others[k, 2] - x, others[k, 1] + t * others[k, 3] - y
        ahead, aside = to_x * dx + to_y * dy, to_x * dy - to_y * dx
        width = radius + others[k, 4] + 2 * MARGIN + SPLAY * (ahead - max(others[k, 4] - radius, 0.0))
        if ahead > 0 and abs(aside) < width:
            oncoming = others[k, 2] * dx + others[k, 3] * dy < -0.1
            room = min(room, (ahead - math.sqrt(width * width - aside * aside)) * (0.45 if oncoming else 1.0))
    return max(room, 0.0)


@inlined
def _crowding(others: Array, radius: float, x: float, y: float, t: float) -> float:
    total, t = 0.0, min(t, OTHERS_COURSE)
    for k in range(len(others)):
        apart = math.sqrt((others[k, 0] + t * others[k, 2] - x) ** 2 + (others[k, 1] + t * others[k, 3] - y) ** 2)
        speed = math.sqrt(others[k, 2] ** 2 + others[k, 3] ** 2)
        gap = apart - radius - others[k, 4]
        total += CROWDED_COST * min(4 * speed, 1.0) * max(1 - gap / ELBOW_ROOM, 0.0) ** 2
    return total


@inlined
def _time_to_go(
    limits: Limits, walls: WallIndex, goal: Goal, x: float, y: float, heading: float, speed: float, turn_rate: float
) -> float:
    """By way of the last waypoint in open view."""
    k = len(goal.waypoints) - 1
    width, detour = 0.7 * limits.radius, 0.0
    while swept_gap(walls, x, y, goal.waypoints[k, 0], goal.waypoints[k, 1], width) < width:
        if k == 0:
            detour = 0.5
            break
        k -= 1
    dx, dy = goal.waypoints[k, 0] - x, goal.waypoints[k, 1] - y
    distance = math.sqrt(dx * dx + dy * dy) + goal.beyond[k] + detour
    settled = heading + turn_rate * abs(turn_rate) / (2 * limits.turn_acceleration)
    error = wrapped(math.atan2(dy, dx) - settled)
    left = max(distance - goal.tolerance, 0.0)
    seconds = left / limits.speed + time_lost(limits, limits.speed, speed, error, distance)
    if limits.reverse_speed > 0:
        top = limits.reverse_speed
        seconds = min(seconds, left / top + time_lost(limits, top, -speed, wrapped(error + math.pi), distance))
    return seconds


@inlined
def _targets(limits: Limits, shares: Array) -> tuple[float, float]:
    """The speed and turn rate that one step of a plan aims for."""
    forward = shares[0] * (limits.speed if shares[0] > 0 else limits.reverse_speed)
    return within_wheels(limits, forward, shares[1] * limits.turn_rate, limits.wheel_speed)


@inlined
def _play(
    limits: Limits, field: Clearance, walls: WallIndex, motion: Array, goal: Goal, others: Array, plan: Array,
    step: float, to_beat: float,
) -> tuple[float, float]:  # fmt: skip
    """The plan's cost, and the speed of its first step once that is cut to what the robot can brake from."""
    x, y, heading, speed, turn_rate = motion[0], motion[1], motion[2], motion[3], motion[4]
    goal_x, goal_y, lag = goal.waypoints[-1, 0], goal.waypoints[-1, 1], 1.5 * limits.command_timeout
    cost, first_speed, share = 0.0, 0.0, JUDGED_EVERY / STEPS
    nearest = min(clearance_at(field, x, y), limits.radius + MARGIN / 2)
    for k in range(STEPS):
        t, unjudged = k * step, 1 - k // JUDGED_EVERY * share
        if cost + unjudged * t >= to_beat:
            return math.inf, 0.0
        target, turn = _targets(limits, plan[k])
        mean_turn_rate = (turn_rate + ramped(turn_rate, turn, EFFORT * limits.turn_acceleration * step)) / 2
        gear = math.copysign(1.0, speed if abs(speed) > 0.5 * limits.acceleration * step else target)
        # A robot that is told to stop goes on turning for a while.
        bend = 0.7 * mean_turn_rate * (lag + abs(mean_turn_rate) / (2 * limits.turn_acceleration))
        dx, dy = gear * math.cos(heading + bend), gear * math.sin(heading + bend)
        enough = stopping_distance(abs(speed) + limits.acceleration * step, limits.acceleration, lag)
        room = _room_by_walls(field, limits.radius, SPLAY + 2 * goal.caution, x, y, dx, dy, enough)
        room = min(room, _room_by_robots(others, limits.radius + goal.caution, x, y, dx, dy, t))
        safe = safe_speed(room, limits.acceleration, lag)
        cost += OVERSPEED_COST * step * max(gear * speed - safe, 0.0) / limits.speed
        if goal.stop:
            to_goal = math.sqrt((goal_x - x) ** 2 + (goal_y - y) ** 2)
            safe = min(safe, safe_speed(to_goal, limits.acceleration, step))
        if room < enough or goal.stop:
            target = gear * min(gear * target, safe)
        first_speed = target if k == 0 else first_speed

        new_speed, new_turn_rate = rates_after(limits, speed, turn_rate, target, turn, EFFORT * step)
        mean_turn_rate = (turn_rate + new_turn_rate) / 2
        driven, course = (speed + new_speed) / 2 * step, heading + mean_turn_rate * step / 2
        new_x, new_y = x + driven * math.cos(course), y + driven * math.sin(course)
        cost += JERK_COST * (abs(new_speed - speed) / limits.speed + abs(new_turn_rate - turn_rate) / limits.turn_rate)
        clearance = clearance_at(field, new_x, new_y)
        cost += step * CRAMPED_COST * max(1 - (clearance - limits.radius) / BERTH, 0.0) ** 2
        cost += step * CONTACT_COST * max(nearest - clearance, 0.0) / limits.radius
        cost += step * _crowding(others, limits.radius, new_x, new_y, t + step)
        if squared_gap(goal_x, goal_y, x, y, new_x, new_y) < goal.tolerance**2:
            before = math.sqrt((goal_x - x) ** 2 + (goal_y - y) ** 2) - goal.tolerance
            return cost + unjudged * (t + step * min(max(before, 0.0) / (abs(driven) + 1e-9), 1.0)), first_speed
        x, y, heading, speed, turn_rate = new_x, new_y, heading + mean_turn_rate * step, new_speed, new_turn_rate
        if (k + 1) % JUDGED_EVERY == 0:
            cost += share * (t + step + _time_to_go(limits, walls, goal, x, y, heading, speed, turn_rate))
    return cost, first_speed


@leaf
def cheapest_plan(
    limits: Limits, field: Clearance, walls: WallIndex, motion: Array, goal: Goal, others: Array, plans: Array,
    step: float,
) -> tuple[int, float, float]:  # fmt: skip
    """Which of the (P, STEPS, 2) plans costs least, and its first speed and turn rate. The first plan is favoured."""
    best, least, first_speed = 0, math.inf, 0.0
    for k in range(len(plans)):
        cost, speed = _play(limits, field, walls, motion, goal, others, plans[k], step, least)
        if cost < least:
            best, least, first_speed = k, cost - SWITCH_COST * (k == 0), speed
    return best, first_speed, _targets(limits, plans[best, 0])[1]
