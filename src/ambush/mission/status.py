"""What a mission says of itself. ambush_msgs has a message for each of these, with the same fields."""

from dataclasses import dataclass
from typing import ClassVar

from ambush.team import Conditions


@dataclass(frozen=True)
class Status:
    WAITING: ClassVar = "waiting"
    RUNNING: ClassVar = "running"
    PAUSED: ClassVar = "paused"
    HOMING: ClassVar = "homing"
    CAPTURED: ClassVar = "captured"
    TIMED_OUT: ClassVar = "timed out"

    state: str
    reason: str
    blockers: tuple[str, ...]  # what would make a start fail now
    held: bool  # stopped by the operator, so autostart does not apply
    time: float  # s spent running
    collisions: int
    conditions: Conditions
    pending: tuple[str, ...]  # events, as "KIND NAME", that wait for a robot to get out of their way


@dataclass(frozen=True)
class RoundResult:
    ABANDONED: ClassVar = "abandoned"

    number: int
    outcome: str  # captured, timed out or abandoned
    time: float = 0.0
    collisions: int = 0
    pauses: int = 0
    seed: int = 0
    began: str = ""
    log: str = ""


@dataclass(frozen=True)
class Round:
    """The round being played, and the results of those before it."""

    number: int
    seed: int
    starts: tuple[tuple[float, ...], ...]  # x, y and heading of pursuers, then evaders; NaN where not yet known
    log: str
    summary: str
    reset_at: float = 0.0  # the time of the reset that began it
    teleport: bool = False  # the simulator is to put the robots at their starts
    began: str = ""  # local time of its first start, in ISO 8601
    pauses: int = 0
    interlocks: tuple[str, ...] = ()  # whose consent the mission needs
    results: tuple[RoundResult, ...] = ()
