"""How well the pursuers shut the evader in.

Its *lead* at a site is the time by which it gets there before any pursuer could capture it there. A site's *margin* is
the least lead on the best way to it, so one pursuer in a corridor lowers the margin of all that lies behind.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import float32

from ambush.compiled import Array, by_reference, inlined, subroutine
from ambush.geometry.roadmap import Tables
from ambush.search.game import GameState, Rules

NEAREST = 140  # sites that are judged
SHUT, OPEN = -0.6, 1.2  # paces: the lowest and the highest margin that are told apart
AWAY, SHORTFALL_PRICE = 3.5, 0.4  # m at which the evader has broken out, and paces of margin for each metre less
LONGEST_STEP = 0.65  # m that a pursuer may be moved in `escape_after_step`
NO_WAY, START, FIRST_SITE = range(3)  # rows of `Ways`


class Escape(NamedTuple):
    """What the evader's margins add up to."""

    ground: float32  # the log of the sites that it can get to
    easy_ground: float32  # the same, with each weighted by its margin
    breakout: float32  # the best margin of a far site


@by_reference
class Ways(NamedTuple):
    """The sites that one pursuer's team-mates leave to the evader, a row for each, nearest first."""

    row_of: Array  # (sites,)
    links: Array  # (rows, 4) the site, and the rows of its three predecessors
    mates_margin: Array  # (rows,) paces, against the team-mates alone
    deadline: Array  # (rows,) the paces of driving to the site that would leave the evader no lead
    shortfall: Array  # (rows,) paces by which a breakout is worth less for ending here
    margin: Array  # (rows,) paces, against all
    contested: Array  # (2,) the first row whose margin the pursuer could change with a step, and the end of the rows
    settled: Array  # (3,) the sums, as `_add_up` gives them, of the rows before that


def new_ways(tables: Tables) -> Ways:
    rows, row_of = FIRST_SITE + NEAREST, np.zeros(len(tables.site_node), np.uint16)
    times, contested = np.zeros((4, rows), float32), np.zeros(2, np.int64)
    return Ways(row_of, np.zeros((rows, 4), np.uint16), *times, contested, np.zeros(3, float32))  # type: ignore[call-arg]


@inlined
def _add_up(ways: Ways, first: int, end: int) -> tuple[float32, float32, float32]:
    margin, shortfall, ground, easy, best = ways.margin, ways.shortfall, float32(0), float32(0), float32(-1)
    for row in range(np.uint64(first), np.uint64(end)):
        ground += min(max(margin[row] + float32(0.15), float32(0)), float32(0.5))
        easy += max(margin[row] - float32(SHUT), float32(0))
        best = max(best, margin[row] - shortfall[row])
    return ground, easy, best


@inlined
def _scaled(ground: float32, easy: float32, best: float32) -> Escape:
    ground, easy = ground / float32(40) + float32(0.04), easy / float32(120) + float32(0.05)
    return Escape(float32(math.log(ground)), float32(2 * math.log(easy)), float32(2 * best))


@subroutine
def fill_ways(tables: Tables, rules: Rules, state: GameState, i: int, ways: Ways) -> Escape:
    """Fill them in for pursuer i, and return what its team-mates leave."""
    nodes, size, unit = state.foreseen, rules.sizes[-1], float32(tables.unit)
    outward, way = tables.outward[size, tables.site_of[nodes[-1]]][:NEAREST], tables.distance[size, nodes[-1]]
    margin, row_of, links, threat = ways.margin, ways.row_of, ways.links, ways.mates_margin[FIRST_SITE:]
    for k in range(len(outward)):
        threat[k] = math.inf
    for j in range(len(nodes) - 1):
        theirs = tables.distance[rules.sizes[j], nodes[j]]
        scale, reach = float32(unit / rules.speeds[j]), float32(rules.capture_radii[j] / rules.speeds[j])
        for k in range(len(outward) * (j != i)):
            threat[k] = min(threat[k], float32(theirs[outward[k, 0]]) * scale - reach)

    own, scale = tables.distance[rules.sizes[i], nodes[i]], float32(unit / rules.speeds[i])
    reach, step = float32(rules.capture_radii[i] / rules.speeds[i]), float32(LONGEST_STEP / rules.speeds[i])
    margin[NO_WAY], margin[START], slowness = SHUT, OPEN, float32(1 / rules.speeds[-1])
    row, first = FIRST_SITE, len(margin)
    for k in range(len(outward)):
        site = outward[k, 0]
        row_of[site] = NO_WAY if k else START  # a site that has too few predecessors names itself
        a, b, c, metres = row_of[outward[k, 1]], row_of[outward[k, 2]], row_of[outward[k, 3]], float32(way[site]) * unit
        least = min(threat[k] - metres * slowness, max(margin[a], margin[b], margin[c]))
        if least > float32(SHUT):
            links[row, 0], links[row, 1], links[row, 2], links[row, 3] = site, a, b, c
            ways.mates_margin[row], margin[row], ways.deadline[row] = least, least, metres * slowness + reach
            ways.shortfall[row] = max(float32(AWAY) - metres, float32(0)) * float32(SHORTFALL_PRICE)
            first = min(first, row if float32(own[site]) * scale - step - ways.deadline[row] < least else first)
            row_of[site], row = row, row + 1
    ways.contested[0], ways.contested[1] = min(first, row), row
    ways.settled[0], ways.settled[1], ways.settled[2] = _add_up(ways, FIRST_SITE, min(first, row))
    return _with_settled(ways)


@inlined
def _with_settled(ways: Ways) -> Escape:
    ground, easy, best = _add_up(ways, ways.contested[0], ways.contested[1])
    return _scaled(ground + ways.settled[0], easy + ways.settled[1], max(best, ways.settled[2]))


@subroutine
def escape_after_step(tables: Tables, rules: Rules, i: int, ways: Ways, node: int) -> Escape:
    """With pursuer i at `node`, which is where it stands or a step from there. It fills in `ways.margin`."""
    own, scale = tables.distance[rules.sizes[i], node], float32(tables.unit / rules.speeds[i])
    margin, links, mates_margin, deadline = ways.margin, ways.links, ways.mates_margin, ways.deadline
    for row in range(np.uint64(ways.contested[0]), np.uint64(ways.contested[1])):
        lead = min(mates_margin[row], float32(own[links[row, 0]]) * scale - deadline[row])
        margin[row] = min(lead, max(margin[links[row, 1]], margin[links[row, 2]], margin[links[row, 3]]))
    return _with_settled(ways)


@subroutine
def best_breakout(ways: Ways) -> tuple[int, int]:
    """Two sites, by the margins as last filled in: the bottleneck of the evader's best way out, and that way's end."""
    margin, links, end, best = ways.margin, ways.links, FIRST_SITE, -math.inf
    for row in range(FIRST_SITE, ways.contested[1]):
        score = margin[row] - ways.shortfall[row] + 0.02 * ways.deadline[row]  # the farthest of equals
        if score > best:
            end, best = row, score
    row = end
    while True:
        before = links[row, 1] + 0
        for other in links[row, 2:]:
            before = other + 0 if margin[other] > margin[before] else before
        if not FIRST_SITE <= before < row or margin[before] > margin[row]:
            return links[row, 0] + 0, links[end, 0] + 0
        row = before
