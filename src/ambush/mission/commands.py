"""Which commands make sense now, and why the others do not. The services and the pages give this one answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ambush.mission.homing import HOME
from ambush.mission.state_machine import StateMachine, not_ready
from ambush.scenario import Scenario
from ambush.team import WorldState, captors

HEAD_START = 1.0  # s that a pursuer must need to get within reach, where a round begins away from the starts
_GO_HOME = "call ambush/home first"


class Commands(NamedTuple):
    """Why each is refused, or empty."""

    start: str
    home: str
    reset: str
    next: str  # the command that leads on to a running round, if any


def commands_now(machine: StateMachine, homing_blockers: Sequence[str], may_reset: bool) -> Commands:
    start = machine.start_refusal()
    home = "the robots are driving home" if machine.homing else not_ready(homing_blockers)
    reset = "" if may_reset else not_ready(["no plan yet"])
    if machine.over:
        return Commands(start, home, reset, "" if reset else "reset")
    return Commands(start, home, reset, "start" if not start else "home" if _GO_HOME in start and not home else "")


def too_close_to_begin(scenario: Scenario, world: WorldState, starts: np.ndarray) -> list[str]:
    """A blocker for each evader that a new round would capture at once. `starts` is (N+M, 3), NaN where unknown.

    At their starts the robots are where the user wants them, so there only a capture as they stand counts.
    """
    if not any(math.dist(place, start[:2]) > 2 * HOME for place, start in zip(world.positions, starts, strict=True)):
        return [f"{e} is already within {p}'s reach; move them apart" for e, p in captors(scenario, world).items()]
    longer = [
        p.model_copy(update={"capture_radius": p.capture_radius + HEAD_START * p.speed}) for p in scenario.pursuers
    ]
    near = captors(scenario.model_copy(update={"pursuers": tuple(longer)}), world)
    return [f"{evader} is too close to {pursuer} for a new round; {_GO_HOME}" for evader, pursuer in near.items()]
