from dataclasses import replace

import numpy as np
import pytest
import shapely

from ambush.geometry import FreeSpace, Gate
from ambush.geometry.capture_graph import Rooms
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.hmcts.coalitions import geometric_split, settle
from ambush.planners.hmcts.triggers import Triggers
from ambush.search import TUNED, Hmcts
from ambush.team import WorldState


@pytest.mark.parametrize(
    ("t", "evader_x", "arrived", "trigger"),
    [
        (11, 2, False, None),
        (11, 7, False, "escape"),
        (11, 2, True, "arrival"),
        (14, 2, True, None),
        (15, 2, False, "interval"),
    ],
)
def test_the_three_triggers(t, evader_x, arrived, trigger):
    rooms = Rooms(FreeSpace(shapely.box(0, 0, 10, 1)), [Gate(np.array([[5.0, 0], [5, 1]]))])
    triggers = Triggers(
        10, longest_interval=5, expected_duration=lambda: 6, capture_graph=rooms.enclose(np.array([2, 0.5]), [0])
    )
    assert triggers.fired(t, np.array([evader_x, 0.5]), arrived) == trigger


def test_the_first_split_is_even_and_by_distance():
    travel = np.array([[1, 9], [2, 9], [3, 4], [1, 8], [5, 5.5]])
    assert geometric_split(travel) == [(0, 1, 3), (2, 4)]
    assert geometric_split(np.array([[4.0, 1, 3]])) == [(), (0,), ()]


def test_pursuers_switch_until_none_gains():
    def utility(members, evader):
        needed = (1, 4)[evader]
        return min(len(members) / needed, 1.0)

    assert [len(members) for members in settle([(0, 1, 2), (3, 4)], utility)] == [1, 4]


@pytest.mark.parametrize(
    ("side", "sufficient_reward", "ticks_apart"),
    [(10, 9.0, [7, 7, 12, 18, 24, 24]), (10, -9.0, [7] * 6), (14, -9.0, [14] * 6)],
    ids=["fruitless", "cut short", "twice the area"],
)
def test_searches_grow_rarer_while_they_find_nothing_and_on_a_large_map(arena, side, sufficient_reward, ticks_apart):
    settings = replace(TUNED, prior_gain=-9.0, search_duration=0.0, rest=0.05, sufficient_reward=sufficient_reward)
    planner = HmctsPlanner(arena(size=(side, side), walls=[]), settings=settings)
    pursuers, evaders = np.array([[0.5, 0.5], [1.5, 0.5]]), np.array([[9.5, 6.0]])
    serials = [0] + [planner.plan(WorldState(0.05 * tick, pursuers, evaders)).serial for tick in range(100)]
    assert np.diff(np.flatnonzero(np.diff(serials)))[:6] == pytest.approx(ticks_apart, abs=1)


def test_a_chase_that_drags_on_gets_no_more_rests(arena):
    settings = replace(TUNED, prior_gain=-9.0, search_duration=0.0, rest=0.1, horizon=2.0, sufficient_reward=9.0)
    planner = HmctsPlanner(arena(size=(10, 10), walls=[]), settings=settings)
    pursuers, evaders = np.array([[0.5, 0.5], [1.5, 0.5]]), np.array([[9.5, 6.0]])
    serials = [planner.plan(WorldState(0.05 * tick, pursuers, evaders)).serial for tick in range(120)]
    ticks_apart = np.diff(np.flatnonzero(np.diff(serials)))
    assert ticks_apart.max() > 14
    assert ticks_apart[-3:] == pytest.approx([7] * 3, abs=1)


@pytest.mark.parametrize(
    ("keys", "evader_speed", "nodes"),
    [({}, 1.6, 8), ({"base": "turtlebot4"}, 0.4, 8), ({"acceleration": 1.0}, 1.6, 12), ({}, 2.0, 12)],
)
def test_only_sluggish_pursuers_or_a_very_fast_evader_call_for_a_larger_search(arena, keys, evader_speed, nodes):
    sizes = []

    class Counted(Hmcts):
        def best(self):
            sizes.append(self.tree.size)
            return super().best()

    pursuers, evaders = [{"model": "differential"} | keys] * 2, [{"speed": evader_speed}]
    scenario = arena(size=(9, 9), pursuers=pursuers, evaders=evaders, search={})
    planner = HmctsPlanner(scenario, search=Counted)
    for tick in range(60):
        planner.plan(WorldState(0.05 * tick, np.array([[0.5, 0.5], [1.5, 0.5]]), np.array([[7.0, 7.0]])))
    assert max(sizes) == nodes
