"""The seam between planning and driving: a `Planner` makes a `Plan`, and each pilot follows its `Order`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from ambush.compiled import Array
from ambush.team.state import WorldState

Point = tuple[float, float]


def point_of(xy: Array) -> Point:
    return float(xy[0]), float(xy[1])


class Role(str, Enum):
    ATTACKER = "attacker"
    HIDER = "hider"
    SEARCHER = "searcher"  # looks for an evader that nobody sees
    IDLE = "idle"


class Stage(str, Enum):
    APPROACH = "approach"  # to the goal, over the role's cost map
    WAIT = "wait"  # at the goal
    SWEEP = "sweep"  # close in on the evader from a sector of its own
    STRIKE = "strike"  # intercept the evader
    ENCIRCLE = "encircle"  # close in, and sideways to even out the ring
    DIRECT = "direct"  # to the goal by the shortest way


@dataclass(frozen=True)
class Order:
    """In the stages that follow the evader, `goal` is where it was last known or believed to be."""

    role: Role
    goal: Point
    rho: float = 0.0  # 0 takes the shortest way; 1 gives the role's cost map its full weight
    stage: Stage = Stage.DIRECT
    evader: int = 0


@dataclass(frozen=True)
class Plan:
    t: float  # when it was made
    orders: tuple[Order, ...]  # one for each of the scenario's pursuers
    gates: tuple[tuple[Point, Point], ...] = ()  # those that the pursuers hold
    capture_graphs: tuple[tuple[Point, ...], ...] = ()  # the outline round each enclosed evader
    certified: bool = False  # by Theorem 1
    trigger: str = ""  # why it was made
    serial: int = 0  # how many times the team has planned


class Planner(Protocol):
    def plan(self, state: WorldState) -> Plan:
        """The plan to follow now. Called every tick, so that a search can be spread over several."""
