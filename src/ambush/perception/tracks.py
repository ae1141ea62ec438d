"""Following each object of the evader's size through all the pursuers' scans."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ambush.compiled import Array
from ambush.perception.detection import Detection, Match, Target

CONFIRMED, SURE = 3, 6  # votes
AGILITY = 2.0  # top speeds by which the velocity may change in a second, as a standard deviation
COASTING = 0.3  # s for which an unseen object is taken to keep its velocity
GATE = 0.2  # m between a track and its detection, plus the object's radius and what it may have travelled
LIFE = 2.0  # s for which an unseen object is remembered
MOST_TRACKS = 100


class Hypothesis:
    """One object: a Kalman filter of constant velocity, and votes on whether it is the evader.

    Each view is a vote on its size and one on its shape, and each scan that should show it and does not takes one
    from both. What has moved needs only the right size. What has always stood still needs the right shape too.
    """

    def __init__(self, number: int, t: float, detection: Detection, target: Target, speed: float) -> None:
        self.number, self.seen_at = number, t
        self.position, self.velocity = detection.position, np.zeros(2)
        self.has_moved = False
        self.dismissed = False  # a pursuer reached it, and that was no capture
        self.reached_at = math.inf
        self.in_reach_at: dict[int, float] = {}  # by pursuer: when its own latest scan showed it within reach
        self._target, self._speed, self._first_place = target, speed, detection.position
        self._covariance = np.diag([detection.deviation**2, speed**2])  # of position and velocity, on each axis
        self._size_votes = self._shape_votes = 0
        self._vote(detection.match)

    @property
    def deviation(self) -> float:
        return math.sqrt(self._covariance[0, 0])

    @property
    def confidence(self) -> float:
        """From 0 to 1."""
        return 0.0 if self.dismissed else max(self._size_votes if self.has_moved else self._shape_votes, 0) / SURE

    @property
    def confirmed(self) -> bool:
        return self.confidence >= CONFIRMED / SURE

    @property
    def is_fixture(self) -> bool:
        """Whether it stands still and is known not to be the evader. That is worth remembering while it is there."""
        return not self.has_moved and (self.dismissed or self._shape_votes <= -CONFIRMED)

    def is_gone(self, t: float) -> bool:
        return self._size_votes <= 0 or (t - self.seen_at > LIFE and not self.is_fixture)

    def predicted(self, t: float) -> Array:
        return self.position + self.velocity * min(max(t - self.seen_at, 0.0), COASTING)

    def gate(self, t: float, match: Match) -> float:
        """How far from its predicted place a detection may be, and still be this object."""
        unseen = max(t - self.seen_at, 0.0)
        if self.is_fixture or match == Match.HIDDEN:
            unseen = min(unseen, COASTING / 3)
        elif not self.confirmed:  # or a flicker would leap to a passer-by, and so seem to have moved
            unseen = min(unseen, COASTING)
        return GATE + self._target.radius + self._speed * unseen

    def update(self, t: float, detection: Detection) -> None:
        dt = min(max(t - self.seen_at, 0.0), LIFE)
        motion, drift = np.array([[1, dt], [0, 1]]), np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        covariance = motion @ self._covariance @ motion.T + (AGILITY * self._speed) ** 2 * drift
        gain = covariance[0] / (covariance[0, 0] + detection.deviation**2)
        expected = self.position + self.velocity * dt
        surprise = detection.position - expected
        self.position, velocity = expected + gain[0] * surprise, self.velocity + gain[1] * surprise
        self.velocity = velocity * min(self._speed / (math.hypot(*velocity) + 1e-9), 1.0)
        self._covariance, self.seen_at = covariance - np.outer(gain, covariance[0]), max(t, self.seen_at)
        self._vote(detection.match)
        # Seen from its other side, a thing that stands still seems to have moved by up to its own width.
        travelled = math.dist(detection.position, self._first_place) - 2 * self._target.radius
        if not self.has_moved and detection.match != Match.HIDDEN and travelled > GATE:
            self.has_moved, self.dismissed, self.reached_at = True, False, math.inf

    def miss(self) -> None:
        self._size_votes -= 1
        self._shape_votes -= self._shape_votes > 0

    def _vote(self, match: Match) -> None:
        # A far view cannot overrule a near one.
        shape = {Match.SHAPE: 1, Match.SIZE: int(self._shape_votes >= 0), Match.SIZE_ONLY: -1}.get(match, 0)
        self._shape_votes = min(max(self._shape_votes + shape, -SURE), SURE)
        self._size_votes = min(self._size_votes + (match != Match.HIDDEN), SURE)


class Tracker:
    """`hypotheses` are the objects that are being followed. `speed` is the evader's top speed."""

    def __init__(self, target: Target, speed: float) -> None:
        self.hypotheses: list[Hypothesis] = []
        self._target, self._speed, self._numbers = target, speed, itertools.count(1)

    def update(
        self, t: float, detections: Sequence[Detection], in_view: Callable[[Array], Array] | None = None
    ) -> dict[Detection, Hypothesis]:
        """Take in one sensor's detections, and say whose each was. `in_view` tells which of (K, 2) places it saw."""
        self.forget(t)
        places = np.array([hypothesis.predicted(t) for hypothesis in self.hypotheses]).reshape(-1, 2)
        owners = self._associated(t, places, detections)
        for detection, hypothesis in owners.items():
            hypothesis.update(t, detection)
        if in_view and len(places):
            for hypothesis in itertools.compress(self.hypotheses, in_view(places)):
                if hypothesis not in owners.values():
                    hypothesis.miss()
        for detection in detections:
            if detection not in owners and detection.match != Match.HIDDEN and self._has_room(detection, owners):
                owners[detection] = Hypothesis(next(self._numbers), t, detection, self._target, self._speed)
                self.hypotheses.append(owners[detection])
        return owners

    def forget(self, t: float) -> None:
        """Drop what is gone, and if there are still too many, the fixtures that were seen longest ago."""
        kept = [hypothesis for hypothesis in self.hypotheses if not hypothesis.is_gone(t)]
        self.hypotheses = sorted(kept, key=lambda h: (h.is_fixture, -h.seen_at))[:MOST_TRACKS]

    def _associated(self, t: float, places: Array, detections: Sequence[Detection]) -> dict[Detection, Hypothesis]:
        """The pairs, each within its gate, whose distances are least in all."""
        if not len(places) or not detections:
            return {}
        gaps = np.linalg.norm(places[:, None] - np.array([d.position for d in detections]), axis=2)
        allowed = gaps < np.array([[h.gate(t, d.match) for d in detections] for h in self.hypotheses])
        rows, columns = linear_sum_assignment(np.where(allowed, gaps, GATE + self._speed * LIFE))
        return {detections[j]: self.hypotheses[i] for i, j in zip(rows, columns, strict=True) if allowed[i, j]}

    def _has_room(self, detection: Detection, owners: dict[Detection, Hypothesis]) -> bool:
        """Two objects cannot overlap, so a detection right by another's is a part of the same."""
        return all(math.dist(detection.position, other.position) > 2 * self._target.radius for other in owners)
