import math
from dataclasses import replace

import numpy as np
import pytest

import ambush
from ambush.planners.hmcts.planner import HmctsPlanner
from ambush.search import TUNED
from ambush.team import Conditions, Order, Pilot, Plan, Role, WorldState, captors

PURSUERS, EVADERS = np.array([[0.5, 0.5], [1.0, 0.5]]), np.array([[5.5, 5.5]])


def test_capture_needs_range_and_a_clear_line(arena):
    scenario = arena(walls=[(3, 1, 3.05, 5)])

    def caught(pursuer, evader, **conditions):
        return captors(
            scenario, WorldState(0, np.array([pursuer, (0.5, 0.5)]), np.array([evader]), Conditions(**conditions))
        )

    assert caught((2, 3), (2.39, 3)) == {"e0": "p0"}
    assert caught((2, 3), (2.41, 3)) == {}
    assert caught((2.85, 3), (3.2, 3)) == {}
    assert caught((2, 3), (2.39, 3), failed=frozenset({"p0"})) == {}


@pytest.mark.parametrize(
    ("aside", "wall", "captured"), [(0.25, [], True), (0.41, [], False), (0.25, [(2, 3.1, 4, 3.12)], False)]
)
def test_an_evader_that_passes_within_reach_during_a_step_is_captured(arena, aside, wall, captured):
    scenario = arena(walls=wall, pursuers=[{}], evaders=[{"speed": 4}], dt=0.25)
    before, after = (WorldState(t, np.array([[3.0, 3.0]]), np.array([[2.5 + 4 * t, 3 + aside]])) for t in (0, 0.25))
    assert captors(scenario, before) == captors(scenario, after) == {}
    assert bool(captors(scenario, after, before)) == captured


def test_a_wrong_shape_is_named(arena):
    with pytest.raises(ValueError, match=r"evaders should have the shape \(1, 2\), not \(2,\)"):
        ambush.Team(arena()).step(0, PURSUERS, EVADERS[0])


def test_an_unknown_planner_suggests_the_nearest(arena):
    with pytest.raises(ambush.InputError, match="did you mean 'hmcts'"):
        ambush.Team(arena(), planner="hmtcs")


def test_everyone_stops_while_a_position_is_not_finite_and_then_goes_on(arena):
    team = ambush.Team(arena())
    for tick in range(30):
        lost = 10 <= tick < 20
        velocities = team.step(0.05 * tick, PURSUERS * [[math.nan if lost else 1], [1]], EVADERS)
        assert velocities.any() != lost


def test_a_team_can_be_used_again_from_time_zero(arena):
    team = ambush.Team(arena(events=[{"at": 0.2, "fail": "p0"}]))
    for _ in range(2):
        moving = [team.step(0.05 * tick, PURSUERS, EVADERS)[0].any() for tick in range(8)]
        assert moving == [True] * 4 + [False] * 4


def test_a_deadline_cuts_a_huge_search_short(arena):
    team = ambush.Team(arena(search={"nodes": 1_000_000, "deadline": 0.02}))
    for tick in range(40):
        team.step(0.05 * tick, PURSUERS, EVADERS)
    assert team.plan.serial >= 2


def test_a_share_of_the_wall_time_cuts_a_huge_search_short(arena):
    planner = HmctsPlanner(arena(search={"nodes": 1_000_000}), settings=replace(TUNED, wall_time_share=0.1))
    plans = [planner.plan(WorldState(0.05 * tick, PURSUERS, EVADERS)) for tick in range(40)]
    assert plans[-1].serial >= 2


@pytest.mark.parametrize("width", [0.5, 2.0])
def test_pilots_pass_each_other_head_on(arena, width):
    scenario = arena(size=(5, width), walls=[])
    starts = np.array([[0.5, width / 2], [4.5, width / 2]])
    plan = Plan(0, tuple(Order(Role.SEARCHER, tuple(goal)) for goal in starts[::-1]))
    pilots, positions = [Pilot(scenario, 0), Pilot(scenario, 1)], starts
    for tick in range(130):
        state = WorldState(0.05 * tick, positions, np.full((1, 2), math.nan))
        positions = positions + 0.05 * np.array([pilot.velocity(plan, state) for pilot in pilots])
        assert math.dist(*positions) >= 0.2
    assert positions == pytest.approx(starts[::-1], abs=0.02)


def test_an_unseen_evaders_place_changes_no_command(arena):
    scenario = arena(size=(12, 6), walls=[(5.8, 0, 6.2, 5)], pursuers=[{"sight": 3}] * 2)
    teams, positions = [ambush.Team(scenario), ambush.Team(scenario)], PURSUERS
    rng = np.random.default_rng(0)
    for tick in range(120):
        seen = [[2.5, 1.5 + 0.05 * tick]]
        places = (seen, seen) if tick < 10 else ([[11.5, 0.5]], [rng.uniform((9.5, 0.2), (11.8, 2))])
        first, second = (team.step(0.05 * tick, positions, place) for team, place in zip(teams, places, strict=True))
        assert np.array_equal(first, second)
        positions = positions + 0.05 * first
    assert {order.role for order in teams[0].plan.orders} == {Role.SEARCHER}
    teams[0].step(6.0, positions, [positions[0] + np.array([0, 0.01])])
    assert Role.SEARCHER not in {order.role for order in teams[0].plan.orders}


def test_a_pilot_drives_straight_between_orders_that_swing_from_side_to_side(arena):
    scenario = arena(size=(12, 12), walls=[], pursuers=[{}])
    pilot, position = Pilot(scenario, 0), np.array([1.0, 6.0])
    for tick in range(60):
        goal = position + np.array([1.0, (-1) ** (tick // 2)])
        plan = Plan(0.0, (Order(Role.ATTACKER, tuple(goal)),))
        position = position + 0.05 * pilot.velocity(plan, WorldState(0.05 * tick, position[None], np.array([[11, 6]])))
    assert 2.8 < position[0] - 1 <= 3  # obeying each order would make 2.1 m
