"""`ambush collect` and `ambush train`, as their users run them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster
from PIL import Image

from ambush.cli import main
from ambush_learning.nare.inference import SHIPPED
from ambush_learning.nare.networks import load_networks, save_networks
from ambush_learning.nare.training.dataset import load_map_data
from ambush_learning.nare.training.trainer import Trainer, split_by_map

SAMPLES = Path(__file__).parents[1] / "samples"
BRIEF = ["--searches", "6", "--rollouts", "6"]


def ambush(*words):
    return main(list(map(str, words)))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.safetensors")}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    assert ambush("collect", "--maps", 2, *BRIEF, "--out", folder) == 0
    return folder


def test_collecting_resumes_with_the_same_result(data, tmp_path):
    kept = Path(shutil.copy(data / "generated-00000.safetensors", tmp_path))
    (tmp_path / "generated-00001.safetensors.part").write_text("cut off")
    written = kept.stat().st_mtime_ns
    assert ambush("collect", "--maps", 2, *BRIEF, "--out", tmp_path) == 0
    assert contents(tmp_path) == contents(data)
    assert kept.stat().st_mtime_ns == written


def test_a_cluster_collects_the_same(data, tmp_path):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert ambush("collect", "--maps", 2, *BRIEF, "--cluster", cluster.scheduler_address, "--out", tmp_path) == 0
    assert contents(tmp_path) == contents(data)


def test_two_jobs_collect_the_same(data, tmp_path):
    assert ambush("collect", "--maps", 2, *BRIEF, "--jobs", 2, "--out", tmp_path) == 0
    assert contents(tmp_path) == contents(data)


def test_a_guide_changes_the_trees_that_are_recorded(data, tmp_path):
    assert ambush("collect", "--maps", 1, *BRIEF, "--guide", SHIPPED, "--out", tmp_path) == 0
    guided, plain = (load_map_data(folder / "generated-00000.safetensors") for folder in (tmp_path, data))
    assert not np.array_equal(guided.searches.posts, plain.searches.posts)


def test_collecting_does_not_mix_recipes(data, capsys):
    assert ambush("collect", "--maps", 2, *BRIEF, "--seed", 1, "--out", data) == 2
    assert "seed: was 0, and is now 1" in capsys.readouterr().err


def test_training_on_ones_own_nav2_map_lowers_the_loss_and_gives_usable_weights(data, tmp_path, capsys):
    pixels = np.full((60, 60), 254, np.uint8)
    pixels[20:24, 15:45] = pixels[38:42, 15:45] = 0
    Image.fromarray(pixels).save(tmp_path / "lab.png")
    nav2 = {"image": "lab.png", "resolution": 0.1, "origin": [0, 0, 0], "negate": 0}
    (tmp_path / "lab.yaml").write_text(json.dumps(nav2 | {"occupied_thresh": 0.65, "free_thresh": 0.2}))
    assert (
        ambush("train", data, "--map", tmp_path / "lab.yaml", *BRIEF, "--epochs", 8, "--out", tmp_path, "--json") == 0
    )
    output = capsys.readouterr()
    summary = json.loads(output.out)
    assert (summary["training_maps"], summary["unseen_maps"]) == (2, 1)
    losses = [float(line.split("training ")[1].split(",")[0]) for line in output.err.splitlines() if "epoch" in line]
    assert losses[-1] < losses[0]
    load_networks(summary["weights"])
    with Image.open(summary["plot"]) as plot:
        assert plot.width > 500

    parts = [load_map_data(path) for path in [*tmp_path.glob("data/*"), *data.iterdir(), *data.iterdir()]]
    training, unseen = split_by_map(parts, 1)
    assert parts[0] in training
    assert {part.notes["map"] for part in training}.isdisjoint(part.notes["map"] for part in unseen)


def test_interrupted_training_resumes_with_the_same_result(data, tmp_path, capsys):
    broken, whole = tmp_path / "broken", tmp_path / "whole"
    broken.mkdir()
    Trainer([load_map_data(path) for path in data.iterdir()], 1, 3, 0, broken / "checkpoint.safetensors").train_epoch()
    assert ambush("train", data, "--epochs", 3, "--out", broken) == 0
    assert "resuming after epoch 1" in capsys.readouterr().err
    assert ambush("train", data, "--epochs", 3, "--out", whole) == 0
    resumed, unbroken = (load_networks(folder / "weights.safetensors").arrays() for folder in (broken, whole))
    for name, array in unbroken.items():
        np.testing.assert_allclose(resumed[name], array, atol=1e-4)

    assert ambush("train", data, "--epochs", 4, "--out", whole) == 2
    assert "epochs: was 3, and is now 4" in capsys.readouterr().err


@pytest.mark.parametrize("version", [1, 2])
def test_a_kept_checkpoint_resumes_and_gives_weights_of_its_version(version, tmp_path):
    sample = load_map_data(SAMPLES / f"nare-data-v{version}.safetensors")
    checkpoint = Path(shutil.copy(SAMPLES / f"nare-checkpoint-v{version}.safetensors", tmp_path))
    trainer = Trainer([sample, replace(sample, notes={"map": "copy"})], 1, 2, 0, checkpoint)
    (first,) = trainer.history
    assert trainer.train_epoch().nae_training < first.nae_training
    save_networks(trainer.networks, tmp_path / "weights")
    assert load_networks(tmp_path / "weights").version == version


def test_data_of_both_versions_train_together(data, tmp_path):
    assert ambush("train", data, SAMPLES / "nare-data-v1.safetensors", "--epochs", 1, "--out", tmp_path) == 0
    assert load_networks(tmp_path / "weights.safetensors").version == 2


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["collect", "--maps", 0], "nothing to collect"),
        (["collect", "--map", "missing.yaml"], "missing.yaml"),
        (["train", "missing"], "missing: holds no data"),
        (["train", SAMPLES / "nare-data-v1.safetensors"], "too few to hold out 1"),
        (["train", SHIPPED], "format: should be ambush-nare-data"),
    ],
)
def test_bad_input_is_refused(words, complaint, tmp_path, capsys):
    assert ambush(*words, "--out", tmp_path) == 2
    assert complaint in capsys.readouterr().err
