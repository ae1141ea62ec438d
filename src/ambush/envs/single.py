"""The Gymnasium environment of one evader, and the way back from a trained policy to an evader."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import gymnasium
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.envs.observations import Observer
from ambush.envs.parallel import PursuitEnv, ScenarioLike, velocity_of
from ambush.envs.rendering import MODES
from ambush.scenario import Scenario
from ambush.sim import EvaderPolicy
from ambush.sim.evaders import EvaderFactory
from ambush.team import WorldState
from ambush.team.registry import PlannerFactory


class EvaderEnv(gymnasium.Env):
    """The scenario's first evader against a planner's team. Any other evaders follow their policies."""

    metadata: dict[str, Any] = {"render_modes": MODES, "render_fps": 20}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioLike = "complex",
        planner: str | PlannerFactory = "hmcts",
        render_mode: str | None = None,
    ) -> None:
        self._game = game = PursuitEnv(scenario, planner=planner, render_mode=render_mode)
        self.scenario, self._name = game.scenario, game.scenario.evaders[0].name
        self.render_mode, self.metadata = render_mode, game.metadata
        self.observation_space, self.action_space = game.observation_space(self._name), game.action_space(self._name)

    def reset(self, *, seed: int | None = None, options: dict | None = None) -> tuple[Array, dict]:
        super().reset(seed=seed)
        observations, infos = self._game.reset(int(self.np_random.integers(2**32)) if seed is None else seed)
        return observations[self._name], infos[self._name]

    def step(self, action: ArrayLike) -> tuple[Any, ...]:  # type: ignore[override]
        if self._name not in self._game.agents:
            raise RuntimeError("no episode is running: call reset")
        return tuple(by_agent[self._name] for by_agent in self._game.step({self._name: action}))

    def render(self) -> Any:
        return self._game.render()

    def close(self) -> None:
        self._game.close()


def as_evader(policy: Callable[[Array], ArrayLike]) -> EvaderFactory:
    """A function from the environments' observation to their action, as an evader for `run` and the benchmark."""

    def evader(scenario: Scenario, index: int, seed: int) -> EvaderPolicy:
        return _Learned(policy, scenario, len(scenario.pursuers) + index)

    evader.__name__ = getattr(policy, "__name__", type(policy).__name__)
    return evader


class _Learned:
    def __init__(self, policy: Callable[[Array], ArrayLike], scenario: Scenario, index: int) -> None:
        self._policy, self._robot, self._observer = policy, scenario.robots[index], Observer(scenario, index)

    def velocity(self, state: WorldState) -> Array:
        return velocity_of(self._robot, self._policy(self._observer.observe(state)))
