"""Where a differential robot can be at each moment until it has stopped, and how near that is to anything.

A *capsule* is a row (x, y, radius, x, y, radius): the places of the slowest and of the fastest base that may be, each
widened for its unknown heading. *Rates* are the least and the most of the speed, of the turn rate, and of the left and
the right wheel's speed. A *span* is a row (from, until, and the first four rates): a command that the wheels may be
obeying between those times.
"""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, inlined, kernel, leaf
from ambush.geometry.walls import WallIndex, offset_from_segment, swept_gap
from ambush.motion.differential import STRONGEST, WEAKEST, Limits

STEP = 0.025  # s between capsules
SPEED_NOISE, TURN_NOISE, HEADING_NOISE = 0.06, 0.2, 0.03  # m/s, rad/s and rad, in what is seen of another robot
FREE_DISC = 0.25  # m; looking this much further for walls spares the next capsules a look of their own
WHEEL_ERROR = 1.05  # times its limits, at which another robot may drive
FASTEST_WHEEL = 1.25  # times its limit


@inlined
def _bounds_after(least: float, most: float, low: float, high: float, change: float) -> tuple[float, float]:
    """Bounds on a rate whose target lies between `low` and `high`, after a stated base changed it by `change`."""
    least += min(max(low - least, -STRONGEST * change), WEAKEST * change)
    return least, most + min(max(high - most, -WEAKEST * change), STRONGEST * change)


@inlined
def wheel_bounds(
    limits: Limits, slowest: float, fastest: float, right: float, left: float
) -> tuple[float, float, float, float]:
    """The last four rates, from the first four."""
    half, top = limits.wheel_separation / 2, FASTEST_WHEEL * limits.wheel_speed
    return (
        max(slowest - half * left, -top), min(fastest - half * right, top),
        max(slowest + half * right, -top), min(fastest + half * left, top),
    )  # fmt: skip


@inlined
def _advance_wheels(limits: Limits, rates: Array, targets: tuple[float, float, float, float], duration: float) -> float:
    """Move the wheels' bounds on, and return the m/s by which either wheel may still be outside its targets."""
    behind, change = 0.0, limits.acceleration * duration
    for k in (4, 6):
        low, high = targets[k - 4], targets[k - 3]
        rates[k], rates[k + 1] = _bounds_after(rates[k], rates[k + 1], low, high, change)
        behind = max(behind, low - rates[k], rates[k + 1] - high)
    return behind


@inlined
def _advance_rate(rates: Array, k: int, low: float, high: float, change: float, behind: float) -> None:
    """A rate need not near its targets while it is within `behind` of them: the wheels may be busy with the other."""
    least, most = _bounds_after(rates[k], rates[k + 1], low, high, change)
    if behind > 0:
        least, most = min(least, max(rates[k], low - behind)), max(most, min(rates[k + 1], high + behind))
    rates[k], rates[k + 1] = least, most


@leaf
def advance_rates(limits: Limits, rates: Array, spans: Array, t: float, duration: float) -> None:
    """Move `rates` on from time `t`, in place. A base with no command brakes."""
    slowest, fastest, right, left, middle = math.inf, -math.inf, math.inf, -math.inf, t + duration / 2
    for k in range(len(spans)):
        if spans[k, 0] <= middle < spans[k, 1]:
            slowest, fastest = min(slowest, spans[k, 2]), max(fastest, spans[k, 3])
            right, left = min(right, spans[k, 4]), max(left, spans[k, 5])
    if slowest == math.inf:
        slowest = fastest = right = left = 0.0
    half, behind = limits.wheel_separation / 2, 0.0
    turning = 0.0  # m/s; motors that strain against each other to turn do not brake, however slowly the base turns
    if limits.acceleration + half * limits.turn_acceleration > limits.wheel_acceleration:
        behind = _advance_wheels(limits, rates, wheel_bounds(limits, slowest, fastest, right, left), duration)
        turning = half * max(right - rates[2], rates[3] - left)
    _advance_rate(rates, 0, slowest, fastest, limits.acceleration * duration, max(behind, turning))
    _advance_rate(rates, 2, right, left, limits.turn_acceleration * duration, behind / max(half, 1e-9))


