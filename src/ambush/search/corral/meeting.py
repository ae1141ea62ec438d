"""Where a pursuer could first meet an evader that repeats its trail."""

from __future__ import annotations

from ambush.compiled import subroutine
from ambush.geometry.roadmap import Tables
from ambush.search.game import NOWHERE, GameState, Rules
from ambush.search.trail import LONGEST_STEP, MATCH, following, metres_apart

FARTHEST = 48  # entries of the trail
LATEST = 12.0  # paces
HEAD_START = 0.3  # paces by which the pursuer is to be there first


@subroutine
def first_meeting(tables: Tables, rules: Rules, state: GameState, i: int) -> tuple[int, float]:
    """The site, or NOWHERE, and the paces until the evader is due there."""
    entry, site, due = int(state.trail.status[MATCH]), tables.site_of[state.nodes[-1]] + 0, 0.0
    for _ in range(FARTHEST * (entry != NOWHERE and i != NOWHERE)):
        entry = following(state.trail, entry)
        step, site = metres_apart(tables, site, state.trail.sites[entry]), state.trail.sites[entry] + 0
        due += step / rules.speeds[-1]
        if step > LONGEST_STEP * rules.site_spacing or due > LATEST:
            break
        if (
            tables.distance[rules.sizes[i], state.foreseen[i], site] * tables.unit
            < (due - HEAD_START) * rules.speeds[i]
        ):
            return site, due
    return NOWHERE, LATEST
