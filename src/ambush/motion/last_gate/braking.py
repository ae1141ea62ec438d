"""The last gate of a differential robot."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace
from ambush.motion.differential import Limits, allowed, stopping_distance
from ambush.motion.estimation import LONGEST_SILENCE, BaseEstimator, PoseRates
from ambush.motion.kalman import HEADING, SPEED, TURN_RATE, X, Y
from ambush.motion.last_gate.commands import spans_of
from ambush.motion.last_gate.guard import ROBOT_MARGIN, WALL_MARGIN
from ambush.motion.last_gate.reachable import (
    STEP,
    advance_rates,
    capsules_of_other,
    capsules_until_stopped,
    overreach,
    point_overlap,
    robot_overlap,
    wall_overlap,
    wheel_bounds,
)
from ambush.motion.models import Twist

SURE = 2.5  # standard deviations
# What is tried in turn, as shares of a command's forward and turn parts.
CUTS = ((1, 1), (0.94, 1), (0.94, 0.6), (0.85, 1), (0.85, 0.3), (0.7, 1), (0.4, 1), (0.15, 1), (0, 1), (0, 0.4))
Overlap = tuple[float, float]  # m, at the worst and in the end
PASSING = 5e-4  # m by which an overlap may deepen on the way to a lesser one


class Neighbour(NamedTuple):
    """Another robot. One with no `limits` can stop at once, and is taken to stand where it is."""

    pose: Array  # x, y, heading
    radius: float
    limits: Limits | None = None
    speed: float = 0.0  # m/s, forward
    turn_rate: float = 0.0
    age: float = 0.0  # s by which its pose is older than this robot's

    def stop(self) -> tuple[float, float]:
        """Where it comes to rest if the command that it is obeying is its last."""
        (x, y, heading), limits = self.pose.tolist(), self.limits
        if limits is None:
            return x, y
        length = stopping_distance(abs(self.speed), limits.acceleration, limits.delay + limits.command_timeout)
        length = math.copysign(length, self.speed)
        return x + length * math.cos(heading), y + length * math.sin(heading)

    def overlap_test(self) -> Callable[[Array], Overlap]:
        """How far a robot's capsules intrude on this one.

        They must keep clear of all that it may do or, since it has a gate too, keep to their half of the gap.
        """
        (x, y, _), radius = self.pose.tolist(), self.radius + ROBOT_MARGIN + abs(self.speed * self.age)
        if self.limits is None:
            return partial(robot_overlap, theirs=np.array([[x, y, radius] * 2]))
        lag, stop = PoseRates.LAG + max(self.age, 0.0), self.stop()
        theirs = capsules_of_other(self.limits, self.pose, radius, self.speed, self.turn_rate, lag)
        return lambda capsules: min(robot_overlap(capsules, theirs), overreach(capsules, x, y, *stop, radius))


class BrakingGate:
    """Passes a command if the robot would stop clear of everything were no other command ever to follow it.

    It allows for the delay, the commands in flight, the base's time-out, weak motors, wheel error and lost commands.
    Every command that is sent must be noted in the `estimator`.
    """

    def __init__(self, limits: Limits, period: float, estimator: BaseEstimator) -> None:
        self._limits, self._period, self._estimator = limits, period, estimator
        self._t, self._rates = -math.inf, np.zeros(8)

    def update(self) -> None:
        """Bring the bounds on the speed and the turn rate up to the time of the estimator's latest pose."""
        estimator, rates = self._estimator, self._rates
        since = max(self._t, estimator.t - LONGEST_SILENCE)
        if count := math.ceil((estimator.t - since) / STEP - 1e-6):
            spans, duration = self._spans(estimator.sent, since), (estimator.t - since) / count
            for k in range(count):
                advance_rates(self._limits, rates, spans, k * duration, duration)
        self._t = estimator.t
        # The commands bound the rates of a base that obeys. One that is seen to do otherwise widens them.
        for least, rate in ((0, SPEED), (2, TURN_RATE)):
            seen, doubt = estimator.state[rate], estimator.deviations[rate]
            rates[least], rates[least + 1] = min(rates[least], seen + doubt), max(rates[least + 1], seen - doubt)
        if self._limits.wheel_separation:
            speed, turn_rate = estimator.state[SPEED : TURN_RATE + 1].tolist()
            doubt, turn_doubt = estimator.deviations[SPEED : TURN_RATE + 1].tolist()
            seen = wheel_bounds(
                self._limits, speed + doubt, speed - doubt, turn_rate + turn_doubt, turn_rate - turn_doubt
            )
            rates[4::2], rates[5::2] = np.minimum(rates[4::2], seen[::2]), np.maximum(rates[5::2], seen[1::2])

    def let_through(
        self, twist: Twist, acts: float, workspace: FreeSpace, neighbours: Sequence[Neighbour], margin: float = 0.0,
        points: Array | None = None,
    ) -> Twist:  # fmt: skip
        """The most of a command, which would reach the wheels at `acts`, that is safe. `points` are those of a scan.

        A robot that is already too near to something may do what brings it no nearer than braking would.
        """
        limits, estimator = self._limits, self._estimator
        if not math.isfinite(sum(twist)):
            return Twist()
        forward, turn = allowed(limits, twist.forward, twist.turn)
        errors, pose = (SURE * estimator.deviations).tolist(), estimator.state[:3]
        radius = limits.radius + WALL_MARGIN + margin + max(errors[X], errors[Y], estimator.residual)
        tests = [neighbour.overlap_test() for neighbour in neighbours]
        if points is not None:
            tests.append(partial(point_overlap, points=points))
        sent = np.vstack([estimator.sent, [acts, 0, 0]])

        def overlaps(command: Twist) -> list[Overlap]:
            sent[-1, 1:] = command.forward, command.turn
            spans = self._spans(sent, estimator.t)
            capsules = capsules_until_stopped(limits, pose, radius, errors[HEADING], self._rates, spans)
            return [wall_overlap(workspace.index, capsules), *(test(capsules) for test in tests)]

        braking: list[Overlap] = []
        for command in dict.fromkeys(Twist(cut[0] * forward, 0.0, cut[1] * turn) for cut in CUTS):
            found = overlaps(command)
            if not any(map(any, found)):
                return command
            braking = braking or overlaps(Twist())
            if all(map(_is_no_worse, found, braking)):
                return command
        return Twist()

    def _spans(self, sent: Array, start: float) -> Array:
        estimator = self._estimator
        return spans_of(self._limits, self._period, sent, estimator.state, SURE * estimator.deviations, start)


def _is_no_worse(overlap: Overlap, braking: Overlap) -> bool:
    return overlap[0] < braking[0] + PASSING and overlap[1] <= braking[1] + 1e-9
