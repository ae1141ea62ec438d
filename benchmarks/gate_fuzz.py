"""Contacts of differential robots that are told to ram walls and each other, with only the last gate to save them.

Each seeded run draws the limits, the delay, the bases' flaws, the poses' noise and age, and the share of commands that
are lost. Half of the bases have limits on each wheel. In some runs a controller dies, or a pose freezes. When a robot
is found to disobey, all are stopped a moment later, as by the mission. The bases are simulated here, with none of the
engine's models.
"""

import argparse
import math
from collections import deque
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ambush.geometry import terrain_for
from ambush.motion import Drive, Twist
from ambush.scenario import Evader, Pursuer, Scenario, Workspace

PERIOD, SUBSTEPS, TICKS = 0.05, 2, 90
RADIUS = 0.15
MISSION_LAG = 0.2  # s from one robot's fault until the others stop
THIN_WALL, WEDGE = [[1.2, 0.8], [1.22, 0.8], [1.22, 2], [1.2, 2]], [[2.6, 1.5], [3.2, 1.2], [3.2, 1.8]]
ROOM = Workspace(boundary=[[0, 0], [4, 0], [4, 3], [0, 3]], obstacles=[{"polygon": THIN_WALL}, {"polygon": WEDGE}])


class Run(NamedTuple):
    wall_gap: float  # m between a rim and a wall, at the least
    robot_gap: float
    top_speed: float  # as a share of the limit
    froze: bool
    false_alarm: bool


def random_robot(name: str, rng: np.random.Generator) -> Pursuer:
    speed = rng.uniform(0.2, 1.5)
    return Pursuer(
        name=name, model="differential", radius=RADIUS, speed=speed, acceleration=speed / rng.uniform(0.2, 2.0),
        turn_rate=rng.uniform(1, 4), turn_acceleration=rng.uniform(1.5, 8), delay=rng.uniform(0, 0.3),
        command_timeout=rng.choice([0.1, 0.25, 0.5]),
        wheel_separation=rng.uniform(0.15, 0.3) if rng.random() < 0.5 else None,
    )  # fmt: skip


def clipped(value: float, most: float) -> float:
    return min(max(value, -most), most)


class Base:
    """A base that is weaker than its data sheet, with uneven wheels, behind a link that loses commands.

    If its wheels have limits, it either clips each wheel alone or scales both down together.
    """

    def __init__(self, robot: Pursuer, pose: list[float], loss: float, rng: np.random.Generator) -> None:
        self.robot, self.pose, self.speed, self._turn_rate, self._loss, self._rng = robot, pose, 0.0, 0.0, loss, rng
        self._accelerations = (rng.uniform(0.85, 1, 2) * [robot.acceleration, robot.turn_acceleration]).tolist()
        self._gains, self._drift = rng.uniform(0.95, 1.05, 2).tolist(), rng.uniform(-0.2, 0.2)
        self._clips = bool(robot.wheel_separation) and rng.random() < 0.5
        self._in_flight: deque[tuple[float, Twist]] = deque()
        self._latest = (-math.inf, Twist())

    def send(self, arrives: float, twist: Twist) -> None:
        if self._rng.random() >= self._loss:
            self._in_flight.append((arrives, twist))

    def move(self, t: float, dt: float) -> None:
        while self._in_flight and self._in_flight[0][0] <= t + dt / 2:
            self._latest = self._in_flight.popleft()
        forward, _, turn = self._latest[1] if t + dt / 2 - self._latest[0] < self.robot.command_timeout else Twist()
        change, turn_change = (acceleration * dt for acceleration in self._accelerations)
        wanted = self._gains[0] * forward, self._gains[1] * turn + self._drift * forward
        speed, turn_rate = self._saturated(*wanted, self.robot.wheel_speed or self.robot.speed)
        faster, tighter = speed - self.speed, turn_rate - self._turn_rate
        if self._clips:
            faster, tighter = self._saturated(faster, tighter, change)
        faster, tighter = self._saturated(clipped(faster, change), clipped(tighter, turn_change), change)
        self.speed, self._turn_rate = self.speed + faster, self._turn_rate + tighter
        x, y, heading = self.pose
        course = heading + self._turn_rate * dt / 2
        x, y = x + self.speed * dt * math.cos(course), y + self.speed * dt * math.sin(course)
        self.pose = [x, y, heading + self._turn_rate * dt]

    def _saturated(self, forward: float, turn: float, most: float) -> tuple[float, float]:
        half = (self.robot.wheel_separation or 0.0) / 2
        left, right = forward - half * turn, forward + half * turn
        if not half or (hardest := max(abs(left), abs(right))) <= most:
            return forward, turn
        if not self._clips:
            return forward * most / hardest, turn * most / hardest
        left, right = clipped(left, most), clipped(right, most)
        return (left + right) / 2, (right - left) / (2 * half)


