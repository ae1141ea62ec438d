"""What `static/arena.js` draws, as plain data. Lengths are metres in the map frame, rounded to the millimetre."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ambush.perception import Percept
from ambush.scenario import Robot, Scenario
from ambush.team import Plan, Role, WorldState
from ambush.view import style
from ambush.view.live.sight import on_field, seen_by_evader

_CURVE_TOLERANCE = 0.0005  # of the map's width
_COLOURS = {
    "floor": style.FLOOR,
    "wall": style.WALL,
    "text": style.TEXT,
    "muted": style.MUTED,
    "sight": style.SIGHT,
    "gate": style.GATE,
    "graph": style.CAPTURE_GRAPH,
    "evader": style.EVADER,
    "unmapped": style.UNMAPPED,
    "whereabouts": style.WHEREABOUTS,
    "failed": style.FAILED,
    **style.ROLES,
}


def scene_data(scenario: Scenario) -> dict:
    """What stays the same in a round. Drivers get it too, so it holds no start, event or seed."""
    workspace = scenario.workspace
    tolerance = _CURVE_TOLERANCE * np.ptp(workspace.boundary, axis=0).max()
    return {
        "title": scenario.title,
        "boundary": _rounded(workspace.boundary),
        "obstacles": [
            {"name": obstacle.name, "ring": _rounded(obstacle.shape(tolerance).exterior.coords[:-1])}
            for obstacle in workspace.obstacles
        ],
        "robots": [
            *(_body(pursuer) | {"reach": pursuer.capture_radius} for pursuer in scenario.pursuers),
            *(_body(evader) | {"sight": evader.sight} for evader in scenario.evaders),
        ],
        "timeLimit": scenario.time_limit,
        "colours": _COLOURS,
    }


def frame_data(scenario: Scenario, state: WorldState, stale: frozenset[str] = frozenset()) -> dict:
    """Every robot, as [x, y, heading] or None. The heading is None for a robot that has none."""
    headings = np.full(len(scenario.robots), np.nan) if state.headings is None else state.headings
    poses = [
        [*_rounded(position), _rounded(heading) if robot.has_heading and math.isfinite(heading) else None]
        for robot, position, heading in zip(scenario.robots, state.positions, headings, strict=True)
    ]
    conditions = state.conditions
    names = {"removed": conditions.removed, "failed": conditions.failed, "captured": conditions.captured}
    return {
        "t": _rounded(state.t),
        "poses": [pose if shown else None for pose, shown in zip(poses, on_field(scenario, state), strict=True)],
        **{key: sorted(group) for key, group in (names | {"stale": stale}).items() if group},
    }


def limited_frame_data(scenario: Scenario, state: WorldState, stale: frozenset[str] = frozenset()) -> dict:
    """`frame_data` with no trace of the robots that the first evader does not see."""
    own = scenario.evaders[0].name
    seen = {robot.name for robot, shown in zip(scenario.robots, seen_by_evader(scenario, state), strict=True) if shown}
    seen &= {own} if own in stale else seen - stale  # an old position says nothing of what is in sight now
    conditions = replace(
        state.conditions,
        absent=frozenset(robot.name for robot in scenario.robots) - seen,
        failed=state.conditions.failed & seen,
        captured=state.conditions.captured & (seen | {own}),
    )
    return frame_data(scenario, replace(state, conditions=conditions), stale & seen)


def plan_data(plan: Plan | None) -> dict | None:
    """Each pursuer's role and goal, the gates and the capture graphs."""
    if plan is None:
        return None
    return {
        "roles": [order.role.value for order in plan.orders],
        "goals": [
            _rounded(order.goal) if order.role is not Role.IDLE and np.isfinite(order.goal).all() else None
            for order in plan.orders
        ],
        "gates": _rounded(plan.gates),
        "graphs": [_rounded(ring) for ring in plan.capture_graphs],
        "certified": bool(plan.certified),
    }


def percept_data(percept: Percept | None) -> dict:
    """In parts, since the discs seldom change. There are none for a team without sensors."""
    if percept is None:
        return {}
    tracks = [
        {
            "at": _rounded(t.position),
            "error": _rounded(t.error),
            "sure": round(100 * t.confidence),
            "pursued": t.evader is not None,
        }
        for t in percept.tracks
    ]
    return {"tracks": tracks, "unmapped": _rounded(percept.obstacles), "whereabouts": _rounded(percept.whereabouts)}


def _body(robot: Robot) -> dict:
    return {"name": robot.name, "radius": robot.radius, "speed": robot.speed}


def _rounded(values: ArrayLike) -> list:
    return np.round(np.asarray(values, float), 3).tolist()
