"""The numba decorators that all hot loops use."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from ambush.compiled.cache import Locator
from ambush.compiled.intrinsics import lesser, put
from ambush.compiled.references import by_reference

__all__ = ["Array", "by_reference", "inlined", "kernel", "leaf", "lesser", "put", "subroutine"]

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but "no NaN" and "no infinity", which the kernels do meet.
FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
OPTIONS: dict[str, Any] = {"fastmath": FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}


class _WhileCompiling(event.Listener):
    """Explains the wait, once, and pauses the garbage collector, which would scan the compiler's objects in vain."""

    explained, depth, was_collecting = False, 0, False

    def on_start(self, happening: event.Event) -> None:
        if not _is_ours(happening):
            return
        if not self.explained:
            self.explained = True
            print("ambush: compiling its inner loops. This takes about a minute, and only once.", file=sys.stderr)
        if not self.depth:
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, happening: event.Event) -> None:
        if _is_ours(happening):
            self.depth -= 1
            if not self.depth and self.was_collecting:
                gc.enable()


def _is_ours(happening: event.Event) -> bool:
    return str(happening.data["dispatcher"].py_func.__module__).startswith("ambush")


event.register("numba:compile", _WhileCompiling())


def _compile(function: Function, **options: Any) -> Function:
    # The setting is put back, so that a program's own numba functions are cached where they were.
    config: Any = numba.config
    previous, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{Locator.__module__}.{Locator.__name__}"
    try:
        is_cached = Locator.from_function(function, function.__code__.co_filename) is not None
        return numba.njit(cache=is_cached, nogil=True, **OPTIONS, **options)(function)
    finally:
        config.CACHE_LOCATOR_CLASSES = previous


def kernel(function: Function) -> Function:
    """Compile on first use, and cache. The result releases the GIL."""
    return _compile(function)


def leaf(function: Function) -> Function:
    """A kernel that makes no arrays. It skips reference counting, which would dominate an inner loop."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A leaf that is compiled into its callers. Called from Python, it is plain Python."""
    return register_jitable(**OPTIONS, _nrt=False, forceinline=True)(function)


def subroutine(function: Function) -> Function:
    """Like `inlined`, but a kernel has one copy for all its calls. For a long function that compiles much sooner."""
    return register_jitable(**OPTIONS, _nrt=False, forceinline=False)(function)
