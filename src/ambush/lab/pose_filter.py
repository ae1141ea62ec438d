"""The one filter that every real pose passes, whatever its source."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ambush.lab.fleet import Base, MocapFrame
from ambush.lab.source_clock import SourceClock
from ambush.lab.tracking import Pose, UntrustedPose, to_map
from ambush.motion import Twist

SLACK_DISTANCE, SLACK_ANGLE = 0.05, 0.35  # m and rad that noise or a hidden marker may add to a step
OVERSPEED = 1.5  # how far past its commands a base may really go
COMMAND_MEMORY = 3.0  # s for which a command may still move the base, late and with braking
GRACE = 0.1  # s of driving that may yet explain a step which at first looked too long
SETTLE = 1.0  # s for which a pose must hold after a jump; long enough that a running mission has paused
HEADING_DEVIATION = 0.35  # rad that are always trusted; more where `max_deviation` is more, at 1 rad for each metre


class Report(NamedTuple):
    """One pose as its source gave it."""

    stamp: float  # by the source's clock
    received: float  # by time.monotonic()
    position: Sequence[float]  # x, y, z
    rotation: Sequence[float]  # x, y, z, w
    axes: MocapFrame
    current: bool = False  # by this computer's clock, if the stamp is a ROS time
    deviation: tuple[float, float] = (0.0, 0.0)  # standard, of position in m and of heading in rad


class _Fix(NamedTuple):
    t: float
    pose: Pose


class PoseFilter:
    """One robot's. It drops what is late, out of order, tipped, uncertain, or further than the robot was told to go.

    `team` holds the filters of the robots, by name, with which this one could be swapped.
    """

    def __init__(self, base: Base, team: Mapping[str, "PoseFilter"]) -> None:
        self.clock = SourceClock()
        self._base, self._team = base, team
        self._slack = SLACK_DISTANCE + 2 * base.pose_error
        self._commands: deque[tuple[float, float, float]] = deque()  # when, speed and turn rate
        self._trusted: _Fix | None = None
        self._suspect: _Fix | None = None  # the newest of the poses since a jump
        self._jumped_at = -math.inf
        self._swapped_with: str | None = None

    def told(self, t: float, twist: Twist) -> None:
        """A command went to the base at this time.monotonic()."""
        if math.isfinite(sum(twist)):
            self._commands.append((t, math.hypot(twist.forward, twist.sideways), abs(twist.turn)))
        while len(self._commands) > 1 and self._commands[1][0] < t - COMMAND_MEMORY:
            self._commands.popleft()

    def judge(self, report: Report) -> tuple[float, Pose]:
        """When the pose held, by time.monotonic(), and the pose on the map. Or UntrustedPose."""
        t = report.received - self.clock.lag(report.stamp, report.received, report.current)
        fix = _Fix(t, to_map(report.position, report.rotation, report.axes, self._base.yaw_offset))
        position, heading = report.deviation
        most, most_heading = self._base.max_deviation, max(HEADING_DEVIATION, self._base.max_deviation)
        if not (position <= most and heading <= most_heading):
            raise UntrustedPose(
                f"its covariance says that it may be off by over {most:g} m or {most_heading:g} rad; localise it again"
            )
        self._check_for_a_jump(fix)
        self._trusted, self._suspect = fix, None
        return fix

    def _check_for_a_jump(self, fix: _Fix) -> None:
        if self._trusted is None:
            return
        stays_jumped = self._suspect is not None and self._follows(self._suspect, fix.pose, fix.t)
        if self._follows(self._trusted, fix.pose, min(fix.t, self._jumped_at + GRACE) if stays_jumped else fix.t):
            return
        self._suspect = fix
        if not stays_jumped:
            self._jumped_at = fix.t
            self._swapped_with = self._robot_at(fix.pose) if fix.t - self._trusted.t < SETTLE else None
        if self._swapped_with:
            raise UntrustedPose(f"it jumped to where {self._swapped_with} was; cover both robots' markers for a moment")
        # A robot that was carried elsewhere really is there: believe it once it has held steady.
        if fix.t - self._jumped_at < SETTLE:
            raise UntrustedPose("it jumped further than it was told to move")

    def _follows(self, earlier: _Fix, pose: Pose, t: float) -> bool:
        _, speed, turn_rate = map(max, zip((0.0, 0.0, 0.0), *self._commands, strict=True))
        allowance = OVERSPEED * min(max(t - earlier.t, 0.0), SETTLE)
        return (
            math.dist(pose[:2], earlier.pose[:2]) <= self._slack + allowance * speed
            and abs(math.remainder(pose.heading - earlier.pose.heading, math.tau))
            <= SLACK_ANGLE + allowance * turn_rate
        )

    def _robot_at(self, pose: Pose) -> str | None:
        for name, other in self._team.items():
            if (
                other is not self
                and other._trusted
                and math.dist(other._trusted.pose[:2], pose[:2]) < 2 * SLACK_DISTANCE
            ):
                return name
        return None
