"""The series of rounds in a mission: their numbers, seeds, starts, files and results."""

import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ambush.mission.record import Record, first_log, holds_data
from ambush.mission.status import Round, RoundResult, Status
from ambush.mission.summary import Summary
from ambush.scenario import Scenario
from ambush.sim import starting_poses

SUMMARY_SUFFIX = ".rounds.csv"


class Rounds:
    """`current` is the round being played. A change replaces it, so that a reader can tell by its identity.

    With `teleports`, the starts are the simulator's. Otherwise they are the scenario's, and where that gives none, the
    poses at which the first round began. The series goes on from any rounds that an earlier launch left at `log`.
    """

    def __init__(self, scenario: Scenario, seed: int, planner: str, log: str, teleports: bool) -> None:
        self._scenario, self._planner, self._teleports = scenario, planner, teleports
        self._summary_fault: str | None = None
        given = [(*(robot.start or (math.nan, math.nan)), robot.heading) for robot in scenario.robots]
        starts = starting_poses(scenario, seed) if teleports else np.array(given, float)
        path = first_log(log)
        self.summary = Summary(path.with_suffix(SUMMARY_SUFFIX))
        self.current = Round(1, seed, _rows(starts), str(path), str(self.summary.path), results=self.summary.found)
        self.record = Record(path, scenario, seed, planner)
        self._take_free_number()

    @property
    def ended(self) -> bool:
        return any(result.number == self.current.number for result in self.current.results)

    @property
    def starts(self) -> np.ndarray:
        """(N+M, 3): x, y and heading, NaN where not yet known."""
        return np.array(self.current.starts)

    @property
    def fault(self) -> str | None:
        """Why a file could not be written."""
        return self.record.fault or self._summary_fault

    def update(self, **fields: Any) -> None:
        if any(getattr(self.current, name) != value for name, value in fields.items()):
            self.current = replace(self.current, **fields)

    def begin(self, poses: np.ndarray) -> None:
        """The round runs for the first time, with the robots at these (N+M, 3) poses."""
        self._take_free_number()  # another launch may have written there meanwhile
        starts = np.where(np.isnan(self.starts), poses, self.starts)
        self.update(began=datetime.now().astimezone().isoformat(timespec="seconds"), starts=_rows(starts))

    def end(self, outcome: str, status: Status) -> None:
        """Add the round to the summary, unless it never ran or is there already."""
        now = self.current
        if not now.began or self.ended:
            return
        shared = {name: getattr(now, name) for name in ("number", "pauses", "seed", "began", "log")}
        result = RoundResult(outcome=outcome, time=status.time, collisions=status.collisions, **shared)
        self.update(results=(*now.results, result))
        try:
            self.summary.write(self.current.results)
            self._summary_fault = None
        except OSError as error:
            self._summary_fault = f"cannot write {now.summary}: {error.strerror}"

    def next(self, now: float) -> None:
        """Go on to a new round, after `end`. One that never ran keeps its number."""
        self.update(reset_at=now, teleport=self._teleports)
        if self.current.began:
            self.update(seed=self.current.seed + 1, began="", pauses=0)
            self._take_free_number()

    def resume(self, earlier: Round) -> None:
        """Carry on from an earlier mission node. If that gave the round up as it shut down, its row is replaced."""
        self.current, self.summary = earlier, Summary(Path(earlier.summary))
        self._open(Path(earlier.log))

    def _take_free_number(self) -> None:
        """The first that no result and no log has."""
        now, stem = self.current, self.current.summary.removesuffix(SUMMARY_SUFFIX)
        number, path, last = now.number, Path(now.log), max((result.number for result in now.results), default=0)
        while number <= last or holds_data(path):
            number = max(number, last) + 1
            path = Path(f"{stem}.round{number}.jsonl")
        self.update(number=number)
        self._open(path)

    def _open(self, path: Path) -> None:
        self.record.close()
        self.record = Record(path, self._scenario, self.current.seed, self._planner)
        self.update(log=str(path))


def _rows(poses: np.ndarray) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, poses.tolist()))
