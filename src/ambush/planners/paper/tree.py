"""Monte Carlo tree search over lines of actions. It knows nothing of pursuit: the problem is passed in.

The tree is open loop: a node is a line of actions, and its states are sampled afresh. The k-th evaluation
of every node meets the same random opponents, and is scored against the k-th of the first line, the
incumbent. These common random numbers remove most of the noise from a comparison.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, Protocol, TypeVar

Action = TypeVar("Action", bound=Hashable)

BATCH = 2  # children made, and evaluated, at once
PRIOR_SAMPLES = 3  # evaluations that a node's prior counts as, so that one lucky sample does not win
GROWTH_SHARE = 0.75  # of the search, in which the tree grows
ROOT_SHARE = 0.85  # of the nodes
SAMPLES_TO_EXPAND = 3  # evaluations before a node gets children


@dataclass(eq=False)
class Node(Generic[Action]):
    """A line of actions from the root, and its statistics."""

    line: tuple[Action, ...]
    parent: Node[Action] | None = field(default=None, repr=False)
    children: list[Node[Action]] = field(default_factory=list, repr=False)
    prior: float = 0.0  # the gain that was expected before any evaluation
    samples: int = 0  # evaluations of this very line
    gain: float = 0.0  # their summed reward, less that of the incumbent
    visits: int = 0  # evaluations in this subtree
    value: float = 0.0  # the best estimated gain in this subtree
    exhausted: bool = False  # every action that may follow is a child
    untried: Iterator[Action] | None = field(default=None, repr=False)

    @property
    def own_value(self) -> float:
        return (self.gain + PRIOR_SAMPLES * self.prior) / (self.samples + PRIOR_SAMPLES)


class Problem(Protocol[Action]):
    def actions(self, node: Node[Action]) -> Iterator[Action]:
        """Distinct actions that may follow the node's line, best first. The root's first is the incumbent."""

    def priors(self, lines: Sequence[tuple[Action, ...]]) -> Sequence[float]:
        """The gain over the incumbent that each new line is expected to bring."""

    def evaluate(self, lines: Sequence[tuple[Action, ...]], samples: Sequence[int]) -> Sequence[float]:
        """Each line's reward against the random opponents that its sample number stands for."""


class Tree(Generic[Action]):
    """Call `step` until `finished`, or until time runs out, and then take `best`."""

    def __init__(self, problem: Problem[Action], nodes: int, visits: int, depth: int, uct_constant: float) -> None:
        self.root: Node[Action] = Node(())
        self.size = 0
        self._problem, self._depth, self._uct_constant = problem, depth, uct_constant
        self._most_nodes, self._most_visits = nodes, max(visits, nodes)
        self._incumbent_rewards: list[float] = []

    @property
    def progress(self) -> float:
        return self.root.visits / self._most_visits

    @property
    def finished(self) -> bool:
        return self.progress >= 1

    def step(self) -> None:
        """Add a batch of children to one node or, if the tree has grown enough for now, evaluate a batch again."""
        room = math.ceil(self._most_nodes * min(self.progress / GROWTH_SHARE + 0.25, 1.0)) - self.size
        batch = min(BATCH, self._most_nodes - self.size)
        fresh = self._expand(self._select_parent(), batch) if room >= batch > 0 or not self.size else []
        self._evaluate(fresh or self._select_leaves())

    def best(self, switch_margin: float = 0.0) -> Node[Action]:
        """The end of the best line. The incumbent stands unless another gains more than `switch_margin`."""
        node = max(self.root.children, key=lambda child: child.value)
        if node.value <= switch_margin:
            return self.root.children[0]
        while node.own_value < node.value:
            node = max(node.children, key=lambda child: child.value)
        return node

    def _by_uct(self, parent: Node[Action], children: list[Node[Action]], count: int) -> list[Node[Action]]:
        bonus = self._uct_constant * math.sqrt(math.log(parent.visits + 1))
        return heapq.nlargest(count, children, key=lambda child: child.value + bonus / math.sqrt(child.visits))

    def _widest(self, node: Node[Action]) -> float:
        """The most children, by progressive widening. Most nodes go to the root, whose actions are played."""
        return ROOT_SHARE * (self.size + BATCH) if node is self.root else math.sqrt(node.visits)

    def _select_parent(self) -> Node[Action]:
        """Descend to a node with room for children."""
        node = self.root
        while node.exhausted or len(node.children) >= self._widest(node):
            ready = [c for c in node.children if c.samples >= SAMPLES_TO_EXPAND and len(c.line) < self._depth]
            ready = [child for child in ready if not child.exhausted or len(child.line) + 1 < self._depth]
            if not ready:
                return self.root
            (node,) = self._by_uct(node, ready, 1)
        return node

    def _select_leaves(self) -> list[Node[Action]]:
        """The end of the most promising line in each of the root's most promising branches."""
        first, *others = self.root.children
        leaves = []
        for node in self._by_uct(self.root, self.root.children if first.children or not others else others, BATCH):
            while node.children:
                (child,) = self._by_uct(node, node.children, 1)
                # The incumbent gains nothing by being evaluated again.
                if node is not first and node.own_value >= child.value and node.samples <= 2 * child.visits:
                    break
                node = child
            leaves.append(node)
        return leaves

    def _expand(self, node: Node[Action], count: int) -> list[Node[Action]]:
        node.untried = node.untried or self._problem.actions(node)
        lines = [(*node.line, action) for action in islice(node.untried, count)]
        priors = self._problem.priors(lines) if lines else []
        fresh = [Node(line, node, prior=prior) for line, prior in zip(lines, priors, strict=True)]
        node.children += fresh
        node.exhausted = len(fresh) < count
        self.size += len(fresh)
        return fresh

    def _evaluate(self, nodes: list[Node[Action]]) -> None:
        """One more evaluation for each node, and for the incumbent if it has not met those opponents."""
        first = self.root.children[0]
        if max(node.samples for node in nodes) == first.samples:
            nodes = [first, *(node for node in nodes if node is not first)]
        rewards = self._problem.evaluate([node.line for node in nodes], [node.samples for node in nodes])
        for node, reward in zip(nodes, rewards, strict=True):
            if node is first:
                self._incumbent_rewards.append(reward)
            _back_up(node, reward - self._incumbent_rewards[node.samples])


def _back_up(leaf: Node[Action], gain: float) -> None:
    leaf.samples += 1
    leaf.gain += gain
    node: Node[Action] | None = leaf
    while node:
        node.visits += 1
        if node.parent:
            node.value = max([node.own_value, *(child.value for child in node.children)])
        node = node.parent
