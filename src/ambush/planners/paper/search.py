"""The paper's Algorithm 2: a tree over whole assignments and rho.

`tree.Tree` selects and backs up. This file gives it the expansion (`actions`) and the simulation (`evaluate`).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import ENCIRCLE, STRIKE, SWEEP
from ambush.planners.paper.candidates import Candidates, by_rank
from ambush.planners.paper.tree import Node, Tree
from ambush.search import Assignment, Guide, Line, Move, Settings, Situation
from ambush.search.game import KEEP, NOWHERE
from ambush.search.guide import SearchContext
from ambush.search.rollout.simulation import HORIZON_REWARD, Simulation

CAPTURE_BONUS = 20.0  # the paper's lambda, which it leaves open; a small one lets the area outweigh captures
VISITS_PER_NODE, DEPTH, UCT_CONSTANT = 2, 2, 2.0
SWITCH_MARGIN = 0.3  # the gain in reward for which the current assignment is given up
GOAL_SET_SHARE = 0.05  # of the nodes: those that come from goal sets and not from varying the best so far
OTHER_RHO_SHARE = 0.5  # of the moves: those that take another rho than the one of least Phi
RUNNERS_UP_SHARE = 0.25  # of the nodes, at most; more would leave a small tree no room for anything new
REMEMBERED_SHARE = 0.8  # of a runner-up's gain in the last search, which is its prior in this one
PREVIEWS = 8  # rollouts of the current assignment, which show where the evader may run
GUIDE_SCALE = 0.04  # of a reward, so that a guide meets gains as large as those in `hmcts`
MOST_REPEATS = 50  # so many known assignments in a row mean that there are no others


class PaperSearch:
    """A `Search`. `tree` is the latest one. A `guide` orders the expansion, and takes the place of the rollouts."""

    def __init__(self, settings: Settings, rng: np.random.Generator, guide: Guide | None = None) -> None:
        self._settings, self._rng, self._guide, self._runners_up = settings, rng, guide, dict[Assignment, float]()
        self.usual_rollouts: float = settings.nodes * VISITS_PER_NODE * settings.rollouts

    def closing_tactic(self, situation: Situation) -> int:
        """The sweep or, where the gates cannot enclose the evader, Fang's encirclement."""
        enclosable = situation.posts.can_enclose(situation.evader, situation.rules.capture_radii.max())
        return SWEEP if enclosable else ENCIRCLE

    def improve(self, simulation: Simulation) -> Iterator[Assignment]:
        problem = Problem(simulation, self._settings, self._rng, self._runners_up, self._guide)
        tree = self.tree = problem.tree
        while not tree.finished:
            tree.step()
            yield tree.best(SWITCH_MARGIN).line[0]
        best = tree.best(SWITCH_MARGIN)
        others = sorted(
            (child for child in tree.root.children if child.line[0] != best.line[0]), key=lambda c: -c.value
        )
        sequels = [
            tuple(now if then.tactic == KEEP else then for now, then in zip(best.line[0], second, strict=True))
            for second in best.line[1:]
        ]
        self._runners_up = dict.fromkeys(sequels, 0.0) | {child.line[0]: child.value - best.value for child in others}


