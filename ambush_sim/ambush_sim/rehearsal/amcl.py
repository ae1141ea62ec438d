"""A robot's own idea of where it is, as AMCL gives it with Nav2's stock settings.

The figures are those of Nav2 Jazzy's own particle filter, over 40 minutes of simulated driving in small_lab.yaml with
a map of 5 cm cells, this odometry, 1% of noise on each range and three other robots in the scans.
"""

import cmath
import math
import random
from typing import NamedTuple

from ambush.lab.tracking import Pose

UPDATE_DISTANCE, UPDATE_ANGLE = 0.25, 0.2  # m along either axis, and rad, of odometry between the filter's updates
ODOMETRY_ERROR = 0.03  # of each distance and each turn, and in rad for each metre


class Series(NamedTuple):
    """A figure that changes a little with each update of the filter: a first-order autoregression."""

    first: float
    mean: float
    spread: float  # its standard deviation
    memory: float  # the correlation of one value with the next

    def after(self, value: float, rng: random.Random) -> float:
        return rng.gauss(self.mean + self.memory * (value - self.mean), self.spread * math.sqrt(1 - self.memory**2))


POSITION_ERROR = Series(-0.026, -0.026, 0.04, 0.94)  # m on each axis; AMCL reads a map half a cell off
HEADING_ERROR = Series(0.0, 0.0, 0.033, 0.9)
POSITION_DEVIATION = Series(0.46, 0.26, 0.055, 0.92)  # as it reports them, from RViz's initial pose on
HEADING_DEVIATION = Series(0.25, 0.29, 0.044, 0.88)
_SERIES = (POSITION_ERROR, POSITION_ERROR, HEADING_ERROR, POSITION_DEVIATION, HEADING_DEVIATION)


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
        self.odometry = Pose(0.0, 0.0, 0.0)
        self.corrections = 0
        self._rng = rng
        self._errors = [rng.choice((-1, 1)) * ODOMETRY_ERROR for _ in range(3)]
        self.put(start)

    def put(self, true: Pose) -> None:
        """The robot was carried there, and given an initial pose."""
        self._true = true
        self._correct([series.first for series in _SERIES])

    @property
    def deviation(self) -> tuple[float, float]:
        """What it reports, of position in m and of heading in rad."""
        return self._figures[3], self._figures[4]

    def move(self, true: Pose) -> None:
        (x, y, turn), self._true = compose(inverse(self._true), true), true
        scale, turn_scale, drift = self._errors
        step = Pose(x * (1 + scale), y * (1 + scale), turn * (1 + turn_scale) + drift * x)
        self.odometry = compose(self.odometry, step)

    def scan(self) -> None:
        x, y, turn = (now - then for now, then in zip(self.odometry, self._corrected_at, strict=True))
        if max(abs(x), abs(y)) > UPDATE_DISTANCE or abs(math.remainder(turn, math.tau)) > UPDATE_ANGLE:
            self._correct([s.after(value, self._rng) for s, value in zip(_SERIES, self._figures, strict=True)])

    def _correct(self, figures: list[float]) -> None:
        estimate = Pose(*(true + error for true, error in zip(self._true, figures[:3], strict=True)))
        self.correction = compose(estimate, inverse(self.odometry))
        self._figures, self._corrected_at, self.corrections = figures, self.odometry, self.corrections + 1
