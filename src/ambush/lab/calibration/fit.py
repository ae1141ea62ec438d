"""A base's figures, from its poses during the pattern."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ambush.lab.calibration.pattern import REST, Pattern, Step
from ambush.scenario import InputError

POSITION_NOISE, HEADING_NOISE = 0.003, 0.015  # m and rad; they weigh legs against turns
LEAST_SHARE = 0.2  # of a command, below which the base has not obeyed it
AVERAGED = 0.3  # s of poses that give the place of a robot at rest
HARDEST = 50.0  # m/s² or rad/s²: as good as at once


class Figures(NamedTuple):
    yaw_offset: float  # rad, to add to the headings that were reported
    delay: float  # s from a pose's stamp until a command sent then acts
    acceleration: float
    turn_acceleration: float
    speed: float  # reached at the pattern's full speed
    turn_rate: float
    runs_on: float  # s for which it obeys its last command; infinite if it never stopped
    arc: tuple[float, float]  # the speed and the turn rate that it reached when asked for both at once


class _Response(NamedTuple):
    step: Step
    times: np.ndarray  # (K,) s since the step began
    travel: np.ndarray  # (K,) m along the robot's course, or rad in the direction asked for

    @property
    def turning(self) -> bool:
        return bool(self.step.twist.turn)

    @property
    def asked(self) -> float:
        return abs(self.step.twist.turn) or self.step.twist.forward


def fit(pattern: Pattern, times: np.ndarray, poses: np.ndarray) -> Figures:
    """From (K,) seconds into the pattern and (K, 3) poses. Raises InputError if the robot did not follow it."""
    headings = np.unwrap(poses[:, 2])
    # Each displacement as a complex number, in the frame of the reported heading.
    moves = np.diff(poses[:, 0] + 1j * poses[:, 1]) * np.exp(-0.5j * (headings[1:] + headings[:-1]))
    *plain, arc, _ = pattern.steps
    legs = np.any([_window(step, times[1:]) for step in plain if step.twist.forward], axis=0)
    yaw_offset = float(np.angle(moves[legs].sum()))
    distances = np.r_[0.0, np.cumsum((moves * np.exp(-1j * yaw_offset)).real)]
    responses = []
    for step in plain:
        inside = _window(step, times)
        travel = (np.sign(step.twist.turn) * headings if step.twist.turn else distances)[inside]
        response = _Response(step, times[inside] - step.begins, travel - travel[:1])
        if len(travel) < 10 or response.travel[-1] < LEAST_SHARE * response.asked * (step.ends - step.begins):
            motion = "turn the way that it was told" if response.turning else "drive when it was told to"
            raise InputError(f"the robot did not {motion}: check that its cmd_vel and its pose are the same robot's")
        responses.append(response)
    delay, acceleration, turn_acceleration, reached = _fit_ramps(responses)

    def reached_at(turning: bool, asked: float) -> float:
        alike = [(r.turning, r.asked) == (turning, asked) for r in responses]
        return float(reached[alike].mean())

    return Figures(
        yaw_offset,
        delay,
        acceleration,
        turn_acceleration,
        reached_at(False, pattern.speed),
        reached_at(True, pattern.turn_rate),
        _runs_on(pattern, times, headings, reached_at(True, pattern.turn_rate / 2)),
        (_mean_rate(arc, times, distances), _mean_rate(arc, times, headings)),
    )


def _window(step: Step, times: np.ndarray) -> np.ndarray:
    return (step.begins - 0.2 <= times) & (times < step.ends + REST)


def _mean_until(t: float, times: np.ndarray, values: np.ndarray) -> float:
    return float(np.interp(np.linspace(t - AVERAGED, t, 10), times, values).mean())


def _mean_rate(step: Step, times: np.ndarray, travel: np.ndarray) -> float:
    """From rest to rest: braking makes up for the way that was lost in speeding up."""
    before, after = (_mean_until(t, times, travel) for t in (step.begins, step.ends + REST))
    return (after - before) / (step.ends - step.begins)


def _fit_ramps(responses: list[_Response]) -> tuple[float, float, float, np.ndarray]:
    """One delay and two accelerations for all steps, and for each the speed that it reached."""

    def misfit(guess: np.ndarray) -> np.ndarray:
        errors = []
        for response, speed in zip(responses, guess[3:], strict=True):
            lasts, acceleration = response.step.ends - response.step.begins, guess[1 + response.turning]
            since, peak = response.times - guess[0], min(speed, acceleration * lasts)
            error = response.travel - _ramp(since, peak, acceleration) + _ramp(since - lasts, peak, acceleration)
            errors.append((error - np.median(error)) / (HEADING_NOISE if response.turning else POSITION_NOISE))
        return np.concatenate(errors)

    asked = np.array([response.asked for response in responses])
    bounds = (np.r_[0.0, 0.01, 0.01, 0 * asked], np.r_[REST, HARDEST, HARDEST, 3 * asked])
    best = least_squares(misfit, np.r_[0.1, 1.0, 3.0, asked], bounds=bounds, loss="soft_l1", x_scale="jac").x
    return float(best[0]), float(best[1]), float(best[2]), best[3:]


def _ramp(t: np.ndarray, speed: float, acceleration: float) -> np.ndarray:
    """The way covered from rest at t = 0, speeding up evenly to `speed`."""
    speeding = np.clip(t, 0, speed / acceleration)
    return acceleration * speeding**2 / 2 + speed * np.maximum(t - speeding, 0)


def _runs_on(pattern: Pattern, times: np.ndarray, headings: np.ndarray, rate: float) -> float:
    last = pattern.steps[-1]
    moments = (last.begins, pattern.silent_until - 0.4, pattern.silent_until)
    before, late, end = (_mean_until(t, times, headings) for t in moments)
    if abs(end - late) > 0.2 * rate:
        return math.inf
    return max(abs(end - before) / rate - (last.ends - last.begins), 0.0)
