"""From a plan to one pursuer's velocity or course."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry import Terrain
from ambush.motion import Course, closing, guard
from ambush.motion.costs import CostMap, cost_map
from ambush.motion.models import Body, Twist, VelocityFilter, limited
from ambush.motion.navigator import NO_COSTS, Navigator
from ambush.motion.orca import Avoider
from ambush.scenario import Scenario
from ambush.team.obstacles import Obstacles
from ambush.team.plan import Order, Plan, Role, Stage
from ambush.team.state import WorldState, others_of

CLOSING_TACTICS = {Stage.SWEEP: closing.SWEEP, Stage.STRIKE: closing.STRIKE, Stage.ENCIRCLE: closing.ENCIRCLE}
SMOOTHING = 0.08  # m of the pursuer's travel over which velocities are averaged
COURSE_SMOOTHING = 0.25  # and over which its own course is
CLOSE_RANGE = 1.8  # m beyond the capture radius, within which orders are followed with no smoothing


class Pilot:
    """Follows one pursuer's order. `period` is the seconds between calls.

    After each call, `path` is the (K, 2) way that it takes, and `terrain` is the map for its `Drive`: with standing
    robots, unmapped obstacles and keep-out zones as walls.
    """

    terrain: Terrain

    def __init__(self, scenario: Scenario, index: int, period: float | None = None) -> None:
        self._scenario, self._index, self._robot = scenario, index, scenario.pursuers[index]
        self._period, speeds = period or scenario.dt, [robot.speed for robot in scenario.robots]
        # A unicycle that is told to go where it may not would never turn away, so it is guarded as a point here.
        self._as_point = self._robot.model_copy(update={"model": "point"})
        self._velocities = VelocityFilter(len(scenario.robots), SMOOTHING / self._robot.speed, speeds)
        self._obstacles = Obstacles(scenario)
        self._helpers: tuple[Navigator, Avoider] | None = None
        self._mean_velocity = np.zeros(2)
        self.path = np.empty((0, 2))

    def guidance(self, plan: Plan, state: WorldState) -> Array | Course:
        """What the robot's `Drive` is to follow: a course for a differential robot, and else its `velocity`."""
        if self._robot.model != "differential":
            return self.velocity(plan, state)
        order, position = plan.orders[self._index], state.pursuers[self._index]
        if not self._may_move(order, state):
            return np.zeros(2)
        navigator, evader = self._on_map()[0], state.evaders[order.evader]
        course = navigator.course(position, *self._destination(plan, order, state, navigator))
        self.path = navigator.path
        return course._replace(face=evader) if np.isfinite(evader).all() else course

    def velocity(self, plan: Plan, state: WorldState) -> Array:
        """A (2,) velocity in the map frame that respects the robot's speed, the walls and the other robots."""
        scenario, index = self._scenario, self._index
        order, position, conditions = plan.orders[index], state.pursuers[index], state.conditions
        if not self._may_move(order, state):
            return np.zeros(2)
        (navigator, avoider), velocities = self._on_map(), self._velocities.velocities
        wanted = navigator.velocity(position, *self._destination(plan, order, state, navigator))
        wanted = self._smoothed(wanted, state, order, navigator)
        self.path = navigator.path
        numbers, others = others_of(scenario, state, index)
        pursued = [len(scenario.pursuers) + evader for evader in conditions.at_large(scenario)]
        avoided = np.array([k for k, number in enumerate(numbers.tolist()) if number not in pursued], int)
        wanted = avoider.velocity(position, velocities[index], wanted, others[avoided], velocities[numbers[avoided]])
        twist, body = Twist(*limited(wanted, self._robot.speed).tolist()), Body(position, 0.0, np.zeros(2))
        return np.array(guard(navigator.terrain.workspace, self._as_point, body, twist, others, self._period)[:2])

    def _may_move(self, order: Order, state: WorldState) -> bool:
        """Take in the tick. A pursuer stands if it has no task, is not sure where its team is, or is off limits."""
        self._velocities.update(state.t, state.positions)
        self.path, self.terrain = np.empty((0, 2)), self._obstacles.for_paths(state)
        if self._scenario.keep_out and not self.terrain.workspace.contains(state.pursuers[self._index]):
            return False
        absent, pursuers = state.conditions.absent, zip(self._scenario.pursuers, state.pursuers.tolist(), strict=True)
        sure = math.isfinite(sum(order.goal) + sum(x + y for robot, (x, y) in pursuers if robot.name not in absent))
        return sure and order.role != Role.IDLE and self._robot.name not in absent | state.conditions.failed

    def _on_map(self) -> tuple[Navigator, Avoider]:
        terrain, robot, dt = self.terrain, self._robot, self._period
        if self._helpers is None or self._helpers[0].terrain is not terrain:
            self._helpers = (Navigator(terrain, robot, dt), Avoider(terrain.workspace, robot, dt))
        return self._helpers

    def _smoothed(self, wanted: Array, state: WorldState, order: Order, navigator: Navigator) -> Array:
        """Orders that swing from side to side would waste a point robot's speed. Other models smooth them anyway."""
        robot, position = self._robot, state.pursuers[self._index]
        self._mean_velocity += min(robot.speed * self._period / COURSE_SMOOTHING, 1.0) * (wanted - self._mean_velocity)
        speed, steady = math.hypot(*wanted.tolist()), math.hypot(*self._mean_velocity.tolist())
        if robot.model != "point" or speed < 0.9 * robot.speed or steady < 0.3 * robot.speed:
            return wanted
        if math.dist(position, state.evaders[order.evader]) < robot.capture_radius + CLOSE_RANGE:
            return wanted
        is_open = navigator.is_open(position, position + self._mean_velocity * (1.5 * COURSE_SMOOTHING / steady))
        return self._mean_velocity * (speed / steady) if is_open else wanted

    def _destination(
        self, plan: Plan, order: Order, state: WorldState, navigator: Navigator
    ) -> tuple[Array, CostMap, bool]:
        """Where to drive, over which cost map, and whether to stop there."""
        goal, evader = np.array(order.goal, float), state.evaders[order.evader]
        if not math.isfinite(sum(evader.tolist())):
            return goal, NO_COSTS, True
        if order.stage in CLOSING_TACTICS:
            return self._closing_aim(plan, order, state, navigator), NO_COSTS, False
        if order.stage != Stage.APPROACH:
            return goal, NO_COSTS, True
        hiding, sight = order.role == Role.HIDER, self._scenario.evaders[order.evader].sight
        hiders = np.array([o.goal for o in plan.orders if o.role == Role.HIDER and o.evader == order.evader])
        return goal, cost_map(order.rho, hiding, evader, sight, hiders), hiding

    def _closing_aim(self, plan: Plan, order: Order, state: WorldState, navigator: Navigator) -> Array:
        """The tactic's point if the way there is open, and else the evader itself."""
        scenario, workspace = self._scenario, navigator.terrain.workspace
        position, evader = state.pursuers[self._index], state.evaders[order.evader]
        if not workspace.sees(position, evader):
            return evader
        members = [k for k, o in enumerate(plan.orders) if o.evader == order.evader and o.role != Role.IDLE]
        aim = closing.closing_aim(
            members.index(self._index),
            np.array(state.pursuers[members], float),
            np.array([tactic_of(plan.orders[k]) for k in members]),
            np.array([scenario.pursuers[k].speed for k in members]),
            self._robot.capture_radius,
            np.concatenate([evader, self._velocities.velocities[len(scenario.pursuers) + order.evader]]),
            scenario.evaders[order.evader].speed,
        )
        return np.array(aim) if workspace.contains(aim) and workspace.sees(position, aim) else evader


def tactic_of(order: Order) -> int:
    return CLOSING_TACTICS.get(order.stage, closing.HIDE if order.role == Role.HIDER else closing.APPROACH)
