"""What the team makes of its scans: where the evaders are, and what stands in its way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace, terrain_for
from ambush.perception.alignment import aligned, off_the_map
from ambush.perception.detection import Detection, Match, Target, detect
from ambush.perception.obstacles import ObstacleMemory
from ambush.perception.scan import Scan, detection_range
from ambush.perception.tracks import Hypothesis, Tracker
from ambush.scenario import Scenario

PERSON_RADIUS = 0.2  # m; an evader at least this large may show as two legs, unless `legs` says otherwise
FRESH = 0.25  # s since a track's last detection, or 1.5 periods of the slowest lidar if that is longer
BODY_MARGIN = 0.08  # m round a robot of known pose, within which a return is that robot's
CLUSTER_MARGIN = 0.15  # and within which a cluster's middle is
VERDICT_TIME = 1.0  # s after a pursuer has reached a track, by which a capture would have been declared
SIGMAS = 2.5  # standard deviations in a track's `error`


@dataclass(frozen=True)
class Track:
    """An object that may be an evader, as it was last seen. `evader` is the index of the one that it is taken for."""

    number: int
    seen_at: float
    position: tuple[float, float]
    velocity: tuple[float, float]
    error: float  # m by which `position` may have been wrong
    confidence: float  # from 0 to 1; confirmed from 0.5
    evader: int | None = None

    def is_surely_within(self, reach: float, of: Array, t: float, speed: float) -> bool:
        """Whether it is within `reach` of a point at time `t`, however it has moved at `speed` since it was seen."""
        return math.dist(self.position, of) + self.error + speed * max(t - self.seen_at, 0.0) < reach


@dataclass(frozen=True, eq=False)
class Percept:
    evaders: Array  # (M, 2): as reported, or else by a fresh and confirmed track, or else NaN
    tracks: tuple[Track, ...]
    obstacles: Array  # (K, 3): the x, y and radius of discs on the faces of unmapped obstacles


class Perception:
    """Call `update` at every tick. With `dismiss`, a track that is reached and not captured is no longer pursued."""

    def __init__(self, scenario: Scenario, dismiss: bool = True) -> None:
        self._scenario, self._dismiss = scenario, dismiss
        largest = max(scenario.evaders, key=lambda evader: evader.radius)
        self._target = Target(largest.radius, largest.radius >= PERSON_RADIUS if largest.legs is None else largest.legs)
        self._speed = max(evader.speed for evader in scenario.evaders)
        self._radii = np.array([robot.radius for robot in scenario.robots])
        self._fresh = max([FRESH, *(1.5 / p.lidar.rate for p in scenario.pursuers if p.lidar)])
        self._reset()

    def update(
        self, t: float, poses: Array, scans: Sequence[Scan | None], removed: frozenset[str] = frozenset(),
        absent: frozenset[str] = frozenset(), captured: frozenset[str] = frozenset(),
    ) -> Percept:  # fmt: skip
        """Take in the (N + M, 3) poses and each pursuer's new scan. The sets are those of `Conditions`."""
        scenario, count = self._scenario, len(self._scenario.pursuers)
        if t < self._t:  # a new episode
            self._reset()
        self._t, workspace = t, terrain_for(scenario, removed).workspace
        on_field = np.array([robot.name not in absent for robot in scenario.robots])
        known = on_field & np.isfinite(poses[:, :2]).all(axis=1)
        bodies = np.column_stack([poses[:, :2], self._radii])
        if (known == on_field)[:count].all():  # a team-mate of unknown pose would be taken for an evader
            for index, scan in enumerate(scans):
                if scan is not None and known[index]:
                    self._take_in(scan, bodies[known & (np.arange(len(known)) != index)], workspace)
        self._bodies = bodies[known]
        self._tracker.forget(t)
        if self._dismiss:
            self._dismiss_reached(t, poses, np.flatnonzero(known[:count]).tolist(), workspace, captured)
        sought = [k for k, e in enumerate(scenario.evaders) if not known[count + k] and e.name not in captured]
        self._choose(t, sought)
        evaders, roles = poses[count:, :2].astype(float), {h: k for k, h in self._chosen.items()}
        for index, hypothesis in self._chosen.items():
            place = hypothesis.predicted(t)
            evaders[index] = place if workspace.contains(place) else hypothesis.position
        tracks = tuple(_track_of(h, roles.get(h)) for h in self._tracker.hypotheses if h.confidence > 0)
        return Percept(evaders, tracks, self._memory.discs)

    def add_detections(self, t: float, positions: Array, deviation: float) -> None:
        """Take in the (K, 2) places at which another tracker saw an evader at time `t`, in the map frame."""
        found = [Detection(xy, deviation, Match.SHAPE, xy[None]) for xy in positions if np.isfinite(xy).all()]
        self._tracker.update(t, [d for d in found if not _within(d.points, self._bodies, CLUSTER_MARGIN)[0]])

    def _reset(self) -> None:
        self._tracker, self._memory = Tracker(self._target, self._speed), ObstacleMemory()
        self._chosen: dict[int, Hypothesis] = {}
        self._t, self._bodies, self._captured = -math.inf, np.empty((0, 3)), frozenset[str]()

    def _take_in(self, scan: Scan, bodies: Array, workspace: FreeSpace) -> None:
        scan, radius = aligned(scan, workspace), self._target.radius
        unexplained = off_the_map(scan, workspace)
        unexplained = unexplained[~_within(scan.points[unexplained], bodies, BODY_MARGIN)]
        found = detect(scan, unexplained, self._target)
        middles = np.array([detection.points.mean(axis=0) for detection in found]).reshape(-1, 2)
        found = [d for d, is_robot in zip(found, _within(middles, bodies, CLUSTER_MARGIN), strict=True) if not is_robot]

        def in_view(places: Array) -> Array:
            in_range = np.hypot(*(places - scan.origin).T) < detection_range(scan.lidar, radius) - 2 * radius
            return in_range & (scan.clear_beyond(places) > -2 * radius)

        owners = self._tracker.update(scan.t, [d for d in found if self._may_be_an_evader(d)], in_view)
        pursued = {detection: hypothesis for detection, hypothesis in owners.items() if hypothesis.confirmed}
        others = np.vstack([np.empty((0, 2)), *(d.points for d in found if d not in pursued)])
        vacated = np.array([(*h.position, radius + BODY_MARGIN) for h in pursued.values()]).reshape(-1, 3)
        self._memory.update(scan, others, vacated)

    def _may_be_an_evader(self, detection: Detection) -> bool:
        if detection.match == Match.HIDDEN:
            return not self._memory.covers(detection.points)
        return detection.match != Match.OTHER

    def _dismiss_reached(
        self, t: float, poses: Array, pursuers: list[int], workspace: FreeSpace, captured: frozenset[str]
    ) -> None:
        """Dismiss the captured evaders' tracks, and those whose capture was due and did not come."""
        confirmed = [hypothesis for hypothesis in self._tracker.hypotheses if hypothesis.confirmed]
        confirmed.sort(key=lambda h: min((math.dist(h.position, poses[i, :2]) for i in pursuers), default=0.0))
        for hypothesis in confirmed[: len(captured - self._captured)]:
            hypothesis.dismissed = True
        self._captured = captured
        for hypothesis in confirmed:
            track = _track_of(hypothesis, None)
            for index in pursuers:
                reach, place = self._scenario.pursuers[index].capture_radius, poses[index, :2]
                if track.is_surely_within(reach, place, t, self._speed) and workspace.sees(place, track.position):
                    hypothesis.reached_at = min(hypothesis.reached_at, t)
            hypothesis.dismissed |= t - hypothesis.reached_at > VERDICT_TIME

    def _choose(self, t: float, sought: list[int]) -> None:
        """A track for each evader that is sought: one that has moved before one that has not, then the one it had."""
        had = self._chosen
        fresh = [h for h in self._tracker.hypotheses if h.confirmed and t - h.seen_at <= self._fresh]
        best = sorted(fresh, key=lambda h: (not h.has_moved, h not in had.values(), -h.confidence))[: len(sought)]
        self._chosen = {index: had[index] for index in sought if had.get(index) in best}
        left = [hypothesis for hypothesis in best if hypothesis not in self._chosen.values()]
        self._chosen |= zip([index for index in sought if index not in self._chosen], left, strict=False)


def _track_of(hypothesis: Hypothesis, evader: int | None) -> Track:
    (x, y), (vx, vy), error = hypothesis.position.tolist(), hypothesis.velocity.tolist(), SIGMAS * hypothesis.deviation
    return Track(hypothesis.number, hypothesis.seen_at, (x, y), (vx, vy), error, hypothesis.confidence, evader)


def _within(points: Array, discs: Array, margin: float) -> Array:
    """(K,): whether each of (K, 2) points is within the margin of one of (D, 3) discs."""
    return (np.linalg.norm(points[:, None] - discs[:, :2], axis=2) < discs[:, 2] + margin).any(axis=1)
