"""What the console asks of the mission that it shows. A `Mission` is the only part that differs with ROS."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from ambush.perception import Percept
from ambush.scenario import Scenario
from ambush.team import Plan, WorldState
from ambush.view.live.sight import View

Command = Literal["start", "stop", "home", "reset"]
Stick = tuple[float, float]  # right and up, each from -1 to 1


class Phase(str, Enum):
    OFFLINE = "offline"  # nothing is heard of the mission
    LOADING = "loading"
    WAITING = "waiting"
    COUNTDOWN = "countdown"
    RUNNING = "running"
    PAUSED = "paused"
    HOMING = "homing"
    CAPTURED = "captured"
    ESCAPED = "escaped"


class Problem(NamedTuple):
    cause: str
    remedy: str


class Check(NamedTuple):
    """One figure of a robot's health. `passed` is None where it is unknown or does not apply."""

    passed: bool | None
    text: str


@dataclass(frozen=True)
class Round:
    """A round that has ended. `player`, `view` and `survived` are set if a person drove the evader."""

    number: int
    outcome: str  # captured, escaped or abandoned
    time: float  # s
    log: Path | None = None
    player: str = ""
    view: View | None = None
    speed_ratio: float | None = None
    survived: float | None = None  # s; less than `time` if other evaders stayed free for longer


@dataclass(frozen=True)
class Snapshot:
    """The mission at one moment. Of its texts, a driver is shown only `note`."""

    scenario: Scenario
    phase: Phase
    state: WorldState
    plan: Plan | None = None
    view: View | None = None  # the driver's; None if the console does not drive the evader
    refusals: Mapping[Command, str] = field(default_factory=dict)  # its commands but stop: why not now, or empty
    next: Command | None = None  # the command that leads on to a running round
    under_way: bool = False  # a round has begun and not ended, so Home or Reset would abandon it
    player: str | None = None  # whose round this is
    reason: str = ""
    note: str = ""
    countdown: int = 0  # s
    survived: float = 0.0  # s for which the first evader has been free
    problems: tuple[Problem, ...] = ()
    stale: frozenset[str] = frozenset()  # robots whose position is only the last that was known
    health: tuple[dict[str, Check], ...] = ()  # for each robot, by the check's name
    rounds: tuple[Round, ...] = ()
    table: Path | None = None  # the CSV file of the rounds, if they are kept
    hardware: bool = False  # the robots may be real
    study: bool = False  # a player keeps the seat through their trials, and sees no other's
    finished: frozenset[str] = frozenset()  # the players who have played all their trials
    percept: Percept | None = None  # what the pursuers' sensors show


class Mission(Protocol):
    """The server calls these on its event loop, so none may block."""

    def snapshot(self) -> Snapshot:
        """The same object for as long as nothing has changed."""

    async def command(self, name: Command) -> str | None:
        """Carry out a command. Returns why not, if it was refused."""

    def steer(self, player: str | None, stick: Stick | None, away: bool) -> None:
        """Who has the seat, and how they steer. `stick` is None once the deadman is released.

        `away` says that nobody is looking: the seat is empty, or its player's page is hidden, closed or silent.
        """


def speed_ratio(scenario: Scenario) -> float:
    """The first evader's speed over the fastest pursuer's."""
    return round(scenario.evaders[0].speed / max(pursuer.speed for pursuer in scenario.pursuers), 3)
