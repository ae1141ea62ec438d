"""The series of rounds in one launch: their numbers, seeds, starts, files and results."""

import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ambush.mission.record import Record, first_log, unused, write_summary
from ambush.mission.status import Round, RoundResult, Status
from ambush.scenario import Scenario
from ambush.sim import starting_poses

SUMMARY_SUFFIX = ".rounds.csv"


class Rounds:
    """`current` is the round being played. A change replaces it, so that a reader can tell by its identity.

    With `teleports`, the starts are the simulator's. Otherwise they are the scenario's, and where that gives none, the
    poses at which the first round began.
    """

    def __init__(self, scenario: Scenario, seed: int, planner: str, log: str, teleports: bool) -> None:
        self._scenario, self._planner, self._teleports = scenario, planner, teleports
        self._summary_fault: str | None = None
        given = [(*(robot.start or (math.nan, math.nan)), robot.heading) for robot in scenario.robots]
        starts = starting_poses(scenario, seed) if teleports else np.array(given, float)
        path = first_log(log)
        files = {"log": str(path), "summary": str(path.with_suffix(SUMMARY_SUFFIX))}
        self.current = Round(number=1, seed=seed, starts=_rows(starts), **files)
        self.record = Record(path, scenario, seed, planner)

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
        starts = np.where(np.isnan(self.starts), poses, self.starts)
        self.update(began=datetime.now().astimezone().isoformat(timespec="seconds"), starts=_rows(starts))

    def end(self, outcome: str, status: Status) -> None:
        """Add the round to the summary, unless it never ran or is there already."""
        now = self.current
        if not now.began or any(result.number == now.number for result in now.results):
            return
        shared = {name: getattr(now, name) for name in ("number", "pauses", "seed", "began", "log")}
        result = RoundResult(outcome=outcome, time=status.time, collisions=status.collisions, **shared)
        self.update(results=(*now.results, result))
        try:
            write_summary(Path(now.summary), self.current.results)
            self._summary_fault = None
        except OSError as error:
            self._summary_fault = f"cannot write {now.summary}: {error.strerror}"

    def next(self, now: float) -> None:
        """Go on to a new round. One that never ran keeps its number."""
        self.update(reset_at=now, teleport=self._teleports)
        if self.current.began:
            number, stem = self.current.number + 1, self.current.summary.removesuffix(SUMMARY_SUFFIX)
            self.update(number=number, seed=self.current.seed + 1, began="", pauses=0)
            self._open(Path(f"{stem}.round{number}.jsonl"))

    def resume(self, earlier: Round | None) -> None:
        """Carry on from an earlier mission node, in a log that replaces none of its."""
        if earlier is not None:
            self.current = earlier
        path = Path(self.current.log)
        self._open(unused(path) if self.current.began or earlier is None else path)

    def _open(self, path: Path) -> None:
        self.record.close()
        self.record = Record(path, self._scenario, self.current.seed, self._planner)
        self.update(log=str(path))


def _rows(poses: np.ndarray) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, poses.tolist()))
