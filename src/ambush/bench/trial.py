"""Playing and measuring one episode."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import time
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path

from pydantic import Field

import ambush
from ambush.bench.journal import Key, Record
from ambush.scenario import InputError, Scenario
from ambush.scenario.fields import Model
from ambush.sim import Episode, run, warm_up
from ambush.sim.evaders import EvaderFactory
from ambush.team import Plan, Planner, WorldState, make_planner
from ambush.team.registry import PlannerFactory


class Trial(Model):
    setting: str
    planner: str
    seed: int
    scenario: Scenario
    factory: PlannerFactory | None = Field(None, exclude=True)  # if `planner` is only a label
    evader: EvaderFactory | None = Field(None, exclude=True)  # in place of the scenario's policies

    @property
    def is_named(self) -> bool:
        return self.factory is None and self.evader is None

    @property
    def key(self) -> Key:
        return self.setting, self.planner, self.seed, scenario_digest(self.scenario)


class _Stopwatch:
    """A planner's processor time, which unlike wall time does not count what else the machine is doing."""

    def __init__(self, planner: str | PlannerFactory) -> None:
        self._factory, self.seconds = planner, 0.0

    def __call__(self, scenario: Scenario, seed: int) -> Planner:
        self._planner = make_planner(self._factory, scenario, seed)
        return self

    def plan(self, state: WorldState) -> Plan:
        began = time.thread_time()
        plan = self._planner.plan(state)
        self.seconds += time.thread_time() - began
        return plan


def play(trial: Trial, factory: PlannerFactory | None = None) -> Record:
    """`factory` makes the planner, if no planner has the trial's name for it."""
    planner = factory or trial.factory or trial.planner
    _prepare(trial, planner)
    stopwatch = _Stopwatch(planner)
    result = run(trial.scenario, trial.seed, stopwatch, trial.evader)
    return Record(
        setting=trial.setting,
        planner=trial.planner,
        seed=trial.seed,
        scenario=scenario_digest(trial.scenario),
        engine=engine_digest(),
        plan_cpu_ms=1e3 * stopwatch.seconds / max(result.replans, 1),
        **asdict(result),
    )


def play_isolated(trial: Trial) -> Record:
    """In a new process, where no map is prepared yet and the peak of memory is this trial's own."""
    command = [sys.executable, "-c", f"from {__name__} import _serve; _serve()"]
    request, environment = trial.model_dump_json().encode(), os.environ | {"AMBUSH_MAP_CACHE": "off"}
    done = subprocess.run(command, input=request, env=environment, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        raise InputError(f"{trial.setting}: {trial.planner}, seed {trial.seed}: ended with status {done.returncode}")
    return Record.model_validate_json(done.stdout.splitlines()[-1])


def _serve() -> None:
    trial = Trial.model_validate_json(sys.stdin.buffer.read())
    warm_up()
    began = time.process_time()
    _prepare(trial, trial.planner)
    prepare_s = time.process_time() - began
    print(play(trial).model_copy(update={"prepare_s": prepare_s, "peak_mb": _peak_megabytes()}).model_dump_json())


_prepared: list[tuple[Scenario, str]] = []  # the latest


def _prepare(trial: Trial, planner: str | PlannerFactory) -> None:
    """A first plan builds the map's tables and loads the planner's kernels, which is no part of planning time."""
    if _prepared != [(trial.scenario, trial.planner)]:
        Episode(trial.scenario, 0, planner, trial.evader)
        _prepared[:] = [(trial.scenario, trial.planner)]


def _peak_megabytes() -> float | None:
    """Linux only. `getrusage` would not do, for it hands a parent's peak on to its child."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6 if status.exists() else None


@lru_cache(maxsize=64)
def scenario_digest(scenario: Scenario) -> str:
    """Names a scenario in a journal."""
    return hashlib.sha256(scenario.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:12]


@cache
def engine_digest() -> str:
    """Changes with any source or weights that can change an episode."""
    root, digest = Path(ambush.__file__).parent, hashlib.sha256()
    for package in ("geometry", "motion", "perception", "search", "team", "planners", "sim"):
        for path in sorted(path for kind in ("py", "safetensors") for path in (root / package).rglob(f"*.{kind}")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
