from dataclasses import replace

import numpy as np
import pytest

from ambush import Episode, load_scenario, run
from ambush.bench.suites import BRISK
from ambush.geometry import terrain_for
from ambush.motion.closing import HIDE, STRIKE
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.search import TUNED, Move
from ambush.search.evader_model.behaviour import predict_moves
from ambush.search.evader_model.safe_region import scratch_for
from ambush.search.evader_model.surrogate import ROAMER, SETTLER, STEERER
from ambush.search.game import NOWHERE
from ambush.search.posts import posts_of
from ambush.search.rollout.simulation import Simulation
from ambush.team import WorldState


def post_near(situation, point):
    return int(np.linalg.norm(situation.posts.xy - point, axis=1).argmin())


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


def test_an_evader_that_stays_put_is_soon_not_taken_for_a_roamer(arena):
    scenario = arena()
    estimator = EvaderEstimator(scenario, 0, TUNED, np.random.default_rng(0))
    estimator.enter(posts_of(terrain_for(scenario)))
    shares = []
    for tick in range(30):
        estimator.observe(WorldState(0.05 * tick, np.array([[0.5, 0.5], [1, 0.5]]), np.array([[5.5, 5.5]])), [0, 1])
        shares.append((estimator.situation([0, 1]).surrogates["kind"] == ROAMER).mean())
    assert shares[0] > 0.15
    assert shares[-1] < 0.05


def test_an_evader_that_plans_its_path_is_seldom_taken_for_a_steerer():
    scenario = load_scenario("complex").model_copy(update={"time_limit": 12})
    episodes = [Episode(scenario, seed, "chase").play().frames for seed in range(4)]

    def share(settings):
        shares = []
        for frames in episodes:
            estimator = EvaderEstimator(scenario, 0, settings, np.random.default_rng(0))
            estimator.enter(posts_of(terrain_for(scenario)))
            for frame in frames:
                estimator.observe(frame.state, [0, 1, 2])
                shares.append(estimator.profile[-1])
        return np.mean(shares)

    assert share(TUNED) < min(0.2, 0.6 * share(replace(TUNED, steerer_discount=1.0)))


def test_a_roamer_with_a_detour_margin_passes_a_pursuer_farther_off(arena, situation_of):
    situation = situation_of(arena(size=(10, 6), walls=[], pursuers=[{}]), [(5, 2.2)], (1, 2.5))
    posts, pair = situation.posts, situation.surrogates[:2].copy()
    pair["kind"], pair["foresight"], pair["margin"], pair["detour_margin"] = ROAMER, 0.0, 0.0, [0.0, 1.5]
    pair["global_view"] = 1
    goal, gaps = posts.roadmap.sites_at(np.array([9.5, 4.5])), []
    pair["goal"] = goal
    nodes, scratch = posts.roadmap.nodes_at(situation.pursuers), scratch_for(posts.tables, 1)
    for _ in range(20):
        predict_moves(
            posts.tables,
            situation.rules,
            pair,
            0.0,
            np.zeros(4),
            nodes,
            situation.sightings,
            situation.trail,
            0.2,
            np.empty(3),
            scratch,
        )
        gaps.append(np.hypot(pair["x"] - 5, pair["y"] - 2.2))
    assert ((pair["x"] > 6) & (pair["goal"] == goal)).all()
    assert np.min(gaps, axis=0)[1] > 1.7 > 1.5 > np.min(gaps, axis=0)[0]


def test_a_rollout_captures_only_along_a_clear_line(arena, situation_of):
    situation = situation_of(arena(walls=[(3, 0, 3.02, 5.5)], pursuers=[{"capture_radius": 1.5}]), [(2.7, 1)], (3.3, 1))
    assert (Simulation(situation).play(((Move(STRIKE),),), range(16), 3).paths != NOWHERE).all()


def test_a_move_is_given_up_when_its_hold_runs_out(arena, situation_of):
    situation = situation_of(arena(size=(20, 2), walls=[], pursuers=[{}]), [(5, 1)], (19, 1))
    games, post = Simulation(situation, follow_up=STRIKE), post_near(situation, (1, 1))
    kept, given_up = (games.poses_after(((Move(HIDE, post, hold=hold),),))[0, 0] for hold in (9.0, 0.4))
    assert kept < 3.8 < 5.3 < given_up


PLAIN_STEERER = {"kind": STEERER, "persistence": 1} | dict.fromkeys(
    ("wall_liking", "edge_liking", "open_space_weight", "wariness"), 0
)


@pytest.mark.parametrize(("flight_distance", "turns_back"), [(4.0, True), (0.3, False)])
def test_a_steerer_heeds_a_pursuer_only_within_its_flight_distance(arena, situation_of, flight_distance, turns_back):
    situation = situation_of(arena(size=(20, 2), walls=[], pursuers=[{}]), [(12, 1)], (9, 1))
    situation.evader_velocity[0] = 1.6
    for trait, value in (PLAIN_STEERER | {"wariness": 20, "flight_distance": flight_distance}).items():
        situation.surrogates[trait] = value
    paths = Simulation(situation).play(((Move(HIDE, post_near(situation, (12, 1))),),), range(8), 3).paths
    assert (situation.posts.roadmap.site_xy[paths[:, -1], 0].mean() < 9) == turns_back


@pytest.mark.parametrize(
    ("liking", "by_walls"), [({"wall_liking": 1.5}, True), ({"edge_liking": 1.5}, True), ({"wall_liking": -1}, False)]
)
def test_a_steerer_keeps_going_along_the_walls_or_off_them(arena, situation_of, liking, by_walls):
    situation = situation_of(arena(size=(10, 10), walls=[(4, 4, 4.3, 6)], pursuers=[{}]), [(5, 5)], (0.4, 3))
    for trait, value in (PLAIN_STEERER | liking).items():
        situation.surrogates[trait] = value
    paths = Simulation(situation).play(((Move(HIDE, post_near(situation, (5, 5))),),), range(8), 20).paths
    places = situation.posts.roadmap.site_xy[paths[:, 8:]]
    assert ((5 - np.abs(places - 5).max(axis=2) < 0.6).mean() > 0.5) == by_walls
    assert np.linalg.norm(np.diff(places[:, ::4], axis=1), axis=2).mean() > 0.7


@pytest.mark.parametrize("model", [{}, BRISK, BRISK | {"wheel_separation": 0.6}], ids=["point", "brisk", "wheels"])
def test_the_game_takes_as_long_as_the_simulator(arena, situation_of, model):
    """A pursuer goes round a wall to an evader that can hardly move."""
    ratios, evader = [], {"speed": 0.001, "start": (6.0, 1.0)}
    for heading in (0.0, 2.0, -2.5):
        pursuer = model | {"start": (1.0, 1.0), "heading": heading}
        scenario = arena(size=(7, 5), walls=[(3, 0, 3.4, 3.2)], pursuers=[pursuer], evaders=[evader])
        situation = situation_of(scenario, [pursuer["start"]], evader["start"], np.array([heading, 0.0]))
        played = Simulation(situation).play(((Move(STRIKE),),), range(1), 200).paces[0]
        ratios.append(played / run(scenario, 0, "chase").time)
    assert ratios == pytest.approx([1] * 3, abs=0.15)
