from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest

from ambush import load_scenario
from ambush.geometry import terrain_for
from ambush.motion.closing import APPROACH, CORRAL, ENCIRCLE, HIDE, STRIKE, SWEEP
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.paper.search import PaperSearch
from ambush.planners.paper.settings import PAPER
from ambush.search import TUNED, Hmcts, Move
from ambush.search.candidates import Candidates, cheapest_subsets
from ambush.search.evader_model.behaviour import predict_moves
from ambush.search.evader_model.safe_region import scratch_for
from ambush.search.evader_model.surrogate import ROAMER, SETTLER
from ambush.search.game import NOWHERE
from ambush.search.hmcts import distinct
from ambush.search.posts import GATE, HIDEOUT, OPEN_GROUND, posts_of
from ambush.search.rollout.playout import HORIZON_REWARD
from ambush.search.rollout.simulation import Simulation, closing_tactics
from ambush.team import WorldState


def post_near(situation, point):
    return int(np.linalg.norm(situation.posts.xy - point, axis=1).argmin())


def test_subsets_come_cheapest_first_and_all_once():
    costs = sorted(np.random.default_rng(0).random(8))
    expected = sorted(combinations(range(8), 3), key=lambda subset: sum(costs[k] for k in subset))
    assert list(cheapest_subsets(costs, 3)) == expected
    assert len(list(islice(cheapest_subsets(range(500), 10), 5))) == 5


def test_the_faster_pursuer_is_matched_to_the_farther_post(arena, situation_of):
    situation = situation_of(arena(walls=[], pursuers=[{"speed": 0.5}, {"speed": 2}]), [(1, 1), (1, 1.3)], (5, 5))
    near, far = post_near(situation, (2, 1.3)), post_near(situation, (5, 1))
    allowed, rng = np.ones(len(situation.posts.xy), bool), np.random.default_rng(0)
    candidates = Candidates(situation.posts, situation.rules, situation.poses[:, :2], [SWEEP], allowed, rng)
    assert [move.post for move in candidates.matched([far, near])] == [near, far]


def test_on_a_ring_the_search_splits_the_team(ring, situation_of):
    situation = situation_of(ring, [(2, 0.35), (2.5, 0.35)], (5.65, 3))
    situation = replace(situation, rules=situation.rules._replace(ticks=90))
    search = Hmcts(situation, TUNED, np.random.default_rng(0))
    assert search.run()
    chasing, chosen = ((Move(STRIKE),) * 2,), search.best().line
    assert (search.simulation.rewards([chosen] * 16, range(16)) > HORIZON_REWARD).mean() > 0.8
    assert (
        search.simulation.rewards([chosen] * 16, range(16)).mean()
        > search.simulation.rewards([chasing] * 16, range(16)).mean()
    )


def test_a_hider_catches_only_a_surrogate_that_cannot_see_through_walls(arena, situation_of, rewards_of):
    scenario = arena(size=(8, 6), walls=[(0.7, 0.7, 7.3, 5.3)])
    situation = situation_of(scenario, [(1, 0.35), (7.6, 0.95)], (3, 0.35))
    situation.surrogates["kind"], situation.surrogates["foresight"] = SETTLER, 1.0
    moves, times = (Move(STRIKE), Move(HIDE, post_near(situation, (7.5, 0.9)))), []
    for global_view in (0, 1):
        situation.surrogates["global_view"] = global_view
        times.append(rewards_of(situation, *moves).mean())
    assert times[0] > times[1] + 0.03


@pytest.mark.parametrize(
    "better", [{"speed": 1.5}, {"capture_radius": 0.7}, {"model": "point"}], ids=["speed", "reach", "turning"]
)
def test_rollouts_use_each_pursuers_own_abilities(arena, better, situation_of, rewards_of):
    def reward(own):
        scenario = arena(
            size=(6, 0.7), walls=[], pursuers=[{"model": "unicycle", **own}, {"speed": 2 - own.get("speed", 1)}]
        )
        situation = situation_of(scenario, [(2, 0.35), (0.2, 0.35)], (5.5, 0.35), headings=np.array([np.pi, 0, 0]))
        situation.surrogates["kind"] = SETTLER
        return rewards_of(situation, Move(STRIKE), Move(STRIKE)).mean()

    assert reward(better) > reward({}) + 0.01


@pytest.mark.parametrize(("scene", "tactic"), [("complex", SWEEP), ("open", ENCIRCLE), ("sparse-small", ENCIRCLE)])
def test_the_search_encircles_where_gates_cannot_enclose(scene, tactic, situation_of):
    situation = situation_of(load_scenario(scene), [(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)], (4.2, 5.5))
    assert closing_tactics(situation, TUNED) == (CORRAL, tactic, STRIKE)
    assert Hmcts(situation, PAPER, np.random.default_rng(0)).follow_up == tactic


def test_the_paper_sends_pursuers_to_gates_and_hideouts_alone(situation_of):
    situation = situation_of(load_scenario("complex"), [(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)], (4.2, 5.5))
    search = PaperSearch(situation, replace(PAPER, nodes=60), np.random.default_rng(0))
    search.run()
    moves = [move for child in search.tree.root.children for move in child.line[0]]
    assert {move.tactic for move in moves} == {APPROACH, HIDE, SWEEP, STRIKE}
    assert OPEN_GROUND not in situation.posts.kinds[[move.post for move in moves if move.tactic <= HIDE]]


