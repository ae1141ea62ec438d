"""The autonomous evader."""

import numpy as np

from ambush.sim import evader_names, make_evader
from ambush.team import WorldState
from ambush_planner.driver import Driver
from ambush_planner.node import run_node


class Evader(Driver):
    """A Driver that follows one of the engine's evader policies."""

    def __init__(self) -> None:
        super().__init__("evader", "evaders")
        policy = self.parameter("policy", "scenario", "The policy to follow", ["scenario", *evader_names()])
        self._recipe = (self.scenario, self.team_index, self.seed, None if policy == "scenario" else policy)
        self._policy = make_evader(*self._recipe)

    def velocity(self, state: WorldState) -> np.ndarray:
        return self._policy.velocity(state)

    def rehearse(self, state: WorldState) -> None:
        if self.robot.name not in state.conditions.captured:
            make_evader(*self._recipe).velocity(state)


def main() -> int:
    return run_node(Evader)
