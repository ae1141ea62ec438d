"""Reading a sensor_msgs/LaserScan and its mount, from ROS or from a recording."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ambush.compiled import Array
from ambush.scenario import InputError
from ambush.scenario.lidar import Lidar, Mount

LARGEST_TILT = math.radians(5)
LONGEST_SWEEP = 1.0  # s


class LaserScan(Protocol):
    angle_min: float
    angle_max: float
    angle_increment: float
    time_increment: float
    range_min: float
    range_max: float
    ranges: ArrayLike


def sweep_time(message: LaserScan) -> float:
    """The seconds from its first beam, which has the stamp, to its last. 0 if it gives none that can be true."""
    seconds = message.time_increment * np.size(message.ranges)
    return seconds if 0 < seconds < LONGEST_SWEEP else 0.0


def beams_of(message: LaserScan, lidar: Lidar, turned: float = 0.0) -> tuple[Array, Array, Lidar]:
    """The angles and ranges as of the middle of the sweep, and the lidar within the message's limits of range.

    `turned` is the radians by which the robot turned during the sweep.
    """
    ranges, step = np.array(message.ranges, float), message.angle_increment
    if not (step and math.isfinite(step + message.angle_min + message.angle_max)):
        raise InputError(f"its angle_min, angle_max and angle_increment should be finite, and the last not {step:g}")
    steps = (message.angle_max - message.angle_min) / step
    if not -1.5 < len(ranges) - steps < 2.5:  # drivers differ on whether angle_max has a beam
        raise InputError(f"it has {len(ranges):,} ranges, but its angles make {steps + 1:,.0f}")
    least, most = max(message.range_min, lidar.min_range), min(message.range_max, lidar.range)
    if not least < most:
        raise InputError(f"its range_min of {message.range_min:g} and range_max of {message.range_max:g} leave nothing")
    ranges[ranges >= message.range_max] = math.inf  # as some drivers say "no return"
    skew = np.linspace(-0.5, 0.5, len(ranges)) * (-turned if lidar.mount.upside_down else turned)
    angles = message.angle_min + step * np.arange(len(ranges)) + skew
    return angles % math.tau if turned else angles, ranges, lidar.model_copy(update={"min_range": least, "range": most})


def mount_of(position: Sequence[float], quaternion: Sequence[float], yaw_offset: float = 0.0) -> Mount:
    """From the lidar's placement in a frame of the robot. The robot faces `yaw_offset` from that frame's x axis."""
    to_robot = Rotation.from_euler("z", -yaw_offset)
    (x, y, _), axes = to_robot.apply(position), (to_robot * Rotation.from_quat(quaternion)).as_matrix()
    if (tilt := math.acos(min(abs(axes[2, 2]), 1.0))) > LARGEST_TILT:
        raise InputError(f"its lidar is tilted by {math.degrees(tilt):.0f} degrees, and should be level")
    if math.hypot(x, y) > 5:
        raise InputError(f"its lidar is {math.hypot(x, y):.3g} m from the robot, so one of the two frames is another's")
    return Mount(x=float(x), y=float(y), yaw=math.atan2(axes[1, 0], axes[0, 0]), upside_down=bool(axes[2, 2] < 0))
