"""Varying a scenario's keys, and telling which of them vary among a benchmark's settings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, cycle, islice, product
from typing import Any

import shapely
from pydantic import BaseModel, ValidationError

from ambush.bench.suites import Setting
from ambush.scenario import InputError, Robot, Scenario, load_scenario, validate
from ambush.scenario.model import MAX_PURSUERS

MOST_SETTINGS = 1000
_KEY = re.compile(r"[a-z_]+(\.[a-z_]+|\[[0-9]{1,4}\])*")
_TEAMS = ("pursuers", "evaders")

Columns = dict[str, dict[str, Any]]  # for each setting's name, its value of each swept key


def swept(
    suite: Sequence[Setting], sweep: Mapping[str, Iterable[Any]], only: Iterable[str] | None = None
) -> tuple[list[Setting], Columns]:
    """Each setting, or `only` those named, at every combination of the values.

    The columns hold those values, and the numbers in which the suite's own settings differ.
    """
    by_name = {setting.name: setting for setting in suite}
    settings = [by_name[name] for name in dict.fromkeys(only or by_name)]
    values = {key: _values(key, given) for key, given in sweep.items()}
    if len(settings) * math.prod(map(len, values.values())) > MOST_SETTINGS:
        raise InputError(f"sweep: it has more than the limit of {MOST_SETTINGS} settings")
    found, columns, own = [], {}, _differences(suite)
    for setting, chosen in product(settings, product(*values.values())):
        changes = dict(zip(values, chosen, strict=True))
        label = ", ".join(f"{key} {value}" for key, value in changes.items())
        name = ", ".join(filter(None, [setting.name * (len(suite) > 1 or not label), label]))
        if name not in columns:
            found.append(Setting(name, tuple(with_values(one, changes) for one in setting.scenarios)))
            columns[name] = own[setting.name] | {key: _cell(value) for key, value in changes.items()}
    return found, columns


def with_values(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A checked copy. `evaders.speed` is every evader's, `evaders[0].speed` the first one's, and `evaders` a count."""
    if not changes:
        return scenario
    data: Any = dict(scenario)
    for key, value in sorted(changes.items(), key=lambda change: change[0] not in _TEAMS):
        if key in _TEAMS and not isinstance(value, list | tuple):
            value = _resized(scenario, key, value)
        elif key == "workspace" and isinstance(value, str):
            value = load_scenario(value).workspace
        data = _put(data, re.findall(r"\w+", key), value, key)
    return validate(Scenario, data, f"sweep of {scenario.source}").with_source(scenario.source)


def _values(key: str, given: Iterable[Any]) -> list[Any]:
    if not _KEY.fullmatch(key):
        raise InputError(f"sweep: {key!r:.60} is not a key, such as search.nodes or pursuers[0].speed")
    if (
        isinstance(given, str)
        or not isinstance(given, Iterable)
        or not (values := list(islice(given, MOST_SETTINGS + 1)))
    ):
        raise InputError(f"sweep: {key}: needs a list of values")
    return [value.tolist() if hasattr(value, "tolist") else value for value in values]


def _put(node: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    head, *rest = path
    if isinstance(node, tuple | list):
        if not node or (head.isdecimal() and int(head) >= len(node)):
            raise InputError(f"sweep: {key}: the scenario has only {len(node)} of these")
        if not head.isdecimal():
            return [_put(item, path, value, key) for item in node]
        return [_put(item, rest, value, key) if k == int(head) else item for k, item in enumerate(node)]
    if not isinstance(node, BaseModel | dict | None):
        raise InputError(f"sweep: {key}: {node!r:.40} has no part called {head}")
    keys = dict(node or {})
    changed = {head: _put(keys.get(head), rest, value, key)}
    if isinstance(node, Robot) and isinstance(changed[head], str | int | float):
        with suppress(ValidationError):  # the whole scenario's check names the fault
            return node.changed(**changed)  # a new base, model or speed brings its own limits
    return keys | changed


def _resized(scenario: Scenario, team: str, size: Any) -> list[Robot]:
    """Further robots are like the team's own, in turn, and start at random."""
    if not isinstance(size, int) or not 1 <= size <= MAX_PURSUERS:
        raise InputError(f"sweep: {team}: should be a whole number from 1 to {MAX_PURSUERS} (found {size!r:.40})")
    robots, taken = getattr(scenario, team), {robot.name for robot in scenario.robots}
    names = (name for k in count() if (name := f"{team[0]}{k}") not in taken)
    added = (robot.changed(name=next(names), start=None) for robot in cycle(robots))
    return [*robots[:size], *islice(added, max(size - len(robots), 0))]


def _cell(value: Any) -> Any:
    """A number wherever the value is one. YAML takes 1e-3 for text."""
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return value + 0 if isinstance(value, int | float) else str(value)


def _differences(settings: Sequence[Setting]) -> Columns:
    """The numbers that hold throughout each setting, and are not the same in all."""
    numbers = {}
    for setting in settings:
        first, *others = (dict(_numbers(scenario)) for scenario in setting.scenarios)
        numbers[setting.name] = {key: value for key, value in first.items() if all(o[key] == value for o in others)}
    keys = dict.fromkeys(key for own in numbers.values() for key in own)
    varied = [key for key in keys if len({own.get(key) for own in numbers.values()} - {None}) > 1]
    return {name: {key: own.get(key) for key in varied} for name, own in numbers.items()}


def _numbers(scenario: Scenario) -> Iterator[tuple[str, float | None]]:
    for team, keys in zip(_TEAMS, (("speed", "radius", "capture_radius"), ("speed", "radius")), strict=True):
        yield team, len(getattr(scenario, team))
        for key in keys:
            values = {getattr(robot, key) for robot in getattr(scenario, team)}
            yield f"{team}.{key}", values.pop() if len(values) == 1 else None
    yield "time_limit", scenario.time_limit
    yield "area", round(shapely.Polygon(scenario.workspace.boundary).area, 3)
