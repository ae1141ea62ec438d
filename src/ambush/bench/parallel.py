"""One function over many items: in this process, on several cores, or on a Dask cluster."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from ambush.scenario import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CONNECTION_TIMEOUT = 15.0  # s
LINE_INTERVAL = 10.0  # s between lines of progress where there is no terminal


def parallel_map(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    *,
    jobs: int = 1,
    cluster: str | None = None,
    label: str = "trials",
) -> Iterator[Outcome]:
    """Yield `function(item)` for every item, as each finishes, with progress on standard error.

    With one job and no cluster the work is done in this process, and in order. `cluster` is a Dask scheduler's address.
    """
    if not items:
        return
    with _backend(jobs, cluster), _progress(label, len(items)) as advance:
        for outcome in Parallel(return_as="generator_unordered", batch_size=1)(map(delayed(function), items)):
            advance()
            yield outcome


@contextmanager
def _backend(jobs: int, cluster: str | None) -> Iterator[None]:
    if cluster is None:
        with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1):
            yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster: needs Dask: pip install 'ambush-pursuit[cluster]'") from None
    try:
        client = Client(cluster, timeout=CONNECTION_TIMEOUT)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster {cluster}: no Dask scheduler answers there ({error})") from None
    with client:
        if not client.nthreads():
            print(f"waiting for a worker to join {cluster}", file=sys.stderr, flush=True)
            client.wait_for_workers(1)
        with parallel_config("dask", n_jobs=-1):
            yield


@contextmanager
def _progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    console, printed_at = Console(stderr=True), -math.inf
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task(label, total=total)

    def advance() -> None:
        nonlocal printed_at
        bar.advance(task)
        if not console.is_terminal and (bar.finished or time.monotonic() - printed_at > LINE_INTERVAL):
            print(f"{label}: {bar.tasks[0].completed:.0f} of {total}", file=sys.stderr, flush=True)
            printed_at = time.monotonic()

    with bar:
        yield advance
