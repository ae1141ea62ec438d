"""The terms of a stride that a potential at its end is too coarse for: those of its first step and its direction."""

from __future__ import annotations

import math
from typing import NamedTuple

from ambush.compiled import subroutine
from ambush.geometry.roadmap import Tables
from ambush.search.corral.escapes import escape_after_step
from ambush.search.corral.forecast import Forecast
from ambush.search.corral.potentials import Field
from ambush.search.game import GameState, Rules, may_hide

SHORTEST_STEP = 0.2  # m
GAIN = 3.0  # makes these as large as the other terms


class Stride(NamedTuple):
    ground: float  # this and the next two are the slopes of `Escape` over the first step
    easy_ground: float
    breakout: float
    exposure: float  # 1 if that step ends on a clear line to the evader
    traffic: float  # the root of the forecast traffic at the stride's end
    toward: float  # the cosine of its angle to the evader; this and the next two are 0 without a clear line
    radial: float  # the square of that
    along: float  # the evader's velocity in its direction, as a share of its top speed


@subroutine
def stride_to(
    tables: Tables, rules: Rules, state: GameState, i: int, field: Field, forecast: Forecast, site: int
) -> Stride:
    start, distance, hop = state.foreseen[i], tables.distance[rules.sizes[i]], tables.hop[rules.sizes[i], site]
    step = hop[start] + 0
    if distance[start, site] * tables.unit - distance[step, site] * tables.unit < SHORTEST_STEP:
        step = hop[step] + 0
    slope = GAIN / max(distance[start, site] * tables.unit - distance[step, site] * tables.unit, 0.1)
    now, then = field.escape, escape_after_step(tables, rules, i, field.ways, step)

    x, y, evader, evader_site = state.poses[i, 0], state.poses[i, 1], state.evader, tables.site_of[state.nodes[-1]]
    dx, dy, to_x, to_y = tables.site_xy[site, 0] - x, tables.site_xy[site, 1] - y, evader[0] - x, evader[1] - y
    scale = tables.visible[state.nodes[i], evader_site] / (math.sqrt(dx * dx + dy * dy) + 1e-6)
    cosine = scale * (dx * to_x + dy * to_y) / (math.sqrt(to_x * to_x + to_y * to_y) + 1e-6)
    return Stride(
        ground=slope * (then.ground - now[0]),
        easy_ground=slope * (then.easy_ground - now[1]),
        breakout=slope * (then.breakout - now[2]),
        exposure=2.0 * (may_hide(rules, state) & tables.visible[step, evader_site]),
        traffic=GAIN * math.sqrt(forecast.traffic[site]),
        toward=GAIN * cosine,
        radial=GAIN * cosine * cosine,
        along=GAIN * scale * (dx * evader[2] + dy * evader[3]) / rules.speeds[-1],
    )
