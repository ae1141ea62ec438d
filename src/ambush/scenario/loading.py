"""From a path, a bundled scene's name or a Nav2 map to a Scenario."""

import os
from pathlib import Path
from typing import Any

import shapely
from pydantic import BaseModel

from ambush.scenario.errors import InputError, suggest, validate
from ambush.scenario.model import MAX_TIME, Scenario
from ambush.scenario.reading import read_yaml
from ambush.scenario.robots import Evader, Pursuer

SCENES = Path(__file__).parent / "scenes"
DEFAULT_SCENE = "complex"
MAP_PURSUERS = 4  # the team for a map that comes with no scenario


class _Teams(BaseModel):
    """What a map's import must know before the whole scenario can be checked."""

    pursuers: tuple[Pursuer, ...] = ()
    evaders: tuple[Evader, ...] = ()


def scene_names() -> list[str]:
    """The bundled scenes."""
    return sorted(path.stem for path in SCENES.glob("*.yaml"))


def load_scenario(path_or_name: str | os.PathLike | None = None, *, map: str | os.PathLike | None = None) -> Scenario:
    """Read and validate a scenario file or a bundled scene.

    `map` is a Nav2 map to play on in place of the scenario's own walls. Given alone, it gets a default team and a time
    limit that suits its size. With neither argument, this is the default scene.
    """
    if path_or_name is None and map is not None:
        return _default_on(map)
    source = DEFAULT_SCENE if path_or_name is None else path_or_name
    path = _locate(source)
    data = read_yaml(path)
    if isinstance(data, dict):
        if "image" in data and "resolution" in data:
            raise InputError(f"{source}: this is a Nav2 map, not a scenario; give it as the map (--map)")
        if map is not None:
            source = f"{source} on {map}"
        if map is not None or "workspace" in data:
            data["workspace"] = _resolve_workspace(data, path.parent, map, source)
    return validate(Scenario, data, source).with_source(source)


def _locate(path_or_name: str | os.PathLike) -> Path:
    name = os.fspath(path_or_name)
    path = Path(os.path.expanduser(name))
    if name in scene_names() and not path.is_file():
        return SCENES / f"{name}.yaml"
    if name == path.stem and not os.path.exists(name):
        raise InputError(f"{name}: no such file or bundled scene; {suggest(name, scene_names())}")
    return path


def _resolve_workspace(data: dict, folder: Path, override: str | os.PathLike | None, source: object) -> Any:
    """The workspace as a boundary and obstacles, however it was given."""
    workspace = data.get("workspace")
    on_map = isinstance(workspace, dict) and "map" in workspace
    if override is not None:
        # Obstacles that were added to a map are carried over to its replacement; those of a drawn arena are not.
        return _on_map(os.path.expanduser(override), workspace if on_map else {}, data, source)
    if isinstance(workspace, str):
        return _borrow(workspace, source)
    if isinstance(workspace, dict) and on_map:
        if not isinstance(workspace["map"], str):
            raise InputError(f"{source}: workspace.map: should be the path of a Nav2 map's YAML file")
        if not os.path.isfile(path := folder / os.path.expanduser(workspace["map"])):
            raise InputError(f"{source}: workspace.map: no such file: {path}")
        return _on_map(path, workspace, data, source)
    return workspace


def _borrow(name: str, source: object) -> Any:
    if name not in scene_names():
        hint = "for a Nav2 map, write {map: FILE}" if "." in name else suggest(name, scene_names())
        raise InputError(f"{source}: workspace: no bundled scene is named {name!r:.60}; {hint}")
    workspace = read_yaml(SCENES / f"{name}.yaml")["workspace"]
    return _borrow(workspace, source) if isinstance(workspace, str) else workspace


def _on_map(path: str | os.PathLike, workspace: Any, data: dict, source: object) -> dict:
    from ambush.scenario.maps import import_map  # scipy and Pillow are slow to import

    if "boundary" in workspace:
        raise InputError(f"{source}: workspace: give either map or boundary, not both")
    added = workspace.get("obstacles") or []
    if not isinstance(added, list):
        raise InputError(f"{source}: workspace.obstacles: should be a list")
    teams = validate(_Teams, data, source)
    robots = (*teams.pursuers, *teams.evaders)
    radius = min((robot.radius for robot in robots), default=0.1)
    imported = import_map(path, radius, [robot.start for robot in robots if robot.start])
    inside = shapely.Polygon(imported.boundary)
    for team, members in teams:
        for index, robot in enumerate(members):
            if robot.start and not inside.covers(shapely.Point(robot.start)):
                cause = f"{list(robot.start)} is inside a wall, in unknown space or cut off from the other robots"
                raise InputError(f"{source}: {team}[{index}].start: {cause}")
    rest = {key: value for key, value in workspace.items() if key != "map"}
    return rest | {"boundary": imported.boundary, "obstacles": [*added, *imported.obstacles]}


def _default_on(path: str | os.PathLike) -> Scenario:
    from ambush.scenario.maps import import_map, time_limit_for

    pursuers = [Pursuer(name=f"p{index}") for index in range(MAP_PURSUERS)]
    workspace = import_map(os.path.expanduser(path), pursuers[0].radius)
    time_limit = min(time_limit_for(workspace, pursuers[0].speed), MAX_TIME)
    data = {"workspace": workspace, "pursuers": pursuers, "evaders": [Evader(name="e0")], "time_limit": time_limit}
    return validate(Scenario, data, path).with_source(path)
