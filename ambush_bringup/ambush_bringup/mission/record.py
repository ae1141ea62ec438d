"""The episode log of a mission."""

import os
import time
from contextlib import ExitStack
from pathlib import Path

from ambush.scenario import InputError, Scenario
from ambush.sim import Frame, Result
from ambush.sim.log import LogWriter


class Record:
    """Opens the log at the first frame, so that a mission that never runs replaces no file."""

    def __init__(self, path: str, scenario: Scenario, seed: int, planner: str) -> None:
        home = Path(os.environ.get("ROS_HOME") or "~/.ros", "ambush")
        self.path = Path(path or home / time.strftime(f"%Y%m%d-%H%M%S-{os.getpid()}.jsonl")).expanduser()
        self.fault: str | None = None
        self._header = (scenario, seed, planner)
        self._writer: LogWriter | None = None
        self._files = ExitStack()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"log: cannot make the folder of {self.path}: {error.strerror}") from None
        if self.path.is_dir() or not os.access(self.path if self.path.exists() else self.path.parent, os.W_OK):
            raise InputError(f"log: cannot write a file at {self.path}")

    def keep_earlier_parts(self) -> None:
        """After a restart, write to NAME.2.jsonl, or the next that is free."""
        first, part = self.path, 1
        while self.path.exists():
            part += 1
            self.path = first.with_suffix(f".{part}{first.suffix}")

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
