"""The game's state machine: load a round, count down, play it in real time, and record it."""

import asyncio
import math
import time
from datetime import datetime, timezone

import numpy as np

from ambush.console.game.engine import Engine
from ambush.console.game.results import Record, Results
from ambush.console.game.schedule import Schedule, Study, Trial
from ambush.console.mission import Command, Phase, Problem, Round, Snapshot, Stick
from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.team import Conditions, Plan, WorldState
from ambush.view.live.episode import COUNTDOWN, MAX_LAG
from ambush.view.live.sight import seen_by_evader
from ambush.view.live.stick import deflection

_IDLE_PERIOD = 0.02  # s
_MOVING = (Phase.COUNTDOWN, Phase.RUNNING)
_OVER = (Phase.CAPTURED, Phase.ESCAPED)


class Game:
    """A `Mission`, while `run` runs. A round belongs to the player who began it, and pauses while they are away."""

    def __init__(self, scenario: Scenario, planner: str, schedule: Schedule, results: Results, kept: bool) -> None:
        self._base, self._planner, self._schedule, self._results = scenario, planner, schedule, results
        self._table = results.table.absolute() if kept else None
        self._seated: str | None = None
        self._away = True
        self._stick: Stick | None = None
        self._player: str | None = None  # whose round is under way
        self._number = self._pauses = 0
        self._start_when_loaded = False
        self._due = 0.0  # the monotonic time of the next step
        self._snapshot: Snapshot | None = None
        self._take_stock()
        self._unload()

    def snapshot(self) -> Snapshot:
        self._snapshot = self._snapshot or self._describe()
        return self._snapshot

    def steer(self, player: str | None, stick: Stick | None, away: bool) -> None:
        self._stick = stick
        if (player, away) == (self._seated, self._away):
            return
        passed_on, self._seated, self._away = player != self._seated, player, away
        self._pause()
        if passed_on and (self._phase is not Phase.WAITING or self._trial != self._next_trial()):
            self._abandon()

    async def command(self, name: Command) -> str | None:
        if name == "stop":
            self._pause()
        elif refusal := self._refusals()[name]:
            return refusal
        elif name == "reset":
            self._abandon()
        elif self._phase is Phase.PAUSED:
            self._count_down()
        else:
            if self._phase in _OVER:
                self._unload()
            self._start_when_loaded = True
        return None

    async def run(self) -> None:
        """Until it is cancelled. A round that is under way then counts as abandoned."""
        engine = Engine(self._planner)
        try:
            while True:
                await self._advance(engine)
        finally:
            engine.close()
            self._record("abandoned")

    async def _advance(self, engine: Engine) -> None:
        wait = self._due - time.monotonic()
        if self._phase is Phase.LOADING:
            await self._load(engine)
        elif self._phase is Phase.WAITING and self._start_when_loaded:
            self._player, self._pauses, self._start_when_loaded = self._seated, 0, False
            self._count_down()
        elif self._phase in _MOVING and wait <= 0:
            await self._step(engine)
        else:
            await asyncio.sleep(min(wait, _IDLE_PERIOD) if self._phase in _MOVING else _IDLE_PERIOD)
            if self._phase is Phase.COUNTDOWN:
                self._snapshot = None

    def _unload(self) -> None:
        """Take the robots off the map, and turn to the next trial."""
        self._trial = self._next_trial()
        self._scenario = self._trial.applied_to(self._base) if self._trial else self._base
        self._frame = _empty_frame(self._scenario)
        self._enter(Phase.LOADING)

    async def _load(self, engine: Engine) -> None:
        trial, scenario, self._number = self._trial, self._scenario, self._results.next_number()
        seed = trial.seed if trial else 0  # with no trial, this only prepares the map
        frame = await engine.load(scenario, seed, self._results.log_of(self._number))
        await asyncio.to_thread(seen_by_evader, scenario, frame.state)  # loads its kernel beside the event loop
        if trial == self._trial:  # or the seat has passed on meanwhile
            self._frame = frame if trial else self._frame
            self._enter(Phase.WAITING)

    async def _step(self, engine: Engine) -> None:
        self._due = max(self._due + self._scenario.dt, time.monotonic() - MAX_LAG)
        self._enter(Phase.RUNNING)
        frame, over = await engine.step(deflection(*self._stick or (0.0, 0.0)))
        if self._player is None:  # it was reset meanwhile
            return
        self._frame, self._snapshot = frame, None
        if over:
            caught = self._scenario.evaders[0].name in frame.state.conditions.captured
            self._enter(Phase.CAPTURED if caught else Phase.ESCAPED)
            self._record(self._phase.value)

    def _count_down(self) -> None:
        self._due = time.monotonic() + COUNTDOWN
        self._enter(Phase.COUNTDOWN)

    def _pause(self) -> None:
        self._start_when_loaded = False
        self._pauses += self._phase is Phase.RUNNING
        self._enter(Phase.PAUSED if self._phase in _MOVING else self._phase)

    def _abandon(self) -> None:
        self._pause()
        try:
            self._record("abandoned")
        finally:
            self._unload()

    def _enter(self, phase: Phase) -> None:
        self._phase, self._snapshot = phase, None

    def _record(self, outcome: str) -> None:
        """End the round that is under way, if any. One that never moved leaves no record."""
        player, self._player = self._player, None
        if player and self._trial and self._frame.state.t > 0:
            trial = {key: getattr(self._trial, key) for key in ("seed", "view", "speed_ratio")}
            ended = datetime.now(timezone.utc).isoformat(timespec="seconds")
            result = {"outcome": outcome, "time": round(self._frame.state.t, 3), "pauses": self._pauses, "ended": ended}
            record = Record.model_validate({"round": self._number, "player": player} | trial | result)
            try:
                self._results.add(record)
            finally:
                self._take_stock()

    def _take_stock(self) -> None:
        records = self._results.records
        self._rounds, players = tuple(map(self._round_of, records)), {record.player for record in records}
        self._finished = frozenset(name for name in players if self._schedule.next_trial(name, records) is None)
        self._snapshot = None

    def _next_trial(self) -> Trial | None:
        return self._schedule.next_trial(self._seated, self._results.records)

    def _problem(self) -> Problem | None:
        if self._seated is None or self._seated in self._finished:
            return Problem("nobody is in the driver's seat", "Invite a player, who then gives a name.")
        if self._away:
            return Problem(f"the driver, {self._seated}, is away", "Wait for them, or pass the seat on.")
        return None

    def _refusals(self) -> dict[Command, str]:
        problem, begun = self._problem(), self._player or self._phase in _OVER
        start = "the round is running" if self._phase in _MOVING else problem.cause if problem else ""
        return {"start": start, "reset": "" if begun else "no round has begun"}

    def _describe(self) -> Snapshot:
        problem, refusals = self._problem(), self._refusals()
        last = self._rounds[-1].player if self._rounds else None
        return Snapshot(
            scenario=self._scenario,
            phase=self._phase,
            state=self._frame.state,
            plan=self._frame.plan,
            view=self._trial.view if self._trial else "evader",
            refusals=refusals,
            next=None if refusals["start"] else "start",
            under_way=self._player is not None,
            player=self._seated,
            reason=f"the study is complete for {last}" if problem and last in self._finished else "",
            note=self._trial.note if self._trial else "",
            countdown=max(math.ceil(self._due - time.monotonic()), 1) if self._phase is Phase.COUNTDOWN else 0,
            survived=self._frame.state.t,
            problems=(problem,) if problem else (),
            rounds=self._rounds,
            table=self._table,
            study=isinstance(self._schedule, Study),
            finished=self._finished,
        )

    def _round_of(self, record: Record) -> Round:
        survived = None if record.outcome == "abandoned" else record.time
        log = self._results.log_of(record.round)
        return Round(
            record.round, record.outcome, record.time, log, record.player, record.view, record.speed_ratio, survived
        )


def _empty_frame(scenario: Scenario) -> Frame:
    """The map with no robot on it."""
    pursuers, evaders = (np.full((len(team), 2), np.nan) for team in (scenario.pursuers, scenario.evaders))
    return Frame(WorldState(0.0, pursuers, evaders, Conditions.initial(scenario)), Plan(0.0, ()))