class Problem:
    """One search's. `runners_up` are the last one's next best assignments, with their gains."""

    def __init__(
        self, simulation: Simulation, settings: Settings, rng: np.random.Generator,
        runners_up: Mapping[Assignment, float], guide: Guide | None = None,
    ) -> None:  # fmt: skip
        self._simulation, self._settings, self._rng, self._runners_up = simulation, settings, rng, runners_up
        self._tactics, incumbent = (simulation.follow_up, STRIKE), simulation.incumbent
        self._standing = [incumbent, *((Move(tactic),) * len(incumbent) for tactic in self._tactics)]
        previews = simulation.play((incumbent,), range(PREVIEWS), with_value=False)
        self.context = SearchContext(simulation, previews.paths, previews.rewards, self._rewards_for_guide)
        self._first = self._candidates(simulation.situation.poses, previews.paths)
        self._ranked = self._ranked_by(guide) if guide else []
        gains = guide.evaluate(self.context, self._ranked) if guide and self._ranked else None
        self._predicted = {} if gains is None else dict(zip(self._ranked, (gains / GUIDE_SCALE).tolist(), strict=True))
        # A prediction is the same at every visit, and is of the first level only.
        nodes = len(self._predicted) or settings.nodes
        visits, depth = (nodes, 1) if self._predicted else (nodes * VISITS_PER_NODE, DEPTH)
        self.tree: Tree[Assignment] = Tree(self, nodes, visits, depth, UCT_CONSTANT)

    def actions(self, node: Node[Assignment]) -> Iterator[Assignment]:
        return distinct(self._later_assignments(node.line) if node.line else self._ranked or self._first_assignments())

    def priors(self, lines: Sequence[Line]) -> Sequence[float]:
        if self._predicted:
            return [self._predicted[line[0]] for line in lines]
        is_rival = lambda line: len(line) == 1 and line[0] != self._simulation.incumbent  # noqa: E731
        return [REMEMBERED_SHARE * self._runners_up.get(line[0], 0.0) * is_rival(line) for line in lines]

    def evaluate(self, lines: Sequence[Line], samples: Sequence[int]) -> Sequence[float]:
        if self._predicted:
            return [self._predicted[line[0]] for line in lines]
        count = self._settings.rollouts
        pairs = zip(lines, samples, strict=True)
        return [float(self._rewards(line, range(k * count, (k + 1) * count)).mean()) for line, k in pairs]

    def _rewards(self, line: Line, samples: range) -> Array:
        """Problem 2: the share of the horizon that a capture leaves, or else of the map outside the capture graph."""
        situation, rewards = self._simulation.situation, self._simulation.play(line, samples, with_value=False).rewards
        time_left, posts = (rewards - HORIZON_REWARD) / (1 - HORIZON_REWARD), situation.posts
        graph = posts.enclose(situation.evader, posts.xy[[move.post for move in line[-1] if move.post != NOWHERE]])
        return np.where(time_left > 0, CAPTURE_BONUS + time_left, 1 - graph.area / posts.area)

    def _rewards_for_guide(self, moves: Assignment, samples: range) -> Array:
        return GUIDE_SCALE * self._rewards((moves,), samples)

    def _ranked_by(self, guide: Guide) -> list[Assignment]:
        """The first level's nodes, or none if the guide gives no answer."""
        incumbent, closing = self._simulation.incumbent, list(map(Move, self._tactics))
        pools = ((i, now, (*closing, *self._first.pool(i))) for i, now in enumerate(incumbent))
        changes = [(i, move) for i, now, pool in pools for move in pool if move[:2] != now[:2]]
        if (gains := guide.rank(self.context, changes)) is None:
            return []
        ranked = map(self._with_rhos, by_rank(incumbent, changes, gains))
        return list(islice(distinct(chain(self._standing, ranked)), self._settings.nodes))

    def _first_assignments(self) -> Iterator[Assignment]:
        nodes, candidates = self._settings.nodes, self._first
        if self._settings.order == "random":
            return chain(self._standing, map(self._with_rhos, candidates.at_random()))
        return chain(
            self._standing,
            islice(self._runners_up, int(RUNNERS_UP_SHARE * nodes)),
            map(self._with_rhos, islice(candidates.best_first(), round(GOAL_SET_SHARE * nodes))),
            candidates.variations(lambda: self.tree.best().line[0], self._with_rho),
        )

    def _later_assignments(self, line: Line) -> Iterator[Assignment]:
        """New moves for one pursuer, from where the line is likely to leave everyone."""
        keep = (Move(KEEP),) * len(line[0])
        return self._candidates(self._simulation.poses_after(line)).variations(lambda: keep, lambda _, move: move)

    def _candidates(self, poses: Array, evader_paths: Array | None = None) -> Candidates:
        return Candidates(self._simulation.situation, poses[:, :2], self._tactics, self._rng, evader_paths)

    def _with_rhos(self, moves: Assignment) -> Assignment:
        """A move that is under way keeps its rho."""
        pairs = enumerate(zip(moves, self._simulation.incumbent, strict=True))
        return tuple(move if move == now else self._with_rho(pursuer, move) for pursuer, (move, now) in pairs)

    def _with_rho(self, pursuer: int, move: Move) -> Move:
        """The move with the rho of least Phi or, by chance, with another that gives a route of its own."""
        options = self._simulation.routes.downsample(pursuer, move)
        if len(options) > 1 and self._rng.random() < OTHER_RHO_SHARE:
            return options[self._rng.integers(1, len(options))]
        return options[0]


def distinct(assignments: Iterable[Assignment]) -> Iterator[Assignment]:
    """The assignments that are new, and in which no two pursuers share a post."""
    seen, repeats = set(), 0
    for assignment in assignments:
        taken = [move.post for move in assignment if move.post != NOWHERE]
        if assignment not in seen and len(set(taken)) == len(taken):
            seen.add(assignment)
            repeats = 0
            yield assignment
        elif (repeats := repeats + 1) > MOST_REPEATS:
            return
