from dataclasses import replace

import numpy as np
import pytest

from ambush.motion.closing import CORRAL, HIDE
from ambush.search import TUNED, Hmcts, Move

ALL_CORRAL = (Move(CORRAL),) * 3
WAITING = [(Move(HIDE, post), *ALL_CORRAL[1:]) for post in range(3)]


@pytest.fixture
def situation_in(arena, situation_of):
    return lambda side: situation_of(arena(size=(side, side), pursuers=[{}] * 3), [(1, 1), (5, 1), (1, 5)], (5, 5))


def choice(situation, rewards, current, **settings):
    """The assignment that a search takes if rollouts give these rewards."""

    class Dictated(Hmcts):
        def actions(self, node):
            return iter([] if node.line else [current, *(other for other in rewards if other != current)])

        def evaluate(self, lines, samples):
            return [rewards[line[0]] for line in lines]

    search = Dictated(situation, replace(TUNED, **settings), np.random.default_rng(0), current)
    search.run()
    return search.best().line[0]


@pytest.mark.parametrize(("corral_gain", "expected"), [(0.02, ALL_CORRAL), (-0.02, WAITING[0])])
def test_going_back_to_the_corral_takes_no_margin(situation_in, corral_gain, expected):
    rewards = {WAITING[0]: 0.0, ALL_CORRAL: corral_gain}
    assert choice(situation_in(6), rewards, WAITING[0], switch_margin=0.1) == expected


@pytest.mark.parametrize(
    ("side", "reward", "expected"), [(6, 0.0, WAITING[0]), (20, 0.0, ALL_CORRAL), (20, 0.4, WAITING[0])]
)
def test_on_a_large_map_a_new_plan_must_promise_a_capture(situation_in, side, reward, expected):
    assert choice(situation_in(side), {ALL_CORRAL: reward, WAITING[0]: reward + 0.2}, ALL_CORRAL) == expected


def test_the_corral_starts_level_and_a_runner_up_keeps_most_of_its_gain(situation_in):
    (current, runner_up, untried), settings = WAITING, replace(TUNED, prior_gain=-0.1)
    search = Hmcts(situation_in(6), settings, np.random.default_rng(0), current, {runner_up: 0.05})
    assert search.priors([(current,), (ALL_CORRAL,), (runner_up,), (untried,)]) == pytest.approx([0, 0, 0.02, -0.1])
