"""What a real base's firmware does with commands, and Gazebo's and Stage's robots do not."""

import math
from collections import deque

from ambush.motion import Twist
from ambush.motion.differential import Limits, allowed, rates_after

STOP = Twist()
EPSILON = 1e-6  # s


class MotorDriver:
    """Delays commands and times them out, in simulated seconds and to the nearest `period`.

    With `ramps` it also limits their acceleration, for a simulator whose robots have no mass. The limits of each
    wheel always hold, since neither simulator knows of them.
    """

    def __init__(self, limits: Limits, period: float, ramps: bool = False) -> None:
        self.delay = round(limits.delay / period) * period
        self._limits, self._period, self._ramps = limits, period, ramps or limits.wheel_separation > 0
        self._waiting: deque[tuple[float, Twist]] = deque()  # each with the time at which it acts
        self._target, self._since = STOP, -math.inf
        self._before = self._after = STOP  # the ramped rates, at the start and at the end of this tick
        self._time = -math.inf

    def receive(self, t: float, command: Twist) -> None:
        """A command that answers the poses of time `t`. One that is not finite means stop."""
        if self._waiting and self._waiting[-1][0] == t + self.delay:
            self._waiting.pop()
        self._waiting.append((t + self.delay, command if math.isfinite(sum(command)) else STOP))

    def stop(self) -> None:
        """Forget every command."""
        self._waiting.clear()
        self._target = STOP

    def output(self, t: float) -> Twist:
        """What the wheels are told from `t` until the next tick."""
        if t != self._time:
            self._time, self._before = t, self._after
        while self._waiting and self._waiting[0][0] <= t + EPSILON:
            self._since, self._target = self._waiting.popleft()
        fresh = t - self._since < self._limits.command_timeout - EPSILON
        target = self._target if fresh else STOP
        if not self._ramps:
            return target
        self._after = self._ramped(target)
        return Twist(*((before + after) / 2 for before, after in zip(self._before, self._after, strict=True)))

    def _ramped(self, target: Twist) -> Twist:
        limits, (speed, _, turn_rate) = self._limits, self._before
        speed, turn_rate = rates_after(
            limits, speed, turn_rate, *allowed(limits, target.forward, target.turn), self._period
        )
        return Twist(speed, 0.0, turn_rate)
