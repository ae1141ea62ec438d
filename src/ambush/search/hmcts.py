"""H-MCTS: the tree search over assignments and rho, for one evader.

`tree.Tree` selects and backs up. This file gives it the expansion (`actions`) and the simulation (`evaluate`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import APPROACH, CORRAL
from ambush.search.candidates import Candidates
from ambush.search.game import KEEP, NOWHERE, Assignment, Line, Move, Situation
from ambush.search.guide import Change, Guide, SearchContext, ranked_changes
from ambush.search.posts import HIDEOUT
from ambush.search.rollout.simulation import Simulation
from ambush.search.settings import Settings
from ambush.search.sieges import sieges
from ambush.search.tree import Node, Tree

GOAL_SET_SHARE = 0.05  # of the nodes: those that come from goal sets and not from varying the best so far
OTHER_RHO_SHARE = 0.5  # of the moves: those that take another rho than the one of least Phi
MANOEUVRES_SHARE = 0.35  # of the nodes, at most: sieges and flanking moves
FLANKING_MOVES = 2
REMEMBERED_SHARE = 0.8  # of a runner-up's prior: the part that is its gain in the last search
RUNNERS_UP_SHARE = 0.25  # of the nodes, at most; more would leave a small tree no room for anything new
LARGE_AREA = 300.0  # square metres
LARGE_MAP_REWARD = 0.35  # the least for which a new plan is taken there: a capture in 1.3 horizons
PREVIEWS = 8  # rollouts of the current assignment, which show where the evader may run
GUIDED_PREVIEWS = 12  # for a guide, which has nothing else to go by
SETUP_WORK, EVALUATION_WORK = 400, 25  # what the bookkeeping costs, in the units of `Simulation.work`
ROLLOUT_WORK = 80  # that of an average rollout on a map of the paper's size
MOST_REPEATS = 50  # so many known assignments in a row mean that there are no others


class Hmcts:
    """One search. `current` is the assignment to beat, and `runners_up` the last search's next best, with their gains.

    The team keeps to `current` for the `delay` paces that the search takes, and the rollouts allow for it.
    """

    def __init__(
        self,
        situation: Situation,
        settings: Settings,
        rng: np.random.Generator,
        current: Assignment | None = None,
        runners_up: Mapping[Assignment, float] | None = None,
        guide: Guide | None = None,
        delay: float = 0.0,
    ) -> None:
        self.situation, self._settings, self._rng, self._guide = situation, settings, rng, guide
        self._current, self._runners_up = current, runners_up or {}
        self._estimates: dict[Line, float] = {}  # the guide's gains
        self.simulation = Simulation(situation, settings, current, delay)
        self._tactics, self._incumbent = self.simulation.closing_tactics, self.simulation.incumbent
        self.follow_up = self._tactics[0]
        self._best_at_size = (0, self._incumbent)
        self._context: SearchContext | None = None
        self.needless = False  # the previews show that the current assignment is about to capture
        visits = round(settings.nodes * settings.visits_per_node)
        self.usual_work = SETUP_WORK + visits * (EVALUATION_WORK + ROLLOUT_WORK * settings.rollouts)
        self.tree: Tree[Assignment] = Tree(self, settings.nodes, visits, settings.depth, settings.uct_constant)

    @property
    def work(self) -> int:
        """The effort so far. It is counted and not timed, so that one seed gives one episode on any machine."""
        return SETUP_WORK * bool(self.tree.size) + EVALUATION_WORK * self.tree.root.visits + self.simulation.work

    @property
    def finished(self) -> bool:
        return self.needless or self.tree.finished

    def run(self, should_pause: Callable[[], bool] = lambda: False) -> bool:
        """Search until `should_pause`, which is asked after each step. Returns whether the search is finished."""
        while not self.finished:
            self.tree.step()
            if should_pause():
                break
        return self.finished

    def best(self) -> Node[Assignment]:
        """Going back to the corral takes no margin, as rollouts play a coarser one than the team does."""
        first, corral = self.tree.root.children[0], (Move(CORRAL),) * len(self._incumbent)
        best = self.tree.best(self._switch_margin())
        back = (child for child in self.tree.root.children if child.line[0] == corral and child.own_value > 0)
        return next(back, first) if best is first else best

    def actions(self, node: Node[Assignment]) -> Iterator[Assignment]:
        """Expansion: the assignments that may follow a node, in the order in which they are tried."""
        return distinct(self._later_assignments(node.line) if node.line else self._first_assignments())

    def priors(self, lines: Sequence[Line]) -> Sequence[float]:
        if self._guide and self._context and not self.needless and all(len(line) == 1 for line in lines):
            gains = self._guide.evaluate(self._context, [line[0] for line in lines])
            if gains is not None:
                self._estimates.update(zip(lines, gains.tolist(), strict=True))
        return [self._prior(line) for line in lines]

    def evaluate(self, lines: Sequence[Line], samples: Sequence[int]) -> Sequence[float]:
        """Simulation: each line's mean reward, from rollouts or, the first time, from the guide."""
        if not any(samples) and all(line in self._estimates for line in lines):
            return [self._first_reward + self._prior(line) for line in lines]
        rewards = self.simulation.rewards(lines, samples)
        return (rewards.sum(axis=1) / rewards.shape[1]).tolist()

    def _switch_margin(self) -> float:
        """On a large map a detour is long, and a gain between plans that seldom capture is mostly luck."""
        if self._settings.corral and self.situation.posts.area > LARGE_AREA:
            return max(self._settings.switch_margin, LARGE_MAP_REWARD - self.tree.incumbent_reward)
        return self._settings.switch_margin

    def _prior(self, line: Line) -> float:
        """What the last search showed still counts, or a good plan would be dropped at its first run of bad luck."""
        if line == (self._incumbent,):
            return 0.0
        closing_in = len(line) == 1 and line[0] in self._all_closing_in()
        untried = self._estimates.get(line, 0.0 if closing_in else self._settings.prior_gain)
        if len(line) == 1 and line[0] in self._runners_up:
            return untried + REMEMBERED_SHARE * (self._runners_up[line[0]] - untried)
        return untried

    def _first_assignments(self) -> Iterator[Assignment]:
        rewards, paths = self._preview()
        if self._current and rewards.mean() >= self._settings.sufficient_reward:
            self.needless = True
            return iter([self._incumbent])
        candidates = self._candidates(self.situation.poses)
        candidates.favour_intercepts(paths)
        goal_sets = islice(candidates.best_first(), round(GOAL_SET_SHARE * self._settings.nodes))
        runners_up = islice(self._runners_up, int(RUNNERS_UP_SHARE * self._settings.nodes))
        known = [self._incumbent, *self._all_closing_in(), *runners_up]
        manoeuvres = islice(distinct(self._manoeuvres()), round(MANOEUVRES_SHARE * self._settings.nodes))
        new = chain(map(self._with_rhos, goal_sets), candidates.variations(self._best_so_far, self._with_rho))
        if self._guide and self._context:
            known += manoeuvres
            changes = ranked_changes(self._guide, self._context, candidates, self._tactics, known)
            if changes is not None:
                return chain(known, map(self._best_with, changes), new)
        return chain(known, manoeuvres, new)

    def _later_assignments(self, line: Line) -> Iterator[Assignment]:
        """New moves for one pursuer, from where the line is likely to leave everyone."""
        keep = (Move(KEEP),) * len(line[0])
        return self._candidates(self.simulation.poses_after(line)).variations(lambda: keep, lambda _, move: move)

    def _all_closing_in(self) -> list[Assignment]:
        """The other ways so seldom beat the corral that they are left to `variations`."""
        tactics = self._tactics[:1] if self._settings.corral else self._tactics
        return [(Move(tactic),) * len(self._incumbent) for tactic in tactics]

    def _candidates(self, poses: Array) -> Candidates:
        posts, rules = self.situation.posts, self.situation.rules
        return Candidates(posts, rules, poses[:, :2], self._tactics, self._allowed_posts(), self._rng)

    def _allowed_posts(self) -> Array:
        return (self.situation.posts.kinds != HIDEOUT) | self._settings.hiders

    def _best_so_far(self) -> Assignment:
        if self._best_at_size[0] != self.tree.size:
            self._best_at_size = (self.tree.size, self.tree.best().line[0])
        return self._best_at_size[1]

    def _best_with(self, change: Change) -> Assignment:
        pursuer, move = change
        moves = list(self._best_so_far())
        moves[pursuer] = self._with_rho(pursuer, move)
        return tuple(moves)

    def _manoeuvres(self) -> Iterator[Assignment]:
        """Those that span more of the map than random posts do. They are shuffled, as a search has room for few."""
        found = list(sieges(self.situation, self.follow_up))
        yield from (found[k] for k in self._rng.permutation(len(found)))
        yield from self._flanks()

    def _flanks(self) -> Iterator[Assignment]:
        """The current assignment with a pursuer sent round the other way."""
        for pursuer in self._rng.permutation(len(self._incumbent))[:FLANKING_MOVES].tolist():
            if (post := self.simulation.routes.flank(pursuer)) != NOWHERE:
                yield (*self._incumbent[:pursuer], Move(APPROACH, post), *self._incumbent[pursuer + 1 :])

    def _with_rho(self, pursuer: int, move: Move) -> Move:
        """The move with the rho of least Phi or, by chance, with another that gives a route of its own."""
        options = self.simulation.routes.downsample(pursuer, move)
        if len(options) > 1 and self._rng.random() < OTHER_RHO_SHARE:
            return options[self._rng.integers(1, len(options))]
        return options[0]

    def _with_rhos(self, assignment: Assignment) -> Assignment:
        return tuple(self._with_rho(pursuer, move) for pursuer, move in enumerate(assignment))

    def _preview(self) -> tuple[Array, Array]:
        """See `Simulation.preview`. A guide sees the last surrogates, which judge no line."""
        sample, count = (-1, GUIDED_PREVIEWS) if self._guide else (0, PREVIEWS)
        rewards, paths = self.simulation.preview(sample, count)
        if self._guide:
            via = self.simulation.routes.via
            self._context = SearchContext(self.situation, self._incumbent, paths, rewards, via, self.simulation.rewards)
        return rewards, paths

    @cached_property
    def _first_reward(self) -> float:
        """The current assignment's, in its first evaluation."""
        return float(self.simulation.rewards([(self._incumbent,)], [0]).mean())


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
