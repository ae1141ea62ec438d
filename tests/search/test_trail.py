"""Learning an evader's habits, within a round and from one round to the next."""

import numpy as np
import pytest
import shapely

from ambush.geometry import terrain_for
from ambush.planners import carry_over
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.search import TUNED
from ambush.search.evader_model.surrogate import HABITUAL
from ambush.search.game import NOWHERE
from ambush.search.posts import posts_of
from ambush.search.rollout.simulation import Simulation
from ambush.search.trail import CAPACITY, LENGTH, TRUST, new_trail, recalled, record
from ambush.team import WorldState

LAP = shapely.box(1, 1, 9, 9).exterior
IDLE = np.array([[4.5, 5.0], [5.5, 5.0]])


def on_lap(metres):
    return shapely.get_coordinates(LAP.interpolate(metres % LAP.length))


@pytest.fixture
def hall(arena):
    return arena(size=(10, 10), walls=[])


def trail_along(roadmap, points):
    trail = new_trail()
    for site in roadmap.sites_at(points).tolist():
        record(roadmap.tables, trail, site, roadmap.site_spacing)
    return trail


@pytest.mark.parametrize("laps", [2.5, 20.5])
def test_a_trail_foretells_the_rest_of_a_lap_however_long_it_grows(hall, laps):
    roadmap = terrain_for(hall).roadmap
    trail = trail_along(roadmap, on_lap(np.arange(0, laps * LAP.length, 0.1)))
    ahead = LAP.project(shapely.points(roadmap.site_xy[[recalled(trail, steps) for steps in (5, 15)]])) - LAP.length / 2
    assert 2 < ahead[0] < 6 < ahead[1] < 15
    assert trail.status[TRUST] > 0.8
    assert trail.status[LENGTH] <= CAPACITY


def test_a_trail_foretells_nothing_of_the_way_back(hall):
    roadmap, out = terrain_for(hall).roadmap, np.arange(0, 20, 0.1)
    assert recalled(trail_along(roadmap, on_lap(np.r_[out, out[:50:-1]])), 3) == NOWHERE


def test_an_evader_that_runs_laps_is_expected_to_go_on(hall):
    estimator = EvaderEstimator(hall, 0, TUNED, np.random.default_rng(0))
    estimator.enter(posts_of(terrain_for(hall)))
    for t in np.arange(0, 44, 0.1):
        estimator.observe(WorldState(t, IDLE, on_lap(1.6 * t)), [0, 1])
    situation = estimator.situation([0, 1])
    assert (situation.surrogates["kind"] == HABITUAL).mean() > 0.3
    games = Simulation(situation)
    places = situation.posts.roadmap.site_xy[games.play((games.incumbent,), range(24), 8).paths[:, -1]]
    assert np.median(np.linalg.norm(places - on_lap(1.6 * (t + 8 * situation.rules.tick)), axis=1)) < 1.0


@pytest.mark.parametrize("handed_over", [False, True], ids=["clock reset", "new planner"])
def test_the_next_round_begins_with_what_the_last_one_showed(hall, handed_over):
    def goals(planner):
        return [planner.plan(WorldState(t, IDLE, on_lap(1.6 * t))).orders[0].goal for t in np.arange(0, 6, 0.1)]

    hall = hall.model_copy(update={"search": type(hall.search)(nodes=1)})
    veteran, novice = HmctsPlanner(hall), HmctsPlanner(hall)
    for t in np.arange(0, 40, 0.2):
        veteran.plan(WorldState(t, IDLE, on_lap(1.6 * t)))
    if handed_over:
        carry_over(veteran, veteran := HmctsPlanner(hall))
    assert goals(veteran) != goals(novice)
    (remembered,), (fresh,) = veteran._estimators, novice._estimators
    assert recalled(remembered.trail, 3) != NOWHERE == recalled(fresh.trail, 3)
