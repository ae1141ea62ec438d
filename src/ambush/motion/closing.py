"""Where a pursuer aims as it closes in: the strike, the sector sweep and the encirclement.

Pilots and rollouts call these same kernels, so that the search judges the moves that are really made.
`team` is (N, 2) positions, and `tactics` holds one of the numbers below for each pursuer.
"""

from __future__ import annotations

import math

from ambush.compiled import Array, inlined, leaf

APPROACH, HIDE, SWEEP, STRIKE, ENCIRCLE, CORRAL = range(6)

LONGEST_LEAD = 1.0  # m of the pursuer's travel by which a strike may lead the evader
HIDER_SECTOR = math.pi / 3  # the angle left open toward the hiders
ENCIRCLE_STRIDE = 0.5  # m
GAMMA_EXPONENT = math.log(2, 3)  # makes gamma 1 at equal ranges


@inlined
def strike_aim(x: float, y: float, speed: float, reach: float, evader: Array) -> tuple[float, float]:
    """Where the evader (x, y, vx, vy) can first be met if it holds its course, or else is missed by least."""
    dx, dy, vx, vy = evader[0] - x, evader[1] - y, evader[2], evader[3]
    # Solve |d + v t| = speed t + reach.
    a, b, c = vx * vx + vy * vy - speed * speed, dx * vx + dy * vy - speed * reach, dx * dx + dy * dy - reach * reach
    discriminant = b * b - a * c
    lead = -b / a if discriminant < 0 else c / (math.sqrt(discriminant) - b + 1e-12)
    lead = min(max(lead, 0.0), LONGEST_LEAD / speed)
    return evader[0] + lead * vx, evader[1] + lead * vy


@inlined
def _bearing(team: Array, i: int, evader: Array) -> float:
    return math.atan2(team[i, 1] - evader[1], team[i, 0] - evader[0])


@inlined
def _range(team: Array, i: int, evader: Array) -> float:
    return math.sqrt((team[i, 0] - evader[0]) ** 2 + (team[i, 1] - evader[1]) ** 2)


@inlined
def sector_bearing(i: int, team: Array, tactics: Array, evader: Array) -> float:
    """The middle of attacker i's sector. The attackers share the circle, less a sector toward the hiders."""
    own, hiders_x, hiders_y, attackers = _bearing(team, i, evader), 0.0, 0.0, 0
    for j in range(len(team)):
        if tactics[j] == HIDE:
            hiders_x += (team[j, 0] - evader[0]) / (_range(team, j, evader) + 1e-9)
            hiders_y += (team[j, 1] - evader[1]) / (_range(team, j, evader) + 1e-9)
        else:
            attackers += 1
    if attackers < len(team):
        start, width = math.atan2(hiders_y, hiders_x), (math.tau - HIDER_SECTOR) / attackers
        rank = 0
        for j in range(len(team)):
            if j != i and tactics[j] != HIDE:
                rank += (_bearing(team, j, evader) - start) % math.tau < (own - start) % math.tau
        return start + HIDER_SECTOR / 2 + (rank + 0.5) * width
    # With no hider to fix them, the sectors turn to lie as near the attackers as they can.
    ahead = 0.0
    for j in range(len(team)):
        if j != i:
            ahead += (_bearing(team, j, evader) - own) % math.tau - math.pi
    return own + ahead / attackers


@inlined
def encircle_aim(i: int, team: Array, speeds: Array, evader: Array, evader_speed: float) -> tuple[float, float]:
    """A stride along Fang et al.'s law: inward, and sideways toward the wider of the two gaps in the ring."""
    own, own_range = _bearing(team, i, evader), _range(team, i, evader)
    after, before, most, least = i, i, 0.0, math.tau
    for j in range(len(team)):
        if j != i:
            turn = (_bearing(team, j, evader) - own) % math.tau
            if turn <= least:
                after, least = j, turn
            if turn >= most:
                before, most = j, turn
    cone_after = 2 * math.asin(min(speeds[after] / evader_speed, 1.0))
    cone_before = 2 * math.asin(min(speeds[before] / evader_speed, 1.0))
    imbalance = (least - cone_after / 2) - (math.tau - most - cone_before / 2)
    delta = 2 * abs(imbalance) / (4 * math.pi - cone_after + cone_before)
    share = own_range / (_range(team, before, evader) + own_range + _range(team, after, evader) + 1e-9)
    gamma = math.sin(math.pi * share**GAMMA_EXPONENT)
    heading = own + math.pi - math.copysign(math.pi / 2 * (1 - math.exp(-delta * gamma)), imbalance)
    return team[i, 0] + ENCIRCLE_STRIDE * math.cos(heading), team[i, 1] + ENCIRCLE_STRIDE * math.sin(heading)


@leaf
def closing_aim(
    i: int, team: Array, tactics: Array, speeds: Array, reach: float, evader: Array, evader_speed: float
) -> tuple[float, float]:
    """Where pursuer i, with a clear way to the evader (x, y, vx, vy), steers.

    A sweeper's point is one capture radius into its sector, from where the evader is bound. Close in, all strike.
    """
    x, y = strike_aim(team[i, 0], team[i, 1], speeds[i], reach, evader)
    if tactics[i] == STRIKE or tactics[i] == CORRAL or _range(team, i, evader) < 2 * reach:
        return x, y
    if tactics[i] == ENCIRCLE:
        return encircle_aim(i, team, speeds, evader, evader_speed)
    bearing = sector_bearing(i, team, tactics, evader)
    return x + reach * math.cos(bearing), y + reach * math.sin(bearing)
