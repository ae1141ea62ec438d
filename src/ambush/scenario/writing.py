"""A scenario as a YAML file that a person can read and edit."""

import textwrap
from collections.abc import Iterable
from typing import Any

import yaml

from ambush.scenario.model import Scenario
from ambush.scenario.robots import Pursuer, Robot

_WIDTH = 110


def as_yaml(scenario: Scenario, comments: Iterable[str] = ()) -> str:
    """Text that `load_scenario` reads as an equal scenario. It needs no other file: a map is written as polygons."""
    data = scenario.model_dump(mode="json", exclude_defaults=True)
    lines = [f"# {line}" for comment in comments for line in textwrap.wrap(comment, _WIDTH)]
    lines += [f"version: {scenario.version}", f"time_limit: {scenario.time_limit!r}", f"dt: {scenario.dt!r}"]
    lines += _list("pursuers", map(_own_keys, scenario.pursuers))
    lines += _list("evaders", map(_own_keys, scenario.evaders))
    lines += _list("events", data.get("events", ()))
    lines += _list("unmapped", data.get("unmapped", ()))
    lines += _list("keep_out", data.get("keep_out", ()))
    lines += _list("bystanders", data.get("bystanders", ()))
    lines += [f"search: {_flow(data['search'])}"] if "search" in data else []
    lines += ["workspace:", f"  boundary: {_flow(data['workspace']['boundary'])}"]
    lines += [f"  {line}" for line in _list("obstacles", data["workspace"].get("obstacles", ()))]
    return "\n".join([*lines, ""])


def _own_keys(robot: Robot) -> dict[str, Any]:
    """What differs from the defaults, which for a robot with a base are the preset's."""
    given: dict[str, Any] = {"name": robot.name} | ({"base": robot.base} if robot.base else {})
    usual = type(robot).model_validate(given)
    values = robot.model_dump(mode="json")
    if isinstance(robot, Pursuer) and (robot.base or robot.keep_distance):  # or it would follow from the evaders
        given |= {"capture_radius": robot.capture_radius}
    return given | {key: values.get(key) for key, value in robot if value != getattr(usual, key)}


def _list(key: str, items: Iterable[Any]) -> list[str]:
    lines = [f"  - {_flow(item)}" for item in items]
    return [f"{key}:", *lines] if lines else []


def _flow(value: Any) -> str:
    text = yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=_WIDTH)
    return text.strip().replace("\n", "\n    ")
