"""How long a robot may go on by odometry alone, once its localiser has fallen silent."""

import math
from collections.abc import Sequence

from ambush.lab.tracking import UntrustedPose

DRIFT = 0.05  # m by which odometry may be off for each metre
TURN_LEVER = 0.2  # m of driving that each radian of turning counts as
USUAL_SILENCE = 0.7  # s: a slow lidar's period, with two corrections lost
LONGEST_SILENCE = 10.0  # s, for a robot that stands


class DeadReckoning:
    """One robot's. `margin` is the metres by which its odometry may drift."""

    def __init__(self, margin: float) -> None:
        self._most = margin / DRIFT
        self._correction = self._corrected_at = math.nan
        self._travel = 0.0
        self._last: tuple[Sequence[float], Sequence[float]] | None = None

    def check(self, now: float, correction: float, position: Sequence[float], rotation: Sequence[float]) -> None:
        """Given the stamp of the newest correction, and the odometry with its unit quaternion. Or UntrustedPose."""
        last, self._last = self._last, (position, rotation)
        if correction != self._correction or last is None:
            self._correction, self._corrected_at, self._travel = correction, now, 0.0
            return
        cosine = abs(sum(a * b for a, b in zip(rotation, last[1], strict=True)))
        self._travel += math.dist(position, last[0]) + TURN_LEVER * 2 * math.acos(min(cosine, 1.0))
        if now - self._corrected_at > (LONGEST_SILENCE if self._travel <= self._most else USUAL_SILENCE):
            raise UntrustedPose("its localiser has fallen silent, and odometry alone drifts; is AMCL up?")
