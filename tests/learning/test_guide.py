"""What a guide can do to a search, and what the shipped one does."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ambush import load_scenario, run
from ambush.bench.suites import with_evaders
from ambush.motion.closing import SWEEP
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.paper import PAPER
from ambush.planners.paper.search import PREVIEWS, PaperSearch
from ambush.scenario import Search
from ambush.search import TUNED, Hmcts
from ambush.search.rollout.simulation import Simulation
from ambush.sim import Episode
from ambush_learning.nare.guide import NeuralGuide
from ambush_learning.nare.inference import load_inference
from ambush_learning.nare.questions import DESCRIBED, GOAL_AT, ROW_WIDTH, Questions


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


def test_an_evaluation_takes_the_place_of_the_halving(asked):
    unguided = [move.post for move in tried(asked[0][0], Spy())]
    guided = [move.post for move in tried(asked[0][0], Spy(evaluation=lambda seen, moves: moves[0].post))]
    assert len(unguided) > 1
    assert guided == [max(unguided)]
    assert not tried(asked[0][0], Spy(evaluation=lambda seen, moves: -1))


def paper_tree(context, guide, **settings):
    """The search's choice, its first-level nodes, and the rollouts' work after the previews."""
    games = Simulation(context.simulation.situation, follow_up=SWEEP)
    search = PaperSearch(replace(PAPER, **settings), np.random.default_rng(0), guide)
    *_, best = search.improve(games)
    previews = Simulation(context.simulation.situation, follow_up=SWEEP)
    previews.play((previews.incumbent,), range(PREVIEWS), with_value=False)
    return best, [node.line[0] for node in search.tree.root.children], games.work - previews.work


def test_the_papers_tree_expands_in_nars_order_and_takes_naes_word_for_its_rollouts(asked):
    guide = Spy(lambda pursuer, move: move.post * (pursuer == 1), lambda seen, moves: moves[1].post)
    best, nodes, work = paper_tree(asked[0][0], guide)
    posts = sorted((move.post for pursuer, move in guide.asked[0][1] if pursuer == 1), reverse=True)
    assert len(nodes) == PAPER.nodes
    assert [moves[1].post for moves in nodes[2:]] == posts[: PAPER.nodes - 2]
    assert (best[1].post, work) == (posts[0], 0)


def test_the_papers_tree_goes_on_alone_when_the_guide_is_silent(asked):
    assert paper_tree(asked[0][0], Spy()) == paper_tree(asked[0][0], None)
    assert paper_tree(asked[0][0], Spy(ranking=lambda pursuer, move: move.post))[2] > 0


def test_a_random_order_changes_more_pursuers_at_once(asked):
    def sent(order):
        _, nodes, _ = paper_tree(asked[0][0], None, order=order)
        return np.mean([[move.post >= 0 for move in moves] for moves in nodes[2:8]])

    assert sent("random") > sent("likeliest")


def test_coordinates_give_nearly_the_path_distance_and_never_more(asked):
    context, changes = asked[0]
    question, posts = Questions(context).about(changes), context.simulation.situation.posts
    goals, at = question.posts[question.posts >= 0], question.rows[question.posts >= 0, GOAL_AT]
    metres = posts.roadmap.metres_from(posts.roadmap.site_xy[posts.sites[goals]])[:, posts.sites[goals]]
    estimate = np.abs(at[:, None] - at).max(axis=2)
    assert (estimate < metres + 0.1).all()
    assert estimate.sum() > 0.9 * metres.sum()


def test_rows_are_bounded_and_do_not_depend_on_their_company(asked):
    for context, changes in asked:
        question, count = Questions(context).about(changes), len(context.simulation.incumbent)
        assert question.rows.shape == (count + len(changes), ROW_WIDTH)
        assert -1 < question.rows[:, :DESCRIBED].min() <= question.rows[:, :DESCRIBED].max() < 3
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


@pytest.mark.parametrize("planner", ["nare", "paper-nare"])
def test_it_captures_and_one_seed_gives_one_episode(planner):
    first, second = (replace(run(briefly("basic", speed=1.0), 1, planner), plan_ms=0) for _ in range(2))
    assert first.captured
    assert first == second


@pytest.mark.parametrize("scene", ["open", "two-evaders"])
@pytest.mark.parametrize("planner", ["nare", "paper-nare"])
def test_it_plays_without_gates_and_in_coalitions(scene, planner):
    episode = Episode(briefly(scene), 0, planner)
    while not episode.finished and episode.frame.state.t < 3:
        episode.step()
    assert episode.result.replans > 2
