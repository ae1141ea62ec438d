"""The `differential` model: two driven wheels, with mass and a delay."""

from __future__ import annotations

import math
from typing import NamedTuple

from ambush.compiled import inlined
from ambush.scenario import Robot

WEAKEST, STRONGEST = 0.8, 1.1  # a real base has between these shares of its stated accelerations
EFFORT = 0.9  # and plans count on this share
USUAL_SPIN_UP = 0.25  # s to the top turn rate, for a robot that states no turn acceleration
USUAL_TIMEOUT = 2  # periods, for a robot that states no command time-out: one command may be lost


class Limits(NamedTuple):
    """A differential robot's keys, with their defaults filled in. Units are m, rad and s."""

    radius: float
    speed: float
    reverse_speed: float
    turn_rate: float
    acceleration: float
    turn_acceleration: float
    delay: float
    command_timeout: float
    wheel_separation: float = 0.0
    wheel_speed: float = math.inf  # at the rim, as is the next
    wheel_acceleration: float = math.inf


def limits_of(robot: Robot, period: float = 0.05) -> Limits:
    """`period` is the seconds between the robot's commands."""
    no_wheels = 0.0 if robot.wheel_separation else math.inf
    return Limits(
        radius=robot.radius,
        speed=robot.speed,
        reverse_speed=robot.speed if robot.reverse_speed is None else min(robot.reverse_speed, robot.speed),
        turn_rate=robot.turn_rate,
        acceleration=robot.acceleration,
        turn_acceleration=robot.turn_acceleration or robot.turn_rate / USUAL_SPIN_UP,
        delay=robot.delay or 0.0,
        command_timeout=max(robot.command_timeout or USUAL_TIMEOUT * period, period),
        wheel_separation=robot.wheel_separation or 0.0,
        wheel_speed=no_wheels or robot.wheel_speed or robot.speed,
        wheel_acceleration=no_wheels or robot.wheel_acceleration or robot.acceleration,
    )


@inlined
def ramped(rate: float, target: float, most_change: float) -> float:
    """A speed or a turn rate, moved toward its target."""
    return rate + min(max(target - rate, -most_change), most_change)


@inlined
def within_wheels(limits: Limits, forward: float, turn: float, most: float) -> tuple[float, float]:
    """A speed and a turn rate, or changes of them, scaled down together until neither wheel's part is over `most`."""
    needed = abs(forward) + abs(turn) * limits.wheel_separation / 2
    share = most / needed if needed > most else 1.0
    return share * forward, share * turn


@inlined
def rates_after(
    limits: Limits, speed: float, turn_rate: float, to_speed: float, to_turn_rate: float, time: float
) -> tuple[float, float]:
    """The speed and turn rate after `time` at full effort toward two targets, within each wheel's limits."""
    to_speed, to_turn_rate = within_wheels(limits, to_speed, to_turn_rate, limits.wheel_speed)
    faster = ramped(0.0, to_speed - speed, limits.acceleration * time)
    tighter = ramped(0.0, to_turn_rate - turn_rate, limits.turn_acceleration * time)
    faster, tighter = within_wheels(limits, faster, tighter, limits.wheel_acceleration * time)
    return within_wheels(limits, speed + faster, turn_rate + tighter, limits.wheel_speed)


def allowed(limits: Limits, forward: float, turn: float) -> tuple[float, float]:
    """The most of a command that the robot's limits allow."""
    forward = min(max(forward, -limits.reverse_speed), limits.speed)
    return within_wheels(limits, forward, min(max(turn, -limits.turn_rate), limits.turn_rate), limits.wheel_speed)


@inlined
def wrapped(angle: float) -> float:
    """The same angle, in [-pi, pi)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@inlined
def stopping_distance(speed: float, acceleration: float, lag: float) -> float:
    """How far a base of the weakest kind goes if it keeps its speed for `lag` seconds and then brakes."""
    return speed * lag + speed * speed / (2 * WEAKEST * acceleration)


@inlined
def safe_speed(distance: float, acceleration: float, lag: float) -> float:
    """The speed whose `stopping_distance` this is."""
    braking = WEAKEST * acceleration
    return math.sqrt((braking * lag) ** 2 + 2 * braking * max(distance, 0.0)) - braking * lag


@inlined
def time_lost(limits: Limits, top: float, speed: float, error: float, distance: float) -> float:
    """Against a robot that is already on its way at full speed: by turning through `error`, and by gaining `top`."""
    size = abs(error)
    # Far from its goal a robot turns as it drives; near to it, it cannot.
    turning = size - 0.75 * math.sin(min(size, math.pi / 2)) * min(distance * limits.turn_rate / top / 2, 1.0)
    spinning_up = min(size, 1.0) * 0.3 * limits.turn_rate / limits.turn_acceleration
    gaining = (top - speed * math.cos(error)) ** 2 / (2 * EFFORT * limits.acceleration * top)
    return turning / limits.turn_rate + spinning_up + gaining * min(distance * limits.acceleration / top**2 + 0.3, 1.0)
