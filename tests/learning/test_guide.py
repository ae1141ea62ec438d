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
from ambush.search.rollout.simulation import Simulation
from ambush.sim import Episode
from ambush_learning.nare import features
from ambush_learning.nare.guide import NeuralGuide
from ambush_learning.nare.inference import load_inference
from ambush_learning.nare.questions import Questions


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
        episode = Episode(load_scenario("basic"), seed, partial(HmctsPlanner, search=partial(Hmcts, guide=spy)))
        while not episode.finished and episode.frame.state.t < 3:
            episode.step()
    return spy.asked


def briefly(scene, **evader):
    return with_evaders(load_scenario(scene), **evader).model_copy(update={"search": Search(nodes=10)})


def tried(context, guide):
    """The first pursuer's moves that a search plays rollouts of, in their order."""
    games, moves = Simulation(context.simulation.situation), []
    play = games.play
    games.play = lambda line, *rest, **keys: (moves.append(line[0][0]), play(line, *rest, **keys))[1]
    assert list(Hmcts(TUNED, np.random.default_rng(0), guide).improve(games))
    return [move for move in dict.fromkeys(moves) if move != games.incumbent[0]]


def test_the_changes_that_rank_highest_are_the_ones_tried(asked):
    guide = Spy(ranking=lambda pursuer, move: move.post)
    posts = [move.post for move in tried(asked[0][0], guide)]
    assert len(guide.asked[0][1]) > 2 * len(posts)
    assert posts == sorted((move.post for _, move in guide.asked[0][1]), reverse=True)[: TUNED.nodes - 1]


def test_an_evaluation_takes_the_place_of_the_first_rollouts(asked):
    unguided = [move.post for move in tried(asked[0][0], Spy())]
    guided = [move.post for move in tried(asked[0][0], Spy(evaluation=lambda seen, moves: moves[0].post))]
    assert guided == sorted(unguided, reverse=True)[: len(unguided) // 2]


def test_rows_are_bounded_and_do_not_depend_on_their_company(asked):
    for context, changes in asked:
        question, count = Questions(context).about(changes), len(context.simulation.incumbent)
        assert question.rows.shape == (count + len(changes), features.WIDTH)
        assert -1 < question.rows.min() <= question.rows.max() < 3
        assert question.replaces.tolist() == [*range(count), *(pursuer for pursuer, _ in changes)]
        np.testing.assert_array_equal(Questions(context).about(changes[-1:]).rows[-1], question.rows[-1])


def test_the_shipped_networks_favour_changes_that_rollouts_find_better(asked):
    """On a map that they never saw, and with today's rollouts: this fails if the engine leaves the weights behind."""
    guide, advantages = NeuralGuide(load_inference()), []
    for context, changes in asked:
        current = context.simulation.incumbent
        assignments = [(*current[:i], move, *current[i + 1 :]) for i, move in changes]
        rewards = np.array([context.simulation.play((moves,), range(16)).rewards.mean() for moves in assignments])
        guesses = guide.rank(context, changes), guide.evaluate(context, assignments)
        advantages.append([rewards[np.argsort(guess)[-3:]].mean() - rewards.mean() for guess in guesses])
    assert (np.mean(advantages, axis=0) > 0.005).all()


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
