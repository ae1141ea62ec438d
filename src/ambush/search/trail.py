"""The evader's trail: where it has been, in this round and in earlier ones, and what that says of where it will go.

If it has passed here before and in the same direction, it may go on as it did then.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, by_reference, inlined, leaf, subroutine
from ambush.geometry.roadmap import Tables

NOWHERE = -1  # in place of a post, a site, a node or an index
CAPACITY = 512  # entries; the older half is dropped when they run out
SPACING, LONGEST_STEP = 1.4, 6.0  # site spacings between entries; a longer step is a gap in the trail
LIKE = 4.0  # site spacings by which three entries may differ, in all, from those of an earlier pass
LEAD = 6  # entries ahead at which a prediction is checked
LEARNING_RATE = 0.1
LENGTH, MATCH, TRUST = range(3)


@by_reference
class Trail(NamedTuple):
    sites: Array  # (CAPACITY,)
    predicted: Array  # (LEAD,) a ring of the sites that are predicted for the next entries
    status: (
        Array  # its LENGTH, the earlier entry that is the best MATCH for the last, and the recent share that came true
    )


def new_trail() -> Trail:
    return Trail(np.zeros(CAPACITY, np.int32), np.full(LEAD, NOWHERE, np.int32), np.array([0.0, NOWHERE, 0.0]))


@inlined
def copy_trail(source: Trail, target: Trail) -> None:
    for k in range(int(source.status[LENGTH])):
        target.sites[k] = source.sites[k]
    for k in range(LEAD):
        target.predicted[k] = source.predicted[k]
    for k in range(len(source.status)):
        target.status[k] = source.status[k]


@inlined
def metres_apart(tables: Tables, site: int, other: int) -> float:
    return tables.distance[0, tables.site_node[site], other] * tables.unit


@inlined
def following(trail: Trail, entry: int) -> int:
    """The entry after this one. The trail's end leads back to its match, as an evader's laps do."""
    return entry + 1 if entry + 1 < trail.status[LENGTH] else int(trail.status[MATCH]) + 1


@inlined
def recalled(trail: Trail, steps: int) -> int:
    """The site to which the evader went on last time, so many entries from here, or NOWHERE."""
    entry = int(trail.status[MATCH])
    if entry == NOWHERE:
        return NOWHERE
    for _ in range(steps):
        entry = following(trail, entry)
    return trail.sites[entry] + 0


@subroutine
def extend_trail(tables: Tables, trail: Trail, site: int, site_spacing: float) -> None:
    """Take note that the evader is at this site."""
    sites, status, last = trail.sites, trail.status, int(trail.status[LENGTH])
    if last and metres_apart(tables, site, sites[last - 1]) < SPACING * site_spacing:
        return
    if last == CAPACITY:
        last = CAPACITY // 2
        for k in range(last):
            sites[k] = sites[k + last]
    sites[last], status[LENGTH], status[MATCH], least = site, last + 1, NOWHERE, LIKE * site_spacing
    for entry in range(4, last - LEAD):
        unlike = metres_apart(tables, site, sites[entry]) + metres_apart(tables, sites[last - 2], sites[entry - 2])
        unlike += metres_apart(tables, sites[last - 4], sites[entry - 4]) / 2
        if unlike < least:
            status[MATCH], least = (
                entry,
                min(unlike + site_spacing, LIKE * site_spacing),
            )  # a later pass wins a near tie
    predicted, trail.predicted[last % LEAD] = trail.predicted[last % LEAD], recalled(trail, LEAD)
    if predicted != NOWHERE and last >= LEAD:
        status[TRUST] += LEARNING_RATE * ((metres_apart(tables, site, predicted) < 3 * site_spacing) - status[TRUST])


@leaf
def record(tables: Tables, trail: Trail, site: int, site_spacing: float) -> None:
    """`extend_trail`, for Python to call."""
    extend_trail(tables, trail, site, site_spacing)
