"""A robot's recent poses, to place a scan where the robot was when it was taken."""

from __future__ import annotations

import math
from bisect import bisect
from collections import deque
from collections.abc import Sequence

import numpy as np

from ambush.compiled import Array

LENGTH = 50  # poses
EXTRAPOLATION = 0.1  # s beyond the newest pose
SHORTEST_STEP = 0.01  # s between two poses; a shorter one would magnify their noise


class PoseHistory:
    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=LENGTH)
        self._poses: deque[Array] = deque(maxlen=LENGTH)

    def add(self, t: float, pose: Sequence[float]) -> None:
        """Take in an x, y and heading. One that is unknown or not new is passed over."""
        if math.isfinite(t + sum(pose)) and not (self._times and t < self._times[-1] + SHORTEST_STEP):
            x, y, heading = pose
            before = self._poses[-1][2] if self._poses else heading
            self._times.append(t)
            self._poses.append(np.array([x, y, before + math.remainder(heading - before, math.tau)]))

    def at(self, t: float) -> Array:
        """(3,), with a heading that does not wrap. NaN if no pose has come."""
        times, poses = self._times, self._poses
        if len(times) < 2:
            return poses[0].copy() if poses else np.full(3, math.nan)
        t = min(max(t, times[0]), times[-1] + EXTRAPOLATION)
        k = min(bisect(times, t), len(times) - 1)
        return poses[k - 1] + (poses[k] - poses[k - 1]) * (t - times[k - 1]) / (times[k] - times[k - 1])
