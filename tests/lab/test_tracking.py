import math
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ambush.lab.fleet import MocapFrame
from ambush.lab.tracking import Pose, UntrustedPose, from_map, to_map

Y_UP, Z_UP = MocapFrame(up="y"), MocapFrame(up="z")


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
