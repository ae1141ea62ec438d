"""The robot models: how each tracks a wanted velocity, and how it moves under a command."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.geometry.free_space import coordinates
from ambush.motion.differential import allowed, limits_of, rates_after, stopping_distance
from ambush.scenario import Robot


class Twist(NamedTuple):
    """A command in the robot's own frame, as on `cmd_vel`."""

    forward: float = 0.0
    sideways: float = 0.0
    turn: float = 0.0


class Body(NamedTuple):
    position: Array  # (2,)
    heading: float
    velocity: Array  # (2,), in the world's frame
    turn_rate: float = 0.0  # rad/s; only a differential robot keeps it from step to step


def rotated(vector: ArrayLike, angle: float) -> tuple[float, float]:
    (x, y), cos, sin = coordinates(vector), math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y


def limited(vector: Array, most: float) -> Array:
    length = math.hypot(*vector.tolist())
    return vector * (most / length) if length > most else vector


def track(robot: Robot, heading: float, velocity: Array) -> Twist:
    """The command, within the robot's limits, that brings it to a world velocity."""
    forward, sideways = rotated(limited(np.asarray(velocity, float), robot.speed), -heading)
    if not robot.has_heading:
        return Twist(forward, sideways, 0.0)
    speed = math.hypot(forward, sideways)
    if speed < 1e-3 * robot.speed:
        return Twist()
    error = math.atan2(sideways, forward)
    turn = min(max(robot.heading_gain * error, -robot.turn_rate), robot.turn_rate)
    return Twist(speed * max(math.cos(error), 0.0) ** 2, 0.0, turn)


def advance(robot: Robot, body: Body, twist: Twist, dt: float) -> Body:
    """Where the robot is after obeying a command for `dt`, as far as its limits allow. Walls are ignored.

    The command is one that has reached the wheels: see `DelayLine`.
    """
    if robot.model == "differential":
        return _advance_differential(robot, body, twist, dt)
    turned = min(max(twist.turn, -robot.turn_rate), robot.turn_rate) * dt
    sideways = 0.0 if robot.model == "unicycle" else twist.sideways
    velocity = limited(np.array(rotated((twist.forward, sideways), body.heading + turned / 2)), robot.speed)
    if robot.model == "double-integrator":
        acceleration = limited(min(robot.velocity_gain, 1 / dt) * (velocity - body.velocity), robot.acceleration)
        velocity = body.velocity + acceleration * dt
    return Body(body.position + velocity * dt, math.remainder(body.heading + turned, math.tau), velocity)


def _advance_differential(robot: Robot, body: Body, twist: Twist, dt: float) -> Body:
    limits, before = limits_of(robot), rotated(body.velocity, -body.heading)[0]
    speed, turn = rates_after(limits, before, body.turn_rate, *allowed(limits, twist.forward, twist.turn), dt)
    turned = (body.turn_rate + turn) / 2 * dt
    position = body.position + rotated(((before + speed) / 2 * dt, 0.0), body.heading + turned / 2)
    heading = math.remainder(body.heading + turned, math.tau)
    return Body(position, heading, np.array(rotated((speed, 0.0), heading)), turn)


class DelayLine:
    """The commands on their way to a base's wheels, each of which takes `delay` seconds."""

    def __init__(self, delay: float) -> None:
        self._delay, self._acting = delay, Twist()
        self._in_flight: deque[tuple[float, Twist]] = deque()

    def pass_on(self, t: float, twist: Twist, dt: float) -> list[tuple[Twist, float]]:
        """Send a command at `t`. Returns those that act in the next `dt` seconds, each with how long it does."""
        self._in_flight.append((t + self._delay, twist))
        pieces, done = [], 0.0
        while self._in_flight and (arrival := self._in_flight[0][0] - t) < dt - 1e-9:
            if arrival > done + 1e-9:
                pieces.append((self._acting, arrival - done))
                done = arrival
            self._acting = self._in_flight.popleft()[1]
        return [*pieces, (self._acting, dt - done)]


def braking_distance(robot: Robot, speed: float) -> float:
    """How far the robot coasts after a zero command."""
    if robot.model == "differential":
        return stopping_distance(speed, robot.acceleration, robot.delay or 0.0)
    if robot.model != "double-integrator":
        return 0.0
    gentle = min(speed, robot.acceleration / robot.velocity_gain)
    return (speed**2 - gentle**2) / (2 * robot.acceleration) + gentle / robot.velocity_gain


def turning(robot: Robot) -> tuple[float, float]:
    """The rate (rad/s) and gain (1/s) at which the robot's direction of travel can swing, for planning."""
    if robot.has_heading:
        return robot.turn_rate, robot.heading_gain
    if robot.model == "double-integrator":
        return 1.5 * robot.acceleration / robot.speed, robot.velocity_gain
    return math.inf, math.inf


class VelocityFilter:
    """Velocities from successive positions, smoothed over `lag` seconds against a tracker's noise.

    `speeds` are the robots' top speeds. A pose that jumps counts as no more than a move at twice that speed.
    """

    def __init__(self, count: int, lag: float, speeds: ArrayLike = math.inf) -> None:
        self.velocities, self._fastest = np.zeros((count, 2)), (2 * np.broadcast_to(speeds, count)).tolist()
        self._lag, self._t, self._positions = lag, -math.inf, [[math.nan, math.nan]] * count

    def update(self, t: float, positions: Array) -> Array:
        """Take in (count, 2) positions, and return the velocities. One that is not known is zero."""
        elapsed, before = t - self._t, self._positions
        self._t, self._positions = t, positions.tolist()
        if elapsed > 0:  # on so few numbers, plain floats are several times faster than numpy
            gain, blended = min(elapsed / self._lag, 1.0), []
            robots = zip(self._positions, before, self.velocities.tolist(), self._fastest, strict=True)
            for (x, y), (old_x, old_y), (vx, vy), fastest in robots:
                dx, dy = (x - old_x) / elapsed, (y - old_y) / elapsed
                excess = max(math.hypot(dx, dy) / fastest, 1.0)
                vx, vy = vx + gain * (dx / excess - vx), vy + gain * (dy / excess - vy)
                blended.append((vx, vy) if math.isfinite(vx + vy) else (0.0, 0.0))
            self.velocities = np.array(blended)
        return self.velocities
