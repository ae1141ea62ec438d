"""A robot's own idea of where it is, with AMCL's habits: odometry that drifts, and corrections that come seldom."""

import cmath
import math
import random

from ambush.lab.tracking import Pose

UPDATE_DISTANCE, UPDATE_ANGLE = 0.25, 0.2  # m and rad of odometry between corrections, as AMCL's defaults
POSITION_ERROR, HEADING_ERROR = 0.015, 0.015  # m and rad: the standard deviations of each correction
ODOMETRY_ERROR = 0.03  # of each distance and each turn, and in rad for each metre


def compose(frame: Pose, pose: Pose) -> Pose:
    """The pose, given in a frame, as seen from that frame's parent."""
    at = complex(frame.x, frame.y) + complex(pose.x, pose.y) * cmath.exp(1j * frame.heading)
    return Pose(at.real, at.imag, math.remainder(frame.heading + pose.heading, math.tau))


def inverse(pose: Pose) -> Pose:
    at = -complex(pose.x, pose.y) * cmath.exp(-1j * pose.heading)
    return Pose(at.real, at.imag, -pose.heading)


class MockAmcl:
    """`odometry` is the base in the odom frame, and `correction` the odom frame on the map."""

    def __init__(self, start: Pose, rng: random.Random) -> None:
        self.odometry = self._corrected_at = Pose(0.0, 0.0, 0.0)
        self.corrections = 0
        self._true, self._rng = start, rng
        self._errors = [rng.choice((-1, 1)) * ODOMETRY_ERROR for _ in range(3)]
        self._correct()

    def update(self, true: Pose) -> None:
        (x, y, turn), self._true = compose(inverse(self._true), true), true
        scale, turn_scale, drift = self._errors
        step = Pose(x * (1 + scale), y * (1 + scale), turn * (1 + turn_scale) + drift * x)
        self.odometry = compose(self.odometry, step)
        since = compose(inverse(self._corrected_at), self.odometry)
        if math.hypot(since.x, since.y) > UPDATE_DISTANCE or abs(since.heading) > UPDATE_ANGLE:
            self._correct()

    def _correct(self) -> None:
        errors = (self._rng.gauss(0, size) for size in (POSITION_ERROR, POSITION_ERROR, HEADING_ERROR))
        self.correction = compose(compose(self._true, Pose(*errors)), inverse(self.odometry))
        self._corrected_at, self.corrections = self.odometry, self.corrections + 1
