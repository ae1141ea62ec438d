"""The episode log: JSON Lines, written as the episode runs, and readable up to wherever it stops.

The first line holds the format's version and the whole scenario. Each later line is a `state`, a `plan` that holds for
the states after it, or the closing `result`.
"""

from __future__ import annotations

import dataclasses
import json
import os
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from ambush.files import naming
from ambush.scenario import InputError, Scenario, validate
from ambush.scenario.fields import Model
from ambush.scenario.json_lines import json_lines
from ambush.sim import Frame, Result
from ambush.team import Conditions, Order, Plan, Role, Stage, WorldState

FORMAT = "ambush-log"
VERSION = 1

_Value = Annotated[float, Field(ge=-1e9, le=1e9)]
_Point = tuple[_Value, _Value]


class _Header(Model):
    format: str
    version: int
    source: str
    seed: int
    planner: str
    scenario: Scenario


class _Order(Model):
    role: Role
    goal: _Point | None
    rho: float
    stage: Stage
    evader: int


class _Plan(Model):
    t: _Value
    orders: tuple[_Order, ...]
    gates: tuple[tuple[_Point, _Point], ...]
    capture_graphs: tuple[tuple[_Point, ...], ...]
    certified: bool
    trigger: str
    serial: int


class _State(Model):
    t: _Value
    pursuers: list[_Point | None]
    evaders: list[_Point | None]
    headings: list[_Value | None] | None = None
    absent: frozenset[str] = frozenset()
    failed: frozenset[str] = frozenset()
    removed: frozenset[str] = frozenset()
    captured: frozenset[str] = frozenset()


class _Result(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False)

    captured: bool
    time: float
    replans: int
    collisions: int


class _Record(Model):
    plan: _Plan | None = None
    state: _State | None = None
    result: _Result | None = None


@dataclasses.dataclass(frozen=True)
class Log:
    scenario: Scenario
    seed: int
    planner: str
    frames: list[Frame]
    result: dict[str, Any] | None  # None if the log was cut off


class LogWriter:
    """A context manager. Every line reaches the operating system at once, so a crash costs at most the last.

    With `append`, it carries on a log that ends in a whole line.
    """

    def __init__(
        self, path: str | os.PathLike, scenario: Scenario, seed: int, planner: str, append: bool = False
    ) -> None:
        self._file = open(path, "a" if append else "w", encoding="utf-8", newline="\n", buffering=1)  # noqa: SIM115
        self._plan: Plan | None = None
        about = {"format": FORMAT, "version": VERSION, "source": scenario.source, "seed": int(seed), "planner": planner}
        if not append:
            self._put(about | {"scenario": scenario.model_dump(mode="json", exclude_none=True)})

    def __enter__(self) -> LogWriter:
        return self

    def __exit__(self, *_: object) -> None:
        with naming(self._file.name):
            self._file.close()

    def write(self, frame: Frame) -> None:
        if frame.plan is not None and frame.plan is not self._plan:
            self._plan = frame.plan
            self._put({"plan": _plan_to_json(frame.plan)})
        self._put({"state": _state_to_json(frame.state)})

    def finish(self, result: Result) -> None:
        self._put({"result": dataclasses.asdict(result)})

    def _put(self, record: dict) -> None:
        line = json.dumps(record, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist())
        with naming(self._file.name):
            self._file.write(f"{line}\n")


def read_log(path: str | os.PathLike) -> Log:
    """Everything in a log, up to the cut if it has one. Damage anywhere else is an InputError."""
    records = json_lines(path, "an episode log")
    place, first = next(records, (path, None))
    if not isinstance(first, dict) or first.get("format") != FORMAT:
        raise InputError(f"{path}: not an episode log, or cut off within its first line")
    if first.get("version") != VERSION:
        raise InputError(f"{path}: version: this release reads version {VERSION} (found {first.get('version')!r:.20})")
    header = validate(_Header, first, place)
    scenario = header.scenario.with_source(header.source)
    frames: list[Frame] = []
    plan, result = Plan(0.0, ()), None  # no orders until the first plan
    for place, data in records:
        record = validate(_Record, data, place)
        if record.plan:
            _check_count(record.plan.orders or None, len(scenario.pursuers), f"{place}: plan.orders")
            plan = _plan_from_json(record.plan)
        if state := record.state:
            _check_count(state.pursuers, len(scenario.pursuers), f"{place}: state.pursuers")
            _check_count(state.evaders, len(scenario.evaders), f"{place}: state.evaders")
            _check_count(state.headings, len(scenario.robots), f"{place}: state.headings")
            if frames and state.t < frames[-1].state.t:
                raise InputError(f"{place}: state.t: time runs backwards")
            frames.append(Frame(_state_from_json(state), plan))
        if record.result:
            result = record.result.model_dump()
    return Log(scenario, header.seed, header.planner, frames, result)


def _check_count(items: Any, count: int, key: str) -> None:
    if items is not None and len(items) != count:
        raise InputError(f"{key}: has {len(items)} items, but the scenario needs {count}")


def _finite_or_none(value: Any) -> Any:
    return value if np.isfinite(value).all() else None


def _point_from_json(point: tuple[float, float] | None) -> tuple[float, float]:
    return point or (np.nan, np.nan)


def _state_to_json(state: WorldState) -> dict:
    pursuers, evaders = ([*map(_finite_or_none, team)] for team in (state.pursuers, state.evaders))
    conditions = {key: getattr(state.conditions, key) for key in ("absent", "failed", "removed", "captured")}
    headings = None if state.headings is None else [*map(_finite_or_none, state.headings)]
    record = {"t": state.t, "pursuers": pursuers, "evaders": evaders, "headings": headings}
    return record | {key: sorted(names) for key, names in conditions.items() if names}


def _state_from_json(state: _State) -> WorldState:
    return WorldState(
        t=state.t,
        pursuers=np.array([*map(_point_from_json, state.pursuers)]),
        evaders=np.array([*map(_point_from_json, state.evaders)]),
        conditions=Conditions(absent=state.absent, failed=state.failed, removed=state.removed, captured=state.captured),
        headings=None if state.headings is None else np.array(state.headings, float),
    )


def _plan_to_json(plan: Plan) -> dict:
    orders = [
        {key: getattr(order, key) for key in _Order.model_fields} | {"goal": _finite_or_none(order.goal)}
        for order in plan.orders
    ]
    return {key: getattr(plan, key) for key in _Plan.model_fields} | {"orders": orders}


def _plan_from_json(plan: _Plan) -> Plan:
    orders = tuple(Order(o.role, _point_from_json(o.goal), o.rho, o.stage, o.evader) for o in plan.orders)
    return Plan(plan.t, orders, plan.gates, plan.capture_graphs, plan.certified, plan.trigger, plan.serial)
