"""What the nodes must agree on about rounds."""

import numpy as np

from ambush.scenario import Scenario
from ambush_msgs.msg import Round, Status
from ambush_planner.conversions import poses_from_ros, time_from_ros

ROUND_TOPIC = "ambush/round"
BACKUP_TOPIC = "ambush/round_backup"  # the planner's copy, for a restarted mission node
COMMANDS_TOPIC = "ambush/commands"
WAYPOINTS_TOPIC = "ambush/waypoints"
AT_START = 0.1  # m
SHUT_DOWN = "the mission node has shut down"


def belongs_to(status: Status, round_: Round) -> bool:
    """Whether a status was made after the reset that began the round."""
    reset_at = time_from_ros(round_.header.stamp)
    return not reset_at or time_from_ros(status.header.stamp) > reset_at


def not_yet_placed(scenario: Scenario, round_: Round, poses: np.ndarray) -> list[str]:
    """A blocker for each robot, of (N+M, 3) poses, that a simulator has yet to put at its start."""
    if not round_.teleport:
        return []
    away = np.hypot(*(poses - poses_from_ros(round_.starts))[:, :2].T) > AT_START
    return [f"{robot.name} is not at its start yet" for robot, far in zip(scenario.robots, away, strict=True) if far]
