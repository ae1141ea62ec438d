"""A pursuit as RViz markers, in plain data: the markers node and the MCAP file both turn these into messages.

Each function gives whole marker namespaces, which a viewer can show and hide.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ambush.geometry import Terrain
from ambush.perception import Percept
from ambush.scenario import Pursuer, Scenario
from ambush.team import Plan, Role, WorldState
from ambush.view import style

ROBOT_HEIGHT = 0.15  # m
# Heights that keep flat things from flickering through each other.
FLOOR, GATES, PLAN = -0.01, 0.01, 0.03
MOST_TRACKS = 8
MAP_PERIOD = 2.0  # s between two drawings of the map, which is large and rarely changes


class Shape(NamedTuple):
    """One marker. One that is not `shown` deletes the last of its namespace and number."""

    namespace: str
    number: int
    kind: str  # the name of a type in visualization_msgs/Marker
    colour: str
    size: Sequence[float]
    pose: Sequence[float] = (0.0, 0.0, 0.0)  # x, y, heading
    height: float = 0.0
    alpha: float = 1.0
    points: Sequence[Sequence[float]] = ()  # x, y
    text: str = ""
    shown: bool = True


def map_shapes(terrain: Terrain) -> list[Shape]:
    workspace = terrain.workspace
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(workspace.free))
    corners = [corner for part in shapely.orient_polygons(triangles) for corner in part.exterior.coords[:3]]
    return [
        Shape("map", 0, "TRIANGLE_LIST", style.FLOOR, (1.0, 1.0, 1.0), height=FLOOR, points=corners),
        _lines("map", 1, workspace.rings, style.WALL, 0.04, GATES),
        _lines("gates", 0, [gate.ends for gate in terrain.gates], style.GATE, 0.015, GATES),
    ]


def occupancy(terrain: Terrain) -> tuple[np.ndarray, tuple[float, float]]:
    """The (rows, columns) cells of a nav_msgs/OccupancyGrid, and its lower left corner."""
    left, bottom = (terrain.grid.origin - terrain.grid.cell / 2).tolist()
    return np.where(terrain.grid.clearance.T > 0, 0, 100).astype(np.int8, order="C"), (left, bottom)


def plan_shapes(scenario: Scenario, plan: Plan, paths: Sequence[Sequence] = ()) -> Iterator[Shape]:
    closed = [(*ring, ring[0]) for ring in plan.capture_graphs if ring]
    yield _lines("capture_graph", 0, closed, style.CAPTURE_GRAPH, 0.04, PLAN)
    yield _lines("capture_graph", 1, plan.gates, style.GATE, 0.06, PLAN)
    for index, (pursuer, order) in enumerate(zip(scenario.pursuers, plan.orders, strict=False)):
        colour, busy = style.role_colour(order.role), order.role != Role.IDLE and math.isfinite(sum(order.goal))
        if paths:
            yield _lines("paths", index, [paths[index]] if busy else [], colour, 0.025, PLAN)
        yield Shape("goals", index, "SPHERE", colour, (pursuer.radius,) * 3, (*order.goal, 0.0), shown=busy)


def robot_shapes(scenario: Scenario, state: WorldState, plan: Plan | None) -> Iterator[Shape]:
    conditions = state.conditions
    headings = np.zeros(len(scenario.robots)) if state.headings is None else np.nan_to_num(state.headings)
    for index, (robot, (x, y)) in enumerate(zip(scenario.robots, state.positions.tolist(), strict=True)):
        hunts = isinstance(robot, Pursuer)
        role = plan.orders[index].role.value if plan and plan.orders and hunts else "idle"
        label, colour = (role, style.role_colour(role)) if hunts else ("evader", style.EVADER)
        if out := robot.name in conditions.failed | conditions.captured:
            label, colour = "failed" if hunts else "captured", style.FAILED
        shown = math.isfinite(x + y) and robot.name not in conditions.absent
        pose, width = (x, y, float(headings[index])), 2 * robot.radius
        yield Shape("robots", 2 * index, "CYLINDER", colour, (width, width, ROBOT_HEIGHT), pose, shown=shown)
        yield Shape("robots", 2 * index + 1, "ARROW", colour, (width, 0.04, 0.04), pose, shown=shown)
        yield _text("roles", index, f"{robot.name}\n{label}", colour, x, y + 0.45)._replace(shown=shown)
        if isinstance(robot, Pursuer):
            size = (2 * robot.capture_radius, 2 * robot.capture_radius, 0.01)
            yield Shape("capture_range", index, "CYLINDER", colour, size, pose, alpha=0.2, shown=shown and not out)


def percept_shapes(percept: Percept) -> Iterator[Shape]:
    """The likeliest tracks, each as wide as its error and with its confidence; obstacles; where the evader may be."""
    yield _discs("whereabouts", percept.whereabouts, style.WHEREABOUTS, 0.002)
    yield _discs("unmapped", percept.obstacles, style.UNMAPPED, ROBOT_HEIGHT)
    tracks = sorted(percept.tracks, key=lambda track: (track.evader is None, -track.confidence))[:MOST_TRACKS]
    for number, track in enumerate(tracks):
        (x, y), colour = track.position, style.MUTED if track.evader is None else style.EVADER
        size = (2 * track.error, 2 * track.error, 0.01)
        yield Shape("tracks", 2 * number, "CYLINDER", colour, size, (x, y, 0.0), ROBOT_HEIGHT, alpha=0.6)
        yield _text("tracks", 2 * number + 1, f"{track.confidence:.0%}", colour, x, y - 0.35)
    for number in range(2 * len(tracks), 2 * MOST_TRACKS):
        yield Shape("tracks", number, "CYLINDER", style.MUTED, (0.0, 0.0, 0.0), shown=False)


def status_shape(terrain: Terrain, status: str, time: float) -> Shape:
    left, _, right, top = terrain.workspace.bounds
    return _text("status", 0, f"{status}\n{time:.1f}s", style.TEXT, (left + right) / 2, top + 0.5)


def _lines(namespace: str, number: int, chains: Iterable, colour: str, width: float, height: float) -> Shape:
    ends = [end for chain in chains for piece in pairwise(chain) for end in piece]
    shown = bool(ends)  # RViz reports an empty list as an error
    return Shape(namespace, number, "LINE_LIST", colour, (width, 0.0, 0.0), height=height, points=ends, shown=shown)


def _discs(namespace: str, discs: np.ndarray, colour: str, height: float) -> Shape:
    width = 2 * float(discs[:, 2].max(initial=0.0))
    points = discs[:, :2].tolist()
    return Shape(namespace, 0, "SPHERE_LIST", colour, (width, width, height), points=points, shown=bool(points))


def _text(namespace: str, number: int, text: str, colour: str, x: float, y: float) -> Shape:
    return Shape(
        namespace, number, "TEXT_VIEW_FACING", colour, (0.0, 0.0, 0.22), (x, y, 0.0), 2 * ROBOT_HEIGHT, text=text
    )
