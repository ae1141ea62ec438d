import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import load_file

from ambush import InputError, load_scenario
from ambush.cli import main
from ambush.geometry import terrain_for
from ambush.motion.closing import CORRAL, STRIKE
from ambush.search import Move
from ambush.search.corral.value import DISCOUNT_TIME
from ambush.search.corral.weights import SHIPPED, VARIABLE, default_weights, load_weights, save_weights
from ambush.search.game import NOWHERE
from ambush.search.rollout.simulation import HORIZON_REWARD, Simulation
from ambush.tensors import read_tensors, write_tensors

FIRST_WEIGHTS = Path(__file__).parents[1] / "samples" / "corral-weights-bare.safetensors"


def with_ticks(situation, ticks):
    return replace(situation, rules=situation.rules._replace(ticks=ticks))


@pytest.mark.parametrize("scene", ["complex", "sparse-large", "open"])
def test_the_corral_alone_captures_far_more_often_than_a_chase(situation_of, rewards_of, scene):
    scenario, rng, captures = load_scenario(scene), np.random.default_rng(0), {CORRAL: [], STRIKE: []}
    for *team, evader in rng.choice(terrain_for(scenario).roadmap.site_xy, (6, 4)):
        situation = with_ticks(situation_of(scenario, team, evader), 100)
        for tactic, found in captures.items():
            found.append(rewards_of(situation, *[Move(tactic)] * 3) > HORIZON_REWARD)
    assert np.mean(captures[CORRAL]) > max(np.mean(captures[STRIKE]) + 0.25, 0.8)


@pytest.mark.parametrize(("mate", "way"), [((3, 0.35), 1), ((3, 5.65), -1)])
def test_a_pursuer_takes_the_way_that_its_mate_leaves_open(ring, situation_of, corralled, mate, way):
    situation = situation_of(ring, [mate, (0.35, 3 - 0.15 * way)], (5.65, 3))
    first, second = situation.posts.tables.site_xy[corralled(situation, hiders=False)[0].aims]
    assert first[0] > 3.3
    assert way * (second[1] - 3) > 0.2


def test_a_pursuer_strikes_only_from_close_by(arena, situation_of, corralled):
    situation = situation_of(arena(walls=[]), [(0.55, 0.55), (5, 5)], (0.15, 0.15))
    assert (corralled(situation)[0].aims == NOWHERE).tolist() == [True, False]


def test_a_pursuer_outside_the_corral_is_taken_to_stay(ring, situation_of, corralled):
    situation = situation_of(ring, [(4, 0.35), (0.35, 3)], (5.65, 3))
    staying = corralled(situation, [CORRAL, STRIKE])[0].aims == situation.posts.roadmap.sites_at(situation.pursuers)
    assert staying[1]


def test_the_forecast_follows_the_time_that_a_whole_game_takes(situation_of):
    scenario, rng, times = load_scenario("complex"), np.random.default_rng(0), []
    for *team, evader in rng.choice(terrain_for(scenario).roadmap.site_xy, (30, 4)):
        games = (Simulation(with_ticks(situation_of(scenario, team, evader), t)) for t in (2, 300))
        short, whole = (game.play((game.incumbent,), range(48)).paces for game in games)
        times.append([short.mean(), DISCOUNT_TIME * (1 - np.exp(-whole / DISCOUNT_TIME)).mean()])
    forecast, played = np.transpose(times)
    assert np.corrcoef(forecast, played)[0, 1] > 0.5
    assert forecast.mean() == pytest.approx(played.mean(), rel=0.3)


def test_weights_from_before_a_feature_was_added_load_with_zeros_for_it(tmp_path):
    weights, path = load_weights(SHIPPED), tmp_path / "older.safetensors"
    save_weights(path, weights)
    arrays, notes = read_tensors(path, "corral")
    for key in ("sensing", "blending"):
        arrays[key] = np.delete(arrays[key], 5, axis=1)
    del notes["policy_features"][5]
    write_tensors(path, "corral", arrays, **notes)
    weights.policy_hidden[:, 5] = weights.policy_output[:, 5] = 0
    for loaded, expected in zip(load_weights(path), weights, strict=True):
        np.testing.assert_array_equal(loaded, expected)


