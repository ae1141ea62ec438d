"""`ambush advise` with real episodes, in a room so small that they take a moment each."""

import json
import re
from pathlib import Path

import pytest

from ambush import load_scenario, run
from ambush.advice.episodes import JOURNAL_HEADER, Outcome
from ambush.bench.journal import Journal
from ambush.cli import main

SAMPLES = Path(__file__).parents[1] / "samples"
ROOM = """
workspace: {boundary: [[0, 0], [3, 0], [3, 3], [0, 3]], obstacles: [{circle: {center: [1.5, 1.5], radius: 0.8}}]}
pursuers: [{name: p}]
evaders: [{name: e}]
time_limit: 6
search: {nodes: 6}
"""
NAME = "<b>&仓库"


@pytest.fixture
def ambush(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("room.yaml").write_text(ROOM)
    Path(f"{NAME}.yaml").write_text(ROOM)
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.mark.filterwarnings("error")
def test_a_ring_takes_two_and_the_files_say_so(ambush):
    status, output, notes = ambush(f"advise {NAME}.yaml --rate 80% --episodes 8 --jobs 1 --json")
    assert "best so far: " in notes
    advice = json.loads(output)
    assert (status, advice["pursuers"], advice["time_limit"], advice["teams"][0]["enough"]) == (0, 2, 6, False)
    assert advice["capture_rate_low"] < 0.8 <= advice["capture_rate"]

    scenario = load_scenario(advice["scenario_file"])
    assert [list(pursuer.start) for pursuer in scenario.pursuers] == advice["starts"]
    times = [run(scenario, seed).time for seed in range(advice["episodes"])]
    assert sum(times) / len(times) == pytest.approx(advice["time"], abs=1e-3)

    page = Path(advice["report"]).read_text("utf-8")
    assert "2 pursuers are enough" in page
    assert "&lt;b&gt;&amp;仓库" in page
    assert [link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:"] * 3

    journal = Path(advice["journal"]).read_bytes()
    assert json.loads(ambush(f"advise {NAME}.yaml --rate 0.8 --episodes 8 --json")[1]) == advice
    assert Path(advice["journal"]).read_bytes() == journal


def test_jobs_and_a_cluster_give_the_same_advice(ambush):
    distributed = pytest.importorskip("distributed")
    line = "advise room.yaml --max-pursuers 1 --time-limit 1 --base create3"
    alone = ambush(f"{line} --jobs 1 --out alone")
    assert alone[1].startswith("No team of up to 1 will do")
    assert ambush(f"{line} --jobs 2 --out jobs")[:2] == alone[:2]
    keys = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **keys) as cluster:
        assert ambush(f"{line} --cluster {cluster.scheduler_address} --out cluster")[:2] == alone[:2]
    assert len({Path(folder, "escapes.png").read_bytes() for folder in ("alone", "jobs", "cluster")}) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--base turtlebot", "--base: unknown name 'turtlebot'; did you mean 'turtlebot4'"),
        ("--base create3 --speed 50", "--speed: acceleration: at 0.9, the robot needs"),
        ("--time-limit 0", "--time-limit: should be greater than 0"),
        ("--planner hmtcs", "did you mean 'hmcts'"),
        ("--out .", "scenario.yaml: that would overwrite an input"),
        ("--out bench", "not a journal of advice"),
    ],
)
def test_bad_input_exits_2_and_changes_no_file(ambush, line, message):
    Path("scenario.yaml").write_text(ROOM)
    Path("bench").mkdir()
    Path("bench/journal.jsonl").write_bytes((SAMPLES / "journal-v1.jsonl").read_bytes())
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    status, output, errors = ambush(f"advise scenario.yaml {line}")
    assert (status, output) == (2, "")
    assert message in errors
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_the_kept_journal_opens(tmp_path):
    (path := tmp_path / "journal.jsonl").write_bytes((SAMPLES / "advice-journal-v1.jsonl").read_bytes())
    capture, escape = Journal(path, Outcome, JOURNAL_HEADER).records.values()
    assert (capture.captured, len(capture.places), escape.captured, escape.time) == (True, 1, False, 0.2)
