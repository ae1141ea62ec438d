"""The margins by which the evader can get past the pursuers."""

import numpy as np
import pytest

from ambush import load_scenario
from ambush.geometry import terrain_for
from ambush.search.corral.escapes import (
    FIRST_SITE,
    NEAREST,
    OPEN,
    SHUT,
    best_breakout,
    escape_after_step,
    fill_ways,
    new_ways,
)
from ambush.search.game import new_state


def judged(situation, pursuer=0, node=None):
    """The ways, what the team-mates leave, and what all leave with the pursuer at a node."""
    tables, state = situation.posts.tables, new_state(len(situation.pursuers))
    state.foreseen[:], ways = situation.posts.roadmap.nodes_at(situation.poses[:, :2]), new_ways(tables)
    without = fill_ways(tables, situation.rules, state, pursuer, ways)
    node = state.foreseen[pursuer] if node is None else node
    return ways, without, escape_after_step(tables, situation.rules, pursuer, ways, node)


def plain_margins(situation, nodes):
    tables, rules = situation.posts.tables, situation.rules
    times = (tables.distance[0, nodes] * tables.unit - rules.capture_radii[:, None]) / rules.speeds[:, None]
    leads, margins = times[:-1].min(axis=0) - times[-1], {}
    for site, *before in tables.outward[0, tables.site_of[nodes[-1]], :NEAREST].tolist():
        margins[site] = min(leads[site], max(margins.get(other, SHUT) for other in before) if margins else OPEN)
    return margins


@pytest.mark.parametrize("seed", range(8))
def test_the_margins_after_a_step_are_those_of_a_plain_search(situation_of, seed):
    scenario, rng = load_scenario("complex"), np.random.default_rng(seed)
    roadmap = terrain_for(scenario).roadmap
    evader = rng.choice(roadmap.site_xy)
    team = rng.choice(roadmap.site_xy[np.abs(roadmap.metres_from(evader) - 3.5) < 2], 3)
    situation = situation_of(scenario, team, evader)
    nodes = roadmap.nodes_at(situation.poses[:, :2])
    nodes[1] = roadmap.tables.hop[0, roadmap.sites_at(evader), nodes[1]]
    ways, without, escape = judged(situation, 1, nodes[1])
    rows, margins = slice(FIRST_SITE, ways.contested[1]), plain_margins(situation, nodes)
    found = dict(zip(ways.links[rows, 0].tolist(), ways.margin[rows], strict=True))
    for site, margin in margins.items():
        assert max(found.get(site, SHUT), SHUT) == pytest.approx(max(margin, SHUT), abs=1e-4)
    assert all(np.less_equal(escape, without))


def test_two_pursuers_shut_a_corridor_and_one_does_not(ring, situation_of):
    _, one, two = judged(situation_of(ring, [(1.8, 0.35), (4.2, 0.35)], (3, 0.35)))
    assert two.breakout < -1 < 1 < one.breakout
    assert two.ground < one.ground - 1


def test_the_best_breakout_passes_the_pursuer_that_leaves_more_room(arena, situation_of):
    scenario = arena(size=(14, 3), walls=[], evaders=[{"speed": 3.0}])
    situation = situation_of(scenario, [(5.6, 1.5), (8.6, 0.2)], (7, 1.5))
    bottleneck, end = situation.posts.roadmap.site_xy[list(best_breakout(judged(situation)[0]))]
    assert 7 < bottleneck[0] <= end[0]
    assert end[0] > 10
