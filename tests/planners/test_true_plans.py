"""What a plan claims is true."""

import numpy as np
import pytest

import ambush
from ambush.geometry import terrain_for
from ambush.motion.closing import CORRAL, HIDE
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.hmcts.executor import OrderExecutor
from ambush.planners.hmcts.held_gates import held_gates
from ambush.search import TUNED, Move
from ambush.search.posts import HIDEOUT, posts_of
from ambush.team import Role, Stage, WorldState

HEAVY = {"model": "differential", "turn_rate": 1.5, "acceleration": 0.5, "delay": 0.2}


@pytest.mark.parametrize(
    ("pursuer", "place", "evader_place", "held"),
    [
        ({}, 0.0, 1.0, True),
        ({}, 1.0, -4.0, True),
        ({}, 3.0, -3.0, False),
        (HEAVY, 1.0, -4.0, False),
    ],
)
def test_a_gate_is_held_if_a_pursuer_can_close_it_in_time(arena, pursuer, place, evader_place, held):
    scenario = arena(size=(14, 3), walls=[(0.7, 0.7, 13.3, 2.3)], pursuers=[pursuer | {"capture_radius": 0.6}])
    posts = posts_of(terrain_for(scenario))
    gate = int(np.linalg.norm(posts.xy[: len(posts.gate_widths)] - [7, 0.35], axis=1).argmin())
    positions = posts.xy[gate] + [[place, 0], [evader_place, 0]]
    assert held_gates(posts, [gate], scenario.pursuers, scenario.evaders[0], positions) == [gate] * held


def test_a_plan_shows_no_gate_that_a_fast_evader_would_pass_first(arena):
    scenario = arena(size=(8, 8), walls=[(3, 3, 5, 5)], evaders=[{"speed": 50}])
    team = ambush.Team(scenario)
    for tick in range(30):
        team.step(0.05 * tick, [[0.5, 0.5], [1.2, 0.5]], [[7, 7]])
    assert team.plan.serial
    assert (team.plan.gates, team.plan.capture_graphs) == ((), ())


def test_a_hider_that_the_evader_can_see_is_not_shown_as_one(arena):
    scenario = arena(pursuers=[{}])
    posts = posts_of(terrain_for(scenario))
    post = int(np.where(posts.kinds == HIDEOUT, posts.xy[:, 0], np.inf).argmin())  # on the block's left side
    for evader, role in (([5.5, 3.0], Role.HIDER), ([0.2, 5.5], Role.ATTACKER)):
        estimator = EvaderEstimator(scenario, 0, TUNED, np.random.default_rng(0))
        estimator.enter(posts)
        estimator.observe(state := WorldState(0.0, posts.xy[[post]], np.array([evader])), [0])
        executor = OrderExecutor(estimator, [0], TUNED)
        executor.observe(0.0, state.pursuers, state.evaders[0])
        executor.assign((Move(HIDE, post),), CORRAL)
        (order,) = executor.orders()
        assert (order.role, order.stage) == (role, Stage.WAIT)
