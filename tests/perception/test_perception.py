import math

import numpy as np
import pytest
import shapely

from ambush import Scenario
from ambush.geometry import terrain_for
from ambush.perception import Perception, Track, place_scan, read_scans
from ambush.perception.alignment import aligned
from ambush.sim.bystanders import Bystanders
from ambush.sim.lidar import Lidars, angles_of, true_ranges
from ambush.team import Conditions, WorldState

FAR_AWAY = (100.0, 100.0)
PURSUERS = [[1.0, 1.0], [9.0, 1.0]]


def box(x, y, width, height):
    return {"polygon": shapely.get_coordinates(shapely.box(x, y, x + width, y + height)).tolist()}


def hall(evader=None, **keys):
    return Scenario(
        workspace={"boundary": [[0, 0], [10, 0], [10, 6], [0, 6]], "obstacles": [box(4.8, 0.5, 0.4, 2.5)]},
        pursuers=[{"name": f"p{k}", "lidar": {"range": 8}} for k in range(2)],
        evaders=[{"name": "e0"} | (evader or {})],
        **keys,
    )


def watch(scenario, seconds, evader=lambda t: FAR_AWAY, pursuers=lambda t: PURSUERS, perception=None, since=0.0):
    """Each tick's time and percept. The pursuers spin, and their poses are off by 4 cm and by noise."""
    lidars, people, rng = Lidars(scenario), Bystanders(scenario), np.random.default_rng(0)
    perception, seen = perception or Perception(scenario), []
    for t in since + np.arange(0, seconds, 0.05):
        state = WorldState(t, np.array(pursuers(t)), np.array([evader(t)]), Conditions(), np.array([t, -2 * t, 0]))
        people.step(0.05, state.positions)
        poses = np.c_[state.positions, state.headings] + rng.normal([0.03, -0.03, 0], [0.005, 0.005, 0.015], (3, 3))
        poses[2] = math.nan
        scans = read_scans(scenario, t, poses, lidars.scans(state, people.positions))
        seen.append((t, perception.update(t, poses, scans)))
    return seen


def errors(seen, evader):
    return np.array([math.dist(percept.evaders[0], evader(t)) for t, percept in seen])


def ever_pursued(seen):
    return any(np.isfinite(percept.evaders).any() for _, percept in seen)


def test_one_track_follows_a_runner_from_one_lidar_to_the_other():
    def runner(t):
        return 2 + 1.5 * t, 3.4

    seen = watch(hall(), 4, runner)[8:]
    assert errors(seen, runner).max() < 0.1
    assert len({track.number for _, percept in seen for track in percept.tracks if track.evader == 0}) == 1
    assert seen[-1][1].tracks[0].velocity == pytest.approx((1.5, 0), abs=0.5)
    assert not len(seen[-1][1].obstacles)


@pytest.mark.parametrize("place", [(3, 4), (0.12, 5.88), (4.68, 1.5)])
def test_an_intruder_who_keeps_still_is_found_even_by_a_wall(place):
    assert errors(watch(hall(), 2, lambda t: place)[-10:], lambda t: place).max() < 0.08


def test_a_person_is_one_track_and_not_two():
    def walker(t):
        return 3.5 - 0.6 * t, 2 + 0.8 * t

    seen = watch(hall({"radius": 0.25, "legs": True}), 4, walker)[12:]
    assert errors(seen, walker).max() < 0.25
    assert max(sum(track.confidence >= 0.5 for track in percept.tracks) for _, percept in seen) == 1


def test_walls_team_mates_crates_and_bystanders_are_never_pursued():
    def patrol(t):
        return [[1 + 0.8 * t, 3.3], [9 - 0.8 * t, 3.7]]

    crates = [box(2, 4.5, 0.35, 0.35), box(7, 1.5, 1.2, 0.8)]
    scenario = hall({"radius": 0.12}, unmapped=crates, bystanders=[{"name": "ann", "route": [[4, 5], [9, 5]]}])
    seen = watch(scenario, 10, pursuers=patrol)
    assert not ever_pursued(seen)
    centres = shapely.points(seen[-1][1].obstacles[:, :2])
    gaps = np.array([shapely.distance(centres, crate.shape()) for crate in scenario.unmapped])
    assert gaps.min(axis=0).max() < 0.1
    assert (gaps < 0.1).sum(axis=1).min() >= 8


