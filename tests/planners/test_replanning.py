from dataclasses import replace

import numpy as np
import pytest
import shapely

from ambush.geometry import FreeSpace, Gate
from ambush.geometry.capture_graph import Rooms
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.hmcts.coalitions import geometric_split, settle
from ambush.planners.hmcts.triggers import Triggers
from ambush.search import TUNED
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


def ticks_between_searches(scenario, **settings):
    planner = HmctsPlanner(scenario, settings=replace(TUNED, **settings))
    pursuers, evaders = np.array([[0.5, 0.5], [1.5, 0.5]]), np.array([[9.5, 6.0]])
    serials = [planner.plan(WorldState(0.05 * tick, pursuers, evaders)).serial for tick in range(120)]
    return np.diff(np.flatnonzero(np.diff(serials))).mean()


def test_the_scenario_sets_the_interval(arena):
    scenario = arena(size=(10, 10), walls=[], search={"interval": 1.0, "nodes": 1})
    assert ticks_between_searches(scenario) == 20


def test_searches_that_cost_more_come_less_often(arena):
    scenario = arena(size=(10, 10), walls=[])
    assert ticks_between_searches(scenario, horizon=20.0) > 1.4 * ticks_between_searches(scenario, horizon=2.0)
