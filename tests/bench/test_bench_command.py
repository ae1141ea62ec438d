import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ambush import load_scenario, run
from ambush.bench import benchmark, parallel_map
from ambush.bench.suites import SUITES
from ambush.bench.trial import Trial, play, play_isolated
from ambush.cli import main
from ambush.cli.commands.bench import SUITE_NAMES
from ambush.cli.options import EVADER_NAMES
from ambush.sim.evaders import BUILT_IN

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"
ROOM = """
workspace: {boundary: [[0, 0], [4, 0], [4, 3], [0, 3]]}
pursuers: [{name: p0}, {name: p1}]
evaders: [{name: e0, speed: 0.3, policy: simple}]
"""


@pytest.fixture
def bench(capsys, tmp_path, monkeypatch):
    """Runs `ambush bench` beside room.yaml, and gives its status, output and errors. The pictures are left out."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ambush.bench.report.plot", lambda cells, measure: b"")
    Path("room.yaml").write_text(ROOM)
    return lambda line: (main(["bench", *line.split()]), *capsys.readouterr())


def test_a_benchmark_plays_what_run_plays(bench):
    status, out, _ = bench("--scenario room.yaml --planners chase analytic --trials 2 --seed 5 --json")
    chase, analytic = json.loads(out)["cells"]
    times = [run(load_scenario("room.yaml"), seed, "chase").time for seed in (5, 6)]
    assert (status, chase["captures"], analytic["trials"]) == (0, 2, 2)
    assert [chase["time_min"], chase["time_max"]] == sorted(times)
    assert len(Path("out/bench/room/trials.csv").read_text().splitlines()) == 5


def test_an_interrupted_benchmark_reports_and_resumes(bench, monkeypatch):
    seeds, line = [], "--scenario room.yaml --planners chase --trials 3"

    def play_until_the_third(trial):
        seeds.append(trial.seed)
        if len(seeds) == 3:
            raise KeyboardInterrupt
        return play(trial)

    monkeypatch.setattr(benchmark, "play", play_until_the_third)
    assert bench(line)[0] == 130
    assert "2 of 3 trials" in Path("out/bench/room/report.html").read_text("utf-8")
    assert "holds 2 of the 3" in bench(line)[2]
    assert seeds == [0, 1, 2, 2]

    Path("room.yaml").write_text(ROOM.replace("0.3", "0.2"))
    bench(line)
    assert seeds[4:] == [0, 1, 2], "another scenario's trials must not be reused"


def test_a_terminated_benchmark_reports_and_ends_its_workers(tmp_path):
    (tmp_path / "room.yaml").write_text(ROOM)
    line = "bench --scenario room.yaml --planners chase --trials 5000 --jobs 2"
    command = [sys.executable, "-m", "ambush.cli", *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("trials:") for line in process.stderr)
        process.terminate()
        _, errors = process.communicate(timeout=60)  # the pipe stays open while any worker lives
    assert process.returncode == 143
    assert "Warning" not in errors
    assert "of 5000 trials" in (tmp_path / "out/bench/room/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--suite tabel", "did you mean 'table'"),
        ("--suite table --planners hmtcs", "did you mean 'hmcts'"),
        ("--suite table --settings basics", "did you mean 'basic'"),
        ("--suite table --evader expart", "did you mean 'expert'"),
        ("--suite table --out room.yaml", "--out room.yaml"),
        ("--suite table --sweep search.node=4", "search.node: unknown key; did you mean 'nodes'"),
        ("--suite table --sweep evaders.speed=1,-1", "evaders[0].speed: should be greater"),
        ("--suite table --sweep evaders.policy=expart", "did you mean 'expert'"),
        ("--suite table --sweep pursuers.base=tb4", "no base is called 'tb4'"),
        ("--suite table --sweep pursuers[7].speed=1", "has only 3"),
        ("--suite table --sweep pursuers=2.5", "pursuers: should be a whole number"),
        ("--suite table --sweep dt.x=1", "no part called x"),
        ("--suite table --sweep dt", "dt: needs a list"),
        ("--suite table --sweep dt=[1", "should be KEY=V1,V2"),
        ("--suite table --sweep dt=1 --sweep dt=0.5", "given twice"),
        ("--suite table --planners nowhere:Mine", "cannot be imported"),
    ],
)
def test_bad_input_is_named(bench, line, cause):
    status, out, errors = bench(line)
    assert (status, out) == (2, "")
    assert cause in errors


def test_the_sweeps_vary_what_they_say():
    def swept(suite, trait):
        return [trait(setting.scenarios[0]) for setting in SUITES[suite].settings()]

    assert swept("pursuers", lambda s: len(s.pursuers)) == [2, 3, 4, 5]
    assert swept("speed", lambda s: s.evaders[0].speed / s.pursuers[0].speed) == [1.2, 1.4, 1.6, 1.8, 2, 2.5, 3]
    assert swept("evader", lambda s: s.evaders[0].policy)[::3] == ["simple", "complex", "expert"]
    assert swept("range", lambda s: s.pursuers[0].capture_radius) == [0.4, 0.6, 0.8] * 3


def test_the_help_names_every_suite_and_every_evader():
    assert SUITE_NAMES.replace(" or", ",").split(", ") == list(SUITES)
    assert EVADER_NAMES.split(", ") == list(BUILT_IN)


def test_a_sweep_plays_every_combination_and_gives_each_value_a_column(bench):
    assert (
        bench("--scenario room.yaml --planners chase --trials 1 --sweep pursuers=1,3 --sweep time_limit=1e-1,0.2")[0]
        == 0
    )
    rows = list(csv.DictReader(Path("out/bench/room/trials.csv").read_text().splitlines()))
    played = [(int(row["pursuers"]), float(row["time_limit"]), float(row["time"])) for row in rows]
    assert played == [(1, 0.1, 0.1), (1, 0.2, 0.2), (3, 0.1, 0.1), (3, 0.2, 0.2)]


def test_an_isolated_trial_measures_its_own_process(bench):
    record = play_isolated(Trial(setting="room", planner="chase", seed=1, scenario=load_scenario("room.yaml")))
    assert record.time == run(load_scenario("room.yaml"), 1, "chase").time
    assert record.prepare_s > 0
    assert sys.platform != "linux" or 30 < record.peak_mb < 2000


def test_jobs_run_in_other_processes():
    outcomes = dict(parallel_map(lambda k: (k, os.getpid()), range(4), jobs=2))
    assert sorted(outcomes) == [0, 1, 2, 3]
    assert os.getpid() not in outcomes.values()


def test_a_cluster_does_the_work():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        work = parallel_map(lambda k: (k, distributed.get_worker().name), range(3), cluster=cluster.scheduler_address)
        assert sorted(work) == [(0, 0), (1, 0), (2, 0)]


def test_the_example_plugs_in_a_planner_and_an_evader(tmp_path):
    project = pytest.importorskip("tomllib").loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    (installed := tmp_path / "my_pursuit-0.1.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: my-pursuit\n")
    groups = [[f"[{group}]", *map("=".join, points.items())] for group, points in project["entry-points"].items()]
    (installed / "entry_points.txt").write_text("\n".join(line for group in groups for line in group))
    (tmp_path / "room.yaml").write_text(ROOM)
    line = "-B -m ambush.cli bench --scenario room.yaml --planners posse --evader shy --trials 1 --json"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(EXAMPLE)])}
    output = subprocess.check_output([sys.executable, *line.split()], cwd=tmp_path, env=environment)
    assert [(cell["planner"], cell["captures"]) for cell in json.loads(output)["cells"]] == [("posse", 1)]
