"""The paper's two evaders. Both remember a pursuer where they last saw it, until they see it again."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry.free_space import coordinates
from ambush.geometry.roadmap import FAR
from ambush.geometry.walls import nearest_wall
from ambush.scenario import Scenario
from ambush.sim.evaders.senses import Senses
from ambush.team import WorldState

WALL_SENSE = 0.1  # m from a wall at which the simple evader starts to slide along it
CENTRALITY, NOISE, DISTANCE = 0.15, 0.15, 0.70  # the complex evader's weights, each on a term in [0, 1]
CANDIDATE_GOALS = 40
REPULSION = 60.0  # plain metres that a metre right by a pursuer costs
ARRIVED = 0.25  # m


class Simple:
    """Runs straight away from the pursuers, the nearer weighing more, and slides along walls."""

    def __init__(self, scenario: Scenario, index: int, seed: int) -> None:
        self._index, self._evader, self._senses = index, scenario.evaders[index], Senses(scenario, index)

    def velocity(self, state: WorldState) -> Array:
        self._senses.look(state)
        position, reach = state.evaders[self._index], self._evader.radius + WALL_SENSE
        offsets = position - self._senses.remembered
        push = (offsets / ((offsets**2).sum(axis=1, keepdims=True) + 1e-12)).sum(axis=0)
        away = np.array(nearest_wall(self._senses.terrain.workspace.index, *coordinates(position), reach))
        if 0 < (gap := math.hypot(*away)) < reach:
            push -= min(push @ away, 0.0) * away / gap**2
        return self._senses.around_bystanders(state, self._evader.speed * push / (math.hypot(*push) + 1e-12))


class Complex:
    """Picks a central, far-off goal, and replans an A* path round the pursuers at every step."""

    def __init__(self, scenario: Scenario, index: int, seed: int) -> None:
        self._index, self._evader, self._senses = index, scenario.evaders[index], Senses(scenario, index)
        self._rng = np.random.default_rng([seed, 2, index])
        self._capture_radius = max(pursuer.capture_radius for pursuer in scenario.pursuers)
        self._goal: Array | None = None

    def velocity(self, state: WorldState) -> Array:
        senses, position = self._senses, state.evaders[self._index]
        news = senses.look(state)
        if (
            self._goal is None
            or news
            or math.dist(position, self._goal) < ARRIVED
            or self._is_cut_off(position, self._goal)
        ):
            self._goal = self._choose_goal(position)
        senses.navigator.plan(position, self._goal, extra_price=self._repulsion())
        step = senses.navigator.next_point(position, 0.5) - position
        return senses.around_bystanders(state, self._evader.speed * step / (math.hypot(*step) + 1e-9))

    def _metres_from(self, points: Array) -> Array:
        roadmap = self._senses.terrain.roadmap
        return roadmap.metres_from(points, roadmap.size_of(self._evader.radius))

    def _is_cut_off(self, position: Array, goal: Array) -> bool:
        """Whether a remembered pursuer stands near the goal, or on the way that it is taking there."""
        way = np.vstack([self._senses.navigator.path[2:], goal])
        gaps = np.linalg.norm(way - self._senses.remembered[:, None], axis=2)
        return bool(gaps.min(initial=math.inf) < 1.5 * self._capture_radius)

    def _choose_goal(self, position: Array) -> Array:
        roadmap = self._senses.terrain.roadmap
        own = self._metres_from(position)
        reachable = own < min(FAR * roadmap.tables.unit, 4 * self._senses.terrain.workspace.diagonal)
        sites = self._rng.choice(np.flatnonzero(reachable), CANDIDATE_GOALS)
        gaps = self._metres_from(self._senses.remembered)[:, sites].min(axis=0, initial=own[reachable].max())
        terms = (roadmap.centrality[sites], self._rng.standard_normal(len(sites)), gaps)
        centrality, noise, distance = ((term - term.min()) / (np.ptp(term) + 1e-9) for term in terms)
        return roadmap.site_xy[sites[np.argmax(CENTRALITY * centrality + NOISE * noise + DISTANCE * distance)]]

    def _repulsion(self) -> Array:
        """The paper's Gaussians, whose variance is the capture radius, over the grid."""
        grid = self._senses.terrain.grid
        xs, ys = (grid.origin[axis] + grid.cell * np.arange(grid.clearance.shape[axis]) for axis in range(2))
        across, up = (
            np.exp(-((line - self._senses.remembered[:, axis, None]) ** 2) / (2 * self._capture_radius))
            for axis, line in enumerate((xs, ys))
        )
        return REPULSION * np.einsum("ki,kj->ij", across, up)
