from itertools import count

import numpy as np

from ambush import load_scenario
from ambush.geometry import terrain_for
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.planners.hmcts.regrouping import Regrouping
from ambush.search import TUNED
from ambush.search.posts import posts_of
from ambush.team import Conditions, WorldState

HALL = """
workspace: {boundary: [[0, 0], [14, 0], [14, 2], [0, 2]]}
pursuers: [{name: p0}, {name: p1}, {name: p2}, {name: p3}]
evaders: [{name: e0}, {name: e1}]
"""
PURSUERS = np.array([[2.5, 0.5], [2.5, 1.5], [11.5, 0.5], [11.5, 1.5]])
EVADERS = np.array([[0.5, 1.0], [13.5, 1.0]])


def test_a_regrouping_spreads_over_ticks_and_judges_the_moment_it_began(tmp_path):
    (tmp_path / "hall.yaml").write_text(HALL)
    scenario, members = load_scenario(tmp_path / "hall.yaml"), [0, 1, 2, 3]
    estimators = [EvaderEstimator(scenario, k, TUNED, np.random.default_rng(0)) for k in range(2)]
    for estimator in estimators:
        estimator.enter(posts_of(terrain_for(scenario, frozenset())))
        estimator.observe(WorldState(0.0, PURSUERS, EVADERS, Conditions()), members)
    regrouping = Regrouping(estimators, [(0, 2), (1, 3)])
    for estimator in estimators:
        estimator.observe(WorldState(9.0, PURSUERS, EVADERS[::-1], Conditions()), members)

    ticks, settled = next((tick, settled) for tick in count(1) if (settled := regrouping.advance()))
    assert settled == [(0, 1), (2, 3)]
    assert ticks > 10
