"""An episode as ROS 2 messages in an MCAP file, on the topics that a live mission has."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ambush.files import naming, write_file
from ambush.geometry import Terrain, terrain_for
from ambush.recordings.bag import Bag, ros_types
from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.sim.log import Log
from ambush.team import poses_on_field
from ambush.view import markers, style

FRAME = "map"
LATCHED = ("/ambush/map", "/tf_static")
_TYPES = ros_types()
_BY_NAME: dict[str, Any] = {name.rpartition("/")[2]: kind for name, kind in _TYPES.types.items()}


def write_mcap(path: str | os.PathLike, log: Log) -> None:
    """A message's time is the episode's, counted from 1970."""
    with naming(path), tempfile.TemporaryDirectory() as folder:
        bag = Bag(Path(folder, "episode"), _TYPES)
        for nanoseconds, topic, message in _messages(log):
            data = _TYPES.serialize_cdr(message, message.__msgtype__)
            bag.write(topic, message.__msgtype__, nanoseconds, data, topic in LATCHED)
        bag.close()
        write_file(path, bag.file.read_bytes())


def _messages(log: Log) -> Iterator[tuple[int, str, Any]]:
    scenario, map_shapes = log.scenario, cache(markers.map_shapes)
    shown, shown_at, start = None, -math.inf, min(log.frames[0].state.t, 0.0)
    for frame in log.frames:
        state, nanoseconds = frame.state, round(1e9 * (frame.state.t - start))
        header = _new("Header", _new("Time", *divmod(nanoseconds, 10**9)), FRAME)
        terrain = terrain_for(scenario, state.conditions.removed)
        if shown is None:
            middle = (np.min(scenario.workspace.boundary, axis=0) + np.max(scenario.workspace.boundary, axis=0)) / 2
            yield nanoseconds, "/tf_static", _new("TFMessage", [_transform(header, "arena", (*middle, 0.0))])
        if terrain is not shown:
            yield nanoseconds, "/ambush/map", _grid(header, terrain)
        poses = zip(scenario.robots, poses_on_field(scenario, state).tolist(), strict=True)
        known = {robot.name: (x, y, np.nan_to_num(turn)) for robot, (x, y, turn) in poses if math.isfinite(x + y)}
        for name, pose in known.items():
            yield nanoseconds, f"/{name}/pose", _new("PoseStamped", header, _pose(pose))
        yield nanoseconds, "/tf", _new("TFMessage", [_transform(header, name, pose) for name, pose in known.items()])
        shapes = [*markers.robot_shapes(scenario, state, frame.plan), *markers.plan_shapes(scenario, frame.plan)]
        shapes.append(markers.status_shape(terrain, _status(scenario, frame), state.t))
        if terrain is not shown or state.t - shown_at >= markers.MAP_PERIOD:
            shapes, shown, shown_at = shapes + map_shapes(terrain), terrain, state.t
        yield nanoseconds, "/ambush/markers", _new("MarkerArray", [_marker(header, shape) for shape in shapes])


def _status(scenario: Scenario, frame: Frame) -> str:
    if not frame.state.conditions.at_large(scenario):
        return "captured"
    return "timed out" if frame.state.t >= scenario.time_limit - 1e-9 else "running"


def _new(kind: str, /, *fields: Any, **named: Any) -> Any:
    return _BY_NAME[kind](*fields, **named)


def _pose(pose: Sequence[float], height: float = 0.0) -> Any:
    x, y, heading = pose
    turned = _new("Quaternion", 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2))
    return _new("Pose", _new("Point", x, y, height), turned)


def _transform(header: Any, name: str, pose: Sequence[float]) -> Any:
    moved = _new("Transform", _new("Vector3", pose[0], pose[1], 0.0), _pose(pose).orientation)
    return _new("TransformStamped", header, f"ambush/{name}", moved)


def _grid(header: Any, terrain: Terrain) -> Any:
    cells, corner = markers.occupancy(terrain)
    info = _new("MapMetaData", header.stamp, terrain.grid.cell, *cells.shape[::-1], _pose((*corner, 0.0)))
    return _new("OccupancyGrid", header, info, cells.ravel())


def _marker(header: Any, shape: markers.Shape) -> Any:
    marker, nothing = _BY_NAME["Marker"], np.empty(0, np.uint8)
    return marker(
        header=header,
        ns=shape.namespace,
        id=shape.number,
        type=getattr(marker, shape.kind),
        action=marker.ADD if shape.shown else marker.DELETE,
        pose=_pose(shape.pose if shape.shown else (0.0, 0.0, 0.0), shape.height),
        scale=_new("Vector3", *shape.size),
        color=_new("ColorRGBA", *style.rgb(shape.colour), shape.alpha),
        lifetime=_new("Duration", 0, 0),
        frame_locked=False,
        points=[_new("Point", x, y, 0.0) for x, y in shape.points],
        colors=[],
        texture_resource="",
        texture=_new("CompressedImage", header, "", nothing),
        uv_coordinates=[],
        text=shape.text,
        mesh_resource="",
        mesh_file=_new("MeshFile", "", nothing),
        mesh_use_embedded_materials=False,
    )
