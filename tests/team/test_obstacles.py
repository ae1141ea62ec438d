"""What is in the pursuers' way but not on the map."""

import math

import numpy as np
import pytest
import shapely

import ambush
from ambush.geometry import FreeSpace, Terrain, terrain_for
from ambush.motion import Body, DelayLine, Drive, Twist, advance
from ambush.scenario import InputError
from ambush.team import Conditions, WorldState
from ambush.team.obstacles import Obstacles

BRISK = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}
TWO_DOORS = [(3.9, 0, 4.1, 1), (3.9, 1.5, 4.1, 3), (3.9, 3.8, 4.1, 4.5)]
STILL = {"speed": 0.001, "start": [6, 1.25]}
DT, ANGLES = 0.05, np.linspace(-math.pi, math.pi, 360, endpoint=False)


def zone(*bounds):
    return {"polygon": list(shapely.box(*bounds).exterior.coords)}


def tracks(scenario, **options):
    frames = []
    result = ambush.run(scenario, on_frame=frames.append, **options)
    return result, np.array([frame.state.positions for frame in frames])


def ranges_from(world, pose, rng):
    ends = pose[:2] + 50 * np.c_[np.cos(pose[2] + ANGLES), np.sin(pose[2] + ANGLES)]
    return np.hypot(*(world.cast(pose[:2], ends) - pose[:2]).T) + rng.normal(0, 0.015, len(ANGLES))


@pytest.mark.parametrize(("planner", "keys"), [("hmcts", {}), ("chase", BRISK)])
def test_the_others_take_another_door_when_one_fails_in_the_near_one(arena, planner, keys):
    pursuers = [{"start": [4, 1.25]}, {"start": [2, 1.25], **keys}, {"start": [1, 1], **keys}]
    scenario = arena((7, 4.5), TWO_DOORS, pursuers, [STILL], events=[{"at": 0, "fail": "p0"}], time_limit=25)
    result = ambush.run(scenario, planner=planner)
    assert (result.captured, result.collisions) == (True, 0)


def test_the_roadmap_changes_only_for_what_closes_a_passage(arena):
    scenario = arena((7, 4.5), TWO_DOORS)
    obstacles, failed = Obstacles(scenario), Conditions(failed=frozenset({"p0"}))

    def terrains(place):
        state = WorldState(0.0, np.array([place, (1, 1)]), np.array([[6.0, 1.0]]), failed)
        assert not obstacles.for_paths(state).workspace.contains(place)
        return obstacles.for_paths(state), obstacles.for_roadmap(state)

    assert terrains((2, 2))[1] is terrains((2, 0.1))[1] is terrain_for(scenario)
    paths, roadmap = terrains((4, 1.25))
    assert not roadmap.workspace.sees((3, 1.25), (5, 1.25))
    assert terrains((4.01, 1.26)) == (paths, roadmap)


def test_a_terrain_with_a_shape_cut_out_has_the_grid_of_one_that_is_built_anew(arena):
    terrain, shape = terrain_for(arena()), shapely.MultiPoint([(1, 1), (2, 3), (5.9, 5)]).buffer(0.3)
    anew = Terrain(terrain.workspace.free - shape, terrain.radii)
    np.testing.assert_allclose(terrain.less(shape).grid.clearance, anew.grid.clearance, atol=1e-9)


@pytest.mark.parametrize(("planner", "keys"), [("hmcts", {}), ("chase", BRISK)])
def test_pursuers_go_round_a_keep_out_zone(arena, planner, keys):
    scenario = arena((7, 4.5), [], [{"start": [1, 1], **keys}], [STILL], keep_out=[zone(3, 0, 4, 3)])
    result, positions = tracks(scenario, planner=planner)
    assert result.captured
    assert shapely.distance(shapely.box(3, 0, 4, 3), shapely.points(positions[:, 0])).min() >= 0.1


def test_an_evader_may_enter_a_keep_out_zone_and_is_not_followed(arena):
    scenario = arena((7, 4.5), [], [{"start": [1, 2]}], [{"start": [2.5, 2]}], keep_out=[zone(3, 0, 7, 4.5)])
    episode = ambush.sim.Episode(scenario, planner="chase")
    state = [episode.step(np.array([[0.6, 0.0]])) for _ in range(80)][-1].state
    assert state.evaders[0, 0] > 4.5
    assert 2.7 < state.pursuers[0, 0] <= 2.9


@pytest.mark.parametrize("keys", [{}, BRISK])
def test_a_pursuer_keeps_its_distance_and_still_captures(arena, keys):
    scenario = arena((7, 3), [], [{"start": [2, 1], "keep_distance": 1, **keys}], [STILL], time_limit=8)
    assert scenario.pursuers[0].capture_radius == 1.2
    assert ambush.run(scenario, planner="chase").captured
    scenario = scenario.model_copy(update={"pursuers": (scenario.pursuers[0].changed(capture_radius=0.4),)})
    _, positions = tracks(scenario, planner="chase")
    assert 0.99 < np.hypot(*(positions[:, 0] - positions[:, 1]).T).min() < 1.08


