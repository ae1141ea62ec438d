"""Where differential robots are and how fast they move, from noisy, late poses."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from ambush.compiled import Array
from ambush.motion import kalman
from ambush.motion.differential import Limits, wrapped
from ambush.motion.kalman import FIRST_WHEEL_ERROR, HEADING, POSE_NOISE, SPEED_GAIN, X, Y
from ambush.motion.models import Twist

LONGEST_SILENCE = 1.0  # s without a pose, after which an estimate starts again
LONGEST_REPEAT = 0.9  # s for which a pose that should have changed is taken to be old


class BaseEstimator:
    """For one robot whose commands are known. See `kalman` for `state`, `covariance` and `sent`.

    They hold at `t`, the time of the latest pose. `residual` is that pose's distance from the estimate, in m.
    """

    def __init__(self, limits: Limits, period: float) -> None:
        self._limits = limits._replace(wheel_speed=math.inf)  # commands keep to it, but a wheel may run fast
        kept = math.ceil((limits.delay + limits.command_timeout + 2 * LONGEST_SILENCE) / period)
        self.sent = np.tile([-math.inf, 0.0, 0.0], (kept, 1))
        self.t, self.residual = -math.inf, 0.0
        self.state = np.array([0.0] * 5 + [1.0, 1.0, 0.0])
        self.covariance = np.diag(np.square([0.0] * 5 + [*FIRST_WHEEL_ERROR]))
        self.deviations = np.sqrt(self.covariance.diagonal())

    def note(self, acts: float, twist: Twist) -> None:
        """Record a command that was sent, and when it should reach the wheels."""
        self.sent[:-1] = self.sent[1:]
        self.sent[-1] = max(acts, self.sent[-2, 0]), twist.forward, twist.turn

    def update(self, t: float, pose: Array) -> None:
        """Take in the (x, y, heading) that held at `t`. One that is no newer than the last is ignored."""
        if t - self.t > LONGEST_SILENCE:
            self._restart(pose)
        elif t > self.t + 1e-4:
            kalman.predict(self._limits, self.state, self.covariance, self.sent, self.t, t)
            kalman.correct(self.state, self.covariance, pose, np.empty(len(self.state)))
        else:
            return
        self.t, self.residual = t, math.hypot(pose[X] - self.state[X], pose[Y] - self.state[Y])
        self.deviations = np.sqrt(self.covariance.diagonal())

    def predicted(self, t: float) -> list[float]:
        """x, y, heading, speed and turn rate at a later time, once the commands in flight have acted."""
        state = self.state.copy()
        kalman.predict(self._limits, state, self.covariance.copy(), self.sent, self.t, t)
        return state[:SPEED_GAIN].tolist()

    def command_for(self, speed: float, turn_rate: float) -> Twist:
        """The command that brings this base to these rates, by what is known of its wheels."""
        speed_gain, turn_gain, drift = self.state[SPEED_GAIN:].tolist()
        return Twist(speed / speed_gain, 0.0, (turn_rate - drift * speed / speed_gain) / turn_gain)

    def _restart(self, pose: Array) -> None:
        self.state[:SPEED_GAIN] = *pose, 0.0, 0.0
        self.covariance[:SPEED_GAIN, :] = self.covariance[:, :SPEED_GAIN] = 0
        self.covariance[range(5), range(5)] = np.square([*POSE_NOISE, self._limits.speed, self._limits.turn_rate])


class PoseRates:
    """The velocity and turn rate of robots whose commands are not known, from each one's last few poses.

    `rates` is (robots, 3): m/s along x and y, and rad/s. They are those of about `LAG` seconds ago.
    """

    LAG = 0.075

    def __init__(self, top_rates: Array) -> None:
        """`top_rates` (robots, 3) bound the result, which a pose that jumps would otherwise spoil."""
        self.rates, self._top_rates = np.zeros_like(top_rates), top_rates
        self._seen: list[deque[list[float]]] = [deque() for _ in top_rates]

    def update(self, times: Array, poses: Array) -> None:
        for robot, (seen, t, pose) in enumerate(zip(self._seen, times.tolist(), poses.tolist(), strict=True)):
            if not math.isfinite(pose[X] + pose[Y]) or (seen and t - seen[-1][-1] > LONGEST_SILENCE):
                seen.clear()
                self.rates[robot] = 0
            if math.isfinite(pose[X] + pose[Y]) and not (seen and t <= seen[-1][-1] + 1e-4):
                while len(seen) > 1 and t - seen[1][-1] >= 2 * self.LAG - 1e-6:
                    seen.popleft()
                if seen:
                    x, y, heading, then = seen[0]
                    turned = wrapped(pose[HEADING] - heading) if math.isfinite(pose[HEADING] + heading) else 0.0
                    self.rates[robot] = [change / (t - then) for change in (pose[X] - x, pose[Y] - y, turned)]
                seen.append([*pose, t])
        self.rates = np.minimum(np.maximum(self.rates, -self._top_rates), self._top_rates)


class Repeats:
    """How long each robot's pose has been stuck: it repeats exactly, and stopped more abruptly than the robot can."""

    def __init__(self, decelerations: list[float]) -> None:
        """`decelerations` are the most m/s2 at which each robot can brake."""
        self._decelerations = decelerations
        self._last = [(-math.inf, [math.nan] * 3, False)] * len(
            decelerations
        )  # a time, a pose, and whether it was fast

    def update(self, times: Array, poses: Array) -> Array:
        """(robots,) seconds. After `LONGEST_REPEAT` a robot is taken to stand where its pose says."""
        stuck = np.zeros(len(poses))
        for k, (t, pose) in enumerate(zip(times.tolist(), poses.tolist(), strict=True)):
            then, last, was_fast = self._last[k]
            if pose[:2] != last[:2]:
                braked = self._decelerations[k] * min(t - then, LONGEST_SILENCE) ** 2 / 2
                self._last[k] = (t, pose, math.dist(pose[:2], last[:2]) > braked)
            elif was_fast and 0 < t - then < LONGEST_REPEAT:
                stuck[k] = t - then
        return stuck
