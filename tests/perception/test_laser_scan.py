import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ambush.perception import place_scan
from ambush.perception.history import PoseHistory
from ambush.perception.laser_scan import beams_of, mount_of
from ambush.scenario import InputError, Lidar, Pursuer

LIDAR = Lidar(range=8)


def message(ranges, **fields):
    usual = {"angle_min": 0.0, "angle_max": 0.01 * (len(ranges) - 1), "angle_increment": 0.01, "time_increment": 0.0}
    return SimpleNamespace(**usual | {"range_min": 0.15, "range_max": 6.0, "ranges": ranges} | fields)


def test_special_ranges_mean_what_rep_117_and_drivers_make_them_mean():
    angles, ranges, lidar = beams_of(message([2, math.inf, 6, 7, math.nan, 0, 0.1, -math.inf]), LIDAR)
    scan = place_scan(0, (0, 0, 0), angles, ranges, Pursuer(name="p0", lidar=lidar))
    np.testing.assert_equal(scan.ranges, [2, *[math.inf] * 3, *[math.nan] * 3, 0.15])
    assert lidar.range == 6


def test_a_clockwise_scan_is_read_right():
    angles, _, _ = beams_of(message([1, 2, 3], angle_min=1.0, angle_max=0.8, angle_increment=-0.1), LIDAR)
    assert angles == pytest.approx([1, 0.9, 0.8])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"angle_max": 1.0}, "it has 10 ranges, but its angles make 101"),
        ({"angle_increment": 0.0}, "angle_increment"),
        ({"angle_min": math.nan}, "should be finite"),
        ({"range_max": 0.0}, "range_max of 0 leave nothing"),
    ],
)
def test_a_scan_of_the_wrong_shape_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        beams_of(message([1.0] * 10, **fields), LIDAR)


@pytest.mark.parametrize("upside_down", [False, True])
def test_the_turn_during_a_sweep_is_undone(upside_down):
    lidar = Lidar(range=8, mount={"upside_down": upside_down})
    own = np.linspace(-0.5, 0.5, 101)
    bearings = (-own if upside_down else own) + np.linspace(-0.1, 0.1, 101)
    angles, ranges, lidar = beams_of(message(2 / np.cos(bearings), angle_min=-0.5, angle_max=0.5), lidar, turned=0.2)
    assert place_scan(0, (0, 0, 0), angles, ranges, Pursuer(name="p0", lidar=lidar)).points[:, 0] == pytest.approx(2)


@pytest.mark.parametrize("flip", [(0, 0), (math.pi, 0), (0, math.pi)])
def test_a_mount_puts_a_beam_where_its_transform_does(flip):
    turn, position = Rotation.from_euler("xyz", [*flip, 0.7]), [0.1, -0.05, 0.2]
    pursuer = Pursuer(name="p0", lidar=Lidar(range=8, mount=mount_of(position, turn.as_quat())))
    scan = place_scan(0, (0, 0, 0), [0.39, 0.4, 0.41], [2, 2, 2], pursuer)
    assert scan.points[1] == pytest.approx((turn.apply([2 * math.cos(0.4), 2 * math.sin(0.4), 0]) + position)[:2])
    assert scan.centre == pytest.approx((0, 0))


def test_a_tilted_lidar_is_refused():
    with pytest.raises(InputError, match="tilted by 30 degrees"):
        mount_of([0, 0, 0], Rotation.from_euler("y", math.radians(30)).as_quat())


def test_a_pose_is_interpolated_across_the_wrap_and_not_extrapolated_far():
    history = PoseHistory()
    assert np.isnan(history.at(0)).all()
    for t, pose in [(0, (0, 0, 3.1)), (0.1, (1, 0, 3.3 - math.tau)), (0.1, (9, 9, 0)), (0.2, (math.nan,) * 3)]:
        history.add(t, pose)
    assert history.at(0.05) == pytest.approx((0.5, 0, 3.2))
    assert history.at(60) == pytest.approx((2, 0, 3.5))
