"""The networks, and the files that hold them and their data."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from safetensors.numpy import save_file

from ambush.cli import main
from ambush.scenario import InputError
from ambush.tensors import read_tensors, write_tensors
from ambush_learning.nare import features
from ambush_learning.nare.inference import SHIPPED, WEIGHTS_VARIABLE, load_inference
from ambush_learning.nare.networks import KIND, load_networks
from ambush_learning.nare.questions import GOAL_AT, ROW_WIDTH
from ambush_learning.nare.training.dataset import NOBODY, joined, load_map_data
from ambush_learning.nare.training.scores import predictions

DATA = Path(__file__).parents[1] / "samples" / "nare-data-v1.safetensors"
NEW_DATA = DATA.with_name("nare-data-v2.safetensors")
RELEASED = [[0.013181, 0.000927], [0.006958, 0.007088]]  # by 9ea0f66's NAR and NAE


@pytest.mark.parametrize("weights", [SHIPPED, DATA.with_name("nare-weights-v1.safetensors")])
def test_one_search_in_play_gets_what_a_batch_gets_in_training(weights):
    data, inference = load_map_data(NEW_DATA), load_inference(weights)
    with torch.no_grad():
        ranked, evaluated = predictions(load_networks(weights), data.graph, data.searches)
    places, played = inference.embed(*data.graph), []
    for search in data.searches.split():
        rows, teams = search.rows.astype(np.float32), search.teams[:, search.teams[0] != NOBODY]
        gains = inference.rank(rows, places[0, search.posts], search.replaces)[search.single_changes[1]]
        played.append((gains, inference.evaluate(rows, places[1, search.posts], search.replaces, teams)))
    assert min(ranked.std(), evaluated.std()) > 0.002
    for ours, theirs in zip(zip(*played, strict=True), (ranked, evaluated), strict=True):
        np.testing.assert_allclose(np.concatenate(ours), theirs, atol=1e-5)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("width", [features.WIDTH, ROW_WIDTH])
def test_kept_weights_rank_moves_for_the_clients_of_every_release(version, width):
    data, inference = load_map_data(DATA), load_inference(DATA.with_name(f"nare-weights-v{version}.safetensors"))
    search, places = data.searches.split()[0], inference.embed(*data.graph)
    gains = inference.rank(search.rows[:, :width].astype(np.float32), places[0, search.posts], search.replaces)
    assert gains.shape == (len(search.rows),)
    assert 0.002 < gains.std() < 0.2


def test_weights_of_version_1_give_what_their_release_gave():
    data, inference = load_map_data(DATA), load_inference(DATA.with_name("nare-weights-v1.safetensors"))
    search, places = data.searches.split()[0], inference.embed(*data.graph)
    rows, teams = search.rows.astype(np.float32), search.teams[:, search.teams[0] != NOBODY]
    ranked = inference.rank(rows, places[0, search.posts], search.replaces)
    evaluated = inference.evaluate(rows, places[1, search.posts], search.replaces, teams)
    np.testing.assert_allclose([ranked[-2:], evaluated[-2:]], RELEASED, atol=1e-5)


def test_data_of_version_1_keep_their_numbers():
    stored, rows = read_tensors(DATA, "nare-data")[0]["rows"], load_map_data(DATA).searches.rows
    np.testing.assert_array_equal(rows, np.c_[stored, np.zeros((len(rows), ROW_WIDTH - features.WIDTH))])


def test_nae_sees_how_far_apart_the_goals_are_and_not_how_the_pursuers_are_numbered():
    data, inference = load_map_data(NEW_DATA), load_inference(SHIPPED)
    search = max(data.searches.split(), key=lambda search: len(search.teams))
    rows, teams = search.rows.astype(np.float32), search.teams[:, search.teams[0] != NOBODY]
    given = inference.embed(*data.graph)[1, search.posts], search.replaces
    gains, together = inference.evaluate(rows, *given, teams), rows.copy()
    together[:, GOAL_AT] = rows[-1, GOAL_AT]
    assert np.abs(inference.evaluate(together, *given, teams) - gains).max() > 1e-4
    renumbered = np.c_[teams[:, 0], teams[:, :0:-1]]  # the first pursuer's row also describes the evader
    np.testing.assert_allclose(inference.evaluate(rows, *given, renumbered), gains, atol=1e-5)


def test_searches_can_be_split_and_joined_again():
    searches = load_map_data(DATA).searches
    assert len(searches.split()) > 1
    for again, original in zip(joined(searches.split()), searches, strict=True):
        np.testing.assert_array_equal(again, original)


def rewritten(**changes):
    def write(path):
        arrays = read_tensors(SHIPPED, KIND, newest=2)[0] | changes
        write_tensors(path, KIND, {name: array for name, array in arrays.items() if array is not None}, 2)

    return write


def from_the_future(path):
    save_file({}, path, {"ambush": json.dumps({"format": f"ambush-{KIND}", "version": 3})})


@pytest.mark.parametrize(
    ("write", "complaint"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(SHIPPED.read_bytes()[:-100]), "damaged"),
        (lambda path: path.write_bytes(SHIPPED.read_bytes()[:-4] + bytes(4)), "checksum"),
        (lambda path: torch.save({"a": 1}, path), "not a safetensors file"),
        (lambda path: save_file({"a": np.ones(2)}, path), "format: should be ambush-nare-weights"),
        (lambda path: path.write_bytes(DATA.read_bytes()), "found 'ambush-nare-data'"),
        (from_the_future, "version: this release reads versions 1 to 2 (found 3)"),
        (rewritten(row_mean=None), "row_mean: is missing"),
        (rewritten(row_mean=np.zeros(3)), "row_mean: should have the shape"),
        (rewritten(row_mean=np.array([np.nan])), "row_mean: holds values that are not finite"),
        (rewritten(extra=np.zeros(3)), "extra: is no part of"),
    ],
)
def test_a_bad_weights_file_is_a_clear_error(write, complaint, tmp_path, monkeypatch, capsys):
    write(path := tmp_path / "weights.safetensors")
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(path))
    assert main(["run", "basic", "--planner", "nare"]) == 2
    error = capsys.readouterr().err
    assert str(path) in error
    assert complaint in error


def test_data_with_an_index_out_of_range_are_refused(tmp_path):
    arrays, notes = read_tensors(DATA, "nare-data")
    write_tensors(tmp_path / "bad", "nare-data", arrays | {"replaces": arrays["replaces"] + 10**6}, **notes)
    with pytest.raises(InputError, match="bad: replaces: should hold whole numbers"):
        load_map_data(tmp_path / "bad")


def test_without_the_extra_nare_and_train_say_what_to_install():
    script = "import sys; sys.modules['torch'] = None; from ambush.cli import main; "
    script += "print(main(['train']), main(['run', 'open', '--planner', 'nare']))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["2", "2"]
    assert done.stderr.count("pip install 'ambush-pursuit[learning]'") == 2
