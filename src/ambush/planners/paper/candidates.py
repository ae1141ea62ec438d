"""Candidate assignments for the tree's expansion: which gate an attacker holds, and where a hider waits.

They are yielded lazily, the likeliest first. Listing them all, as the paper's Algorithm 1 does, would take minutes.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ambush.compiled import Array
from ambush.motion.closing import APPROACH, HIDE
from ambush.search.choices import meetings, travel_times
from ambush.search.game import Assignment, Move, Situation
from ambush.search.guide import Change, changed
from ambush.search.posts import HIDEOUT, OPEN_GROUND

EVADER_WEIGHT = 0.7  # paces of a pursuer's travel that cost as much as a metre between its post and the evader
TEMPERATURE = 2.0  # paces of cost that make a post e times less likely to be drawn
LEAST_SPACING = 1.0  # m between the posts of one goal set
SHORTLIST = 12  # posts beyond the team's size from which goal sets are made
CLOSING_SHARE = 0.25  # of the drawn moves: those that go for the evader itself
INTERCEPT_SHARE = 0.8  # of the drawn posts: those on the evader's predicted paths
DRAWN_AT_ONCE = 32
KEPT_SHARE, MOST_KEPT = 0.6, 40  # of the goals, for each pursuer; the paper prunes 40% of its search space


def by_rank(current: Assignment, changes: Sequence[Change], gains: Array) -> Iterator[Assignment]:
    """Each change in order of its gain: alone, and along with every other pursuer's best one that gains anything."""
    order = np.argsort(-gains, kind="stable").tolist()
    best = changed(current, *(changes[k] for k in reversed(order) if gains[k] > 0))
    return (changed(others, changes[k]) for k in order for others in (best, current))


def cheapest_subsets(costs: Sequence[float], size: int) -> Iterator[tuple[int, ...]]:
    """Every set of `size` indices into ascending `costs`, in order of total cost."""
    if size > len(costs):
        return
    first = tuple(range(size))
    queue, seen = [(sum(costs[:size]), first)], {first}
    while queue:
        total, subset = heapq.heappop(queue)
        yield subset
        for k, index in enumerate(subset):
            successor = (*subset[:k], index + 1, *subset[k + 1 :])
            if index + 1 < len(costs) and index + 1 not in subset and successor not in seen:
                seen.add(successor)
                heapq.heappush(queue, (total + costs[index + 1] - costs[index], successor))


class Candidates:
    """Moves to gates and hideouts, for robots at (N + 1, 2) `positions`, the evader's last.

    `travel` is (N, posts) paces, and `cost` adds each post's distance from the evader to that. Posts at which a pursuer
    can meet an evader that runs along the (K, ticks) sites of `evader_paths` are drawn more often.
    """

    def __init__(
        self, situation: Situation, positions: Array, closing_tactics: Sequence[int], rng: np.random.Generator,
        evader_paths: Array | None = None,
    ) -> None:  # fmt: skip
        posts, self.travel = situation.posts, travel_times(situation, positions[:-1])
        self._posts, self._rng, self._closing_tactics = posts, rng, closing_tactics
        from_evader = posts.roadmap.metres_from(positions[-1], situation.rules.sizes[-1])[posts.sites]
        self.cost = self.travel + EVADER_WEIGHT * from_evader
        self.goals = np.flatnonzero(posts.kinds != OPEN_GROUND)
        self._allowed = (posts.kinds != OPEN_GROUND) | (not len(self.goals))  # a map with none has only open ground
        self._intercepts = [
            0 * row if evader_paths is None else meetings(situation, row, evader_paths)[0] for row in self.travel
        ]
        self._draws = [self._drawn_moves(pursuer) for pursuer in range(len(self.travel))]

    def move_to(self, post: int) -> Move:
        """The post decides the role: a pursuer sent to a hideout is a hider."""
        return Move(HIDE if self._posts.kinds[post] == HIDEOUT else APPROACH, post)

    def draw(self, pursuer: int) -> Move:
        """A random move, likelier the lower its post's cost and the better it intercepts."""
        return next(self._draws[pursuer])

    def _drawn_moves(self, pursuer: int) -> Iterator[Move]:
        cost = self.cost[pursuer]
        cheap, meeting = np.exp((cost.min() - cost) / TEMPERATURE), self._intercepts[pursuer]
        mixed = (1 - INTERCEPT_SHARE) * cheap / cheap.sum() + INTERCEPT_SHARE * meeting / (meeting.sum() + 1e-12)
        weights = np.cumsum(self._allowed * mixed)
        while True:
            for kind, place in self._rng.random((DRAWN_AT_ONCE, 2)).tolist():
                if kind < CLOSING_SHARE:
                    yield Move(self._closing_tactics[int(place * len(self._closing_tactics))])
                else:
                    yield self.move_to(int(weights.searchsorted(place * weights[-1])))

    def pool(self, pursuer: int) -> list[Move]:
        """The moves to its cheapest goals."""
        goals = np.flatnonzero(self._allowed)
        kept = goals[np.argsort(self.cost[pursuer, goals], kind="stable")]
        return [self.move_to(post) for post in kept[: min(math.ceil(KEPT_SHARE * len(goals)), MOST_KEPT)].tolist()]

    def at_random(self) -> Iterator[Assignment]:
        """Each pursuer closes in, or takes any move of its `pool`."""
        pools = [self.pool(pursuer) for pursuer in range(len(self.travel))]
        closing = list(map(Move, self._closing_tactics))
        while True:
            sources = (closing if self._rng.random() < CLOSING_SHARE else pool for pool in pools)
            yield tuple(source[self._rng.integers(len(source))] for source in sources)

    def matched(self, goal_set: Sequence[int]) -> Assignment:
        """These posts shared out by least total travel time. A pursuer that is left over goes for the evader."""
        moves = [Move(self._closing_tactics[0])] * len(self.travel)
        for pursuer, k in zip(*linear_sum_assignment(self.travel[:, list(goal_set)]), strict=True):
            moves[pursuer] = self.move_to(goal_set[k])
        return tuple(moves)

    def best_first(self) -> Iterator[Assignment]:
        """Sets of distinct gates and hideouts for all but one pursuer, the cheapest first."""
        xy, cost, goals = self._posts.xy, self.cost.min(axis=0), self.goals
        order = goals[np.argsort(cost[goals], kind="stable")]
        shortlist: list[int] = []
        while len(order) and len(shortlist) < len(self.travel) + SHORTLIST:
            shortlist.append(int(order[0]))
            order = order[np.hypot(*(xy[order] - xy[order[0]]).T) > LEAST_SPACING]
        for subset in cheapest_subsets(cost[shortlist].tolist(), max(len(self.travel) - 1, 1)):
            yield self.matched([shortlist[k] for k in subset])

    def variations(self, best: Callable[[], Assignment], with_rho: Callable[[int, Move], Move]) -> Iterator[Assignment]:
        """The best assignment so far, with a new move for one pursuer or, now and then, for two."""
        count = len(self.travel)
        while True:
            for first, second in self._rng.integers([count, 3 * count], size=(DRAWN_AT_ONCE, 2)).tolist():
                moves = list(best())
                for pursuer in {first, second} if second < count else {first}:
                    moves[pursuer] = with_rho(pursuer, self.draw(pursuer))
                yield tuple(moves)
