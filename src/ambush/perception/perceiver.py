"""What the team makes of its scans: where the evaders are, and what stands in its way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ambush.compiled import Array
from ambush.geometry import FreeSpace, terrain_for
from ambush.perception.alignment import aligned, off_the_map
from ambush.perception.detection import Detection, Match, Target, detect
from ambush.perception.obstacles import ObstacleMemory
from ambush.perception.scan import Scan, detection_range
from ambush.perception.tracks import Hypothesis, Tracker
from ambush.scenario import Lidar, Scenario

PERSON_RADIUS = 0.2  # m; an evader at least this large may show as two legs, unless `legs` says otherwise
FRESH = 0.25  # s since a track's last detection, or 1.5 periods of the slowest lidar if that is longer
BODY_MARGIN = 0.08  # m round a robot of known pose, within which a return is that robot's
CLUSTER_MARGIN = 0.15  # and within which a cluster's middle is
VERDICT_TIME = 1.0  # s after a pursuer has reached a track, by which a capture would have been declared
NEWS_DELAY = 0.15  # s from a scan until its capture is declared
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
    captors: tuple[int, ...] = ()  # the pursuers that surely have it within reach, while it is fresh and confirmed

    def is_surely_within(self, reach: float, of: Array, t: float, speed: float) -> bool:
        """Whether it is within `reach` of a point at time `t`, however it has moved at `speed` since it was seen."""
        return math.dist(self.position, of) + self.error + speed * max(t - self.seen_at, 0.0) < reach


@dataclass(frozen=True, eq=False)
class Percept:
    evaders: Array  # (M, 2): as reported, or else by a fresh and confirmed track, or else NaN
    tracks: tuple[Track, ...]
    obstacles: Array  # (K, 3): the x, y and radius of discs on the faces of unmapped obstacles
    whereabouts: Array = field(default_factory=lambda: np.empty((0, 3)))  # the planner's: where an unseen evader may be


class Perception:
    """Call `update` at every tick. With `dismiss`, a track that is reached and not captured is no longer pursued.

    `pose_error` is the metres by which the pursuers' poses may be wrong.
    """

    def __init__(self, scenario: Scenario, dismiss: bool = True, pose_error: float = 0.0) -> None:
        self._scenario, self._dismiss, self._pose_error = scenario, dismiss, pose_error
        largest = max(scenario.evaders, key=lambda evader: evader.radius)
        self._target = Target(largest.radius, largest.radius >= PERSON_RADIUS if largest.legs is None else largest.legs)
        self._speed = max(evader.speed for evader in scenario.evaders)
        self._radii = np.array([robot.radius for robot in scenario.robots])
        self._fresh = max([FRESH, *(1.5 / p.lidar.rate for p in scenario.pursuers if p.lidar)])
        self._t: float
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
                    self._take_in(index, scan, bodies[known & (np.arange(len(known)) != index)], workspace)
        self._bodies = bodies[known]
        self._tracker.forget(t)
        places = {index: poses[index, :2] for index in np.flatnonzero(known[:count]).tolist()}
        captors = {h: self._captors(t, h, places, workspace) for h in self._tracker.hypotheses if h.confirmed}
        self._dismiss_reached(t, captors, places, captured)
        sought = [k for k, e in enumerate(scenario.evaders) if not known[count + k] and e.name not in captured]
        self._choose(t, sought)
        evaders, roles = poses[count:, :2].astype(float), {h: k for k, h in self._chosen.items()}
        for index, hypothesis in self._chosen.items():
            place = hypothesis.predicted(t)
            evaders[index] = place if workspace.contains(place) else hypothesis.position
        likely = [hypothesis for hypothesis in self._tracker.hypotheses if hypothesis.confidence > 0]
        tracks = tuple(replace(_track_of(h), evader=roles.get(h), captors=captors.get(h, ())) for h in likely)
        return Percept(evaders, tracks, self._memory.discs)

    def add_detections(self, t: float, positions: Array, deviation: float) -> None:
        """Take in the (K, 2) places at which another tracker saw an evader at time `t`, in the map frame."""
        found = [Detection(xy, deviation, Match.SHAPE, xy[None]) for xy in positions if np.isfinite(xy).all()]
        self._tracker.update(t, [d for d in found if not _within(d.points, self._bodies, CLUSTER_MARGIN)[0]])

    def _reset(self) -> None:
        self._tracker, self._memory = Tracker(self._target, self._speed), ObstacleMemory()
        self._chosen: dict[int, Hypothesis] = {}
        self._t, self._bodies, self._captured = -math.inf, np.empty((0, 3)), frozenset[str]()

    def _take_in(self, index: int, scan: Scan, bodies: Array, workspace: FreeSpace) -> None:
        scan, radius = aligned(scan, workspace), self._target.radius
        unexplained = off_the_map(scan, workspace)
        unexplained = unexplained[~_within(scan.points[unexplained], bodies, BODY_MARGIN + self._pose_error)]
        found = detect(scan, unexplained, self._target)
        middles = np.array([detection.points.mean(axis=0) for detection in found]).reshape(-1, 2)
        found = [d for d, is_robot in zip(found, _within(middles, bodies, CLUSTER_MARGIN), strict=True) if not is_robot]

        def in_view(places: Array) -> Array:
            in_range = np.hypot(*(places - scan.origin).T) < detection_range(scan.lidar, radius) - 2 * radius
            return in_range & (scan.clear_beyond(places) > -2 * radius)

        owners = self._tracker.update(scan.t, [d for d in found if self._may_be_an_evader(d)], in_view)
        pursued = {detection: hypothesis for detection, hypothesis in owners.items() if hypothesis.confirmed}
        for hypothesis in self._tracker.hypotheses:
            hypothesis.in_reach_at.pop(index, None)
        for detection, hypothesis in pursued.items():
            if self._farthest(scan, detection, hypothesis) < self._scenario.pursuers[index].capture_radius:
                hypothesis.in_reach_at[index] = scan.t
        others = np.vstack([np.empty((0, 2)), *(d.points for d in found if d not in pursued)])
        vacated = np.array([(*h.position, radius + BODY_MARGIN) for h in pursued.values()]).reshape(-1, 3)
        self._memory.update(scan, others, vacated)

    def _may_be_an_evader(self, detection: Detection) -> bool:
        if detection.match == Match.HIDDEN:
            return not self._memory.covers(detection.points)
        return detection.match != Match.OTHER

    def _farthest(self, scan: Scan, detection: Detection, hypothesis: Hypothesis) -> float:
        """How far the object's centre can be from the scanning robot's. No pose enters it, and no guess at a shape.

        The centre is within a radius of the nearest face. To that are added the noise, and the way that it recedes.
        """
        arms = detection.points - scan.centre
        distances = np.sort(np.hypot(*arms.T))
        face = float(distances[len(distances) // 6])
        receding = max(float(hypothesis.velocity @ arms.mean(axis=0) / distances.mean()), 0.0)
        return face + self._target.radius + 2 * scan.lidar.noise + receding * NEWS_DELAY

    def _captors(
        self, t: float, hypothesis: Hypothesis, places: dict[int, Array], workspace: FreeSpace
    ) -> tuple[int, ...]:
        """Of the pursuers at `places`. One that has a lidar goes by its own scan, and any other by the track."""
        found = []
        for index, place in places.items():
            if (pursuer := self._scenario.pursuers[index]).lidar:
                is_near = t - hypothesis.in_reach_at.get(index, -math.inf) <= self._fresh
            else:
                reach, is_fresh = pursuer.capture_radius - self._pose_error, t - hypothesis.seen_at <= self._fresh
                is_near = is_fresh and _track_of(hypothesis).is_surely_within(reach, place, t, self._speed)
            if is_near and workspace.sees(place, hypothesis.position):
                found.append(index)
        return tuple(found)

    def _dismiss_reached(
        self, t: float, captors: dict[Hypothesis, tuple[int, ...]], places: dict[int, Array], captured: frozenset[str]
    ) -> None:
        """Dismiss the captured evaders' tracks, and those whose capture was due and did not come."""
        nearest = sorted(captors, key=lambda h: min((math.dist(h.position, xy) for xy in places.values()), default=0))
        for hypothesis in nearest[: len(captured - self._captured)]:
            hypothesis.dismissed = True
        self._captured = captured
        for hypothesis in nearest if self._dismiss else ():
            if captors[hypothesis]:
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


def warm_up_perception(scenario: Scenario) -> None:
    """Compile or load the kernels, so that no scan waits for one."""
    bearings = np.linspace(0, math.tau, 16, endpoint=False)
    scan = Scan(0.0, np.zeros(2), 0.0, bearings, np.ones(16), math.tau / 16, Lidar(range=2))
    workspace = terrain_for(scenario).workspace
    off_the_map(aligned(scan, workspace), workspace)
    workspace.sees(scan.origin, scan.points[0])


def _track_of(hypothesis: Hypothesis) -> Track:
    (x, y), (vx, vy), error = hypothesis.position.tolist(), hypothesis.velocity.tolist(), SIGMAS * hypothesis.deviation
    return Track(hypothesis.number, hypothesis.seen_at, (x, y), (vx, vy), error, hypothesis.confidence)


def _within(points: Array, discs: Array, margin: float) -> Array:
    """(K,): whether each of (K, 2) points is within the margin of one of (D, 3) discs."""
    gaps = np.hypot(points[:, :1] - discs[:, 0], points[:, 1:] - discs[:, 1])
    return (gaps < discs[:, 2] + margin).any(axis=1)
