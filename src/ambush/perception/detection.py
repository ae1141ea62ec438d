"""Clustering the returns that the map does not explain, and comparing each cluster with the evader."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from itertools import combinations

import numpy as np

from ambush.compiled import Array
from ambush.perception.scan import Scan

LINK = 0.05  # m between neighbouring returns of one object, plus two beam spacings and twice the noise
PASSED = 0.2  # m behind an object, from which a return shows that its beam missed
SIZE_SLACK = 0.04  # m by which the evader may look wider than it is, plus twice the noise
LEG_WIDTHS = 0.05, 0.22  # m
STRIDE = 0.7  # m between a person's legs, at most
SHAPE_POINTS = 7  # returns that it takes to tell a round outline from another
RANGE_MARGIN = 0.2  # m; a cluster this near the end of the range may go on beyond it


class Match(Enum):
    """How a cluster compares with the evader."""

    OTHER = auto()  # too wide, or too narrow
    HIDDEN = auto()  # not too wide, but partly out of view
    SIZE_ONLY = auto()  # the right size and the wrong shape
    SIZE = auto()  # the right size, and too far away for its shape to show
    SHAPE = auto()  # the right size and shape


@dataclass(frozen=True)
class Target:
    """What the evader looks like: a disc of `radius` (m), or for a `person` also two legs."""

    radius: float
    person: bool


@dataclass(frozen=True, eq=False)
class Detection:
    position: Array  # (2,), of the evader's centre if this is the evader
    deviation: float  # m, on each axis
    match: Match
    points: Array  # (K, 2)


@dataclass(frozen=True, eq=False)
class _Cluster:
    points: Array
    middle: Array  # (2,) the mean of the points
    away: Array  # (2,) the unit vector from the lidar
    width: float
    spacing: float  # m between beams
    whole: bool  # nothing hides either end

    def centre(self, radius: float) -> Array:
        """Of a disc: the returns from one lie, on average, pi / 4 of its radius in front of its centre."""
        return self.middle + math.pi / 4 * radius * self.away


def detect(scan: Scan, chosen: Array, target: Target) -> list[Detection]:
    """The objects among the scan's points with the indices `chosen`. A pair of legs is one object."""
    clusters = _clusters(scan, chosen)
    widest_leg = min(LEG_WIDTHS[1], 1.5 * target.radius)
    legs = [cluster for cluster in clusters if LEG_WIDTHS[0] <= cluster.width <= widest_leg]
    places = {leg: leg.middle.tolist() for leg in legs}
    pairs = [(math.dist(places[a], places[b]), a, b) for a, b in combinations(legs, 2) if a.whole or b.whole]
    detections, paired = [], set[_Cluster]()
    for _, a, b in sorted((pair for pair in pairs if pair[0] < STRIDE), key=lambda pair: pair[0]):
        if paired.isdisjoint((a, b)):
            paired |= {a, b}
            centre = (a.centre(a.width / 2) + b.centre(b.width / 2)) / 2
            match = Match.SHAPE if target.person else Match.OTHER
            detections.append(Detection(centre, 0.04, match, np.vstack([a.points, b.points])))
    return detections + [_compared(cluster, target, scan.lidar.noise) for cluster in clusters if cluster not in paired]


def _clusters(scan: Scan, chosen: Array) -> list[_Cluster]:
    """Runs of two or more neighbouring returns. One may span the place where the scan's turn begins and ends."""
    if len(chosen) < 2:
        return []
    points, beams = scan.points[chosen], scan.beams[chosen]
    links = LINK + 2 * scan.lidar.noise + 2 * scan.step * scan.ranges[beams]
    previous, between = np.arange(-1, len(beams) - 1), scan.ranges[beams - 1]
    skipped = (beams - beams[previous]) % len(scan.ranges) - 1
    # Beams that pass between two legs part them, however close they stand. One or two with no return may be lost.
    parted = (skipped > 2) | ((skipped > 0) & (between > scan.ranges[beams] + PASSED) & np.isfinite(between))
    starts = np.flatnonzero(parted | (np.hypot(*(points - points[previous]).T) > links))
    if not len(starts):  # one small object, or a ring round the lidar
        starts = np.argsort((np.roll(beams, 1) - beams) % len(scan.ranges))[:1]
    points, beams = np.vstack([points, points]), np.concatenate([beams, beams])
    clusters = []
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), *(starts[:1] + len(chosen)).tolist()], strict=True):
        if end - start < 2:
            continue
        run = points[start:end]
        middle = run.mean(axis=0)
        distance = math.dist(middle.tolist(), scan.origin.tolist())
        width = float(np.hypot(*(run - run[0]).T).max()) + scan.step * distance
        whole = _ends_in_view(scan, int(beams[start]), -1) and _ends_in_view(scan, int(beams[end - 1]), 1)
        away = (middle - scan.origin) / (distance + 1e-9)
        clusters.append(_Cluster(run, middle, away, width, scan.step * distance, whole))
    return clusters


def _ends_in_view(scan: Scan, beam: int, side: int) -> bool:
    """Whether the beams on one side of a cluster's last beam pass it. One of them may have been lost."""
    count, end = len(scan.ranges), scan.ranges[beam]
    first, second = (beam + side) % count, (beam + 2 * side) % count
    if side * (scan.bearings[first] - scan.bearings[beam]) % math.tau > 3 * scan.step:  # the field of view ends
        return False
    beyond = scan.ranges[first] if math.isfinite(scan.ranges[first]) else scan.ranges[second]
    return bool(end < scan.lidar.range - RANGE_MARGIN and not beyond < end - 2 * scan.lidar.noise)


def _compared(cluster: _Cluster, target: Target, noise: float) -> Detection:
    radius, points = target.radius, cluster.points
    centre, deviation = cluster.centre(min(radius, cluster.width / 2)), radius / 2
    is_narrow = cluster.width < 1.3 * radius - cluster.spacing / 2
    if cluster.width > 2 * radius + SIZE_SLACK + 2 * noise:
        match = Match.OTHER
    elif not is_narrow and len(points) >= SHAPE_POINTS:
        fitted, misfit = _fitted_circle(points, cluster.centre(radius), radius)
        if misfit < 1.3 * noise + 0.03 * radius and misfit < _misfit_of_line(points):
            match, centre, deviation = Match.SHAPE, fitted, 0.01 + noise / 2
        else:
            match = Match.SIZE_ONLY if cluster.whole else Match.HIDDEN
    elif not cluster.whole:
        match = Match.HIDDEN
    elif is_narrow:
        match = Match.SIZE_ONLY if target.person and cluster.width >= LEG_WIDTHS[0] else Match.OTHER
    else:
        match, deviation = Match.SIZE, 0.01 + noise + cluster.spacing / 3
    return Detection(centre, deviation, match, points)


def _fitted_circle(points: Array, centre: Array, radius: float) -> tuple[Array, float]:
    """The centre of the circle of this radius that best fits the points, and their RMS distance from it."""
    for _ in range(2):
        arms = points - centre
        lengths = np.hypot(arms[:, 0], arms[:, 1]) + 1e-9
        normals = arms / lengths[:, None]
        centre = centre + np.linalg.solve(normals.T @ normals + 0.01 * np.eye(2), normals.T @ (lengths - radius))
    return centre, math.sqrt(np.mean((np.hypot(*(points - centre).T) - radius) ** 2))


def _misfit_of_line(points: Array) -> float:
    """The points' RMS distance from the line that best fits them."""
    arms = points - points.mean(axis=0)
    return math.sqrt(max(np.linalg.eigvalsh(arms.T @ arms)[0], 0.0) / len(points))
