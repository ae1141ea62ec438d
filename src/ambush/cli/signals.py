"""Ending a command quietly on Ctrl-C, SIGTERM or SIGHUP, wherever the signal finds it."""

import os
import signal
import sys
import threading
from traceback import walk_stack
from types import FrameType
from typing import Any

INTERRUPTED, TERMINATED = 130, 143
_RETRY_AFTER = 0.01  # s


class StopSignals:
    """A block that Ctrl-C leaves with KeyboardInterrupt, and SIGTERM or SIGHUP with SystemExit(143).

    Both unwind the stack, so that workers are stopped and reports written. Compiled code may replace such an
    exception with one of its own, so any error that leaves the block after a signal counts as that signal.
    """

    def __enter__(self) -> None:
        self._received: int | None = None
        self._previous: dict[int, Any] = {}
        self._previous_hook, sys.unraisablehook = sys.unraisablehook, self._retry
        if threading.current_thread() is threading.main_thread():  # only that one may handle signals
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) is not signal.SIG_IGN:
                    self._previous[number] = signal.signal(number, self._stop)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        sys.unraisablehook = self._previous_hook
        for number, handler in self._previous.items():
            signal.signal(number, handler or signal.SIG_DFL)
        if self._received is not None and isinstance(error, Exception):
            self._stop(self._received, None)

    def _stop(self, number: int, frame: FrameType | None) -> None:
        self._received = number
        if frame and any(_cannot_raise(caller) for caller, _ in walk_stack(frame)):
            _send_later(number)
        else:
            raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(TERMINATED)

    def _retry(self, lost: Any) -> None:
        """Python drops an exception in a finaliser or a C callback, of which the compiler has many."""
        if self._received is None or not isinstance(lost.exc_value, KeyboardInterrupt | SystemExit):
            self._previous_hook(lost)
        else:
            _send_later(self._received)


def _cannot_raise(frame: FrameType) -> bool:
    """In `_retry` an exception is lost for good. Where a kernel returns an array, one leaves a null pointer."""
    return frame.f_code is StopSignals._retry.__code__ or frame.f_globals.get("__name__") == "numba.core.serialize"


def _send_later(number: int) -> None:
    timer = threading.Timer(_RETRY_AFTER, os.kill, (os.getpid(), number))
    timer.daemon = True
    timer.start()
