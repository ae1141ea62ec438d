import numpy as np
import pytest
from hypothesis import settings

from ambush.geometry import terrain_for
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.scenario import Scenario
from ambush.search import TUNED
from ambush.search.posts import posts_of
from ambush.team import WorldState

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _map_cache_of_its_own(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AMBUSH_MAP_CACHE", str(tmp_path_factory.mktemp("map_cache")))
        yield


@pytest.fixture(scope="session")
def arena():
    """Builds a scenario in a rectangle. Each wall is (x0, y0, x1, y1), or a whole obstacle's keys."""

    def box(x0, y0, x1, y1):
        return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]

    def build(size=(6, 6), walls=((2, 2, 4, 4),), pursuers=({}, {}), evaders=({},), **keys):
        obstacles = [wall if isinstance(wall, dict) else {"polygon": box(*wall)} for wall in walls]
        return Scenario(
            workspace={"boundary": box(0, 0, *size), "obstacles": obstacles},
            pursuers=[{"name": f"p{k}", **robot} for k, robot in enumerate(pursuers)],
            evaders=[{"name": f"e{k}", **robot} for k, robot in enumerate(evaders)],
            **keys,
        )

    return build


@pytest.fixture
def situation_of():
    def first_moment(scenario, pursuers, evader, headings=None):
        estimator, members = EvaderEstimator(scenario, 0, TUNED, np.random.default_rng(0)), list(range(len(pursuers)))
        estimator.enter(posts_of(terrain_for(scenario)))
        estimator.observe(
            WorldState(0.0, np.array(pursuers, float), np.array([evader], float), headings=headings), members
        )
        return estimator.situation(members)

    return first_moment
