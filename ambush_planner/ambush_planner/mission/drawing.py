"""The mission as RViz markers. Each function gives whole marker namespaces, which RViz can show and hide."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely
from geometry_msgs.msg import Point, Vector3
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ambush.geometry import Terrain
from ambush.scenario import Pursuer, Scenario
from ambush.team import Plan, Role, WorldState
from ambush.view import style
from ambush_msgs.msg import Status
from ambush_planner.conversions import pose_to_ros

ROBOT_HEIGHT = 0.15  # m
# Heights that keep flat things from flickering through each other.
FLOOR, GATES, PLAN = -0.01, 0.01, 0.03


def map_markers(terrain: Terrain) -> list[Marker]:
    workspace = terrain.workspace
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(workspace.free))
    corners = [corner for part in shapely.orient_polygons(triangles) for corner in part.exterior.coords[:3]]
    floor = _marker("map", 0, Marker.TRIANGLE_LIST, style.FLOOR, (1.0, 1.0, 1.0))
    floor.points = _points(corners, FLOOR)
    return [
        floor,
        _lines("map", 1, workspace.rings, style.WALL, 0.04, GATES),
        _lines("gates", 0, [gate.ends for gate in terrain.gates], style.GATE, 0.015, GATES),
    ]


def occupancy_grid(terrain: Terrain) -> OccupancyGrid:
    grid = terrain.grid
    columns, rows = grid.clearance.shape
    left, bottom = grid.origin - grid.cell / 2
    corner = pose_to_ros(left, bottom, 0.0)
    info = MapMetaData(resolution=grid.cell, width=columns, height=rows, origin=corner)
    return OccupancyGrid(info=info, data=array("b", np.where(grid.clearance.T > 0, 0, 100).astype(np.int8).tobytes()))


def plan_markers(scenario: Scenario, plan: Plan, paths: Sequence[Sequence]) -> Iterator[Marker]:
    closed = [(*ring, ring[0]) for ring in plan.capture_graphs if ring]
    yield _lines("capture_graph", 0, closed, style.CAPTURE_GRAPH, 0.04, PLAN)
    yield _lines("capture_graph", 1, plan.gates, style.GATE, 0.06, PLAN)
    for index, (pursuer, order, path) in enumerate(zip(scenario.pursuers, plan.orders, paths, strict=True)):
        colour, idle = style.role_colour(order.role), order.role == Role.IDLE
        yield _lines("paths", index, [] if idle else [path], colour, 0.025, PLAN)
        goal = _marker("goals", index, Marker.SPHERE, colour, (pursuer.radius,) * 3, (*order.goal, 0.0))
        yield _hidden(goal) if idle else goal


def robot_markers(scenario: Scenario, state: WorldState, plan: Plan | None) -> Iterator[Marker]:
    assert state.headings is not None
    conditions = state.conditions
    for index, (robot, position) in enumerate(zip(scenario.robots, state.positions, strict=True)):
        hunts = isinstance(robot, Pursuer)
        role = plan.orders[index].role.value if plan and hunts else "idle"
        label, colour = (role, style.role_colour(role)) if hunts else ("evader", style.EVADER)
        if out := robot.name in conditions.failed | conditions.captured:
            label, colour = "failed" if hunts else "captured", style.FAILED
        shown = math.isfinite(position[0]) and robot.name not in conditions.absent
        pose = (*position, state.headings[index]) if shown else (0.0, 0.0, 0.0)
        width = 2 * robot.radius
        markers = [
            _marker("robots", 2 * index, Marker.CYLINDER, colour, (width, width, ROBOT_HEIGHT), pose),
            _marker("robots", 2 * index + 1, Marker.ARROW, colour, (width, 0.04, 0.04), pose),
            _text("roles", index, f"{robot.name}\n{label}", colour, pose[0], pose[1] + 0.45),
        ]
        if isinstance(robot, Pursuer):
            size = (2 * robot.capture_radius, 2 * robot.capture_radius, 0.01)
            reach = _marker("capture_range", index, Marker.CYLINDER, colour, size, pose, alpha=0.2)
            markers.append(_hidden(reach) if out else reach)
        yield from markers if shown else map(_hidden, markers)


def status_marker(terrain: Terrain, status: Status) -> Marker:
    left, _, right, top = terrain.workspace.bounds
    return _text("status", 0, f"{status.state}\n{status.time:.1f}s", style.TEXT, (left + right) / 2, top + 0.5)


def _marker(
    namespace: str,
    number: int,
    kind: int,
    colour: str,
    size: Sequence[float],
    pose: Sequence[float] = (0.0, 0.0, 0.0),
    alpha: float = 1.0,
) -> Marker:
    red, green, blue = style.rgb(colour)
    return Marker(
        ns=namespace,
        id=number,
        type=kind,
        pose=pose_to_ros(*pose),
        scale=Vector3(x=float(size[0]), y=float(size[1]), z=float(size[2])),
        color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
    )


def _lines(namespace: str, number: int, chains: Iterable, colour: str, width: float, height: float) -> Marker:
    marker = _marker(namespace, number, Marker.LINE_LIST, colour, (width, 0.0, 0.0))
    marker.points = _points([end for chain in chains for piece in pairwise(chain) for end in piece], height)
    return marker if marker.points else _hidden(marker)  # RViz reports an empty list as an error


def _text(namespace: str, number: int, text: str, colour: str, x: float, y: float) -> Marker:
    marker = _marker(namespace, number, Marker.TEXT_VIEW_FACING, colour, (0.0, 0.0, 0.22), (x, y, 0.0))
    marker.text, marker.pose.position.z = text, 2 * ROBOT_HEIGHT
    return marker


def _points(points: Sequence, height: float) -> list[Point]:
    return [Point(x=x, y=y, z=height) for x, y in np.reshape(points, (-1, 2)).astype(float).tolist()]


def _hidden(marker: Marker) -> Marker:
    return Marker(ns=marker.ns, id=marker.id, action=Marker.DELETE)
