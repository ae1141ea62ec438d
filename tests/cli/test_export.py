import json
from pathlib import Path

import pytest

from ambush.cli import main

ARENA = "workspace: {boundary: [[0, 0], [4, 0], [4, 4], [0, 4]]}\npursuers: [{name: p0}]\nevaders: [{name: e0}]\n"


@pytest.mark.parametrize(
    ("simulator", "names"), [("gazebo", ["basic.sdf", "basic.bridge.yaml"]), ("stage", ["basic.world"])]
)
def test_it_writes_the_files_that_it_names(simulator, names, tmp_path, capsys):
    out = tmp_path / "new folder" / "worlds"
    assert main(["export", simulator, "basic", "--out", str(out), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"files": [str(out / name) for name in names]}
    assert sorted(path.name for path in out.iterdir()) == sorted(names)


def test_the_seed_decides_the_random_starts(tmp_path, capsys):
    (tmp_path / "arena.yaml").write_text(ARENA)

    def export(seed):
        main(["export", "stage", str(tmp_path / "arena.yaml"), "--out", str(tmp_path), "--seed", seed])
        return Path(capsys.readouterr().out.strip()).read_text()

    assert export("1") == export("1") != export("2")


def test_it_never_overwrites_the_scenario(tmp_path, capsys):
    (scenario := tmp_path / "arena.world").write_text(ARENA)
    assert main(["export", "stage", str(scenario), "--out", str(tmp_path)]) == 2
    assert "overwrite" in capsys.readouterr().err
    assert scenario.read_text() == ARENA


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert main(["export", "gazebo", "basic", "--out", str(tmp_path / "taken")]) == 2
    assert "taken" in capsys.readouterr().err
