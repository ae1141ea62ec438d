from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ambush import load_scenario
from ambush.geometry import terrain_for
from ambush.motion.closing import APPROACH, CORRAL, HIDE
from ambush.search import TUNED, Hmcts, Move
from ambush.search.choices import draw_choices
from ambush.search.game import NOWHERE
from ambush.search.hmcts import HOLDING_COST, sequential_halving
from ambush.search.posts import GATE, HIDEOUT
from ambush.search.rollout.simulation import Simulation


def searched(simulation, seed=0, **settings):
    *_, best = Hmcts(replace(TUNED, **settings), np.random.default_rng(seed)).improve(simulation)
    return best


@pytest.fixture
def situation(situation_of):
    return situation_of(load_scenario("complex"), [(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)], (4.2, 5.5))


def test_halving_finds_the_best_arm_and_spends_most_on_it():
    spent = {}

    def play(arm, count):
        spent[arm] = count
        return 9 * np.sin(range(count)) - abs(arm - 5)  # luck is large, but the same for all

    def searching():
        winners.append((yield from sequential_halving(range(8), play, 12)))

    winners = []
    assert len(list(searching())) == 14
    assert sorted(spent.values()) == [3, 3, 3, 3, 6, 6, 12, 12]
    assert (winners, spent[5]) == ([5], 12)


def test_a_search_gains_over_the_corral_and_more_with_a_larger_budget(situation_of):
    """Against a known evader, on surrogates that the searches did not meet."""
    scenario, rng, gains = load_scenario("complex"), np.random.default_rng(0), []
    for seed, (*team, evader) in enumerate(rng.choice(terrain_for(scenario).roadmap.site_xy, (40, 4))):
        situation = situation_of(scenario, team, evader)
        situation.surrogates[:] = situation.surrogates[seed]
        situation.surrogates["margin"] += rng.normal(0, 0.02, len(situation.surrogates))
        games, unmet = Simulation(situation), range(60, 72)
        found = games.incumbent, searched(games, seed, nodes=3), searched(games, seed, nodes=24)
        corral, *others = (games.play((moves,), unmet).paces.mean() for moves in found)
        gains.append(corral - np.array(others))
    small, large = np.mean(gains, axis=0)
    assert large > 1.5 * small > 0


def dictated(situation, current, gain_of, noise=0.0):
    """Rollouts in which each of the first pursuer's moves gains so much over the corral."""
    games = Simulation(situation, current)
    real = games.play

    def play(line, samples, *rest, **keys):
        move, paths = line[0][0], real(line, samples, *rest, **keys).paths
        gains = gain_of(move) + noise * (-1.0) ** np.array(samples)
        return SimpleNamespace(rewards=gains * (move != Move(CORRAL)), paths=paths)

    games.play = play
    return games


@pytest.mark.parametrize(
    ("paces", "noise", "switches"),
    [
        (1.1 * HOLDING_COST, 0.0, True),
        (0.9 * HOLDING_COST, 0.0, False),
        (HOLDING_COST + 0.6, 1.0, True),
        (HOLDING_COST + 0.4, 1.0, False),
    ],
)
def test_a_new_move_must_win_by_the_cost_of_holding_it_and_its_noise(situation, paces, noise, switches):
    gain, noise = Simulation(situation).pace_reward * np.array([paces, noise])
    best = searched(dictated(situation, None, lambda move: gain, noise), rollouts=16, confidence=2.0)
    assert (best[0] != Move(CORRAL), best[1:]) == (switches, (Move(CORRAL),) * 2)


@pytest.mark.parametrize(("gain", "kept"), [(0.01, True), (-0.01, False)])
def test_the_current_move_stands_while_it_is_no_worse_than_the_corral(situation, gain, kept):
    current = (Move(HIDE, 3, hold=5.0), Move(CORRAL), Move(CORRAL))
    best = searched(dictated(situation, current, lambda move: gain if move == current[0] else -1.0, 0.3))
    assert best[0] == (current[0] if kept else Move(CORRAL))


@pytest.mark.parametrize("hiders", [True, False])
def test_the_choices_hold_near_options_and_far_posts_and_all_run_out(situation, hiders):
    games = Simulation(replace(situation, rules=situation.rules._replace(hiders=hiders)))
    moves = draw_choices(games, 0, games.play((games.incumbent,), range(6)).paths, np.random.default_rng(0), 80)
    posts, sent = situation.posts, [move for move in moves if move.post != NOWHERE]
    assert len(set(moves)) == len(moves) > 20
    assert all(move.hold < 20 for move in moves)
    assert any(posts.kinds[move.post] == HIDEOUT for move in sent) == hiders
    assert any(posts.kinds[move.post] == GATE and move.tactic == APPROACH and move.hold > 3 for move in sent)
    assert any(np.linalg.norm(posts.xy[move.post] - situation.pursuers[0]) < 1.5 for move in sent)


def test_jitter_makes_copies_of_one_surrogate_play_apart_and_each_sample_repeat(situation):
    situation.surrogates[:] = situation.surrogates[0]
    poses = situation.poses.copy()
    exact, jittered = (Simulation(situation, jitter=jitter) for jitter in (0.0, 0.06))
    same, various, again = (games.play((games.incumbent,), range(12)).paces for games in (exact, jittered, jittered))
    assert len(set(same)) == 1
    assert len(set(various)) > 6
    np.testing.assert_array_equal(various, again)
    np.testing.assert_array_equal(situation.poses, poses)