def hostile(robot: Pursuer, pose: list[float], target: list[float], mood: tuple[int, float, float]) -> Twist:
    """Full speed at a target, forward or in reverse, or else any command at all."""
    gear, forward, turn = mood
    if not gear:
        return Twist(forward * robot.speed, 0.0, turn * robot.turn_rate)
    bearing = math.atan2(gear * (target[1] - pose[1]), gear * (target[0] - pose[0]))
    return Twist(9.0 * gear, 0.0, 3 * math.remainder(bearing - pose[2], math.tau))


def play(seed: int) -> Run:
    rng = np.random.default_rng(seed)
    robots = [random_robot(f"p{k}", rng) for k in range(rng.choice([1, 2, 2, 3]))]
    scenario = Scenario(workspace=ROOM, pursuers=robots, evaders=[Evader(name="absent")])
    terrain, loss, noise = terrain_for(scenario), rng.choice([0, 0.05, 0.2]), rng.uniform(0, [0.004, 0.004, 0.012])
    bases: list[Base] = []
    while len(bases) < len(robots):
        pose = rng.uniform([0, 0, -math.pi], [4, 3, math.pi]).tolist()
        if terrain.workspace.clearance(pose[:2]) > 0.18 and all(math.dist(pose[:2], b.pose[:2]) > 0.4 for b in bases):
            bases.append(Base(robots[len(bases)], pose, loss, rng))
    drives = [Drive(scenario, k) for k in range(len(robots))]
    lag = int(rng.integers(2)) if min(robot.delay for robot in robots) > PERIOD else 0  # ticks by which poses are late
    deaths = np.where(rng.random(len(robots)) < 0.3, rng.integers(20, TICKS - 20, len(robots)), TICKS)
    freeze = int(rng.integers(5, TICKS - 20)) if rng.random() < 0.3 else math.inf  # of the first robot's pose
    alarms: dict[int, float] = {}
    seen: deque[np.ndarray] = deque(maxlen=lag + 1)
    wall_gap, robot_gap, top_speed = math.inf, math.inf, 0.0
    for tick in range(10 * TICKS):
        t = tick * PERIOD
        if tick >= TICKS + 10 and not any(abs(base.speed) > 1e-9 for base in bases):
            break
        if tick % 30 == 0 or rng.random() < 0.03:
            moods = [(rng.choice([1, 1, -1, 0]), *rng.uniform(-1.5, 1.5, 2)) for _ in robots]
            spot = rng.uniform([-1, -1], [5, 4]).tolist()
        poses = np.vstack([[base.pose for base in bases] + rng.normal(0, noise, (len(bases), 3)), [math.nan] * 3])
        if tick > freeze:
            poses[0] = seen[-1][0]
        seen.append(poses)
        for k, (drive, base) in enumerate(zip(drives, bases, strict=True)):
            if lag <= tick < deaths[k]:
                drive.observe(t, seen[0], lag * PERIOD)
                wanted = hostile(base.robot, base.pose, bases[k - 1].pose if len(bases) > 1 else spot, moods[k])
                if drive.fault:
                    alarms.setdefault(k, t)
                stopped = k in alarms or t >= min(alarms.values(), default=math.inf) + MISSION_LAG
                base.send(
                    t - lag * PERIOD + base.robot.delay, drive.stop(t) if stopped else drive.command(wanted, terrain)
                )
        for part in range(SUBSTEPS):
            for base in bases:
                before = base.pose[:2]
                base.move(t + part * PERIOD / SUBSTEPS, PERIOD / SUBSTEPS)
                wall_gap = min(wall_gap, terrain.workspace.gap(before, base.pose[:2], 0.5) - RADIUS)
                top_speed = max(top_speed, abs(base.speed) / base.robot.speed)
            for one, other in combinations(bases, 2):
                robot_gap = min(robot_gap, math.dist(one.pose[:2], other.pose[:2]) - 2 * RADIUS)
    false_alarm = any(k > 0 or at <= freeze * PERIOD for k, at in alarms.items())
    return Run(wall_gap, robot_gap, top_speed, freeze < math.inf, false_alarm)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=400_000)
    args = parser.parse_args()
    runs = []
    for seed in range(args.first_seed, args.first_seed + args.runs):
        runs.append(play(seed))
        if min(runs[-1][:2]) <= 0 or runs[-1].false_alarm:
            print(f"seed {seed}: {runs[-1]}", flush=True)
    walls, robots, speeds, froze, false_alarms = np.array(runs).T
    print(f"{np.count_nonzero(np.minimum(walls, robots) <= 0)} contacts in {len(runs)} runs")
    print(f"least gap to a wall {1e3 * walls.min():.1f} mm, and between robots {1e3 * robots.min():.1f} mm")
    print(f"{np.mean(np.minimum(walls, robots) < 0.1):.0%} of the runs came within 10 cm of something")
    print(f"a pose froze in {froze.sum():.0f} runs, and a sound robot was said to disobey in {false_alarms.sum():.0f}")
    print(f"median of the top speeds: {np.median(speeds):.0%} of the limit")


if __name__ == "__main__":
    main()
