"""Moving a differential pursuer for one step of a rollout.

It is a quick stand-in for the predictive controller and the last gate: steer at a point ahead on the roadmap, in the
sooner gear, no faster than the robot can brake from.
"""

from __future__ import annotations

import math

from ambush.compiled import Array, inlined, subroutine
from ambush.geometry.roadmap import Tables
from ambush.motion.clearance import clearance_at
from ambush.motion.differential import (
    EFFORT,
    Limits,
    ramped,
    rates_after,
    safe_speed,
    stopping_distance,
    time_lost,
    wrapped,
)
from ambush.search.game import Rules, base_of

LOOKAHEAD, LOOKAHEAD_TIME = 0.45, 0.6  # m, and paces of travel more
CREEP = 0.3  # of the top speed; a wall ahead slows a robot no further, since the real one would steer round it
PROBE = 0.12  # m


@inlined
def _point_ahead(
    tables: Tables, size: int, pose: Array, node: int, site: int, x: float, y: float
) -> tuple[float, float]:
    """The goal if it is in view, and else the farthest place in view within the lookahead on the way there."""
    left = tables.distance[size, node, site] * tables.unit
    if left == 0 or tables.visible[node, site]:
        return x, y
    ahead, until = tables.hop[size, site, node] + 0, (left - LOOKAHEAD - LOOKAHEAD_TIME * abs(pose[3])) / tables.unit
    for _ in range(8):
        further, far_enough = tables.hop[size, site, ahead] + 0, tables.distance[size, ahead, site] <= until
        if far_enough or not tables.visible[node, tables.site_of[further]]:
            break
        ahead = further
    return tables.node_xy[ahead, 0], tables.node_xy[ahead, 1]


@inlined
def _braking_room(rules: Rules, base: Limits, pose: Array, dx: float, dy: float, evader: Array, enough: float) -> float:
    """The metres along a direction to a wall or to the evader's body, up to `enough`."""
    to_x, to_y = evader[0] - pose[0], evader[1] - pose[1]
    ahead = to_x * dx + to_y * dy
    if ahead > 0 and abs(to_x * dy - to_y * dx) < 2 * base.radius:
        enough = min(enough, ahead - 2 * base.radius)
    along = PROBE
    while along < enough + base.radius:
        clearance = clearance_at(rules.clearance, pose[0] + along * dx, pose[1] + along * dy)
        if clearance < base.radius / 5:
            return along - base.radius - PROBE / 2
        along += max(clearance, PROBE)
    return enough


@inlined
def _keep_off_walls(rules: Rules, radius: float, pose: Array, x: float, y: float) -> None:
    """Move to (x, y), sliding along a wall that is in the way."""
    field = rules.clearance
    clearance = clearance_at(field, x, y)
    if clearance < radius:
        away_x = clearance_at(field, x + field.cell, y) - clearance_at(field, x - field.cell, y)
        away_y = clearance_at(field, x, y + field.cell) - clearance_at(field, x, y - field.cell)
        length = math.sqrt(away_x * away_x + away_y * away_y)
        if clearance == 0 or length == 0:
            pose[3] = 0
            return
        x, y = x + (radius - clearance) * away_x / length, y + (radius - clearance) * away_y / length
    pose[0], pose[1] = x, y


@subroutine
def drive(
    tables: Tables, rules: Rules, i: int, pose: Array, node: int, site: int, x: float, y: float, room: float,
    evader: Array, time: float,
) -> None:  # fmt: skip
    """Advance pursuer i's pose, which stands at `node`, for `time` paces toward (x, y), near `site`.

    It is to stop within `room` metres. With no room, it brakes and turns to face the evader.
    """
    base, heading, speed, turn_rate = base_of(rules, i), pose[2], pose[3], pose[4]
    to_x, to_y = _point_ahead(tables, rules.sizes[i], pose, node, site, x, y) if room > 0 else (evader[0], evader[1])
    distance = math.sqrt((to_x - pose[0]) ** 2 + (to_y - pose[1]) ** 2)
    error, top = wrapped(math.atan2(to_y - pose[1], to_x - pose[0]) - heading), base.speed
    if base.reverse_speed > 0 and room > 0:
        behind = wrapped(error + math.pi)
        if time_lost(base, base.reverse_speed, -speed, behind, distance) < time_lost(base, top, speed, error, distance):
            error, top = behind, -base.reverse_speed

    size = abs(error)
    wanted_turn = min(base.turn_rate, math.sqrt(base.turn_acceleration * size), size / (1.5 * rules.tick))
    wanted_turn = math.copysign(wanted_turn, error)
    new_turn_rate = ramped(turn_rate, wanted_turn, EFFORT * base.turn_acceleration * time)
    turned = (turn_rate + new_turn_rate) / 2 * time
    dx, dy = math.cos(heading + turned / 2), math.sin(heading + turned / 2)

    # No faster than lets it curve round to the point.
    wanted = min(abs(top), 0.45 * base.turn_rate * distance / (math.sin(size) + 1e-6)) if size < math.pi / 2 else 0.0
    gear, lag = math.copysign(1.0, top), base.delay + base.command_timeout
    enough = stopping_distance(max(gear * speed, 0.0) + base.acceleration * time, base.acceleration, lag)
    free = _braking_room(rules, base, pose, gear * dx, gear * dy, evader, enough)
    wanted = min(wanted, max(safe_speed(free, base.acceleration, lag), CREEP * base.speed))
    wanted = min(wanted, safe_speed(min(room, 1e3), base.acceleration, rules.tick))
    new_speed, new_turn_rate = rates_after(base, speed, turn_rate, gear * wanted, wanted_turn, EFFORT * time)
    driven, turned = (speed + new_speed) / 2 * time, (turn_rate + new_turn_rate) / 2 * time
    dx, dy = math.cos(heading + turned / 2), math.sin(heading + turned / 2)
    pose[2], pose[3], pose[4] = heading + turned, new_speed, new_turn_rate
    _keep_off_walls(rules, base.radius, pose, pose[0] + driven * dx, pose[1] + driven * dy)