@kernel
def capsules_until_stopped(
    limits: Limits, pose: Array, radius: float, heading_error: float, first_rates: Array, spans: Array
) -> Array:
    """(K, 6), STEP apart, from a pose at time 0. `radius` includes any margin."""
    last, fastest = 0.0, max(-first_rates[0], first_rates[1])
    for k in range(len(spans)):
        if spans[k, 1] < math.inf:
            last, fastest = max(last, spans[k, 1]), max(fastest, -spans[k, 2], spans[k, 3])
    fastest += FASTEST_WHEEL * limits.turn_rate * limits.wheel_separation / 2
    braking = fastest / limits.acceleration
    if limits.wheel_separation:
        braking += FASTEST_WHEEL * limits.turn_rate / limits.turn_acceleration
    capsules = np.empty((int((last + braking / WEAKEST) / STEP) + 3, 6))
    rates, heading = first_rates.copy(), pose[2]
    capsules[0, 0], capsules[0, 1], capsules[0, 2] = pose[0], pose[1], radius
    capsules[0, 3], capsules[0, 4], capsules[0, 5] = pose[0], pose[1], radius
    for k in range(len(capsules) - 1):
        if k * STEP > last and rates[0] == 0 and rates[1] == 0:
            return capsules[: k + 1]
        slow, fast, right, left = rates[0], rates[1], rates[2], rates[3]
        advance_rates(limits, rates, spans, k * STEP, STEP)
        slow, fast = (slow + rates[0]) * STEP / 2, (fast + rates[1]) * STEP / 2
        right, left = (right + rates[2]) * STEP / 2, (left + rates[3]) * STEP / 2
        cos, sin = math.cos(heading + (right + left) / 4), math.sin(heading + (right + left) / 4)
        heading, heading_error = heading + (right + left) / 2, heading_error + (left - right) / 2
        splay = 2 * math.sin(min(heading_error, math.pi) / 2)
        for end, driven in ((0, slow), (3, fast)):
            capsules[k + 1, end] = capsules[k, end] + driven * cos
            capsules[k + 1, end + 1] = capsules[k, end + 1] + driven * sin
            capsules[k + 1, end + 2] = capsules[k, end + 2] + abs(driven) * splay
    return capsules


@kernel
def capsules_of_other(limits: Limits, pose: Array, radius: float, speed: float, turn_rate: float, lag: float) -> Array:
    """For a robot that may have been told anything, whose rates were seen `lag` seconds ago."""
    spans, rates = np.empty((1, 6)), np.empty(8)
    spans[0, 0], spans[0, 1] = 0.0, limits.delay + limits.command_timeout
    spans[0, 2], spans[0, 3] = -WHEEL_ERROR * limits.reverse_speed, WHEEL_ERROR * limits.speed
    spans[0, 4], spans[0, 5] = -WHEEL_ERROR * limits.turn_rate, WHEEL_ERROR * limits.turn_rate
    speed_error, turn_error = SPEED_NOISE + limits.acceleration * lag, TURN_NOISE + limits.turn_acceleration * lag
    # It may be seen to back up although it should not.
    rates[0], rates[1] = max(speed - speed_error, min(spans[0, 2], speed)), min(speed + speed_error, spans[0, 3])
    rates[2], rates[3] = max(turn_rate - turn_error, spans[0, 4]), min(turn_rate + turn_error, spans[0, 5])
    rates[4], rates[5], rates[6], rates[7] = wheel_bounds(limits, rates[0], rates[1], rates[2], rates[3])
    return capsules_until_stopped(limits, pose, radius, HEADING_NOISE, rates, spans)


@inlined
def _extent(capsule: Array, x: float, y: float) -> float:
    """The radius of the disc about (x, y) that holds a capsule."""
    slow = math.sqrt((capsule[0] - x) ** 2 + (capsule[1] - y) ** 2) + capsule[2]
    return max(slow, math.sqrt((capsule[3] - x) ** 2 + (capsule[4] - y) ** 2) + capsule[5])


