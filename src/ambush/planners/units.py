"""The planner's own unit of length, in which a game of any size looks like those that the corral was trained on."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from pydantic import BaseModel
from shapely import Polygon

from ambush.scenario import Scenario
from ambush.team import Plan, WorldState

USUAL_REACH, LONGEST_REACH = 0.4, 0.6  # units, of a capture radius
SHORTEST_SIDE = 8.0  # units, of a square with the boundary's area
# The keys of a scenario whose values hold one power of a length.
LENGTHS = frozenset({
    "boundary", "polygon", "center", "radius", "thickness", "start", "route", "speed", "reverse_speed", "acceleration",
    "wheel_separation", "wheel_speed", "wheel_acceleration", "capture_radius", "sight", "range", "min_range",
    "keep_distance",
})  # fmt: skip


def unit_of(scenario: Scenario) -> float:
    """In metres. It is a power of two, so that converting is exact and most scenarios need none."""
    reach = sum(pursuer.capture_radius for pursuer in scenario.pursuers) / len(scenario.pursuers)
    by_map = math.sqrt(Polygon(scenario.workspace.boundary).area) / SHORTEST_SIDE
    return 2.0 ** round(math.log2(min(max(by_map, reach / LONGEST_REACH), reach / USUAL_REACH)))


def scaled(value: Any, factor: float, is_length: bool = False) -> Any:
    """A scenario, or a part of one, with all its lengths multiplied. Its times and angles stay as they are."""
    if isinstance(value, BaseModel):
        lengths = LENGTHS - {"start"} if "end" in type(value).model_fields else LENGTHS  # an arc's is an angle
        return value.model_copy(update={key: scaled(part, factor, key in lengths) for key, part in value})
    if isinstance(value, tuple):
        return tuple(scaled(part, factor, is_length) for part in value)
    return value * factor if is_length and isinstance(value, int | float) else value


class Units:
    """Converts between metres and a scenario's unit. `scenario` is in that unit, which is `metres` long."""

    def __init__(self, scenario: Scenario) -> None:
        self.metres = unit_of(scenario)
        self.scenario: Scenario = scenario if self.metres == 1 else scaled(scenario, 1 / self.metres)
        self._latest = (Plan(0.0, ()),) * 2

    def state_in_units(self, state: WorldState) -> WorldState:
        if self.metres == 1:
            return state
        pursuers, evaders, unmapped = (part / self.metres for part in (state.pursuers, state.evaders, state.unmapped))
        return replace(state, pursuers=pursuers, evaders=evaders, unmapped=unmapped)

    def plan_in_metres(self, plan: Plan) -> Plan:
        if self.metres == 1:
            return plan
        if plan is not self._latest[0]:
            orders = tuple(replace(order, goal=scaled(order.goal, self.metres, True)) for order in plan.orders)
            gates, graphs = scaled((plan.gates, plan.capture_graphs), self.metres, True)
            self._latest = plan, replace(plan, orders=orders, gates=gates, capture_graphs=graphs)
        return self._latest[1]
