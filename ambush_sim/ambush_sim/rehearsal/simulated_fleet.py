"""Simulated bases with the flaws of real ones, and the truth about what they touch."""

import math
import random
from collections import deque
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from ambush.lab.fleet import MASS_KEYS, USUAL_COMMAND_TIMEOUT, Base, Fleet
from ambush.lab.tracking import Pose
from ambush.motion import Body, Twist, advance
from ambush.scenario import Robot, Scenario
from ambush.sim import starting_poses

WHEEL_SEPARATION = 0.16  # m, without a preset
LONGEST_STEP = 0.02  # s
BURGER_MOTOR_LIMIT = 0.2097  # m/s at the rim


@dataclass(frozen=True)
class Flaws:
    noise: float = 0.002  # m: standard deviation of each coordinate
    latency: float = 0.05  # s, each way
    loss: float = 0.05  # share of frames, and of commands
    wheel_error: float = 0.1  # share by which each wheel runs fast or slow
    weakness: float = 0.1  # share by which a base with mass falls short of its accelerations
    runs_on: bool = False  # a base obeys its last command for ever


class SimulatedBase:
    """A base at the far end of a poor link, whose two wheels each run too fast or too slow.

    `pose_age` is the part of the base's `delay` that passes before a command is sent.
    """

    def __init__(
        self, robot: Robot, base: Base, start: Pose, flaws: Flaws, rng: random.Random, pose_age: float = 0.0
    ) -> None:
        self.put(start)
        robot = robot.model_copy(update=base.model_dump(include=set(MASS_KEYS), exclude_none=True))
        self._lateness = max((robot.delay or 0.0) - pose_age, flaws.latency)
        self._timeout = math.inf if flaws.runs_on else base.command_timeout or USUAL_COMMAND_TIMEOUT
        # `send` applies the top speeds, before the wheels' error.
        limits: dict[str, float | None] = dict.fromkeys(("speed", "turn_rate", "wheel_speed"), math.inf)
        limits |= {"wheel_separation": base.wheel_separation, "wheel_acceleration": None}
        if base.acceleration or robot.model == "differential":
            strength, turning = 1 - flaws.weakness, robot.turn_acceleration or 4 * base.max_turn_rate
            limits |= {"acceleration": strength * robot.acceleration, "turn_acceleration": strength * turning}
            robot = robot.model_copy(update={"model": "differential"})
        self._robot, self._base = robot.model_copy(update=limits), base
        self._flaws, self._rng = flaws, rng
        self._gains = [1 + rng.choice((-1, 1)) * flaws.wheel_error for _ in range(2)]
        self._separation = base.wheel_separation or WHEEL_SEPARATION
        self._goals = (0.0, 0.0)  # m/s, of the left and the right wheel
        self._in_flight: deque[tuple[float, Twist]] = deque()
        self._command = (-math.inf, Twist())

    @property
    def pose(self) -> Pose:
        return Pose(self.body.position[0], self.body.position[1], self.body.heading)

    def put(self, pose: Pose) -> None:
        """As if it had been carried there."""
        self.body = Body(np.array(pose[:2]), pose.heading, np.zeros(2))

    def measure(self) -> Pose:
        """The pose with a capture system's noise. That of the heading is the markers' noise at the robot's rim."""
        x, y, rim = (self._rng.gauss(0, self._flaws.noise) for _ in range(3))
        return Pose(self.pose.x + x, self.pose.y + y, self.pose.heading + rim / self._robot.radius)

    def send(self, now: float, twist: Twist) -> None:
        if self._rng.random() >= self._flaws.loss and math.isfinite(sum(twist)):
            tops = (self._base.max_speed, self._base.max_speed, self._base.max_turn_rate)
            limited = Twist(*(min(max(rate, -top), top) for rate, top in zip(twist, tops, strict=True)))
            self._in_flight.append((now + self._lateness, self._as_driven(limited)))

    def step(self, now: float, dt: float) -> None:
        """Move through the `dt` seconds that end at `now`."""
        t = now - dt
        while t < now:
            while self._in_flight and self._in_flight[0][0] <= t:
                self._command = self._in_flight.popleft()
            until = min(now, t + LONGEST_STEP, self._in_flight[0][0] if self._in_flight else now)
            received, twist = self._command
            self.body = advance(self._robot, self.body, twist if t - received <= self._timeout else Twist(), until - t)
            t = until

    def _as_driven(self, twist: Twist) -> Twist:
        half = twist.turn * self._separation / 2
        self._goals = self._saturated(twist.forward - half, twist.forward + half)
        left, right = (gain * goal for gain, goal in zip(self._gains, self._goals, strict=True))
        return Twist((left + right) / 2, self._gains[0] * twist.sideways, (right - left) / self._separation)

    def _saturated(self, left: float, right: float) -> tuple[float, float]:
        """The wheels' goals, as the maker's firmware limits them."""
        base = self._base
        if base.wheel_separation is None:
            return left, right
        top = base.wheel_speed or base.max_speed
        if base.base == "turtlebot3-burger":  # a motor rejects too high a goal, and keeps the one before
            return (
                left if abs(left) <= BURGER_MOTOR_LIMIT else self._goals[0],
                right if abs(right) <= BURGER_MOTOR_LIMIT else self._goals[1],
            )
        if base.base == "turtlebot3-waffle":  # each wheel is clipped, which widens the curve
            return min(max(left, -top), top), min(max(right, -top), top)
        share = top / max(abs(left), abs(right), top)  # a Create 3 keeps the curve
        return share * left, share * right


