"""From a path or a bundled scene's name to a Scenario."""

import os
from pathlib import Path
from typing import Any

from ambush.scenario.errors import InputError, suggest, validate
from ambush.scenario.model import Scenario
from ambush.scenario.reading import read_yaml

SCENES = Path(__file__).parent / "scenes"


def scene_names() -> list[str]:
    """The bundled scenes."""
    return sorted(path.stem for path in SCENES.glob("*.yaml"))


def load_scenario(path_or_name: str | os.PathLike) -> Scenario:
    """Read and validate a scenario file or a bundled scene."""
    data = read_yaml(_locate(path_or_name))
    if isinstance(data, dict) and isinstance(data.get("workspace"), str):
        data["workspace"] = _borrow(data["workspace"], path_or_name)
    return validate(Scenario, data, path_or_name).with_source(path_or_name)


def _borrow(name: str, source: object) -> Any:
    if name not in scene_names():
        raise InputError(f"{source}: workspace: no bundled scene is named {name!r:.60}; {suggest(name, scene_names())}")
    workspace = read_yaml(SCENES / f"{name}.yaml")["workspace"]
    return _borrow(workspace, source) if isinstance(workspace, str) else workspace


def _locate(path_or_name: str | os.PathLike) -> Path:
    path, name = Path(path_or_name).expanduser(), os.fspath(path_or_name)
    if name in scene_names() and not path.is_file():
        return SCENES / f"{name}.yaml"
    if name == path.stem and not os.path.exists(path):
        raise InputError(f"{name}: no such file or bundled scene; {suggest(name, scene_names())}")
    return path
