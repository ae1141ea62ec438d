"""The console's event loop, on a thread of its own: the main thread is left to signals, or to a ROS node."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait


class Background:
    """Runs coroutine functions, such as `Server.serve`, until one of them ends or `close` cancels them all."""

    def __init__(self, *jobs: Callable[[], Awaitable[None]]) -> None:
        self._closing: Future[None] = Future()
        self._thread = ThreadPoolExecutor(1, "console")
        self._running = self._thread.submit(asyncio.run, self._run(jobs))

    def watch(self, timeout: float | None = None) -> None:
        """Wait up to `timeout` seconds for a job to end, and raise its error."""
        if wait([self._running], timeout).done:
            self._running.result()

    def close(self) -> None:
        self._closing.set_result(None)
        self._thread.shutdown()

    async def _run(self, jobs: tuple[Callable[[], Awaitable[None]], ...]) -> None:
        """The jobs that are left clean up before `asyncio.run` cancels the tasks that they made."""
        tasks = [asyncio.ensure_future(job()) for job in jobs]
        await asyncio.wait([*tasks, asyncio.wrap_future(self._closing)], return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        for outcome in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(outcome, Exception):
                raise outcome
