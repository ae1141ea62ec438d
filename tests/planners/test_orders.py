"""From the assignment that a search chose to the orders of the ticks that follow."""

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.motion.closing import APPROACH, HIDE
from ambush.planners.hmcts import HmctsPlanner
from ambush.search import Hmcts, Move
from ambush.search.posts import GATE, HIDEOUT, posts_of
from ambush.team import Role, Stage, WorldState

AWAY, EVADER = np.array([[0.5, 3.0], [3.0, 0.5]]), np.array([7.5, 7.5])


@pytest.fixture
def ambush_at(arena):
    """The (2, 2) posts of an attacker and a hider, and a function from positions to the orders of that assignment."""
    scenario = arena(size=(8, 8), walls=[(1, 1, 7, 7)])
    posts = posts_of(terrain_for(scenario))
    nearest = np.argsort(np.linalg.norm(posts.xy - (0.5, 0.5), axis=1))
    gate, hideout = (int(nearest[posts.kinds[nearest] == kind][0]) for kind in (GATE, HIDEOUT))

    class Decided(Hmcts):
        decided = False

        def improve(self, simulation):
            yield simulation.incumbent if self.decided else (Move(APPROACH, gate), Move(HIDE, hideout, hold=2.0))
            self.decided = True

    planner, clock = HmctsPlanner(scenario, search=Decided), iter(np.arange(0, 9, 0.05))

    def orders(pursuers, evader=EVADER):
        return [planner.plan(WorldState(next(clock), np.array(pursuers), np.array([evader]))) for _ in range(8)][
            -1
        ].orders

    return posts.xy[[gate, hideout]], orders


def test_each_pursuer_is_sent_to_its_post_in_its_role(ambush_at):
    posts, orders = ambush_at
    attacker, hider = orders(AWAY)
    assert (attacker.role, hider.role) == (Role.ATTACKER, Role.HIDER)
    assert attacker.stage == hider.stage == Stage.APPROACH
    np.testing.assert_array_equal([attacker.goal, hider.goal], posts)


def test_an_attacker_goes_on_from_its_post_and_a_hider_waits_until_the_evader_is_near(ambush_at):
    posts, orders = ambush_at
    orders(AWAY)
    orders([posts[0], AWAY[1]])
    attacker, hider = orders([AWAY[0], posts[1]])
    assert attacker.goal != tuple(posts[0])
    assert (hider.stage, hider.goal) == (Stage.WAIT, tuple(posts[1]))
    _, hider = orders([AWAY[0], posts[1]], evader=(0.3, 0.3))
    assert hider.stage != Stage.WAIT


def test_a_hider_gives_up_its_post_when_the_evader_is_overdue(ambush_at):
    posts, orders = ambush_at
    goals = [orders(AWAY)[1].goal for _ in range(7)]
    assert goals[:4] == [tuple(posts[1])] * 4
    assert goals[-1] != tuple(posts[1])
