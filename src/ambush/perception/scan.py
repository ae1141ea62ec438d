"""A lidar's scan, checked and placed in the map frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ambush.compiled import Array, leaf
from ambush.scenario import InputError, Pursuer, Scenario
from ambush.scenario.lidar import MAX_BEAMS, Lidar

RawScan = tuple[ArrayLike, ArrayLike]  # (K,) angles in rad and ranges in m, in the lidar's frame
STRAY_GAP = 0.15  # m; a return with no other this near, plus four beam spacings, came from nothing


@dataclass(frozen=True, eq=False)
class Scan:
    """Beams from `origin` (2,), in the order of their `bearings` (K,) from `heading`, which are `step` rad apart.

    A range is infinite where the beam met nothing within the lidar's range, and NaN where it tells nothing.
    """

    t: float
    origin: Array
    heading: float
    bearings: Array
    ranges: Array
    step: float
    lidar: Lidar

    @cached_property
    def beams(self) -> Array:
        """(P,): the beams that met something, less those whose return stands alone."""
        supported = np.empty(len(self.ranges), bool)
        _fill_supported(self.ranges, self.step, supported)
        return np.flatnonzero(supported)

    @cached_property
    def points(self) -> Array:
        """(P, 2): where `beams` ended."""
        bearings = self.heading + self.bearings[self.beams]
        return self.origin + self.ranges[self.beams, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])

    @property
    def centre(self) -> Array:
        """(2,): of the robot that carries the lidar."""
        mount, cos, sin = self.lidar.mount, math.cos(self.heading), math.sin(self.heading)
        return self.origin - (cos * mount.x - sin * mount.y, sin * mount.x + cos * mount.y)

    def moved(self, dx: float, dy: float, turn: float) -> Scan:
        return replace(self, origin=self.origin + np.array([dx, dy]), heading=self.heading + turn)

    def clear_beyond(self, points: Array) -> Array:
        """(K,): the metres by which the three beams nearest each of (K, 2) points all pass it. NaN if unknown."""
        if not len(points):
            return np.empty(0)
        dx, dy = (points - self.origin).T
        bearings, count = (np.arctan2(dy, dx) - self.heading) % math.tau, len(self.bearings)
        nearest = np.searchsorted(self.bearings, (bearings - self.step / 2) % math.tau) % count
        covered = np.abs((self.bearings[nearest] - bearings + math.pi) % math.tau - math.pi) < 2 * self.step
        reach = np.minimum(self.ranges[(nearest + np.array([[-1], [0], [1]])) % count].min(axis=0), self.lidar.range)
        return np.where(covered, reach - np.hypot(dx, dy), math.nan)


def place_scan(t: float, pose: ArrayLike, angles: ArrayLike, ranges: ArrayLike, pursuer: Pursuer) -> Scan | None:
    """The scan of a pursuer at `pose` (x, y, heading). None if the pose is unknown or no beam tells anything.

    Ranges follow REP 117: +inf or beyond the range is no return, and -inf is too near to measure. NaN, zero and
    anything under `min_range` tell nothing, and nor does a return from the robot's own body.
    """
    if (lidar := pursuer.lidar) is None:
        raise InputError(f"{pursuer.name} was given a scan, but has no `lidar` key in the scenario")
    angles, ranges = _checked(angles, ranges, f"the scan of {pursuer.name}")
    (x, y, heading), mount = np.asarray(pose, float).tolist(), lidar.mount
    angles = mount.yaw + (-angles if mount.upside_down else angles)
    ranges = np.where(ranges == -math.inf, lidar.min_range, ranges)
    ranges = np.where((ranges < lidar.min_range) | (ranges == 0), math.nan, ranges)
    near = np.flatnonzero(ranges < pursuer.radius + math.hypot(mount.x, mount.y))
    ends = mount.x + ranges[near] * np.cos(angles[near]), mount.y + ranges[near] * np.sin(angles[near])
    ranges[near[np.hypot(*ends) < pursuer.radius]] = math.nan
    ranges[ranges > lidar.range] = math.inf
    if not math.isfinite(x + y + heading) or np.isnan(ranges).all():
        return None
    cos, sin = math.cos(heading), math.sin(heading)
    origin = np.array([x + cos * mount.x - sin * mount.y, y + sin * mount.x + cos * mount.y])
    bearings = angles % math.tau
    order = np.argsort(bearings, kind="stable")
    bearings = bearings[order]
    return Scan(
        float(t),
        origin,
        heading,
        bearings,
        ranges[order],
        float(np.sort(np.diff(bearings))[len(bearings) // 2 - 1]),
        lidar,
    )


def read_scans(scenario: Scenario, t: float, poses: Array, scans: Sequence[RawScan | None]) -> list[Scan | None]:
    """`place_scan` for each pursuer that has a new scan. `poses` starts with a row for each pursuer."""
    count = len(scenario.pursuers)
    if not hasattr(scans, "__len__") or len(scans) != count:
        raise InputError(f"scans should be a list with an item for each of the {count} pursuers")
    placed: list[Scan | None] = []
    for pursuer, pose, scan in zip(scenario.pursuers, poses, scans, strict=False):
        if scan is not None and (not hasattr(scan, "__len__") or len(scan) != 2):
            raise InputError(f"the scan of {pursuer.name} should be None or a pair (angles, ranges)")
        placed.append(None if scan is None else place_scan(t, pose, *scan, pursuer))
    return placed


def detection_range(lidar: Lidar, radius: float) -> float:
    """The metres within which at least two beams meet a disc of this radius."""
    return min(lidar.range, radius * lidar.beams / lidar.field_of_view)


@leaf
def _fill_supported(ranges: Array, step: float, supported: Array) -> None:
    """Whether each beam's return has another near it, within two beams on either side."""
    for k in range(len(ranges)):
        supported[k] = False
        for offset in (-2, -1, 1, 2):
            if abs(ranges[(k + offset) % len(ranges)] - ranges[k]) < STRAY_GAP + 4 * step * ranges[k]:
                supported[k] = True


def _checked(angles: ArrayLike, ranges: ArrayLike, name: str) -> tuple[Array, Array]:
    try:
        angles, ranges = np.asarray(angles, float), np.asarray(ranges, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: its angles and ranges should be arrays of numbers") from error
    if angles.ndim != 1 or angles.shape != ranges.shape:
        raise InputError(
            f"{name}: angles and ranges should both have the shape (K,), not {angles.shape} and {ranges.shape}"
        )
    if not 3 <= len(angles) <= MAX_BEAMS:
        raise InputError(f"{name}: has {len(angles):,} beams, and should have from 3 to {MAX_BEAMS:,}")
    if not np.isfinite(angles).all():
        raise InputError(f"{name}: an angle is not finite; the pair is (angles, ranges), in that order")
    if not 0 < (span := float(np.ptp(angles))) < 1.05 * math.tau:
        raise InputError(f"{name}: its angles span {span:.4g}; they should be in radians, and within one turn")
    return angles, ranges
