"""The scenario's bystanders, who walk their routes and take no part in the pursuit."""

from __future__ import annotations

import numpy as np

from ambush.compiled import Array
from ambush.scenario import Bystander, Scenario

PERSONAL_SPACE = 0.4  # m; a bystander comes no nearer than this to a robot


class Bystanders:
    """`positions` is (B, 2). A bystander whose way is blocked by a robot turns back."""

    def __init__(self, scenario: Scenario) -> None:
        self._people, self._radii = scenario.bystanders, np.array([robot.radius for robot in scenario.robots])
        self._pursuers = len(scenario.pursuers)
        self._walked, self._direction = np.zeros(len(self._people)), np.ones(len(self._people))
        self.positions = np.array([person.route[0] for person in self._people], float).reshape(-1, 2)

    def step(self, dt: float, robots: Array) -> None:
        """Walk on among the (N + M, 2) robots. One that is not on the field has a row of NaN."""
        self.positions = self.positions.copy()  # frames keep the old array
        for k, person in enumerate(self._people):
            walked = self._walked[k] + self._direction[k] * person.speed * dt
            place = _place_on_route(person, walked)
            now, then = self._gaps(person, self.positions[k], robots), self._gaps(person, place, robots)
            if ((then < PERSONAL_SPACE) & (then < now)).any():
                self._direction[k] *= -1
            else:
                self.positions[k], self._walked[k] = place, walked

    def contacts(self, robots: Array) -> int:
        """How many pairs of a bystander and a pursuer overlap. An evader takes no notice of bystanders."""
        pairs = zip(self._people, self.positions, strict=True)
        return sum(int((self._gaps(person, place, robots)[: self._pursuers] < 0).sum()) for person, place in pairs)

    def _gaps(self, person: Bystander, place: Array, robots: Array) -> Array:
        return np.hypot(*(robots - place).T) - self._radii - person.radius


def _place_on_route(person: Bystander, walked: float) -> Array:
    """Where one is after walking so many metres to the route's end, back to its start, and so on."""
    route = np.array([*person.route, *person.route[-2::-1]], float)
    marks = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(route, axis=0).T))])
    return np.array([np.interp(walked % (marks[-1] + 1e-12), marks, route[:, axis]) for axis in range(2)])