def test_without_hiders_no_node_hides(situation_of):
    situation = situation_of(load_scenario("complex"), [(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)], (4.2, 5.5))
    tried, tactics, kinds = [], [], situation.posts.kinds
    for hiders in (True, False):
        search = Hmcts(situation, replace(TUNED, nodes=40, hiders=hiders), np.random.default_rng(0))
        search.run()
        moves = [move for child in search.tree.root.children for move in child.line[0]]
        tried.append({int(kinds[move.post]) for move in moves if move.post != NOWHERE})
        guards = {move for move in moves if move.tactic == HIDE and kinds[move.post] == GATE}
        tactics.append({move.tactic for move in moves if move not in guards})
    assert tactics == [{APPROACH, HIDE, SWEEP, STRIKE, CORRAL}, {APPROACH, SWEEP, STRIKE, CORRAL}]
    assert tried == [{GATE, HIDEOUT, OPEN_GROUND}, {GATE, OPEN_GROUND}]


def test_an_evader_that_stays_put_is_soon_not_taken_for_a_roamer(arena):
    scenario = arena()
    estimator = EvaderEstimator(scenario, 0, TUNED, np.random.default_rng(0))
    estimator.enter(posts_of(terrain_for(scenario)))
    shares = []
    for tick in range(30):
        estimator.observe(WorldState(0.05 * tick, np.array([[0.5, 0.5], [1, 0.5]]), np.array([[5.5, 5.5]])), [0, 1])
        shares.append((estimator.situation([0, 1]).surrogates["kind"] == ROAMER).mean())
    assert shares[0] > 0.25
    assert shares[-1] < 0.05


def test_a_roamer_with_a_detour_margin_passes_a_pursuer_farther_off(arena, situation_of):
    situation = situation_of(arena(size=(10, 6), walls=[], pursuers=[{}]), [(5, 2.2)], (1, 2.5))
    posts, pair = situation.posts, situation.surrogates[:2].copy()
    pair["kind"], pair["foresight"], pair["margin"], pair["detour_margin"] = ROAMER, 0.0, 0.0, [0.0, 1.5]
    goal, gaps = posts.roadmap.sites_at(np.array([9.5, 4.5])), []
    pair["goal"] = goal
    nodes, scratch = posts.roadmap.nodes_at(situation.pursuers), scratch_for(posts.tables, 1)
    for _ in range(20):
        predict_moves(posts.tables, situation.rules, pair, 0.0, nodes, situation.sightings, 0.2, np.empty(3), scratch)
        gaps.append(np.hypot(pair["x"] - 5, pair["y"] - 2.2))
    assert ((pair["x"] > 6) & (pair["goal"] == goal)).all()
    assert np.min(gaps, axis=0)[1] > 1.7 > 1.5 > np.min(gaps, axis=0)[0]


@pytest.mark.parametrize(("evader", "needless"), [((0.2, 0.2), True), ((9.5, 9.5), False)])
def test_a_search_ends_after_its_previews_if_they_promise_an_early_capture(arena, situation_of, evader, needless):
    situation = situation_of(arena(size=(10, 10), walls=[]), [(0.8, 0.3), (0.3, 0.8)], evader)
    search = Hmcts(situation, TUNED, np.random.default_rng(0), current=(Move(CORRAL),) * 2)
    assert search.run()
    assert search.tree.size == (1 if needless else TUNED.nodes)


def test_the_previews_stand_in_for_the_same_rollouts_and_no_others(ring, situation_of):
    situation = situation_of(ring, [(2, 0.35), (2.5, 0.35)], (5.65, 3))
    fresh, previewed = (Simulation(situation, TUNED, None) for _ in range(2))
    previewed.preview(0, 8)
    previewed.work, lines = 0, [(fresh.incumbent,), ((Move(STRIKE),) * 2,)]
    for order, samples in ((1, [0, 0]), (1, [1, 0]), (1, [2, 1]), (-1, [0, 1])):
        np.testing.assert_array_equal(
            previewed.rewards(lines[::order], samples), fresh.rewards(lines[::order], samples)
        )
    assert previewed.work < fresh.work


def test_no_assignment_is_tried_twice_or_sends_two_pursuers_to_one_post():
    apart, together = (Move(APPROACH, 3), Move(HIDE, 4)), (Move(APPROACH, 3), Move(APPROACH, 3, rho=1))
    closing = (Move(STRIKE),) * 2
    assert list(distinct([apart, together, closing, apart])) == [apart, closing]


def test_a_rollout_captures_only_along_a_clear_line(arena, situation_of):
    situation = situation_of(arena(walls=[(3, 0, 3.02, 5.5)], pursuers=[{"capture_radius": 1.5}]), [(2.7, 1)], (3.3, 1))
    simulation = Simulation(replace(situation, rules=situation.rules._replace(ticks=3)), TUNED, None)
    assert (simulation.capture_shares([((Move(STRIKE),),)] * 4, range(4)) < 0).all()
