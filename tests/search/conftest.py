import pytest

from ambush.motion.closing import CORRAL
from ambush.search.corral.networks import corral_on
from ambush.search.corral.policy import OPTIONS, renew_aims
from ambush.search.corral.weights import default_weights
from ambush.search.game import new_state
from ambush.search.rollout.simulation import Simulation


@pytest.fixture
def ring(arena):
    """A corridor round one block."""
    return arena(size=(6, 6), walls=[(0.7, 0.7, 5.3, 5.3)])


@pytest.fixture
def rewards_of():
    return lambda situation, *moves: Simulation(situation).play((moves,), range(64)).rewards


@pytest.fixture
def corralled():
    def settle(situation, tactics=CORRAL, hiders=True, global_view=0.35):
        """The state and the corral once the pursuers have settled on their aims, since each heeds the others'."""
        posts, rules, count = situation.posts, situation.rules._replace(hiders=hiders), len(situation.pursuers)
        state, corral = new_state(count), corral_on(posts, count, OPTIONS, default_weights(rules))
        state.poses[:], state.sightings[:], state.tactics[:] = situation.poses, situation.sightings, tactics
        state.evader[:], state.profile[:] = [*situation.evader, 0, 0], [global_view, 0.25, 0.3, 0.05, 0.1]
        state.nodes[:] = posts.roadmap.nodes_at(situation.poses[:, :2])
        state.aims[:] = posts.tables.site_of[state.nodes[:-1]]
        for _ in range(3):
            renew_aims(posts.tables, rules, state, corral)
        return state, corral

    return settle
