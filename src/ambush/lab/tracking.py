"""From what a motion-capture system reports to a pose on the map, and back."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ambush.lab.fleet import MocapFrame

MAX_TILT = math.radians(45)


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
