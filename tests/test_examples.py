"""The code of the tutorial and of the training example, with little of each kind of work."""

import csv
import json
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from ambush.cli import main

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def test_the_tutorial_runs():
    page, names = re.sub(r"(trials[= ])\d+", r"\g<1>1", (ROOT / "docs/tutorial.md").read_text()), {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if file := re.match(r"# (\w+\.py)", code):
            Path(file[1]).write_text(code)
        elif language == "python":
            exec(code, names)
        elif code.startswith("ambush "):
            assert main(shlex.split(code)[1:]) == 0
    assert Path("out/cutoff/success.png").read_bytes().startswith(b"\x89PNG")
    for folder, swept in [("out/cutoff", "evaders.speed"), ("out/bench/basic", "pursuers")]:
        rows = csv.DictReader(Path(folder, "trials.csv").read_text().splitlines())
        assert len({float(row[swept]) for row in rows if row["planner"] == "Cutoff"}) == 2


def test_the_example_trains_an_evader_that_the_benchmark_plays(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["train_evader.py", "--steps", "32"])
    runpy.run_path(str(ROOT / "examples/train_evader.py"), run_name="__main__")
    monkeypatch.syspath_prepend(ROOT / "examples")
    line = (
        "bench --scenario complex --planners chase --evader train_evader:learned --sweep time_limit=1 --trials 1 --json"
    )
    assert main(line.split()) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["cells"][0]["trials"] == 1
    assert "Every evader plays train_evader:learned" in Path("out/bench/complex/report.html").read_text("utf-8")
