"""A round's episode log."""

import json
import math
import os
import time
from contextlib import ExitStack
from pathlib import Path

from ambush.scenario import InputError, Scenario
from ambush.sim import Frame, Result
from ambush.sim.log import LogWriter

_TAIL = 1_000_000  # bytes at a log's end, among which is its last state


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


def holds_data(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


class Record:
    """One round's log. It opens at the first frame, and carries on a log that an earlier mission node began."""

    def __init__(self, path: Path, scenario: Scenario, seed: int, planner: str) -> None:
        self.path = path
        self.fault: str | None = None
        self._header = (scenario, seed, planner)
        self._writer: LogWriter | None = None
        self._files = ExitStack()
        self._logged_until = -math.inf

    def write(self, frame: Frame, result: Result | None = None) -> None:
        """A full disk ends the log and sets `fault`, but does not end the mission."""
        if self.fault:
            return
        try:
            self._writer = self._writer or self._open()
            if frame.state.t >= self._logged_until:  # a restarted mission may go back by a tick or two
                self._writer.write(frame)
            if result:
                self._writer.finish(result)
                self._files.close()
        except (OSError, ValueError, InputError) as error:
            self.fault = f"the log has ended early: {error}"

    def close(self) -> None:
        self._files.close()

    def _open(self) -> LogWriter:
        if holds_data(self.path):
            self._logged_until = _trim_to_last_state(self.path)
        return self._files.enter_context(LogWriter(self.path, *self._header, append=holds_data(self.path)))


def _trim_to_last_state(path: Path) -> float:
    """Cut off a last line that a crash left unfinished, and return the time of the last state."""
    with open(path, "r+b") as file:
        file.seek(max(path.stat().st_size - _TAIL, 0))
        *lines, unfinished = file.read().split(b"\n")
        file.truncate(file.tell() - len(unfinished))
    states = (json.loads(line)["state"]["t"] for line in reversed(lines) if line.startswith(b'{"state":'))
    return next(states, -math.inf)