@pytest.mark.parametrize("keys", [{}, {"model": "unicycle"}, BRISK, {"base": "turtlebot4"}])
@pytest.mark.parametrize(
    "thing", [shapely.box(2, 0.8, 2.4, 1.2), shapely.Point(2.03, 1.04).buffer(0.03)], ids=["crate", "leg"]
)
def test_the_gate_stops_for_what_only_the_scan_shows(arena, keys, thing):
    scenario = arena((4, 2), [], [keys])
    robot, terrain, rng = scenario.pursuers[0], terrain_for(scenario), np.random.default_rng(0)
    world, drive, line = FreeSpace(terrain.workspace.free - thing), Drive(scenario, 0), DelayLine(robot.delay or 0)
    body = Body(np.array([0.7, 1.0]), 0.0, np.zeros(2))
    for tick in range(120):
        pose = np.array([*body.position, body.heading])
        drive.observe(tick * DT, [pose, [math.nan] * 3])
        if tick % 2 == 0:
            bearings = np.c_[np.cos(pose[2] + ANGLES), np.sin(pose[2] + ANGLES)]
            drive.see(tick * DT, pose[:2] + ranges_from(world, pose, rng)[:, None] * bearings)
        for command, duration in line.pass_on(tick * DT, drive.command(Twist(robot.speed), terrain), DT):
            body = advance(robot, body, command, duration)
        assert world.clearance(body.position) > robot.radius
    assert body.position[0] > 2 - robot.radius - 0.07


def test_a_team_with_scans_goes_round_a_pallet_in_a_door_and_stands_while_its_scan_is_stale(arena):
    scenario = arena((7, 4.5), TWO_DOORS, [BRISK | {"lidar": {"range": 8, "beams": 360}}], [STILL])
    robot, team, rng = scenario.pursuers[0], ambush.Team(scenario, planner="chase"), np.random.default_rng(0)
    world = FreeSpace(terrain_for(scenario).workspace.free - shapely.box(3.85, 1.05, 4.15, 1.45))
    body, line = Body(np.array([1.0, 1.25]), 0.0, np.zeros(2)), DelayLine(robot.delay)
    for tick in range(500):
        pose, silent = np.array([*body.position, body.heading]), 10 <= tick < 30
        scan = None if silent or tick % 2 else (ANGLES, ranges_from(world, pose, rng))
        (command,) = team.commands(tick * DT, [pose, [*STILL["start"], 0]], scans=[scan])
        if 20 <= tick < 30:
            assert (team.faults, command.any()) == ({"p0": "has no fresh scan"}, False)
        for acting, duration in line.pass_on(tick * DT, Twist(*command), DT):
            body = advance(robot, body, acting, duration)
        assert world.clearance(body.position) > robot.radius
        if math.dist(body.position, STILL["start"]) < robot.capture_radius:
            break
    assert math.dist(body.position, STILL["start"]) < robot.capture_radius
    assert len(team.percept.obstacles)


def test_scans_of_the_wrong_number_are_refused(arena):
    with pytest.raises(InputError, match="each of the 2 pursuers"):
        ambush.Team(arena(), planner="chase").commands(0, np.ones((3, 3)), scans=[None])


def test_the_search_waits_at_a_keep_out_zone_for_an_evader_inside_and_claims_no_enclosure(arena):
    scenario = arena((7, 4.5), [], [{"start": [1, 2]}], [{"start": [3.6, 2]}], keep_out=[zone(3, 1, 5, 3.5)])
    episode = ambush.sim.Episode(scenario)
    frames = [episode.step(np.array([[-0.5 * (tick > 60), 0.0]])) for tick in range(110) if not episode.finished]
    assert episode.result.captured
    assert episode.result.time > 3
    assert not any(frame.plan.gates or frame.plan.capture_graphs for frame in frames)


def test_random_starts_put_no_pursuer_in_a_keep_out_zone(arena):
    scenario = arena((7, 4.5), [], keep_out=[zone(0, 0, 5, 4.5)])
    x = np.array([ambush.sim.starting_poses(scenario, seed)[:, 0] for seed in range(8)])
    assert x[:, :2].min() > 5.1
    assert x[:, 2].min() < 5


@pytest.mark.parametrize("keys", [{}, BRISK])
def test_the_gate_keeps_a_pursuer_that_is_steered_by_hand_out_of_a_zone(arena, keys):
    scenario = arena((7, 3), [], [{"start": [2, 1], "heading": 0, **keys}], [STILL], keep_out=[zone(3, 0, 4, 3)])
    episode = ambush.sim.Episode(scenario, planner=None)
    x = [episode.step(pursuer_velocities=[(1.0, 0.0)]).state.pursuers[0, 0] for _ in range(80)]
    assert 2.75 < max(x) < 2.9
