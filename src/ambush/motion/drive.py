"""One robot's way from poses to `cmd_vel`: estimation, tracking and the last gate."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.geometry import Terrain
from ambush.motion.differential import STRONGEST, limits_of, rates_after
from ambush.motion.estimation import LONGEST_REPEAT, BaseEstimator, PoseRates, Repeats
from ambush.motion.kalman import SPEED
from ambush.motion.last_gate import BrakingGate, KinematicGate, Neighbour
from ambush.motion.last_gate.guard import ROBOT_MARGIN
from ambush.motion.last_gate.scans import nearest_all_round, scan_lasts, smoothed_near
from ambush.motion.models import Twist, braking_distance, rotated, track
from ambush.motion.obedience import Obedience
from ambush.motion.passing import past
from ambush.motion.predictive import Course, PredictiveController, horizon_of
from ambush.scenario import Pursuer, Robot, Scenario

Guidance = Array | Course | Twist  # a (2,) velocity in the map frame, a course, or a command as from a joystick
AGE_SMOOTHING = 0.05  # of the usual age of a pose, in each tick
SCAN_REACH = 0.5  # m beyond where a robot could stop, within which a scan's points are kept
EXPLAINED = 0.08  # m from a wall or a robot, within which a point is taken for part of it
POINT_RADIUS = 0.02  # m
HELD_UP, STANDING = 0.6, 0.3  # of a robot's top speed: below these it steers round a team-mate, and that one stands


class Drive:
    """Each tick, call `observe` and then `command` or `stop`, and send what they return.

    Times are seconds on one steady clock. `index` is the robot's place in `scenario.robots`, and `robot` may give it
    lower limits. `reaction` is the seconds from reading a pose until the next command acts, for the models that have
    no `delay`; without it their commands act at once. `pose_error` is the metres by which its poses may be wrong,
    which the check of obedience allows for. A robot that `needs_scans` stands while it has no fresh one.
    """

    def __init__(
        self, scenario: Scenario, index: int, period: float | None = None, reaction: float | None = None,
        robot: Robot | None = None, pose_error: float = 0.0, needs_scans: bool = False,
    ) -> None:  # fmt: skip
        robots, period = scenario.robots, period or scenario.dt
        self.robot, self._index, self._robots = robot or robots[index], index, robots
        self._limits = [limits_of(r, period) if r.model == "differential" else None for r in robots]
        count = len(scenario.pursuers)
        self._team = range(count) if index < count else range(count, len(robots))
        self._zones = scenario.keep_out if index < count else ()
        self._rates = PoseRates(1.1 * np.array([(r.speed, r.speed, r.turn_rate) for r in robots]))
        self._differential = _DifferentialDrive(self.robot, period) if self.robot.model == "differential" else None
        self._gate = KinematicGate(self.robot, reaction, period)
        self._now, self._poses, self._ages = -math.inf, np.full((len(robots), 3), math.nan), np.zeros(len(robots))
        self._obedience = Obedience(self.robot, pose_error)
        self._repeats = Repeats([STRONGEST * (own.acceleration if own else math.inf) for own in self._limits])
        self.needs_scans, self._scanned_at = needs_scans, -math.inf
        self._points: Array | None = None

    @property
    def fault(self) -> str | None:
        """How the robot disobeys, as a sentence to follow its name. It is for the caller to stop the robots."""
        return self._obedience.fault

    @property
    def scan_is_stale(self) -> bool:
        lidar = self.robot.lidar if isinstance(self.robot, Pursuer) else None
        return self.needs_scans and not abs(self._now - self._scanned_at) <= scan_lasts(lidar)

    def forgive(self) -> None:
        """Clear a `fault` at once, unless it is a pose that is still frozen."""
        self._obedience.forgive()

    def observe(self, now: float, poses: ArrayLike, ages: ArrayLike = 0.0) -> None:
        """Take in every robot's (x, y, heading), each `ages` seconds old. A row of NaN is a robot that is not there.

        A pose that repeats exactly, although its robot should be moving, is taken to be as old as its first report.
        """
        self._now, self._poses, index = float(now), np.array(poses, float), self._index
        self._ages[:] = ages
        age = float(self._ages[index])
        self._obedience.observe(self._now, self._now - age, self._poses[index].tolist())
        unseen_for = self._obedience.unseen_for % LONGEST_REPEAT
        if self._differential or any(self._limits):
            self._ages += self._repeats.update(now - self._ages, self._poses)
        self._ages[index] = age + unseen_for
        if self._differential or any(self._limits):
            self._rates.update(now - self._ages, self._poses)
        if self._differential and np.isfinite(self._poses[index]).all():
            self._differential.observe(self._now, self._poses[index], age, unseen_for)

    def see(self, t: float, points: ArrayLike) -> None:
        """Take in the robot's own scan of time `t`: (K, 2) returns in the map frame, in the order of their beams."""
        robot, (x, y, _) = self.robot, self._poses[self._index].tolist()
        lasts = scan_lasts(robot.lidar if isinstance(robot, Pursuer) else None) + (robot.command_timeout or 0.0)
        reach = robot.radius + robot.speed * lasts + braking_distance(robot, robot.speed) + SCAN_REACH
        points = np.array(points, float, order="C").reshape(-1, 2)
        x, y, reach = (x, y, reach) if math.isfinite(x + y) else (0.0, 0.0, math.inf)
        self._points, self._scanned_at, self.needs_scans = smoothed_near(points, x, y, reach), t, True

    def stop(self, now: float) -> Twist:
        """For a robot that is not in use. Until its next `command`, it may be moved by hand."""
        self._obedience.rest()
        return self._differential.send(now, Twist()) if self._differential else self._gate.stop(now)

    def command(self, guidance: Guidance, terrain: Terrain, margins: Array | float = 0.0) -> Twist:
        """The safe command that best follows the guidance. `margins` are the m by which each pose may be wrong."""
        if self.scan_is_stale or not np.isfinite(self._poses[self._index]).all():
            return self.stop(self._now)
        margins = np.full(len(self._robots), margins, float)
        if self._obedience.unseen_for >= LONGEST_REPEAT:
            margins[self._index] += self._obedience.unseen_travel
        twist = self._safe_command(guidance, terrain.with_zones(self._zones), margins)
        self._obedience.note(twist)
        return twist

    def _safe_command(self, guidance: Guidance, terrain: Terrain, margins: Array) -> Twist:
        index, pose, points = self._index, self._poses[self._index], self._points
        others = [k for k, x in enumerate(self._poses[:, :2].sum(axis=1).tolist()) if k != index and math.isfinite(x)]
        neighbours = [self._neighbour(k, float(margins[k])) for k in others]
        margin = float(margins[index])
        if self._differential:
            if isinstance(guidance, Course) and self._is_slow(index, HELD_UP):
                mates = [
                    n for k, n in zip(others, neighbours, strict=True) if k in self._team and self._is_slow(k, STANDING)
                ]
                standing = [[*mate.pose[:2].tolist(), mate.radius] for mate in mates]
                guidance = past(guidance, pose[:2], self.robot.radius + margin, standing, terrain.workspace)
            movers = [self._mover(k, n) for k, n in zip(others, neighbours, strict=True)]
            if points is not None:
                movers += [[x, y, 0.0, 0.0, POINT_RADIUS] for x, y in _unexplained(points, pose, terrain, neighbours)]
            return self._differential.command(
                self._now, guidance, terrain, neighbours, np.array(movers).reshape(-1, 5), margin, points
            )
        assert not isinstance(guidance, Course), "only a differential robot follows a course"
        twist = guidance if isinstance(guidance, Twist) else track(self.robot, pose[2], guidance)
        discs = [disc for k, n in zip(others, neighbours, strict=True) for disc in _discs(n, k in self._team)]
        if points is not None:
            discs += [[x, y, 0.0] for x, y in nearest_all_round(points, pose[:2]).tolist()]
        return self._gate.let_through(
            twist, self._now, tuple(pose), self._ages[index], terrain.workspace, np.array(discs).reshape(-1, 3), margin
        )

    def _is_slow(self, k: int, share: float) -> bool:
        return math.hypot(*self._rates.rates[k, :2].tolist()) < share * self.robot.speed

    def _neighbour(self, k: int, margin: float) -> Neighbour:
        pose, limits, radius = self._poses[k], self._limits[k], self._robots[k].radius + margin
        if k not in self._team and isinstance(self.robot, Pursuer) and self.robot.keep_distance:
            radius = max(radius, self.robot.keep_distance - self.robot.radius - ROBOT_MARGIN + margin)
        if limits is None:
            return Neighbour(pose, radius)
        rates = self._rates.rates[k]
        if not math.isfinite(pose[2]):  # it can only be driving the way that it faces
            pose = np.array([*pose[:2], math.atan2(rates[1], rates[0])])
        age = float(self._ages[k] - self._ages[self._index])
        return Neighbour(pose, radius, limits, rotated(rates[:2], -pose[2])[0], float(rates[2]), age)

    def _mover(self, k: int, neighbour: Neighbour) -> list[float]:
        """A row of the controller's `others`. A robot that can stop at once is not counted on to move."""
        velocity = self._rates.rates[k, :2] * (neighbour.limits is not None)
        return [*neighbour.pose[:2], *velocity, neighbour.radius]


