import math
import random

import pytest

from ambush.lab.fleet import MAP_AXES, Base
from ambush.lab.pose_filter import SETTLE, PoseFilter, Report
from ambush.lab.source_clock import SourceClock
from ambush.lab.tracking import Pose, UntrustedPose, from_map
from ambush.motion import Twist

BASE = Base(name="p0", body=1, cmd_vel="cmd_vel", type="Twist", max_speed=2.0, max_turn_rate=3.0)
TICKS = [step / 50 for step in range(1, 150)]


def standing(x=0.0, told=(0.2, 0.0, 2.0), team=None, name="p0", base=BASE):
    team = {} if team is None else team
    team[name] = PoseFilter(base, team)
    team[name].told(-1.0, Twist(*told))
    assert [passes(team[name], t, x) for t in (-0.02, 0.0)] == [False, True]
    return team[name]


def judge(pose_filter, t, x, heading=0.0, stamp=None, **more):
    placement = from_map(Pose(x, 0.0, heading), MAP_AXES, 0.0)
    return pose_filter.judge(Report(1000 + (t if stamp is None else stamp), t, *placement, MAP_AXES, **more))


def passes(*report, **more):
    try:
        return bool(judge(*report, **more))
    except UntrustedPose:
        return False


def test_driving_as_told_with_noise_and_gaps_is_never_dropped():
    track, rng = standing(), random.Random(0)
    times = [step / 50 for step in range(1, 500) if rng.random() > 0.5]
    assert all(passes(track, t, 0.22 * t + rng.gauss(0, 0.002), 2.2 * t) for t in times)


@pytest.mark.parametrize("glitch", [(1.0, 0.0), (0.0, math.pi)], ids=["swapped", "flipped"])
def test_a_jump_is_dropped_and_the_track_goes_on(glitch):
    track = standing()
    assert [passes(track, 0.02, *glitch), passes(track, 0.04, 0.01)] == [False, True]


@pytest.mark.parametrize("told", [0.2, 2.0])
def test_waiting_does_not_explain_a_jump_until_the_robot_has_held_steady(told):
    track = standing(told=(told, 0, 0))
    assert next(t for t in TICKS if passes(track, t, 0.42)) == pytest.approx(SETTLE, abs=0.05)


def test_a_step_is_judged_by_the_recent_commands_and_not_by_the_bases_limit():
    assert passes(standing(told=(2.0, 0, 0)), 0.1, 0.2)
    assert not passes(standing(), 0.1, 0.2)
    track = standing(told=(2.0, 0, 0))
    for t in (-0.9, 3.0):
        track.told(t, Twist())
    assert not passes(track, 3.0, 0.2)


def test_two_bodies_that_stay_swapped_are_never_believed():
    team = {}
    pursuer, evader = standing(0.0, team=team), standing(0.42, team=team, name="e0")
    assert not any(passes(pursuer, t, 0.42) | passes(evader, t, 0.0) for t in TICKS)
    with pytest.raises(UntrustedPose, match="jumped to where e0 was"):
        judge(pursuer, 3.0, 0.42)
    assert passes(pursuer, 3.02, 0.0)


def test_a_body_that_flits_between_wrong_places_is_never_believed():
    track = standing()
    assert not any(passes(track, t, 2.0 + step % 2) for step, t in enumerate(TICKS))


def test_a_localisers_corrections_pass():
    assert passes(standing(base=BASE.model_copy(update={"pose_error": 0.05})), 0.02, 0.12)
    assert not passes(standing(), 0.02, 0.12)


@pytest.mark.parametrize("deviation", [(0.3, 0.0), (0.0, 0.5), (math.nan, 0.0)])
def test_a_large_covariance_is_refused(deviation):
    track = standing()
    assert passes(track, 0.02, 0.0, deviation=(0.1, 0.1))
    with pytest.raises(UntrustedPose, match="covariance"):
        judge(track, 0.04, 0.0, deviation=deviation)


@pytest.mark.parametrize("current", [False, True])
def test_poses_that_fall_behind_keep_their_age_and_are_then_dropped(current):
    track = standing()
    assert judge(track, 0.2, 0.0, stamp=0.1)[0] == pytest.approx(0.1, abs=1e-3)
    assert not any(passes(track, t, 0.0, stamp=t / 2, current=current) for t in TICKS if t > 0.42)
    assert passes(track, 3.1, 0.0)


def test_only_advancing_prompt_stamps_pass():
    clock = SourceClock()
    arrivals = {
        "the first": (5.00, 100.00, False, False),
        "repeated": (5.00, 100.01, False, False),
        "the next": (5.02, 100.02, False, True),
        "overtaken": (5.01, 100.03, False, False),
        "not a time": (math.nan, 100.04, False, False),
        "wild": (900.0, 100.05, False, False),
        "after the wild one": (5.06, 100.06, False, True),
        "queued for a second": (5.08, 101.08, False, False),
        "prompt again": (6.1, 101.1, False, True),
        "running backwards": (5.5, 101.2, False, False),
        "and on from there": (5.6, 101.3, False, False),
        "set back to agree with our clock": (1.0, 101.4, True, False),
        "and on from that": (1.1, 101.5, True, True),
        "an hour of drift later": (3601.0, 3701.9, False, True),
        "a restarted driver": (0.0, 3705.0, False, False),
        "its second": (0.1, 3705.1, False, True),
    }
    for name, (stamp, now, agrees, expected) in arrivals.items():
        try:
            passed = clock.lag(stamp, now, agrees) < 0.01
        except UntrustedPose:
            passed = False
        assert passed == expected, name


@pytest.mark.parametrize("step", [0.3, 5, 60])
def test_a_clock_that_is_set_back_costs_little_more_than_a_second(step):
    clock, refused = SourceClock(), []
    for tick in range(100):
        try:
            assert clock.lag(500 + tick / 20 - step * (tick >= 20), tick / 20) < 0.01
        except UntrustedPose:
            refused.append(tick)
    assert refused[:2] == [0, 20]
    assert refused[-1] <= 42
