import numpy as np
import pytest

from ambush.planners.paper.tree import Tree


class Table:
    """A problem with known rewards. Luck is large, but the same for every line that meets the same sample."""

    def __init__(self, rewards, noise=0.0, prior=0.0):
        self.rewards, self.noise, self.prior, self.rng = rewards, noise, prior, np.random.default_rng(0)

    def actions(self, node):
        return iter([line[-1] for line in self.rewards if line[:-1] == node.line])

    def priors(self, lines):
        return [self.prior * (line != next(iter(self.rewards))) for line in lines]

    def evaluate(self, lines, samples):
        return [
            self.rewards[line] + 5 * np.sin(sample) + self.noise * self.rng.normal()
            for line, sample in zip(lines, samples, strict=True)
        ]


def searched(problem, nodes=20, visits=400):
    tree = Tree(problem, nodes, visits, depth=2, uct_constant=0.3)
    while not tree.finished:
        tree.step()
    return tree


def test_it_finds_the_best_of_noisy_actions_and_spends_most_on_it():
    tree = searched(Table({(k,): 0.8 if k == 9 else 0.5 for k in range(16)}, noise=0.1))
    assert tree.best().line == (9,)
    assert tree.best().samples > 2 * np.median([child.samples for child in tree.root.children])


def test_it_finds_an_action_that_pays_only_with_the_right_sequel():
    rewards = {("stay",): 0.5, ("quick",): 0.6, ("lure",): 0.55, ("lure", "wait"): 0.2, ("lure", "spring"): 0.9}
    assert searched(Table(rewards)).best().line == ("lure", "spring")


def test_the_line_to_beat_stands_against_a_small_gain():
    tree = searched(Table({("stay",): 0.5, ("move",): 0.52}))
    assert (tree.best(switch_margin=0.05).line, tree.best(switch_margin=0.01).line) == (("stay",), ("move",))


@pytest.mark.parametrize(("visits", "best"), [(4, "stay"), (100, "move")])
def test_a_low_prior_gives_way_to_enough_evidence(visits, best):
    assert searched(Table({("stay",): 0.5, ("move",): 0.55}, prior=-0.1), 2, visits).best().line == (best,)


@pytest.mark.parametrize("nodes", [1, 3, 10, 37])
def test_it_keeps_to_its_node_budget(nodes):
    assert searched(Table({(k,): 0.5 for k in range(99)}), nodes, visits=3 * nodes).size == nodes


def test_an_action_whose_first_sample_is_unlucky_is_tried_again():
    class UnluckyAtFirst(Table):
        def evaluate(self, lines, samples):
            rewards = super().evaluate(lines, samples)
            return [r - 0.4 * (line == (9,) and not k) for r, line, k in zip(rewards, lines, samples, strict=True)]

    assert searched(UnluckyAtFirst({(k,): 0.8 if k == 9 else 0.5 for k in range(16)})).best().line == (9,)