def _discs(neighbour: Neighbour, team_mate: bool) -> list[list[float]]:
    """The x, y and radius of a robot and, for a team-mate that cannot stop at once, of places along its braking."""
    here, radius = neighbour.pose[:2].tolist(), neighbour.radius
    if neighbour.limits is None or not team_mate:
        return [[*here, radius]]
    stop = neighbour.stop()
    return np.linspace([*here, radius], [*stop, radius], math.ceil(math.dist(here, stop) / radius) + 1).tolist()


def _unexplained(points: Array, pose: Array, terrain: Terrain, neighbours: list[Neighbour]) -> list[list[float]]:
    """A few of a scan's points for the controller to steer round: those of things that it does not know of."""
    points = nearest_all_round(points, pose[:2])
    points = points[terrain.workspace.gaps(points, points, EXPLAINED) >= EXPLAINED]
    robots = [(other.pose[:2].tolist(), other.radius + EXPLAINED + abs(other.speed) / 10) for other in neighbours]
    return [point for point in points.tolist() if all(math.dist(point, xy) > reach for xy, reach in robots)]


class _DifferentialDrive:
    def __init__(self, robot: Robot, period: float) -> None:
        self._limits, self._period = limits_of(robot, period), period
        self._estimator = BaseEstimator(self._limits, period)
        self._controller = PredictiveController(self._limits, period)
        self._gate = BrakingGate(self._limits, period, self._estimator)
        self._usual_age: float | None = None
        self._sent = Twist()

    def observe(self, now: float, pose: Array, age: float, unseen_for: float) -> None:
        usual = age if self._usual_age is None else self._usual_age
        self._usual_age = usual + AGE_SMOOTHING * (age - usual)
        self._estimator.update(now - age - unseen_for, pose)
        self._gate.update()

    def send(self, now: float, twist: Twist) -> Twist:
        self._estimator.note(self._acts(now), twist)
        self._sent = twist
        return twist

    def command(
        self,
        now: float,
        guidance: Guidance,
        terrain: Terrain,
        neighbours: list[Neighbour],
        movers: Array,
        margin: float,
        points: Array | None,
    ) -> Twist:
        acts = self._acts(now)
        if not isinstance(guidance, Twist):
            motion = self._estimator.predicted(acts)
            course = guidance if isinstance(guidance, Course) else self._course_along(guidance, motion, terrain)
            if course is None:
                return self.send(now, Twist())
            rates = self._controller.rates(motion, course, terrain, movers, margin)
            guidance = self._smoothed(self._estimator.command_for(*rates), self._estimator.command_for(*motion[3:]))
        twist = self._gate.let_through(guidance, acts, terrain.workspace, neighbours, margin, points)
        standing = abs(self._estimator.state[SPEED]) < 0.1 * self._limits.speed
        self._controller.note_veto(standing and abs(twist.forward) < abs(guidance.forward) / 2)
        return self.send(now, twist)

    def _acts(self, now: float) -> float:
        """When a command reaches the wheels. The robot's delay includes the age that its poses usually have."""
        return now + max(self._limits.delay - (self._usual_age or 0.0), 0.0)

    def _course_along(self, velocity: Array, motion: list[float], terrain: Terrain) -> Course | None:
        speed, position = math.hypot(*velocity), np.array(motion[:2])
        if not 0.02 * self._limits.speed < speed < math.inf:
            return None
        far = position + velocity / speed * self._limits.speed * horizon_of(self._limits)
        length = math.dist(position, terrain.workspace.cast(position, far[None])[0]) - self._limits.radius
        return Course((position + velocity / speed * max(length, 0.01))[None], stop=False, speed=speed)

    def _smoothed(self, wanted: Twist, present: Twist) -> Twist:
        """Commands ramp no faster than the base can, from the last one or from its present rates if they are nearer."""
        speed, _, turn_rate = (sorted(three)[1] for three in zip(wanted, present, self._sent, strict=True))
        speed, turn_rate = rates_after(self._limits, speed, turn_rate, wanted.forward, wanted.turn, self._period)
        return Twist(speed, 0.0, turn_rate)
