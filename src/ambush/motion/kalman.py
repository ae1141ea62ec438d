"""An extended Kalman filter for a differential robot whose commands are known.

`sent` is (K, 3), oldest first: when each command reaches the wheels, and its forward and turn parts.
"""

from __future__ import annotations

import math

from ambush.compiled import Array, inlined, leaf
from ambush.motion.differential import STRONGEST, WEAKEST, Limits, rates_after, wrapped

# The state. The wheels' error is a gain on each part of a command, and a drift in rad for each metre driven.
X, Y, HEADING, SPEED, TURN_RATE, SPEED_GAIN, TURN_GAIN, DRIFT = range(8)
POSE_NOISE = (0.004, 0.004, 0.012)  # m, m, rad
WANDER = (0.003, 0.003, 0.006, 0.01, 0.03, 0.003, 0.005, 0.02)  # the standard deviation that each gains in a second
FIRST_WHEEL_ERROR = (0.04, 0.06, 0.3)  # standard deviations, before the robot has moved
LEAST_WHEELS, MOST_WHEELS = (0.75, 0.65, -1.0), (1.25, 1.35, 1.0)
JUMP = 4.0  # standard deviations; a pose that is further off was corrected by the localiser, and tells of no motion
SPEED_DOUBT, TURN_DOUBT = 0.05, 0.3  # m/s and rad/s that a jump adds to the standard deviations
LONGEST_STEP = 0.05  # s


@inlined
def rates_for(state: Array, forward: float, turn: float) -> tuple[float, float]:
    """The speed and turn rate to which a command brings this base."""
    return state[SPEED_GAIN] * forward, state[TURN_GAIN] * turn + state[DRIFT] * forward


@inlined
def _command_at(limits: Limits, sent: Array, t: float) -> tuple[float, float]:
    k = len(sent) - 1
    while k > 0 and sent[k, 0] > t:
        k -= 1
    return (sent[k, 1], sent[k, 2]) if 0 <= t - sent[k, 0] < limits.command_timeout else (0.0, 0.0)


@inlined
def _mix(covariance: Array, into: int, source: int, weight: float) -> None:
    """The covariance after state[into] += weight * state[source]."""
    for k in range(len(covariance)):
        covariance[into, k] += weight * covariance[source, k]
    for k in range(len(covariance)):
        covariance[k, into] += weight * covariance[k, source]


@leaf
def predict(limits: Limits, state: Array, covariance: Array, sent: Array, since: float, until: float) -> None:
    """Move the state and its covariance on in time, in place."""
    steps = math.ceil((until - since) / LONGEST_STEP - 1e-6)
    for step in range(steps):
        duration = (until - since) / steps
        forward, turn = _command_at(limits, sent, since + (step + 0.5) * duration)
        to_speed, to_turn_rate = rates_for(state, forward, turn)
        effort = (WEAKEST + STRONGEST) / 2 * duration
        speed, turn_rate = rates_after(limits, state[SPEED], state[TURN_RATE], to_speed, to_turn_rate, effort)
        driven, turned = (state[SPEED] + speed) / 2 * duration, (state[TURN_RATE] + turn_rate) / 2 * duration
        cos, sin = math.cos(state[HEADING] + turned / 2), math.sin(state[HEADING] + turned / 2)
        # A rate that has reached its target depends on the wheels, and one that is still on its way does not.
        at_speed, at_turn_rate = 0.5 * (abs(speed - to_speed) < 1e-9), 0.5 * (abs(turn_rate - to_turn_rate) < 1e-9)
        for into, source, weight in (
            (X, HEADING, -driven * sin), (Y, HEADING, driven * cos), (X, SPEED, duration * cos),
            (Y, SPEED, duration * sin), (HEADING, TURN_RATE, duration),
            (SPEED, SPEED, -at_speed), (SPEED, SPEED_GAIN, at_speed * forward), (TURN_RATE, TURN_RATE, -at_turn_rate),
            (TURN_RATE, TURN_GAIN, at_turn_rate * turn), (TURN_RATE, DRIFT, at_turn_rate * forward),
        ):  # fmt: skip
            _mix(covariance, into, source, weight)
        for k in range(len(state)):
            covariance[k, k] += WANDER[k] ** 2 * duration
        covariance[SPEED, SPEED] += (0.5 * (speed - state[SPEED])) ** 2
        covariance[TURN_RATE, TURN_RATE] += (0.5 * (turn_rate - state[TURN_RATE])) ** 2
        state[X], state[Y], state[HEADING] = state[X] + driven * cos, state[Y] + driven * sin, state[HEADING] + turned
        state[SPEED], state[TURN_RATE] = speed, turn_rate


@inlined
def _doubt(covariance: Array, turning: bool) -> None:
    """After a jump, which may also mean that the rates or the wheels were misjudged. The next poses will tell."""
    rate = TURN_RATE if turning else SPEED
    covariance[rate, rate] += (TURN_DOUBT if turning else SPEED_DOUBT) ** 2
    for k in range(3):
        wheels = SPEED_GAIN + k
        if (wheels != SPEED_GAIN) == turning:
            covariance[wheels, wheels] += max(FIRST_WHEEL_ERROR[k] ** 2 - covariance[wheels, wheels], 0.0) / 4


@leaf
def correct(state: Array, covariance: Array, pose: Array, column: Array) -> None:
    """Take in a measured (x, y, heading), in place. `column` is working space of the state's size."""
    for seen in range(3):
        surprise = wrapped(pose[seen] - state[seen]) if seen == HEADING else pose[seen] - state[seen]
        jumped = surprise**2 > JUMP**2 * (covariance[seen, seen] + POSE_NOISE[seen] ** 2)
        if jumped:
            covariance[seen, seen] += surprise**2
        spread = covariance[seen, seen] + POSE_NOISE[seen] ** 2
        for i in range(len(state)):
            column[i] = covariance[i, seen]
        for i in range(len(state)):
            state[i] += column[i] / spread * surprise
            for j in range(len(state)):
                covariance[i, j] -= column[i] * column[j] / spread
        if jumped:
            _doubt(covariance, seen == HEADING)
    for k in range(3):
        state[SPEED_GAIN + k] = min(max(state[SPEED_GAIN + k], LEAST_WHEELS[k]), MOST_WHEELS[k])
