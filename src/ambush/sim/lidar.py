"""Simulated lidars, with noise, lost beams and stray returns."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace, terrain_for
from ambush.scenario import Bystander, Lidar, Robot, Scenario
from ambush.team import WorldState

LOST_SHARE, STRAY_SHARE = 0.02, 0.002  # of the beams: no return from something, and a return from nothing
LEG_RADIUS, HIP, SWING = 0.25, 0.4, 0.6  # in a person's radii: a leg's size, and how far aside and ahead it gets
GAIT = 1.2  # m that a person walks in two steps
NOBODY = np.empty((0, 2))


def angles_of(lidar: Lidar) -> Array:
    """(beams,) in the lidar's frame, evenly over its field of view."""
    field = min(lidar.field_of_view, math.tau)
    return np.linspace(-field / 2, field / 2, lidar.beams, endpoint=False)


def true_ranges(workspace: FreeSpace, pose: Array, lidar: Lidar, discs: Array) -> Array:
    """(beams,): the metres to a wall or to one of (K, 3) discs for a robot at `pose`, or infinity beyond the range."""
    mount, cos, sin = lidar.mount, math.cos(pose[2]), math.sin(pose[2])
    origin = pose[:2] + np.array([cos * mount.x - sin * mount.y, sin * mount.x + cos * mount.y])
    bearings = pose[2] + mount.yaw + angles_of(lidar) * (-1 if mount.upside_down else 1)
    directions = np.column_stack([np.cos(bearings), np.sin(bearings)])
    ranges = np.hypot(*(workspace.cast(origin, origin + 1.01 * lidar.range * directions) - origin).T)
    arms = discs[:, :2] - origin
    along = directions @ arms.T
    with np.errstate(invalid="ignore"):
        entries = along - np.sqrt(discs[:, 2] ** 2 - (arms**2).sum(axis=1) + along**2)
    ranges = np.minimum(ranges, entries.min(axis=1, where=entries > 0, initial=math.inf))
    return np.where(ranges > lidar.range, math.inf, ranges)


class Lidars:
    """The lidars of a scenario's pursuers. They see the walls, the unmapped obstacles, the robots and bystanders."""

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self._scenario, self._rng = scenario.as_simulated(), np.random.default_rng([seed, 3])
        bodies: list[Robot | Bystander] = [*scenario.robots, *scenario.bystanders]
        self._names, self._radii = [body.name for body in bodies], np.array([body.radius for body in bodies])
        self._has_legs = np.array([bool(getattr(body, "legs", False)) for body in bodies])
        self._places: Array | None = None
        self._facing, self._walked = np.tile([1.0, 0.0], (len(bodies), 1)), np.zeros(len(bodies))
        self._counts = [-1] * len(scenario.pursuers)

    def scans(self, state: WorldState, bystanders: Array = NOBODY) -> list[tuple[Array, Array] | None]:
        """Each pursuer's (angles, ranges), or None if it has no lidar or no scan is due. The lidars take turns."""
        assert state.headings is not None
        discs, owners = self._outlines(np.vstack([state.positions, bystanders]))
        present = np.array([self._names[owner] not in state.conditions.absent for owner in owners])
        workspace, pursuers = terrain_for(self._scenario, state.conditions.removed).workspace, self._scenario.pursuers
        scans: list[tuple[Array, Array] | None] = [None] * len(pursuers)
        for index in np.flatnonzero(state.conditions.active(self._scenario)).tolist():
            if (lidar := pursuers[index].lidar) is None:
                continue
            count = math.floor(state.t * lidar.rate + index / len(pursuers) + 1e-6)
            if count != self._counts[index]:
                self._counts[index], pose = count, np.array([*state.pursuers[index], state.headings[index]])
                ranges = true_ranges(workspace, pose, lidar, discs[present & (owners != index)])
                scans[index] = angles_of(lidar), self._flawed(ranges, lidar)
        return scans

    def _outlines(self, places: Array) -> tuple[Array, Array]:
        """The (K, 3) discs that a lidar sees, and the (K,) bodies to which they belong."""
        legs, solid = np.flatnonzero(self._has_legs), np.flatnonzero(~self._has_legs)
        discs = [np.column_stack([places[solid], self._radii[solid]])]
        if len(legs):
            steps = np.nan_to_num(places - (places if self._places is None else self._places))
            lengths, self._places = np.hypot(*steps.T), places
            np.divide(steps, lengths[:, None], out=self._facing, where=lengths[:, None] > 1e-6)
            self._walked += lengths
            ahead, radii = self._facing[legs], self._radii[legs, None]
            swing = SWING * np.sin(math.tau * self._walked[legs, None] / GAIT)
            offsets = radii * (swing * ahead + HIP * ahead[:, ::-1] * (-1, 1))
            discs += [np.hstack([places[legs] + side * offsets, LEG_RADIUS * radii]) for side in (1, -1)]
        return np.vstack(discs), np.concatenate([solid, legs, legs])

    def _flawed(self, ranges: Array, lidar: Lidar) -> Array:
        luck = self._rng.random(len(ranges))
        strays = self._rng.random(len(ranges)) * np.minimum(ranges, lidar.range)
        ranges = np.where(luck < STRAY_SHARE, strays, ranges) + self._rng.normal(0, lidar.noise, len(ranges))
        return np.where(luck > 1 - LOST_SHARE, math.inf, ranges)
