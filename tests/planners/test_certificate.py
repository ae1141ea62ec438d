"""`Plan.certified`, judged by distances along a ring corridor."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import shapely

from ambush.geometry import terrain_for
from ambush.planners.hmcts import HmctsPlanner
from ambush.search import TUNED
from ambush.search.posts import posts_of
from ambush.team import WorldState

SIDE, EVADER_SPEED = 6.0, 1.6
SLACK = 0.5  # m by which the centre line misjudges a way, since robots cut corners and the roadmap is coarse


def plans_on_a_ring(arena, width, seen=True):
    """For many placements: the corridor's centre line, the positions, the guarded gates, the first plan."""
    scenario = arena(size=(SIDE, SIDE), walls=[(width, width, SIDE - width, SIDE - width)], search={"nodes": 1})
    ring, rng = shapely.box(width / 2, width / 2, SIDE - width / 2, SIDE - width / 2).exterior, np.random.default_rng(0)
    posts = posts_of(terrain_for(scenario))
    for _ in range(80):
        along = rng.uniform(0, ring.length) + np.array([-rng.uniform(1, 5), rng.uniform(1, 5), 0])
        xy = shapely.get_coordinates(ring.interpolate(along % ring.length))
        planner = HmctsPlanner(scenario, settings=replace(TUNED, duration=0.0))
        middles = posts.xy[list(posts.enclose(xy[2], xy[:2]).shut)]
        yield ring, xy, middles, planner.plan(WorldState(0.0, xy[:2], xy[2:] * (1 if seen else np.nan)))


def test_a_plan_is_certified_only_if_each_gate_has_a_pursuer_of_its_own_that_is_there_first(arena):
    verdicts = []
    for ring, xy, middles, plan in plans_on_a_ring(arena, 0.6):
        gates, robots = ring.project(shapely.points(middles)), ring.project(shapely.points(xy))
        apart = np.abs(robots[:, None] - gates)
        metres = np.minimum(apart, ring.length - apart)
        leads = metres[2] / EVADER_SPEED - metres[:2]
        lead = max(leads[order, (0, 1)].min() for order in permutations((0, 1))) if len(gates) == 2 else -np.inf
        verdicts.append((plan.certified, lead))
    certified, leads = np.transpose(verdicts)
    assert (leads < -SLACK).sum() >= 5
    assert not certified[leads < -SLACK].any()
    assert certified[leads > SLACK].mean() > 0.5


@pytest.mark.parametrize(("width", "seen"), [(1.0, True), (0.6, False)], ids=["wide gates", "unseen evader"])
def test_no_plan_is_certified_with(arena, width, seen):
    plans = [plan for *_, plan in plans_on_a_ring(arena, width, seen)]
    assert all(plan.serial and not plan.certified for plan in plans)
