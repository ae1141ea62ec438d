"""A mission's status and rounds to ROS messages and back."""

from dataclasses import asdict, fields

from ambush.mission.status import Round, RoundResult, Status
from ambush_msgs import msg
from ambush_planner.conversions import (
    conditions_from_ros,
    conditions_to_ros,
    poses_from_ros,
    poses_to_ros,
    time_from_ros,
    time_to_ros,
)
from ambush_planner.node import FRAME

_PLAIN_IN_STATUS = ("state", "reason", "held", "time", "collisions")
_PLAIN_IN_ROUND = ("number", "seed", "log", "summary", "teleport", "began", "pauses")


def status_to_ros(status: Status) -> msg.Status:
    """With neither header nor digest."""
    return msg.Status(
        blockers=list(status.blockers),
        pending=list(status.pending),
        **conditions_to_ros(status.conditions),
        **{name: getattr(status, name) for name in _PLAIN_IN_STATUS},
    )


def status_from_ros(message: msg.Status) -> Status:
    return Status(
        blockers=tuple(message.blockers),
        pending=tuple(message.pending),
        conditions=conditions_from_ros(message),
        **{name: getattr(message, name) for name in _PLAIN_IN_STATUS},
    )


def round_to_ros(round_: Round) -> msg.Round:
    message = msg.Round(
        starts=poses_to_ros(round_.starts),
        interlocks=list(round_.interlocks),
        results=[msg.RoundResult(**asdict(result)) for result in round_.results],
        **{name: getattr(round_, name) for name in _PLAIN_IN_ROUND},
    )
    message.header.stamp, message.header.frame_id = time_to_ros(round_.reset_at), FRAME
    return message


def round_from_ros(message: msg.Round) -> Round:
    names = [field.name for field in fields(RoundResult)]
    return Round(
        reset_at=time_from_ros(message.header.stamp),
        starts=tuple(map(tuple, poses_from_ros(message.starts).tolist())),
        interlocks=tuple(message.interlocks),
        results=tuple(RoundResult(**{name: getattr(result, name) for name in names}) for result in message.results),
        **{name: getattr(message, name) for name in _PLAIN_IN_ROUND},
    )
