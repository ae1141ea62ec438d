from dataclasses import replace

import numpy as np
import pytest
import shapely

import ambush
from ambush.scenario import Search, scene_names
from ambush.team import Role


def played(scenario, **options):
    frames = []
    return ambush.run(scenario, on_frame=frames.append, **options), frames


@pytest.mark.parametrize("scene", scene_names())
def test_every_scene_plays_within_its_limits(scene):
    scenario = ambush.load_scenario(scene).model_copy(update={"search": Search(nodes=8), "time_limit": 6})
    result, frames = played(scenario)
    steps = np.linalg.norm(np.diff([frame.state.positions for frame in frames], axis=0), axis=2)
    assert result.collisions == 0
    assert (steps <= np.array([robot.speed for robot in scenario.robots]) * scenario.dt + 1e-9).all()
    assert steps[:, : len(scenario.pursuers)].any(axis=0).all()


@pytest.mark.parametrize("evader", ["simple", "complex", "expert"])
def test_the_search_captures_on_a_ring(arena, evader):
    assert ambush.run(arena(walls=[(0.8, 0.8, 5.2, 5.2)]), evader=evader).captured


@pytest.mark.parametrize("evader", ["expert", "adversary"])
def test_an_evader_that_looks_ahead_outruns_a_chase(evader):
    assert not ambush.run(ambush.load_scenario("complex"), planner="chase", evader=evader).captured


def test_one_seed_gives_one_episode(arena):
    (first, frames), (second, again), (_, other) = (played(arena(time_limit=3), seed=seed) for seed in (1, 1, 2))
    assert replace(first, plan_ms=0) == replace(second, plan_ms=0)
    assert [frame.plan for frame in frames] == [frame.plan for frame in again]
    assert np.array_equal(frames[-1].state.positions, again[-1].state.positions)
    assert frames[-1].plan != other[-1].plan


def test_the_papers_planner_replans_on_its_triggers_alone():
    result, frames = played(ambush.load_scenario("basic").model_copy(update={"time_limit": 12}), planner="paper")
    assert result.time <= result.replans < 4 * result.time
    assert {frame.plan.trigger for frame in frames} <= {"start", "escape", "arrival", "interval"}


def test_a_plan_shows_the_held_door_and_the_room_behind_it(arena):
    walls, pursuers = [(6, 0, 6.2, 2.2), (6, 2.8, 6.2, 5)], [{"start": [5.5, 2.5]}, {"start": [1, 1]}]
    scenario = arena((9, 5), walls, pursuers, [{"start": [8.5, 4.5]}], time_limit=1)
    plans = [frame.plan for frame in played(scenario)[1]]
    gates = {round(shapely.LineString(gate).length, 2) for plan in plans for gate in plan.gates}
    areas = {round(shapely.Polygon(ring).area) for plan in plans for ring in plan.capture_graphs}
    assert (gates, areas) == ({0.6}, {14})


def test_the_extensions_combine(arena):
    pursuers = [
        {"sight": 4, "model": "unicycle"},
        {"sight": 4, "speed": 1.4, "radius": 0.14},
        {"sight": 4},
        {"sight": 4},
    ]
    events = [{"at": 1, "join": "p2"}, {"at": 2, "fail": "p3"}]
    scenario = arena(
        walls=[(1, 1, 5, 5)], pursuers=pursuers, evaders=[{"speed": 1.2}] * 2, events=events, time_limit=60
    )
    result, frames = played(scenario)
    assert (result.captured, result.collisions) == (True, 0)
    assert frames[0].plan.orders[2].role == frames[-2].plan.orders[3].role == Role.IDLE
    assert np.array_equal(frames[41].state.pursuers[3], frames[-1].state.pursuers[3])