@pytest.mark.parametrize(
    ("notes", "complaint"),
    [
        ({"terms": ["luck"]}, "terms: this release does not know 'luck'"),
        ({"terms": 3}, "terms: should be a list"),
        ({"terms": ["waiting"]}, r"blending: should have the shape \(1,"),
    ],
)
def test_weights_that_do_not_fit_are_refused(tmp_path, notes, complaint):
    save_weights(path := tmp_path / "weights.safetensors", load_weights(SHIPPED))
    arrays, written = read_tensors(path, "corral")
    write_tensors(path, "corral", arrays, **written | notes)
    with pytest.raises(InputError, match=f"weights.safetensors: {complaint}"):
        load_weights(path)


def test_the_first_releases_bare_file_opens_whole(monkeypatch, ring, situation_of):
    monkeypatch.setenv(VARIABLE, str(FIRST_WEIGHTS))
    weights = default_weights(situation_of(ring, [(4, 0.35), (0.35, 3)], (5.65, 3)).rules)
    for loaded, key in zip(weights, ["sensing", "blending", "foreseeing", "pondering"], strict=False):
        stored = load_file(FIRST_WEIGHTS)[key]
        np.testing.assert_array_equal(loaded[loaded != 0], stored[stored != 0])


def test_training_improves_on_its_start_and_writes_weights_that_load(tmp_path, capsys):
    pytest.importorskip("torch")
    options = ["--updates", "200", "--generated", "2", "--out", str(tmp_path), "--json"]
    assert main(["train", "--model", "corral", *options]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["captured"] > summary["captured_at_start"]
    assert list(map(np.shape, load_weights(summary["weights"]))) == list(map(np.shape, load_weights(SHIPPED)))


def test_widened_weights_play_as_they_did():
    pytest.importorskip("torch")
    from ambush_learning.corral.games import Arena, empty_transitions, random_robots
    from ambush_learning.corral.training import initial_weights, widened

    rng = np.random.default_rng(0)
    narrow, robots = initial_weights(rng), random_robots(rng)
    wide = widened(narrow, rng)
    times = [Arena(2, w).play(*robots, 8, 30, np.random.default_rng(0), empty_transitions())[0] for w in (narrow, wide)]
    assert len(wide.policy_hidden) > len(narrow.policy_hidden)
    assert np.isfinite(times[0]).any()
    np.testing.assert_array_equal(*times)


def test_training_resumes_with_the_same_result_and_overwrites_nothing(tmp_path, capsys, monkeypatch):
    pytest.importorskip("torch")
    from ambush_learning.corral import command, training

    def train(folder, *more):
        return main(["train", "--model", "corral", "--generated", "1", "--updates", "4", "--out", str(folder), *more])

    monkeypatch.setattr(command, "LEG", 2)
    assert train(tmp_path / "whole") == 0
    with monkeypatch.context() as patch:
        leg = training.Training.leg
        patch.setattr(training.Training, "leg", lambda self, u, n: leg(self, u, n) if not u.start else 1 / 0)
        with pytest.raises(ZeroDivisionError):
            train(tmp_path / "broken")
    assert train(tmp_path / "broken") == 0
    assert "resuming after update 2" in capsys.readouterr().err
    path = tmp_path / "whole" / "weights.safetensors"
    for resumed, whole in zip(load_weights(tmp_path / "broken" / path.name), load_weights(path), strict=True):
        np.testing.assert_allclose(resumed, whole, atol=1e-5)

    assert train(path.parent, "--seed", "1") == 2
    assert "seed: was 0, and is now 1" in capsys.readouterr().err
    path.write_bytes(FIRST_WEIGHTS.read_bytes())
    assert train(path.parent) == 2
    assert path.read_bytes() == FIRST_WEIGHTS.read_bytes()
