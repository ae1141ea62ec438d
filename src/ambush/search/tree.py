"""Monte Carlo tree search over lines of actions. It knows nothing of pursuit: the problem is passed in.

The tree is open loop: a node is a line of actions, and its states are sampled afresh. The k-th evaluation
of every node meets the same random opponents, and is scored against the k-th of the first line, the one to
beat. That removes most of the luck from a comparison.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, Protocol, TypeVar

Action = TypeVar("Action", bound=Hashable)

WAVE = 4  # children made, and evaluated, at once
DOUBT = 1.5  # imaginary evaluations with no gain, which keep a lucky newcomer from winning
GROWTH_SHARE = 0.75  # of the search, in which the tree grows
PROVEN = 4  # evaluations before a node gets children


@dataclass(eq=False)
class Node(Generic[Action]):
    line: tuple[Action, ...]
    parent: Node[Action] | None = field(default=None, repr=False)
    children: list[Node[Action]] = field(default_factory=list, repr=False)
    samples: int = 0  # evaluations of this very line
    gain: float = 0.0  # their summed reward, less that of the line to beat
    visits: int = 0  # evaluations in this subtree
    value: float = 0.0  # the best estimated gain in this subtree
    untried: Iterator[Action] | None = field(default=None, repr=False)

    @property
    def own_value(self) -> float:
        return self.gain / (self.samples + DOUBT)


class Problem(Protocol[Action]):
    def actions(self, node: Node[Action]) -> Iterator[Action]:
        """Distinct actions that may follow the node's line, best first. The root's first is the one to beat."""

    def evaluate(self, lines: Sequence[tuple[Action, ...]], sample: int) -> Sequence[float]:
        """Each line's reward against random opponents number `sample`."""


class Tree(Generic[Action]):
    """Call `step` until `finished`, or until time runs out, and then take `best`."""

    def __init__(self, problem: Problem[Action], nodes: int, visits: int, depth: int, exploration: float) -> None:
        self.root: Node[Action] = Node(())
        self.size = 0
        self._problem, self._depth, self._exploration = problem, depth, exploration
        self._most_nodes, self._most_visits = nodes, max(visits, nodes)
        self._to_beat: list[float] = []

    @property
    def progress(self) -> float:
        return self.root.visits / self._most_visits

    @property
    def finished(self) -> bool:
        return self.progress >= 1

    def step(self) -> None:
        room = math.ceil(self._most_nodes * min(self.progress / GROWTH_SHARE + 0.25, 1.0)) - self.size
        wave = min(WAVE, self._most_nodes - self.size)
        growing = room >= wave > 0 or not self.size
        node = self._select(growing)
        fresh = self._expand(node, wave) if growing else []
        self._evaluate(fresh or [self._select(growing=False)])

    def best(self, loyalty: float = 0.0) -> Node[Action]:
        """The end of the best line. The line to beat stands unless another gains more than `loyalty`."""
        node = max(self.root.children, key=lambda child: child.value)
        if node.value <= loyalty:
            return self.root.children[0]
        while node.own_value < node.value:
            node = max(node.children, key=lambda child: child.value)
        return node

    def mean_reward(self, node: Node[Action]) -> float:
        return (node.gain + sum(self._to_beat[: node.samples])) / node.samples

    def _select(self, growing: bool) -> Node[Action]:
        """Descend by UCT to the node to expand or, when the tree is not `growing`, to evaluate again."""
        node = self.root
        while node.children:
            if growing and self._is_narrow(node):
                return node
            bonus = self._exploration * math.sqrt(math.log(node.visits + 1))
            # The line to beat gains nothing by being evaluated again.
            rivals = node.children[1:] if node is self.root and not growing else node.children
            child = max(rivals or node.children, key=lambda child: child.value + bonus / math.sqrt(child.visits))
            if node is not self.root and (
                node.own_value + bonus / math.sqrt(node.samples) >= child.value + bonus / math.sqrt(child.visits)
            ):
                return node
            node = child
        if growing and node.parent and (len(node.line) >= self._depth or node.samples < PROVEN):
            return self.root
        return node

    def _is_narrow(self, node: Node[Action]) -> bool:
        """Progressive widening: most of the tree is the root's children, since only their actions are played."""
        return len(node.children) < (0.8 * (self.size + WAVE) if node is self.root else math.sqrt(node.visits))

    def _expand(self, node: Node[Action], count: int) -> list[Node[Action]]:
        node.untried = node.untried or self._problem.actions(node)
        fresh = [Node((*node.line, action), node) for action in islice(node.untried, count)]
        node.children += fresh
        self.size += len(fresh)
        return fresh

    def _evaluate(self, nodes: list[Node[Action]]) -> None:
        """One more evaluation for nodes that have all had the same number."""
        sample, lines = nodes[0].samples, [node.line for node in nodes]
        if sample == len(self._to_beat):
            first = self.root.children[0]
            if nodes[0] is not first:
                nodes, lines = [first, *nodes], [first.line, *lines]
            rewards = self._problem.evaluate(lines, sample)
            self._to_beat.append(rewards[0])
        else:
            rewards = self._problem.evaluate(lines, sample)
        for node, reward in zip(nodes, rewards, strict=True):
            _back_up(node, reward - self._to_beat[sample])


def _back_up(leaf: Node[Action], gain: float) -> None:
    leaf.samples += 1
    leaf.gain += gain
    node: Node[Action] | None = leaf
    while node:
        node.visits += 1
        if node.parent:
            node.value = max([node.own_value, *(child.value for child in node.children)])
        node = node.parent
