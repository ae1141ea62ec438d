import math

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.motion import closing
from ambush.motion.costs import cost_map
from ambush.motion.navigator import NO_COSTS, Navigator

NO_HIDERS = np.empty((0, 2))


def drive(scenario, start, goal, costs=NO_COSTS):
    navigator, trail = Navigator(terrain_for(scenario), scenario.pursuers[0], 0.05), [np.array(start, float)]
    for _ in range(400):
        trail.append(trail[-1] + 0.05 * navigator.velocity(trail[-1], np.array(goal, float), costs))
    return np.array(trail)


def length(trail):
    return np.linalg.norm(np.diff(trail, axis=0), axis=1).sum()


def test_the_driven_path_is_taut_and_clear(arena):
    scenario = arena(walls=[(2.9, 0, 3.1, 5)])
    trail = drive(scenario, (2, 1), (4, 1))
    assert trail[-1] == pytest.approx([4, 1])
    assert length(trail) == pytest.approx(2 * math.hypot(0.9, 4) + 0.2 + 0.31, abs=0.2)
    assert min(map(terrain_for(scenario).workspace.clearance, trail)) >= 0.1


def test_a_goal_beyond_reach_is_approached(arena):
    assert drive(arena(walls=[(2.9, 0, 3.1, 6)]), (1, 1), (4, 4))[-1] == pytest.approx([2.8, 4], abs=0.1)


def test_rho_makes_a_hider_take_the_unseen_side(arena):
    evader = np.array([3, 0.5])
    trails = [drive(arena(), (1.5, 2.6), (4.5, 2.6), cost_map(rho, True, evader, 10, NO_HIDERS)) for rho in (0, 1)]
    assert trails[0][:, 1].max() < 3
    assert trails[1][:, 1].max() > 4


def test_rho_makes_an_attacker_keep_wide_of_the_evader(arena):
    evader, scenario = np.array([5, 5.2]), arena(size=(10, 10), walls=[])
    trails = [drive(scenario, (1, 5), (9, 5), cost_map(rho, False, evader, 10, NO_HIDERS)) for rho in (0, 1)]
    plain, wide = (np.linalg.norm(trail - evader, axis=1).min() for trail in trails)
    assert plain < 0.3
    assert wide > 2


def test_a_strike_aims_where_the_evader_can_be_met():
    x, y = closing.strike_aim(0.0, 0.0, 1.0, 0.4, np.array([-1.5, 0.8, 1.6, 0.0]))
    assert y == 0.8
    assert math.hypot(x, y) - 0.4 == pytest.approx((x + 1.5) / 1.6)


def ring(*degrees):
    return 2 * np.c_[np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]


@pytest.mark.parametrize(
    ("bearings", "tactics", "sectors"),
    [
        ((10, 20, 30), [closing.SWEEP] * 3, [260, 20, 140]),
        ((0, 170, 100), [closing.HIDE, closing.SWEEP, closing.SWEEP], [None, 255, 105]),
    ],
)
def test_sweepers_get_even_sectors_that_leave_the_hiders_side_open(bearings, tactics, sectors):
    for i, expected in enumerate(sectors):
        if expected is not None:
            bearing = closing.sector_bearing(i, ring(*bearings), np.array(tactics), np.zeros(4))
            assert math.degrees(bearing) % 360 == pytest.approx(expected)


def test_an_encircler_heads_inward_and_toward_the_wider_gap():
    def stride(team):
        return np.array(closing.encircle_aim(0, team, np.ones(3), np.zeros(4), 1.6)) - team[0]

    assert stride(ring(0, 120, 240)) == pytest.approx([-0.5, 0])
    inward, sideways = stride(ring(0, 200, 320))
    assert inward < 0 < sideways
