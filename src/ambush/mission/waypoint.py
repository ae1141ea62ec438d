"""How a robot follows the waypoint that homing gives it."""

import math

import numpy as np

from ambush.motion import Course, Guidance, Twist
from ambush.scenario import Robot

APPROACH_GAIN = 1.2  # m/s for each metre that is left
TURN_GAIN = 2.0  # rad/s for each radian


def guidance_to(robot: Robot, pose: tuple[float, ...], waypoint: tuple[float, ...]) -> Guidance:
    """Drive to the waypoint's position; where that is NaN, turn to its heading; where that is too, stand."""
    if math.isfinite(waypoint[0] + waypoint[1]):
        if robot.model == "differential":
            return Course(np.array([waypoint[:2]]))
        return APPROACH_GAIN * np.subtract(waypoint[:2], pose[:2])
    if math.isfinite(waypoint[2]):
        turn = TURN_GAIN * math.remainder(waypoint[2] - pose[2], math.tau)
        return Twist(turn=min(max(turn, -robot.turn_rate), robot.turn_rate))
    return Twist()
