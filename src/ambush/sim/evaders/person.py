"""An evader that drives as a person might: by what is in view, a quarter of a second late, and with inertia."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from ambush.compiled import Array
from ambush.scenario import Scenario
from ambush.sim.evaders.senses import Senses
from ambush.team import WorldState

REACTION = 0.25  # s
SPEEDING_UP = 0.3  # s from rest to its top speed
MEMORY = 8.0  # times the time in which it drives `LOOK` capture radii
LOOK, BERTH, FAR_ENOUGH = 6.0, 3.0, 14.0  # capture radii
COURSE_WEIGHT, ROOM_WEIGHT, OPENNESS_WEIGHT, BERTH_WEIGHT, WHIM = 0.12, 0.25, 0.35, 1.5, 0.04
ANGLES = np.arange(32) * math.tau / 32
DIRECTIONS = np.c_[np.cos(ANGLES), np.sin(ANGLES)]


class Person:
    """Runs down the open lane that ends farthest from the pursuers and passes none of them closely."""

    def __init__(self, scenario: Scenario, index: int, seed: int) -> None:
        self._index, self._evader, self._dt = index, scenario.evaders[index], scenario.dt
        self._senses, self._rng = Senses(scenario, index), np.random.default_rng([seed, 2, index])
        self._reach = max(pursuer.capture_radius for pursuer in scenario.pursuers)
        self._noticed: deque[tuple[float, Array]] = deque()
        self._velocity, self._whims = np.zeros(2), np.zeros(len(ANGLES))

    def velocity(self, state: WorldState) -> Array:
        senses, speed, position = self._senses, self._evader.speed, state.evaders[self._index]
        senses.look(state)
        remembered = state.t - senses.seen_at < MEMORY * LOOK * self._reach / speed
        if self._noticed and state.t < self._noticed[-1][0]:
            self._noticed.clear()
        self._noticed.append((state.t, senses.last_seen[remembered]))
        while len(self._noticed) > 1 and self._noticed[1][0] <= state.t - REACTION + 1e-6:
            self._noticed.popleft()
        then, pursuers = self._noticed[0]
        change = speed * self._direction(position, pursuers[: None if then <= state.t - REACTION + 1e-6 else 0])
        change -= self._velocity
        self._velocity = self._velocity + change * min(speed * self._dt / SPEEDING_UP / (math.hypot(*change) + 1e-9), 1)
        return senses.around_bystanders(state, self._velocity)

    def _direction(self, position: Array, pursuers: Array) -> Array:
        terrain, look, radius = self._senses.terrain, LOOK * self._reach, self._evader.radius
        roadmap, workspace = terrain.roadmap, terrain.workspace
        room = np.linalg.norm(workspace.cast(position, position + look * DIRECTIONS) - position, axis=1) - 1.5 * radius
        room = np.maximum(room, 0)
        ends = position + room[:, None] * DIRECTIONS
        sites, near = roadmap.sites_at(ends), position + np.minimum(room, 2 * self._reach)[:, None] * DIRECTIONS
        scrapes = workspace.gaps(position + 0.2 * (near - position), near, radius) < radius
        self._whims += 0.1 * (3 * self._rng.standard_normal(len(ANGLES)) - self._whims)
        score = ROOM_WEIGHT * room / look + OPENNESS_WEIGHT * roadmap.tables.openness[sites] + WHIM * self._whims
        score += COURSE_WEIGHT * DIRECTIONS @ self._velocity / self._evader.speed - scrapes - (room < self._reach)
        if len(pursuers):
            score += np.minimum(roadmap.metres_from(pursuers)[:, sites].min(axis=0) / (FAR_ENOUGH * self._reach), 1)
            offsets = pursuers[[workspace.sees(position, xy) for xy in pursuers]] - position
            along = np.clip(offsets @ DIRECTIONS.T, 0, room)
            passing = np.linalg.norm(offsets[:, None] - along[..., None] * DIRECTIONS, axis=2)
            score -= BERTH_WEIGHT * (np.maximum(1 - passing / (BERTH * self._reach), 0) ** 2).sum(axis=0) * 2
        return DIRECTIONS[score.argmax()]