@leaf
def wall_overlap(walls: WallIndex, capsules: Array) -> tuple[float, float]:
    """The most by which any capsule overlaps a wall, and by how much the last one does, in m."""
    worst = overlap = free = free_x = free_y = 0.0  # a disc that is known to hold no wall
    for k in range(len(capsules)):
        before, now, overlap = capsules[max(k - 1, 0)], capsules[k], 0.0
        if _extent(now, free_x, free_y) > free:
            free_x, free_y = before[3], before[4]
            free = swept_gap(walls, free_x, free_y, free_x, free_y, _extent(now, free_x, free_y) + FREE_DISC)
        if max(_extent(now, free_x, free_y), _extent(before, free_x, free_y)) <= free:
            continue
        middle_x, middle_y = (now[0] + now[3]) / 2, (now[1] + now[4]) / 2
        # Each end is swept from the capsule before, or a fast robot could skip a thin wall.
        for from_x, from_y, x, y, radius in (
            (before[0], before[1], now[0], now[1], now[2]),
            (before[3], before[4], now[3], now[4], now[5]),
            (now[0], now[1], middle_x, middle_y, min(now[2], (now[2] + now[5]) / 2)),
            (now[3], now[4], middle_x, middle_y, min(now[5], (now[2] + now[5]) / 2)),
        ):
            gap = swept_gap(walls, from_x, from_y, x, y, radius)
            if gap == 0:
                return math.inf, math.inf
            overlap = max(overlap, radius - gap)
        worst = max(worst, overlap)
    return worst, overlap


@inlined
def _overlap_with_disc(capsule: Array, x: float, y: float, radius: float) -> float:
    dx, dy = capsule[3] - capsule[0], capsule[4] - capsule[1]
    along = min(max(((x - capsule[0]) * dx + (y - capsule[1]) * dy) / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
    apart = math.sqrt((capsule[0] + along * dx - x) ** 2 + (capsule[1] + along * dy - y) ** 2)
    return radius + capsule[2] + along * (capsule[5] - capsule[2]) - apart


@leaf
def point_overlap(capsules: Array, points: Array) -> tuple[float, float]:
    """As `wall_overlap`, against (K, 2) points."""
    x, y, reach, worst, final = capsules[0, 0], capsules[0, 1], 0.0, 0.0, 0.0
    for k in range(len(capsules)):
        reach = max(reach, _extent(capsules[k], x, y))
    for j in range(len(points)):
        if (points[j, 0] - x) ** 2 + (points[j, 1] - y) ** 2 < reach * reach:
            for k in range(len(capsules)):
                worst = max(worst, _overlap_with_disc(capsules[k], points[j, 0], points[j, 1], 0.0))
            final = max(final, _overlap_with_disc(capsules[-1], points[j, 0], points[j, 1], 0.0))
    return worst, final


@inlined
def _straddles(one: Array, other: Array) -> bool:
    """Whether the other's ends lie on both sides of one's axis."""
    dx, dy = one[3] - one[0], one[4] - one[1]
    first = dx * (other[1] - one[1]) - dy * (other[0] - one[0])
    return first * (dx * (other[4] - one[1]) - dy * (other[3] - one[0])) < 0


@leaf
def robot_overlap(capsules: Array, theirs: Array) -> tuple[float, float]:
    """As `wall_overlap`, against another robot's capsule of the same moment."""
    worst = overlap = 0.0
    for k in range(max(len(capsules), len(theirs))):
        one, other, overlap = capsules[min(k, len(capsules) - 1)], theirs[min(k, len(theirs) - 1)], 0.0
        if _straddles(one, other) and _straddles(other, one):
            return math.inf, math.inf
        for end in (0, 3):
            overlap = max(overlap, _overlap_with_disc(one, other[end], other[end + 1], other[end + 2]))
            overlap = max(overlap, _overlap_with_disc(other, one[end], one[end + 1], one[end + 2]))
        worst = max(worst, overlap)
    return worst, overlap


@leaf
def overreach(capsules: Array, x: float, y: float, u: float, v: float, radius: float) -> tuple[float, float]:
    """As `wall_overlap`, against the line that halves the gap to a robot that is braking from (x, y) to (u, v)."""
    away_x, away_y = offset_from_segment(capsules[0, 0], capsules[0, 1], x, y, u, v)
    apart = math.sqrt(away_x * away_x + away_y * away_y) + 1e-9
    allowed, worst, beyond = (apart - radius + capsules[0, 2]) / 2, 0.0, 0.0
    for k in range(len(capsules)):
        beyond = 0.0
        for end in (0, 3):
            away = (capsules[k, end] - capsules[0, 0]) * away_x + (capsules[k, end + 1] - capsules[0, 1]) * away_y
            beyond = max(beyond, capsules[k, end + 2] - away / apart - allowed)
        worst = max(worst, beyond)
    return worst, beyond
