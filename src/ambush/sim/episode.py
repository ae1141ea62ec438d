"""A whole pursuit: the world, the team and the evaders, stepped together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name

import numpy as np
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.geometry import terrain_for
from ambush.motion import Drive, Twist
from ambush.perception import Percept
from ambush.scenario import Scenario
from ambush.sim.evaders import EvaderFactory, make_evader
from ambush.sim.lidar import NOBODY, Lidars
from ambush.sim.starts import check_playable
from ambush.sim.warm_up import warm_up
from ambush.sim.world import World
from ambush.team import Plan, Team, WorldState, poses_on_field
from ambush.team.registry import BASELINES, PlannerFactory

Velocities = Array | Sequence[ArrayLike | None]  # a (2,) velocity in the map frame for each robot of one side, m/s
NO_PLAN = Plan(0.0, ())


@dataclass(frozen=True)
class Frame:
    """The true state at one tick, and the plan that the team follows from there."""

    state: WorldState
    plan: Plan
    percept: Percept | None = None  # what the team made of its scans
    bystanders: Array = field(default_factory=lambda: NOBODY, compare=False)  # (B, 2)


@dataclass(frozen=True)
class Result:
    captured: bool  # every evader
    time: float  # s; the time limit if there was no capture
    replans: int
    collisions: int
    plan_ms: float  # the planner's wall time, over the number of replans


class Episode:
    """One pursuit, tick by tick. `frame` is the present one.

    `evader` is a policy for all the evaders, in place of the scenario's. With no `planner`, the caller of `step` steers
    the pursuers.
    """

    def __init__(
        self,
        scenario: Scenario,
        seed: int = 0,
        planner: str | PlannerFactory | None = "hmcts",
        evader: str | EvaderFactory | None = None,
    ) -> None:
        warm_up(planning=planner not in (None, *BASELINES))
        check_playable(scenario)
        self.scenario, self.world = scenario, World(scenario, seed)
        self._evaders = [make_evader(scenario, index, seed, evader) for index in range(len(scenario.evaders))]
        self._team = None if planner is None else Team(scenario, seed, planner)
        self._drives = [
            Drive(scenario, k) for k in range(len(scenario.pursuers) if self._team else 0, len(scenario.robots))
        ]
        self._lidars = Lidars(scenario, seed) if scenario.has_lidars else None
        self.scans: list[tuple[Array, Array] | None] = [None] * len(scenario.pursuers)  # this tick's new ones
        self._commands: list[Twist] = []
        self.frames: list[Frame] = []  # those that `play` went through
        self._command()

    @property
    def finished(self) -> bool:
        return self.world.finished

    @property
    def result(self) -> Result:
        world, replans = self.world, self.frame.plan.serial
        plan_ms = 1e3 * self._team.planning_seconds / max(replans, 1) if self._team else 0.0
        return Result(world.captured, world.t, replans, int(world.collisions), plan_ms)

    def step(self, evader_velocities: Velocities | None = None, pursuer_velocities: Velocities | None = None) -> Frame:
        """Advance by one tick. An evader that is given no velocity follows its policy."""
        if (pursuer_velocities is None) != bool(self._team):
            raise ValueError("the pursuers need either a planner or velocities, and not both")
        scenario, state = self.world.scenario, self.frame.state
        wanted = [] if pursuer_velocities is None else list(pursuer_velocities)
        at_large = state.conditions.at_large(scenario)
        for k, given in enumerate([None] * len(self._evaders) if evader_velocities is None else evader_velocities):
            wanted.append(self._evaders[k].velocity(state) if given is None and k in at_large else given)
        terrain, poses = terrain_for(scenario, state.conditions.removed), poses_on_field(scenario, state)
        twists = list(self._commands)
        for drive, velocity in zip(self._drives, wanted, strict=True):
            drive.observe(state.t, poses)
            twists.append(drive.command(np.zeros(2) if velocity is None else np.asarray(velocity, float), terrain))
        self.world.step(twists)
        self._command()
        return self.frame

    def play(self) -> Episode:
        """Step to the end, and keep the `frames`. Returns the episode, which a notebook shows as an animation."""
        self.frames = self.frames or [self.frame]
        while not self.finished:
            self.frames.append(self.step())
        return self

    def _repr_html_(self) -> str:
        return resolve_name("ambush.view.notebook:episode_html")(self.scenario, self.frames or [self.frame])

    def _command(self) -> None:
        state, team, bystanders = self.world.state, self._team, self.world.bystanders.positions
        poses, tracked = np.c_[state.positions, state.headings], self.scenario.tracked
        poses[[robot.name in tracked for robot in self.scenario.robots]] = np.nan
        if self._lidars:
            self.scans = self._lidars.scans(state, bystanders)
        if team and not (self.finished and team.plan.orders):
            commands = team.commands(
                state.t, poses, conditions=state.conditions, scans=self.scans if self._lidars else None
            )
            self._commands = [Twist(*command) for command in commands.tolist()]
        self.frame = Frame(state, team.plan if team else NO_PLAN, team.percept if team else None, bystanders)


def run(
    scenario: Scenario,
    seed: int = 0,
    planner: str | PlannerFactory = "hmcts",
    evader: str | EvaderFactory | None = None,
    on_frame: Callable[[Frame], object] | None = None,
) -> Result:
    """Play one episode to its end. `on_frame` is called with every frame, the first and last included."""
    episode = Episode(scenario, seed, planner, evader)
    while True:
        if on_frame:
            on_frame(episode.frame)
        if episode.finished:
            return episode.result
        episode.step()
