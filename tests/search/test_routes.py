import numpy as np

from ambush.motion.closing import APPROACH, HIDE
from ambush.search import TUNED, Move
from ambush.search.game import NOWHERE
from ambush.search.rollout.simulation import Simulation
from ambush.search.routes import Routes


def post_near(situation, point):
    return int(np.linalg.norm(situation.posts.xy - point, axis=1).argmin())


def test_values_of_rho_are_ranked_by_phi_and_those_with_the_same_route_are_dropped(arena, situation_of):
    """The hider's shortest way round the block is in the evader's view, and a slightly longer one is not."""
    situation = situation_of(arena(), [(1.5, 2.8), (0.3, 5.7)], (3, 0.5))
    routes = Routes(situation, TUNED.rhos)
    unseen, shortest = routes.downsample(0, Move(HIDE, post_near(situation, (4.4, 2.8))))
    assert (shortest.rho, routes.via(0, shortest)) == (0, NOWHERE)
    assert situation.posts.tables.site_xy[routes.via(0, unseen), 1] > 3


def test_in_a_rollout_rho_takes_an_attacker_wide_of_the_evader(arena, situation_of):
    situation = situation_of(arena(size=(10, 10), walls=[], pursuers=[{}]), [(1, 5)], (5, 5))
    simulation, post = Simulation(situation), post_near(situation, (9, 5))
    plain, wide = (abs(simulation.poses_after(((Move(APPROACH, post, rho),),))[0, 1] - 5) for rho in (0, 2))
    assert wide > plain + 0.5
