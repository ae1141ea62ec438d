"""The files of a mission: an episode log for each round, and a summary of the rounds."""

import csv
import os
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ambush.mission.status import RoundResult
from ambush.scenario import InputError, Scenario
from ambush.sim import Frame, Result
from ambush.sim.log import LogWriter

SUMMARY_VERSION = 1
SUMMARY_COLUMNS = ("version", "round", "outcome", "time", "collisions", "pauses", "seed", "began", "log")


def first_log(path: str) -> Path:
    """Where the first round's log goes: `path`, or if that is empty a new file in $ROS_HOME/ambush."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros", "ambush")
    log = Path(path or home / time.strftime(f"%Y%m%d-%H%M%S-{os.getpid()}.jsonl")).expanduser().absolute()
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"log: cannot make the folder of {log}: {error.strerror}") from None
    if log.is_dir() or not os.access(log if log.exists() else log.parent, os.W_OK):
        raise InputError(f"log: cannot write a file at {log}")
    return log


def unused(path: Path) -> Path:
    """The path, or if it is taken NAME.2.SUFFIX, or the next that is free."""
    found, part = path, 1
    while found.exists():
        part += 1
        found = path.with_suffix(f".{part}{path.suffix}")
    return found


def write_summary(path: Path, results: Sequence[RoundResult]) -> None:
    """Replaces the file in one step. Logs are absolute paths, so no cell reads as a formula."""
    partial = path.with_name(f".{path.name}.partial")
    with open(partial, "w", encoding="utf-8-sig", newline="") as file:
        rows = (
            (SUMMARY_VERSION, r.number, r.outcome, f"{r.time:.2f}", r.collisions, r.pauses, r.seed, r.began, r.log)
            for r in results
        )
        csv.writer(file).writerows([SUMMARY_COLUMNS, *rows])
    partial.replace(path)


class Record:
    """One round's log. It opens at the first frame, so that a round that never runs replaces no file."""

    def __init__(self, path: Path, scenario: Scenario, seed: int, planner: str) -> None:
        self.path = path
        self.fault: str | None = None
        self._header = (scenario, seed, planner)
        self._writer: LogWriter | None = None
        self._files = ExitStack()

    def write(self, frame: Frame, result: Result | None = None) -> None:
        """A full disk ends the log and sets `fault`, but does not end the mission."""
        if self.fault:
            return
        try:
            self._writer = self._writer or self._files.enter_context(LogWriter(self.path, *self._header))
            self._writer.write(frame)
            if result:
                self._writer.finish(result)
                self._files.close()
        except (OSError, InputError) as error:
            self.fault = f"the log has ended early: {error}"

    def close(self) -> None:
        self._files.close()
