"""The simulator and the planner, in a process of their own: pages and searches cannot delay each other."""

import asyncio
import subprocess
import sys
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from ambush.console.mission import Stick
from ambush.scenario import InputError, Scenario
from ambush.sim import Frame
from ambush.sim.log import LogWriter
from ambush.view.live.episode import SteeredEpisode


class Engine:
    """The game's handle on that process. Make one call at a time."""

    def __init__(self, planner: str) -> None:
        self._pipe, far_end = Pipe()
        self._pipe.send(planner)
        program = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import work; work({far_end.fileno()})"
        # In a session of its own, so that Ctrl-C reaches only the game. It ends when the pipe closes.
        self._process = subprocess.Popen(
            [sys.executable, "-c", program, *sys.path], pass_fds=[far_end.fileno()], start_new_session=True
        )
        far_end.close()

    async def load(self, scenario: Scenario, seed: int, log: Path) -> Frame:
        """Set up a round and return its first frame. Its log is opened by its first step."""
        return await self._call("load", scenario, seed, log)

    async def step(self, stick: Stick) -> tuple[Frame, bool]:
        """The next frame, and whether the round is over."""
        return await self._call("step", stick)

    def close(self) -> None:
        self._process.kill()  # it may be compiling, and the log is flushed line by line
        self._process.wait()

    async def _call(self, *call: object) -> Any:
        def ask() -> Any:
            try:
                self._pipe.send(call)
                return self._pipe.recv()
            except (EOFError, ConnectionError):
                raise ChildProcessError("the engine's process has ended") from None

        answer = await asyncio.to_thread(ask)
        if isinstance(answer, Exception):
            raise answer
        return answer


class _Worker:
    def __init__(self, planner: str) -> None:
        self._planner = planner
        self._files = ExitStack()

    def load(self, scenario: Scenario, seed: int, log: Path) -> Frame:
        self._files.close()
        self._round = SteeredEpisode(scenario, seed, self._planner)
        self._log_header = (log, scenario, seed, self._planner)
        self._log: LogWriter | None = None
        return self._round.frame

    def step(self, stick: Stick) -> tuple[Frame, bool]:
        if self._log is None:
            self._log = self._files.enter_context(LogWriter(*self._log_header))
            self._log.write(self._round.frame)
        self._log.write(self._round.step(stick))
        if self._round.over:
            self._log.finish(self._round.result)
        return self._round.frame, self._round.over


def work(descriptor: int) -> None:
    """The process's main function: answer the calls that come down a pipe."""
    pipe = Connection(descriptor)
    worker = _Worker(pipe.recv())
    with suppress(EOFError, ConnectionError):  # the game has ended
        while True:
            name, *arguments = pipe.recv()
            try:
                answer = getattr(worker, name)(*arguments)
            except (InputError, OSError) as error:
                answer = error
            pipe.send(answer)
