import csv
import io
import math
from pathlib import Path

import pytest
from scipy import stats

from ambush.bench import mean_interval, share_interval
from ambush.bench.journal import Journal, Record
from ambush.bench.report import write_report
from ambush.bench.summary import summarise
from ambush.scenario import InputError

SAMPLE = (Path(__file__).parents[1] / "samples" / "journal-v1.jsonl").read_text()


def record(planner, seed, time, setting="room"):
    costs = {"replans": 2, "collisions": 1, "plan_ms": 3, "plan_cpu_ms": 2, "scenario": "s", "engine": "e"}
    return Record(setting=setting, planner=planner, seed=seed, captured=time < 30, time=time, **costs)


@pytest.mark.parametrize(("successes", "trials"), [(0, 5), (5, 5), (37, 100), (1, 1)])
def test_a_share_has_wilsons_interval(successes, trials):
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert share_interval(successes, trials) == pytest.approx((successes / trials, *expected))


def test_a_mean_has_students_interval():
    values = [3.0, 4.5, 9.0, 30.0]
    assert mean_interval(values)[1:] == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
    assert math.isnan(mean_interval([2.0]).low)


def test_planners_are_compared_seed_by_seed():
    records = [record("a", 0, 5), record("a", 1, 20), record("a", 2, 30), record("b", 1, 22), record("b", 0, 7)]
    first, second = summarise(records, ["room", "unplayed"], ["a", "b"])
    assert (first["trials"], first["captures"], first["collisions"], first["time_max"]) == (3, 2, 3, 30)
    assert first["time"] == pytest.approx(55 / 3)
    assert (second["time_gap"], second["time_gap_low"], second["time_gap_high"]) == (2, 2, 2)


def test_names_stay_text_in_the_report(tmp_path):
    setting, planner = "=1+$\\x$", "<script>"
    records = [record(planner, 0, 5, setting)]
    write_report(tmp_path, planner, [planner], records, summarise(records, [setting], [planner]))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>" not in page
    assert page.count("src=") == page.count('src="data:image/png;base64,') == 3
    for name in ("trials.csv", "summary.csv"):
        assert next(csv.DictReader(io.StringIO((tmp_path / name).read_text())))["setting"] == f"'{setting}"


@pytest.mark.parametrize(
    "saved",
    [SAMPLE.encode(), SAMPLE.replace("\n", "\r\n").encode("utf-16"), f'{SAMPLE}{{"setting":"ba'.encode()],
    ids=["kept sample", "saved by Windows", "cut off"],
)
def test_a_journal_is_read_and_continued(saved, tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_bytes(saved)
    Journal(path).add(record("a", 9, 1.5))
    played = [(r.setting, r.planner, r.seed) for r in Journal(path).records.values()]
    assert played == [("basic", "hmcts", 0), ("basic", "hmcts", 1), ("room", "a", 9)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("my notes\nand more", "not a benchmark's journal"),
        (SAMPLE.replace('"version": 1', '"version": 2'), "version: this release reads version 1"),
        (SAMPLE.replace('"seed":0', '"seed":"x"'), "line 2: seed"),
    ],
)
def test_a_bad_journal_is_refused_and_left_alone(text, cause, tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        Journal(path)
    assert path.read_text() == text
