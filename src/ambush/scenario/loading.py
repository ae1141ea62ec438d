"""From a path, a bundled scene's name or a Nav2 map to a Scenario."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from pydantic import BaseModel

from ambush.scenario.clock import time_limit_for
from ambush.scenario.errors import InputError, suggest, validate
from ambush.scenario.model import Scenario
from ambush.scenario.reading import is_picture, read_yaml
from ambush.scenario.robots import Evader, Pursuer
from ambush.scenario.workspace import Workspace

SCENES = Path(__file__).parent / "scenes"
DEFAULT_SCENE = "complex"
MAP_PURSUERS = 4  # the team for a map that comes with no scenario


class _Teams(BaseModel):
    """What a map's import must know before the whole scenario can be checked."""

    pursuers: tuple[Pursuer, ...] = ()
    evaders: tuple[Evader, ...] = ()


class _ImportedMap(NamedTuple):
    workspace: Workspace
    yaml_file: Path
    picture: Path
    notes: list[str]

    def mark(self, scenario: Scenario, source: object, *files: Path) -> Scenario:
        """The scenario, saying that it is on this map."""
        return scenario.with_source(source, [*files, self.yaml_file, self.picture], self.yaml_file, self.notes)


def scene_names() -> list[str]:
    """The bundled scenes."""
    return sorted(path.stem for path in SCENES.glob("*.yaml"))


def load_scenario(
    path_or_name: str | os.PathLike | None = None, *, map: str | os.PathLike | None = None, radius: float | None = None
) -> Scenario:
    """Read and validate a scenario file or a bundled scene.

    `map` is a Nav2 map to play on in place of the scenario's own walls. Given alone, it gets a default team and a time
    limit that suits its size. With neither argument, this is the default scene. A map's walls are traced for robots
    of `radius` (m), by default that of the scenario's smallest.
    """
    map_path = None if map is None else Path(os.path.expanduser(map))
    if path_or_name is None and map_path:
        return _default_on(map_path, map, radius)
    source = DEFAULT_SCENE if path_or_name is None else path_or_name
    path = SCENES / f"{DEFAULT_SCENE}.yaml" if path_or_name is None else _locate(path_or_name)
    if is_picture(path):
        raise InputError(f"{source}: this is a picture, not a scenario; give its map's YAML file as the map (--map)")
    data = read_yaml(path)
    if isinstance(data, dict):
        if "image" in data and "resolution" in data:
            raise InputError(f"{source}: this is a Nav2 map, not a scenario; give it as the map (--map)")
        workspace = data.get("workspace")
        own_map = workspace if isinstance(workspace, dict) and "map" in workspace else {}
        if map_path:
            source = f"{source} on {map}"
        elif own_map:
            map_path = _named_map(own_map["map"], path.parent, source)
        if map_path:
            # Obstacles that were added to a map carry over to its replacement; those of a drawn arena do not.
            data["workspace"], imported = _on_map(map_path, own_map, data, source, radius)
            scenario, mask_files = _validate(data, path.parent, source)
            return imported.mark(scenario, source, path, *mask_files)
        if isinstance(workspace, str):
            data["workspace"] = _borrow(workspace, source)
    scenario, mask_files = _validate(data, path.parent, source)
    return scenario.with_source(source, [path, *mask_files])


def _validate(data: Any, folder: Path, source: object) -> tuple[Scenario, list[Path]]:
    """The scenario, and the files of the Nav2 mask that its `keep_out` may name."""
    mask = data.get("keep_out") if isinstance(data, dict) else None
    if not isinstance(mask, dict | str):
        return validate(Scenario, data, source), []
    if isinstance(mask, str) or list(mask) != ["map"]:
        raise InputError(f"{source}: keep_out: should be a list of shapes, or {{map: FILE}} for a Nav2 keep-out mask")
    from ambush.scenario.maps.keep_out import read_keep_out  # scipy and Pillow are slow to import

    workspace = validate(Scenario, data | {"keep_out": []}, source).workspace
    zones, files = read_keep_out(_named_map(mask["map"], folder, source, "keep_out"), workspace)
    return validate(Scenario, data | {"keep_out": zones}, source), files


def _locate(path_or_name: str | os.PathLike) -> Path:
    name = os.fspath(path_or_name)
    path = Path(os.path.expanduser(name))
    if name in scene_names() and not path.is_file():
        return SCENES / f"{name}.yaml"
    if name == path.stem and not os.path.exists(name):
        raise InputError(f"{name}: no such file or bundled scene; {suggest(name, scene_names())}")
    return path


def _named_map(name: object, folder: Path, source: object, key: str = "workspace") -> Path:
    if not isinstance(name, str):
        raise InputError(f"{source}: {key}.map: should be the path of a Nav2 map's YAML file")
    if not os.path.isfile(path := folder / os.path.expanduser(name)):
        raise InputError(f"{source}: {key}.map: no such file: {path}")
    return path


def _borrow(name: str, source: object) -> Any:
    if name not in scene_names():
        hint = "for a Nav2 map, write {map: FILE}" if "." in name else suggest(name, scene_names())
        raise InputError(f"{source}: workspace: no bundled scene is named {name!r:.60}; {hint}")
    workspace = read_yaml(SCENES / f"{name}.yaml")["workspace"]
    return _borrow(workspace, source) if isinstance(workspace, str) else workspace


def _import(path: Path, keys: dict, radius: float, starts: list, source: object) -> _ImportedMap:
    """`keys` are those of the scenario's workspace."""
    from ambush.scenario.maps import read_map, remedies, workspace_of  # scipy and Pillow are slow to import
    from ambush.scenario.maps.map_file import MapOptions

    grid = read_map(path, validate(MapOptions, keys, f"{source}: workspace"))
    workspace = workspace_of(grid, radius, starts)
    return _ImportedMap(workspace, grid.file.path, grid.file.picture, remedies.notes_on(grid, workspace))


def _on_map(path: Path, workspace: dict, data: dict, source: object, radius: float | None) -> tuple[dict, _ImportedMap]:
    if "boundary" in workspace:
        raise InputError(f"{source}: workspace: give either map or boundary, not both")
    added = workspace.get("obstacles") or []
    if not isinstance(added, list):
        raise InputError(f"{source}: workspace.obstacles: should be a list")
    teams = validate(_Teams, data, source)
    robots = (*teams.pursuers, *teams.evaders)
    radius = radius or min((robot.radius for robot in robots), default=0.1)
    imported = _import(path, workspace, radius, [robot.start for robot in robots if robot.start], source)
    boundary, obstacles = imported.workspace.boundary, imported.workspace.obstacles
    inside = shapely.Polygon(boundary)
    for team, members in teams:
        for index, robot in enumerate(members):
            if robot.start and not inside.covers(shapely.Point(robot.start)):
                cause = f"{list(robot.start)} is inside a wall, in unknown space or cut off from the other robots"
                raise InputError(f"{source}: {team}[{index}].start: {cause}")
    rest = {key: value for key, value in workspace.items() if key not in Workspace.file_only_keys}
    return rest | {"boundary": boundary, "obstacles": [*added, *obstacles]}, imported


def _default_on(path: Path, source: object, radius: float | None) -> Scenario:
    pursuers = [Pursuer(name=f"p{index}") for index in range(MAP_PURSUERS)]
    imported = _import(path, {}, radius or pursuers[0].radius, [], source)
    data = {
        "workspace": imported.workspace,
        "pursuers": pursuers,
        "evaders": [Evader(name="e0")],
        "time_limit": time_limit_for(imported.workspace, pursuers[0].speed),
    }
    return imported.mark(validate(Scenario, data, source), source)
