import math

import pytest

from ambush.lab.dead_reckoning import DeadReckoning
from ambush.lab.tracking import UntrustedPose


def lasts(speed=0.0, turn_rate=0.0, margin=0.02, corrections=0.0):
    """The seconds until the pose is refused, with this many corrections a second."""
    reckoning = DeadReckoning(margin)
    for tick in range(400):
        t = tick / 20
        half = turn_rate * t / 2
        try:
            reckoning.check(t, 1 + int(t * corrections), (speed * t, 0, 0), (0, 0, math.sin(half), math.cos(half)))
        except UntrustedPose:
            return t
    return math.inf


@pytest.mark.parametrize(
    ("keys", "seconds"),
    [({"speed": 0.3}, 1.35), ({"speed": 0.3, "margin": 0.05}, 3.35), ({"turn_rate": 1.9}, 1.1), ({}, 10.05)],
)
def test_a_robot_stops_once_its_odometry_may_have_used_up_the_margin(keys, seconds):
    assert lasts(**keys) == pytest.approx(seconds, abs=0.06)


def test_a_live_localiser_is_never_doubted():
    assert lasts(speed=2, turn_rate=3, margin=0, corrections=2) == math.inf
