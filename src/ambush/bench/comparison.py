"""The benchmark from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ambush.bench.benchmark import Benchmark, name_of
from ambush.bench.report import plots_of, results_html, trial_rows
from ambush.bench.suites import Setting
from ambush.bench.sweeps import swept
from ambush.bench.tables import as_text
from ambush.scenario import InputError, Scenario, load_scenario
from ambush.sim.evaders import EvaderFactory
from ambush.team.registry import PlannerFactory

PlannerLike = str | PlannerFactory


@dataclass(frozen=True, repr=False)
class Comparison:
    """The rows of `trials.csv` and `summary.csv`. It prints as a table, and a notebook shows its plots too."""

    trials: list[dict[str, Any]]
    summary: list[dict[str, Any]]

    def __repr__(self) -> str:
        return as_text(self.summary)

    def _repr_html_(self) -> str:
        return results_html(self.summary, plots_of(self.summary))


def compare(
    scenario: Scenario | str | os.PathLike,
    planners: PlannerLike | Iterable[PlannerLike] | Mapping[str, PlannerLike],
    *,
    evader: str | EvaderFactory | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    trials: int = 20,
    seed: int = 0,
    jobs: int = 1,
    out: str | os.PathLike | None = None,
) -> Comparison:
    """Play every planner on the same seeds, as `ambush bench --scenario` does. With `out`, write its files there.

    A planner or an evader is a name, a class or a function. A mapping gives the planners labels.
    """
    if trials < 1 or seed < 0:
        raise InputError(f"trials should be at least 1 and seed at least 0 (found {trials} and {seed})")
    if isinstance(planners, str) or callable(planners):
        planners = [planners]
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    settings, columns = swept([Setting(scenario.title, (scenario,))], sweep or {})
    if folder := None if out is None else Path(out):
        folder.mkdir(parents=True, exist_ok=True)
    benchmark = Benchmark(settings, planners, range(seed, seed + trials), folder, evader, columns)
    benchmark.run(jobs)
    if folder:
        notes = [f"Every evader plays {name_of(evader)}."] if evader else []
        notes.append(f"Seeds {seed} to {seed + trials - 1}.")
        benchmark.report(folder, scenario.title, notes)
    return Comparison(trial_rows(benchmark.records, columns), benchmark.cells)
