"""The numba decorators that all hot loops use, and their on-disk cache."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but "no NaN" and "no infinity", which the kernels do meet.
FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
KERNEL_PACKAGES = ("geometry", "motion", "search")


@cache
def cache_folder() -> Path:
    """Where compiled code is kept.

    The name is a digest of all the source that kernels use, because numba alone does not notice a change to a
    function, a constant or a tuple's fields in another file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {__file__}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name in KERNEL_PACKAGES or re.search(rb"^@(kernel|leaf|inlined)$", source, re.MULTILINE):
            digest.update(source)
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(home, "ambush", digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:  # a read-only home; the cache holds code, so never fall back on a shared folder
        folder = Path(tempfile.mkdtemp(prefix="ambush-"))
    return folder


class _FirstCompileNotice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, happening: event.Event) -> None:
        if not self.given and str(happening.data["dispatcher"].py_func.__module__).startswith("ambush"):
            self.given = True
            print("ambush: compiling its inner loops. This takes under a minute, and only once.", file=sys.stderr)

    def on_end(self, happening: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompileNotice())


def _compile(function: Function, **options: Any) -> Function:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, nogil=True, fastmath=FAST_MATH, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Compile on first use, and cache. The result releases the GIL."""
    return _compile(function)


def leaf(function: Function) -> Function:
    """A kernel that makes no arrays. It skips reference counting, which would dominate an inner loop."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A leaf that is compiled into its callers, since passing it the tables would cost more than running it.

    Called from Python, it is plain Python.
    """
    return register_jitable(fastmath=FAST_MATH, error_model="numpy", _nrt=False, forceinline=True)(function)