class SimulatedFleet:
    """Every base of a fleet. Nothing blocks them: any overlap, the evader's too, counts as a collision."""

    def __init__(self, scenario: Scenario, fleet: Fleet, seed: int, flaws: Flaws) -> None:
        """`scenario` has the fleet's limits, and so radii that are partly air."""
        rng, starts = random.Random(seed), starting_poses(scenario, seed).tolist()
        self.bases, self._radii = [], []
        placed = {robot.name: (robot, start) for robot, start in zip(scenario.robots, starts, strict=True)}
        for base in fleet.robots:
            robot, start = placed[base.name]
            pose_age = 1 / fleet.pose_rate + flaws.latency * (base.body is not None)
            self.bases.append(SimulatedBase(robot, base, Pose(*start), flaws, random.Random(rng.random()), pose_age))
            self._radii.append(robot.radius - fleet.margin - base.pose_error)
        self.collisions = 0
        self.least_gap = math.inf  # m between a robot's rim and a wall or another robot
        self._scenario = scenario.as_simulated()
        self._contacts: set[tuple[int, ...]] = set()

    def step(
        self, now: float, dt: float, removed: frozenset[str] = frozenset(), others: np.ndarray | None = None
    ) -> None:
        """`others` (K, 3) are the x, y and radius of whoever else is about."""
        for base in self.bases:
            base.step(now, dt)
        gaps = self._gaps(removed)
        for k, (x, y, radius) in enumerate([] if others is None else others.tolist(), len(self.bases)):
            for i, base in enumerate(self.bases):
                gaps[i, k] = math.dist(base.body.position, (x, y)) - self._radii[i] - radius
        contacts = {who for who, gap in gaps.items() if gap < 0}
        self.collisions += len(contacts - self._contacts)
        self._contacts, self.least_gap = contacts, min(self.least_gap, *gaps.values())

    def _gaps(self, removed: frozenset[str]) -> dict[tuple[int, ...], float]:
        places = [base.body.position for base in self.bases]
        radii = self._radii
        to_walls = shapely.distance(self._scenario.workspace.free_space(removed).boundary, shapely.points(places))
        gaps: dict[tuple[int, ...], float] = {(i,): float(gap) for i, gap in enumerate(to_walls - radii)}
        for i, j in combinations(range(len(places)), 2):
            gaps[i, j] = math.dist(places[i], places[j]) - radii[i] - radii[j]
        return gaps
