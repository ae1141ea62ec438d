"""The game of `ambush play`: a person steers the first evader through one round after another."""

import dataclasses
import enum
import math
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pygame

from ambush.scenario import Scenario
from ambush.team import Conditions, Plan, WorldState
from ambush.view.live.controls import Command
from ambush.view.live.episode import COUNTDOWN, MAX_LAG, SteeredEpisode
from ambush.view.live.sight import View
from ambush.view.live.stick import deflection
from ambush.view.live.window import Captions, Window

FRAME_RATE = 60
LOADING_FRAME_RATE = 10  # leaves the interpreter to the engine


class Phase(enum.Enum):
    LOADING = "Preparing the map"
    COUNTDOWN = "Get ready: your robot is marked"
    RUNNING = "Run!"
    PAUSED = "Paused"
    OVER = "Round over"


class Round:
    """One episode, played in real time. The engine runs on `worker`, so that a long search costs no frame."""

    def __init__(self, scenario: Scenario, seed: int, planner: str, worker: ThreadPoolExecutor) -> None:
        self.seed, self.phase = seed, Phase.LOADING
        unknown = [np.full((len(team), 2), np.nan) for team in (scenario.pursuers, scenario.evaders)]
        self.state = WorldState(0.0, unknown[0], unknown[1], Conditions.initial(scenario), None)
        self.plan: Plan | None = None
        self._scenario, self._worker = scenario, worker
        self._countdown, self._clock = COUNTDOWN, 0.0
        self._job: Future[None] = worker.submit(self._load, planner)

    @property
    def caught(self) -> bool:
        return self._scenario.evaders[0].name in self.state.conditions.captured

    @property
    def result(self) -> str:
        return f"Captured after {self.state.t:.1f} s" if self.caught else "You escaped!"

    def captions(self) -> Captions:
        banners = {Phase.COUNTDOWN: str(math.ceil(self._countdown)), Phase.PAUSED: "Paused", Phase.OVER: self.result}
        enter = {Phase.PAUSED: "Enter: go on", Phase.OVER: "Enter: play again"}.get(self.phase, "Space: pause")
        hints = f"Arrows, WASD or a gamepad: move      {enter}      Esc: quit"
        return Captions(self.phase.value, self.state.t, hints, banners.get(self.phase, ""))

    def pause(self) -> None:
        if self.phase in (Phase.COUNTDOWN, Phase.RUNNING):
            self.phase = Phase.PAUSED

    def resume(self) -> None:
        if self.phase is Phase.PAUSED:
            self.phase = Phase.COUNTDOWN

    def advance(self, elapsed: float, stick: tuple[float, float]) -> None:
        """Let `elapsed` seconds pass with the stick held at `stick`."""
        idle = self._job.done()
        if idle:
            self._job.result()  # the engine's errors surface here
        if self.phase is Phase.LOADING and idle:
            self.state, self.phase = self._episode.frame.state, Phase.COUNTDOWN
        elif self.phase is Phase.COUNTDOWN:
            self._countdown -= elapsed
            if self._countdown <= 0:
                self.phase = Phase.RUNNING
        elif self.phase is Phase.RUNNING:
            frame, dt = self._episode.frame, self._scenario.dt
            self.state, self.plan = _eased(self.state, frame.state, elapsed / dt), frame.plan
            self._clock = min(self._clock + elapsed, frame.state.t + dt + MAX_LAG)
            if idle and self._episode.over:
                self.state, self.phase = frame.state, Phase.OVER
            elif idle and self._clock > frame.state.t:
                self._job = self._worker.submit(self._play_until, self._clock, stick)

    def _load(self, planner: str) -> None:
        self._episode = SteeredEpisode(self._scenario, self.seed, planner)

    def _play_until(self, t: float, stick: tuple[float, float]) -> None:
        while self._episode.frame.state.t < t and not self._episode.over:
            self._episode.step(stick)


def _eased(shown: WorldState, latest: WorldState, share: float) -> WorldState:
    """The latest state, with its robots only `share` of the way there: steps are coarser than frames."""
    share = min(share, 1.0)
    return dataclasses.replace(
        latest,
        pursuers=shown.pursuers + share * (latest.pursuers - shown.pursuers),
        evaders=shown.evaders + share * (latest.evaders - shown.evaders),
    )


class Game:
    """The window and the current round. Call `tick` until it returns False, then `close`."""

    def __init__(self, scenario: Scenario, view: View, seed: int, planner: str) -> None:
        self._scenario, self._planner = scenario, planner
        self._window = Window(scenario, view, "AMBUSH", steered=True)
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._clock = pygame.time.Clock()
        self.round = Round(scenario, seed, planner, self._worker)

    def tick(self) -> bool:
        """One frame: input, time and picture."""
        elapsed = self._clock.tick(LOADING_FRAME_RATE if self.round.phase is Phase.LOADING else FRAME_RATE) / 1000
        for command in self._window.commands():
            if command is Command.QUIT:
                return False
            if command is Command.STOP:
                self.round.pause()
            elif self.round.phase is Phase.OVER:
                self.round = Round(self._scenario, self.round.seed + 1, self._planner, self._worker)
            else:
                self.round.resume()
        self.round.advance(elapsed, deflection(*self._window.controls.stick() or (0.0, 0.0)))
        self._window.draw(self.round.state, self.round.plan, self.round.captions())
        return True

    def close(self) -> None:
        self._window.close()
        self._worker.shutdown()
