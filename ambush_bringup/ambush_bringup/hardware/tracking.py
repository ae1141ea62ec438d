"""From what a motion-capture system reports to a pose on the map that can be trusted."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ambush_bringup.hardware.fleet import Base, MocapFrame

MAX_TILT = math.radians(45)
SLACK_DISTANCE, SLACK_ANGLE = 0.05, 0.35  # m and rad that noise or a hidden marker may add to a step
OVERSPEED = 2.0  # how far past its limits a base may really go
SETTLE = 1.0  # s for which a body must hold after a jump; long enough that a running mission has paused


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


class UntrustedPose(Exception):
    """A report that must be dropped; the message says why."""


def to_map(position: Sequence[float], rotation: Sequence[float], frame: MocapFrame, yaw_offset: float) -> Pose:
    """The map pose of a body at `position` (x, y, z) with `rotation` (x, y, z, w) in the capture system's axes."""
    norm = math.hypot(*rotation)
    if not all(map(math.isfinite, (*position, norm))) or abs(norm - 1) > 0.1:
        raise UntrustedPose("its pose is not finite, or its rotation is not a unit quaternion")
    x, y, z = position
    qx, qy, qz, qw = (part / norm for part in rotation)
    if frame.up == "y":
        y, qy, qz = -z, -qz, qy
    if 1 - 2 * (qx * qx + qy * qy) < math.cos(MAX_TILT):
        raise UntrustedPose(f"it is tipped over, or Motive's up axis is not {frame.up}")
    yaw = math.atan2(2 * (qw * qz + qx * qy), 1 - 2 * (qy * qy + qz * qz))
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    return Pose(
        frame.origin[0] + cos * x - sin * y,
        frame.origin[1] + sin * x + cos * y,
        math.remainder(yaw + frame.yaw + yaw_offset, math.tau),
    )


def from_map(pose: Pose, frame: MocapFrame, yaw_offset: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The position and rotation that the capture system reports for a robot at `pose`."""
    east, north = pose.x - frame.origin[0], pose.y - frame.origin[1]
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    x, y = cos * east + sin * north, cos * north - sin * east
    half = (pose.heading - frame.yaw - yaw_offset) / 2
    if frame.up == "y":
        return (x, 0.0, -y), (0.0, math.sin(half), 0.0, math.cos(half))
    return (x, y, 0.0), (0.0, 0.0, math.sin(half), math.cos(half))


class Track:
    """One robot's reports over time. Drops jumps that its base cannot make, such as two bodies being swapped."""

    def __init__(self, base: Base, frame: MocapFrame) -> None:
        self._base, self._frame = base, frame
        self._last: tuple[float, Pose] | None = None
        self._suspect: tuple[float, Pose] | None = None
        self._jumped_at = -math.inf

    def update(self, t: float, position: Sequence[float], rotation: Sequence[float]) -> Pose:
        """The pose reported at time `t`, or UntrustedPose."""
        pose = to_map(position, rotation, self._frame, self._base.yaw_offset)
        if self._last is None or self._follows(self._last, t, pose):
            self._last, self._suspect = (t, pose), None
            return pose
        # A robot that was carried elsewhere really is there: believe it once it has held steady.
        if self._suspect is None or not self._follows(self._suspect, t, pose):
            self._jumped_at = t
        self._suspect = (t, pose)
        if t - self._jumped_at < SETTLE:
            raise UntrustedPose("it jumped further than its base can move")
        self._last, self._suspect = (t, pose), None
        return pose

    def _follows(self, earlier: tuple[float, Pose], t: float, pose: Pose) -> bool:
        then, before = earlier
        allowance = OVERSPEED * min(t - then, SETTLE)
        turn = abs(math.remainder(pose.heading - before.heading, math.tau))
        return (
            math.dist(pose[:2], before[:2]) <= SLACK_DISTANCE + allowance * self._base.max_speed
            and turn <= SLACK_ANGLE + allowance * self._base.max_turn_rate
        )
