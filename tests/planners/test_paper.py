from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest

from ambush import load_scenario
from ambush.motion.closing import APPROACH, ENCIRCLE, HIDE, STRIKE, SWEEP
from ambush.planners.paper import PAPER
from ambush.planners.paper.candidates import Candidates, cheapest_subsets
from ambush.planners.paper.search import PaperSearch, distinct
from ambush.search import Move
from ambush.search.posts import OPEN_GROUND
from ambush.search.rollout.simulation import Simulation

STARTS = [(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)], (4.2, 5.5)


def test_subsets_come_cheapest_first_and_all_once():
    costs = sorted(np.random.default_rng(0).random(8))
    expected = sorted(combinations(range(8), 3), key=lambda subset: sum(costs[k] for k in subset))
    assert list(cheapest_subsets(costs, 3)) == expected
    assert len(list(islice(cheapest_subsets(range(500), 10), 5))) == 5


def test_the_faster_pursuer_is_matched_to_the_farther_post(arena, situation_of):
    situation = situation_of(arena(walls=[], pursuers=[{"speed": 0.5}, {"speed": 2}]), [(1, 1), (1, 1.3)], (5, 5))
    near, far = (int(np.linalg.norm(situation.posts.xy - point, axis=1).argmin()) for point in ((2, 1.3), (5, 1)))
    candidates = Candidates(situation, situation.poses[:, :2], [SWEEP], np.random.default_rng(0))
    assert [move.post for move in candidates.matched([far, near])] == [near, far]


@pytest.mark.parametrize(("scene", "tactic"), [("complex", SWEEP), ("open", ENCIRCLE), ("sparse-small", ENCIRCLE)])
def test_it_encircles_where_gates_cannot_enclose(scene, tactic, situation_of):
    situation = situation_of(load_scenario(scene), *STARTS)
    assert PaperSearch(PAPER, np.random.default_rng(0)).closing_tactic(situation) == tactic


def test_it_sends_pursuers_to_gates_and_hideouts_alone(situation_of):
    situation = situation_of(load_scenario("complex"), *STARTS)
    search = PaperSearch(replace(PAPER, nodes=60), np.random.default_rng(0))
    assert list(search.improve(Simulation(situation, follow_up=SWEEP, rhos=PAPER.rhos)))
    moves = [move for child in search.tree.root.children for move in child.line[0]]
    assert {move.tactic for move in moves} == {APPROACH, HIDE, SWEEP, STRIKE}
    assert OPEN_GROUND not in situation.posts.kinds[[move.post for move in moves if move.tactic <= HIDE]]


def test_no_assignment_is_tried_twice_or_sends_two_pursuers_to_one_post():
    apart, together = (Move(APPROACH, 3), Move(HIDE, 4)), (Move(APPROACH, 3), Move(APPROACH, 3, rho=1))
    closing = (Move(STRIKE),) * 2
    assert list(distinct([apart, together, closing, apart])) == [apart, closing]
