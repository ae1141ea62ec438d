"""Simulated bases with the flaws of real ones, and the truth about what they touch."""

import math
import random
from collections import deque
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from ambush.motion import Body, Twist, advance
from ambush.scenario import Robot, Scenario
from ambush.sim import starting_poses
from ambush_bringup.hardware.tracking import Pose

WHEEL_TRACK = 0.16  # m
COMMAND_TIMEOUT = 0.5  # s, as diff_drive_controller's


@dataclass(frozen=True)
class Flaws:
    noise: float = 0.002  # m: standard deviation of each coordinate
    latency: float = 0.05  # s, each way
    loss: float = 0.05  # share of frames, and of commands
    wheel_error: float = 0.1  # share by which each wheel runs fast or slow


class SimulatedBase:
    """A base at the far end of a poor link, whose two wheels each run too fast or too slow."""

    def __init__(self, robot: Robot, start: Pose, flaws: Flaws, rng: random.Random) -> None:
        self.body = Body(np.array(start[:2]), start.heading, np.zeros(2))
        self._robot = robot.model_copy(update={"speed": math.inf, "turn_rate": math.inf})  # it obeys, however unwise
        self._flaws, self._rng = flaws, rng
        self._gains = [1 + rng.choice((-1, 1)) * flaws.wheel_error for _ in range(2)]
        self._in_flight: deque[tuple[float, Twist]] = deque()
        self._command = (-math.inf, Twist())

    @property
    def pose(self) -> Pose:
        return Pose(self.body.position[0], self.body.position[1], self.body.heading)

    def measure(self) -> Pose:
        """The pose with a capture system's noise. That of the heading is the markers' noise at the robot's rim."""
        x, y, rim = (self._rng.gauss(0, self._flaws.noise) for _ in range(3))
        return Pose(self.pose.x + x, self.pose.y + y, self.pose.heading + rim / self._robot.radius)

    def send(self, now: float, twist: Twist) -> None:
        if self._rng.random() >= self._flaws.loss and math.isfinite(sum(twist)):
            self._in_flight.append((now + self._flaws.latency, twist))

    def step(self, now: float, dt: float) -> None:
        while self._in_flight and self._in_flight[0][0] <= now:
            self._command = self._in_flight.popleft()
        received, twist = self._command
        twist = self._as_driven(twist) if now - received <= COMMAND_TIMEOUT else Twist()
        self.body = advance(self._robot, self.body, twist, dt)

    def _as_driven(self, twist: Twist) -> Twist:
        left = self._gains[0] * (twist.forward - twist.turn * WHEEL_TRACK / 2)
        right = self._gains[1] * (twist.forward + twist.turn * WHEEL_TRACK / 2)
        return Twist((left + right) / 2, self._gains[0] * twist.sideways, (right - left) / WHEEL_TRACK)


class Floor:
    """Every base of a scenario. Nothing blocks them: any overlap, the evader's too, counts as a collision."""

    def __init__(self, scenario: Scenario, seed: int, flaws: Flaws, margin: float) -> None:
        """`margin` is the part of each of the scenario's radii that is only air."""
        rng = random.Random(seed)
        self.bases = [
            SimulatedBase(robot, Pose(*start), flaws, random.Random(rng.random()))
            for robot, start in zip(scenario.robots, starting_poses(scenario, seed).tolist(), strict=True)
        ]
        self.collisions = 0
        self.least_gap = math.inf  # m between a robot's rim and a wall or another robot
        self._scenario = scenario
        self._radii = [robot.radius - margin for robot in scenario.robots]
        self._contacts: set[tuple[int, ...]] = set()

    def step(self, now: float, dt: float, removed: frozenset[str] = frozenset()) -> None:
        for base in self.bases:
            base.step(now, dt)
        gaps = self._gaps(removed)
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