def test_a_crate_of_the_evaders_size_is_told_by_its_shape_until_it_moves():
    scenario = hall({"radius": 0.18}, unmapped=[box(3, 0.85, 0.32, 0.32)])
    perception = Perception(scenario)
    seen = watch(scenario, 2, perception=perception)
    assert not ever_pursued(seen)
    assert len(seen[-1][1].obstacles)
    for k in range(1, 16):
        moved = hall({"radius": 0.18}, unmapped=[box(3 - 0.06 * k, 0.85, 0.32, 0.32)])
        seen = watch(moved, 0.1, perception=perception, since=1.9 + 0.1 * k)
    assert seen[-1][1].evaders[0] == pytest.approx((2.25, 1), abs=0.2)


def test_an_obstacle_is_remembered_out_of_view_and_forgotten_once_seen_to_be_gone():
    scenario = hall(unmapped=[box(3, 1, 0.6, 0.6)])
    perception = Perception(scenario)
    assert len(watch(scenario, 2, perception=perception)[-1][1].obstacles) > 5
    hidden = watch(hall(), 4, pursuers=lambda t: [[6, 1.5], [9, 1.5]], perception=perception, since=2)
    assert len(hidden[-1][1].obstacles) > 5
    assert not len(watch(hall(), 1.5, perception=perception, since=6)[-1][1].obstacles)


def test_a_lookalike_that_is_reached_in_vain_becomes_an_obstacle():
    scenario = hall(unmapped=[{"circle": {"center": [2, 1], "radius": 0.095}}])
    seen = watch(scenario, 4, pursuers=lambda t: [[min(1 + t / 2, 1.7), 1], PURSUERS[1]])
    assert ever_pursued(seen[:20])
    assert not ever_pursued(seen[-10:])
    assert len(seen[-1][1].obstacles)


def test_a_track_is_withdrawn_when_it_is_no_longer_fresh():
    seen = watch(hall(), 2, lambda t: (3, 4) if t < 1 else FAR_AWAY)
    assert ever_pursued(seen[18:20])
    assert not ever_pursued(seen[26:])


def test_another_trackers_detections_are_confirmed_and_team_mates_among_them_are_not():
    perception, poses = Perception(hall()), np.array([[1, 1, 0], [9, 1, 0], [math.nan] * 3])
    perception.update(0, poses, [None, None])
    found = []
    for t in (0.1, 0.2, 0.3):
        perception.add_detections(t, np.array([[1.05, 1], [7, 4]]), 0.05)
        found.append(perception.update(t, poses, [None, None]))
    assert np.isnan(found[0].evaders).all()
    assert found[-1].evaders[0] == pytest.approx((7, 4))
    assert len(found[-1].tracks) == 1


@pytest.mark.parametrize("evader", [{"radius": 0.1}, {"radius": 0.25, "legs": True}])
def test_a_capture_is_never_early_whatever_the_error_of_the_pose(evader):
    def approach(t):
        return [[2 + 0.1 * t, 4], PURSUERS[1]]

    scenario = hall(evader)
    pursuers = tuple(pursuer.changed(capture_radius=0.7) for pursuer in scenario.pursuers)
    scenario = scenario.model_copy(update={"pursuers": pursuers})
    seen = watch(scenario, 5, lambda t: (2.9, 4), approach, Perception(scenario, dismiss=False))
    gaps = [0.9 - 0.1 * t for t, percept in seen if any(track.captors == (0,) for track in percept.tracks)]
    assert 0.7 - evader["radius"] - 0.05 < gaps[0] < 0.7


def test_a_scan_is_matched_although_the_heading_is_late():
    scenario, pose = hall(), np.array([2.0, 4, 0.3])
    lidar, workspace = scenario.pursuers[0].lidar, terrain_for(scenario).workspace
    ranges = true_ranges(workspace, pose, lidar, np.empty((0, 3)))
    scan = aligned(
        place_scan(0, pose + np.array([0.04, -0.03, 0.19]), angles_of(lidar), ranges, scenario.pursuers[0]), workspace
    )
    assert (*scan.origin, scan.heading) == pytest.approx(pose, abs=0.005)


def test_being_surely_within_reach_allows_for_the_error_and_the_age():
    track = Track(1, 10.0, (0.3, 0.0), (0.0, 0.0), error=0.05, confidence=1.0)
    assert track.is_surely_within(0.4, np.zeros(2), 10.0, speed=1.0)
    assert not track.is_surely_within(0.34, np.zeros(2), 10.0, speed=1.0)
    assert not track.is_surely_within(0.4, np.zeros(2), 10.1, speed=1.0)
