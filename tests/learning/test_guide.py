"""What a guide can do to a search, and what the shipped one does."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ambush import load_scenario, run
from ambush.bench.suites import with_evaders
from ambush.planners.hmcts import HmctsPlanner
from ambush.scenario import Search
from ambush.search import TUNED, Hmcts
from ambush.sim import Episode
from ambush_learning.nare import features
from ambush_learning.nare.guide import NeuralGuide
from ambush_learning.nare.inference import load_inference
from ambush_learning.nare.questions import Questions

SMALL = replace(TUNED, nodes=8)


class Spy:
    """Gives no advice, unless it is told what to rank by or what to evaluate by."""

    def __init__(self, ranking=None, evaluation=None):
        self.ranking, self.evaluation, self.asked = ranking, evaluation, []

    def rank(self, context, changes):
        self.asked.append((context, changes))
        return self.ranking and np.array([self.ranking(*change) for change in changes], float)

    def evaluate(self, context, assignments):
        return self.evaluation and np.array([self.evaluation(context, moves) for moves in assignments], float)


@pytest.fixture(scope="module")
def asked():
    """The contexts and changes of a few short pursuits, whose searches had to manage without advice."""
    spy = Spy()
    for seed in range(4):
        episode = Episode(load_scenario("basic"), seed, partial(HmctsPlanner, settings=SMALL, guide=spy))
        while not episode.finished and episode.frame.state.t < 3:
            episode.step()
    return spy.asked


def briefly(scene, **evader):
    return with_evaders(load_scenario(scene), **evader).model_copy(update={"search": Search(nodes=10)})


def searched(context, guide, settings=SMALL):
    search = Hmcts(context.situation, settings, np.random.default_rng(0), context.current, guide=guide)
    search.run()
    return search


def test_the_change_that_ranks_highest_is_tried_first(asked, monkeypatch):
    monkeypatch.setattr(Hmcts, "_manoeuvres", lambda self: ())
    monkeypatch.setattr(Hmcts, "_all_closing_in", lambda self: [])
    context, guide = asked[5][0], Spy(ranking=lambda pursuer, move: (pursuer == 1) * move.post)
    first, second, *_ = (child.line[0] for child in searched(context, guide).tree.root.children)
    assert first == context.current
    assert second[1].post == max(move.post for pursuer, move in guide.asked[0][1] if pursuer == 1)
    assert second[::2] == context.current[::2]


def test_an_evaluation_takes_the_place_of_rollouts(asked):
    context, settings = asked[5][0], replace(SMALL, visits_per_node=1.0)
    guided = searched(context, Spy(evaluation=lambda seen, moves: 0.04 * (moves != seen.current)), settings)
    once = [child.value for child in guided.tree.root.children[2:] if child.samples == 1]
    assert len(once) >= 3
    assert once == pytest.approx([0.04] * len(once))
    assert guided.work < searched(context, Spy(), settings).work


def test_rows_are_bounded_and_do_not_depend_on_their_company(asked):
    for context, changes in asked:
        question, count = Questions(context).about(changes), len(context.current)
        assert question.rows.shape == (count + len(changes), features.WIDTH)
        assert -1 < question.rows.min() <= question.rows.max() < 3
        assert question.replaces.tolist() == [*range(count), *(pursuer for pursuer, _ in changes)]
        np.testing.assert_array_equal(Questions(context).about(changes[-1:]).rows[-1], question.rows[-1])


def test_the_shipped_networks_favour_changes_that_rollouts_find_better(asked):
    """On a map that they never saw, and with today's rollouts: this fails if the engine leaves the weights behind."""
    guide, advantages = NeuralGuide(load_inference()), []
    for context, changes in asked[::2]:
        assignments = [(*context.current[:i], move, *context.current[i + 1 :]) for i, move in changes]
        lines = [(assignment,) for assignment in assignments]
        rewards = sum(context.rollouts(lines, [sample] * len(lines)).mean(axis=1) for sample in range(2)) / 2
        guesses = guide.rank(context, changes), guide.evaluate(context, assignments)
        advantages.append([rewards[np.argsort(guess)[-8:]].mean() - rewards.mean() for guess in guesses])
    assert (np.mean(advantages, axis=0) > 0.012).all()


def test_nare_captures_and_one_seed_gives_one_episode():
    first, second = (replace(run(briefly("basic", speed=1.0), 1, "nare"), plan_ms=0) for _ in range(2))
    assert first.captured
    assert first == second


@pytest.mark.parametrize("scene", ["open", "two-evaders"])
def test_nare_plays_without_gates_and_in_coalitions(scene):
    episode = Episode(briefly(scene), 0, "nare")
    while not episode.finished and episode.frame.state.t < 3:
        episode.step()
    assert episode.result.replans > 2
