import math
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ambush_bringup.hardware.fleet import Base, MocapFrame
from ambush_bringup.hardware.tracking import SETTLE, Pose, Track, UntrustedPose, from_map, to_map

Y_UP, Z_UP = MocapFrame(up="y"), MocapFrame(up="z")
BASE = Base(name="p0", body=1, cmd_vel="cmd_vel", type="Twist", max_speed=0.2, max_turn_rate=2.0)


def report(track, t, x, heading=0.0):
    try:
        return track.update(t, *from_map(Pose(x, 0.0, heading), Z_UP, 0.0)).x
    except UntrustedPose:
        return None


def test_y_up_is_a_quarter_turn_about_x():
    rng, upright = np.random.default_rng(0), Rotation.from_euler("x", 90, degrees=True)
    for _ in range(100):
        position = rng.uniform(-5, 5, 3)
        rotation = Rotation.from_euler("YXZ", rng.uniform(-1, 1, 3) * (math.pi, 0.2, 0.2))
        nose = (upright * rotation).apply([1, 0, 0])
        expected = (*upright.apply(position)[:2], math.atan2(nose[1], nose[0]))
        assert to_map(position, rotation.as_quat(), Y_UP, 0.0) == pytest.approx(expected)


def test_origin_yaw_and_offset_place_the_body_on_the_map():
    frame = MocapFrame(up="z", origin=(2.5, 1.0), yaw=math.pi / 2)
    assert to_map((1, 0, 0.2), (0, 0, 0, 1), frame, 0.25) == pytest.approx((2.5, 2.0, math.pi / 2 + 0.25))


def test_from_map_is_the_inverse():
    rng = random.Random(0)
    for _ in range(100):
        x, y, heading, east, north, yaw, offset = (rng.uniform(-3, 3) for _ in range(7))
        frame = MocapFrame(up=rng.choice("yz"), origin=(east, north), yaw=yaw)
        assert to_map(*from_map(Pose(x, y, heading), frame, offset), frame, offset) == pytest.approx((x, y, heading))


@pytest.mark.parametrize(
    ("position", "rotation", "message"),
    [
        ((math.nan, 0, 0), (0, 0, 0, 1), "not finite"),
        ((0, 0, 0), (math.nan,) * 4, "not finite"),
        ((0, 0, 0), (0, 0, 0, 0), "unit quaternion"),
        (*from_map(Pose(0, 0, 1.5), Y_UP, 0.0), "up axis is not z"),
    ],
)
def test_nonsense_is_dropped(position, rotation, message):
    with pytest.raises(UntrustedPose, match=message):
        to_map(position, rotation, Z_UP, 0.0)


def test_full_speed_with_noise_and_gaps_is_never_dropped():
    track, rng = Track(BASE, Z_UP), random.Random(0)
    times = [step / 50 for step in range(500) if rng.random() > 0.5]
    assert None not in [report(track, t, 0.22 * t + rng.gauss(0, 0.002), 2.2 * t) for t in times]


@pytest.mark.parametrize("glitch", [(1.0, 0.0), (0.0, math.pi)], ids=["swapped", "flipped"])
def test_a_jump_is_dropped_and_the_track_goes_on(glitch):
    track = Track(BASE, Z_UP)
    assert [report(track, 0.0, 0.0), report(track, 0.02, *glitch), report(track, 0.04, 0.01)] == [0.0, None, 0.01]


def test_a_carried_robot_is_believed_once_it_holds_steady():
    track = Track(BASE, Z_UP)
    report(track, 0.0, 0.0)
    believed = [step / 50 for step in range(1, 100) if report(track, step / 50, 3.0)]
    assert believed[0] == pytest.approx(SETTLE, abs=0.05)


def test_a_body_that_flits_between_wrong_places_is_never_believed():
    track = Track(BASE, Z_UP)
    report(track, 0.0, 0.0)
    assert not any(report(track, step / 50, 2.0 + step % 2) for step in range(1, 500))
