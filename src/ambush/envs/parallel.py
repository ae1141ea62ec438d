"""The PettingZoo environment."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike
from pettingzoo import ParallelEnv

from ambush.compiled import Array
from ambush.envs.observations import Observer, observation_space
from ambush.envs.rendering import MODES, Renderer
from ambush.scenario import Robot, Scenario, load_scenario
from ambush.sim import Episode
from ambush.sim.evaders import EvaderFactory
from ambush.team.registry import PlannerFactory

ScenarioLike = Scenario | str | os.PathLike


class PursuitEnv(ParallelEnv):
    """The agents are the scenario's robots, less the side that is left to a `planner` or to an `evader` policy.

    An action is a velocity in the map frame, as a share of the robot's top speed. An evader earns the seconds for which
    it stays free, and each pursuer loses them.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "ambush_v0", "render_modes": MODES}

    def __init__(
        self,
        scenario: ScenarioLike = "complex",
        *,
        planner: str | PlannerFactory | None = None,
        evader: str | EvaderFactory | None = None,
        render_mode: str | None = None,
    ) -> None:
        if planner is not None and evader is not None:
            raise ValueError("with both a planner and an evader policy there is no agent left; ambush.run plays that")
        self.scenario = scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
        self.render_mode, self._renderer = render_mode, Renderer(scenario, render_mode)
        self.metadata = self.metadata | {"render_fps": 1 / scenario.dt}  # type: ignore[misc]
        self._planner, self._evader = planner, evader
        steered = (*(() if planner else scenario.pursuers), *(() if evader else scenario.evaders))
        self._indices = {robot.name: scenario.robots.index(robot) for robot in steered}
        self.possible_agents = list(self._indices)
        self.agents: list[str] = []
        self.observation_spaces = {name: observation_space(scenario, index) for name, index in self._indices.items()}
        self.action_spaces = {name: Box(-1, 1, (2,)) for name in self._indices}
        self.state_space = Box(-np.inf, np.inf, (3 * len(scenario.robots),))
        self._rng = np.random.default_rng()

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict | None = None) -> tuple[dict[str, Array], dict[str, dict]]:
        """A seed gives the starts that it gives `ambush run`, and fixes the episodes that follow with no seed."""
        if seed is None:
            seed = int(self._rng.integers(2**32))
        else:
            self._rng = np.random.default_rng(seed)
        self._episode = Episode(self.scenario, int(seed), self._planner, self._evader)
        self._observers = {name: Observer(self.scenario, index) for name, index in self._indices.items()}
        self.agents = list(self.possible_agents)
        self._renderer.begin(self._episode.frame)
        return self._observations(), {name: {} for name in self.agents}

    def step(self, actions: Mapping[str, ArrayLike]) -> tuple[dict, dict, dict, dict, dict]:
        """An evader that is given no action follows its policy in the scenario, and such a pursuer stands."""
        if not self.agents:
            raise RuntimeError("no episode is running: call reset")
        if strangers := actions.keys() - self._indices.keys():
            raise ValueError(f"no agent is called {min(strangers, key=str)!r}; they are {', '.join(self._indices)}")
        scenario, episode, count = self.scenario, self._episode, len(self.scenario.pursuers)
        free = len(episode.frame.state.conditions.at_large(scenario))
        wanted = [
            velocity_of(robot, actions[robot.name]) if robot.name in actions else None for robot in scenario.robots
        ]
        frame = episode.step(wanted[count:], None if self._planner else wanted[:count])
        self._renderer.add(frame)
        won, captured, finished = episode.world.captured, frame.state.conditions.captured, episode.finished
        observations, agents = self._observations(), self.agents
        rewards = {name: scenario.dt * (-free if self._indices[name] < count else 1) for name in agents}
        terminated = {name: won or name in captured for name in agents}
        truncated = {name: finished and not terminated[name] for name in agents}
        self.agents = [] if finished else [name for name in agents if not terminated[name]]
        return observations, rewards, terminated, truncated, {name: {} for name in agents}

    def state(self) -> Array:
        """Every robot's true x, y and heading, for a critic. No agent may know all of that."""
        state = self._episode.frame.state
        return np.c_[state.positions, state.headings].astype(np.float32).ravel()

    def render(self) -> Array | None:
        return self._renderer.render()

    def close(self) -> None:
        self._renderer.close()

    def _observations(self) -> dict[str, Array]:
        state, scans = self._episode.frame.state, dict(enumerate(self._episode.scans))
        return {name: self._observers[name].observe(state, scans.get(self._indices[name])) for name in self.agents}


def velocity_of(robot: Robot, action: ArrayLike) -> Array:
    """The (2,) velocity in m/s that an action asks for. The robot's drive then holds it to the top speed."""
    share = np.asarray(action, float)
    if share.shape != (2,) or not math.isfinite(sum(share.tolist())):
        raise ValueError(f"{robot.name}: an action should be two finite numbers, not {action!r:.60}")
    return robot.speed * share
