from pathlib import Path

from ambush.mission.record import write_summary
from ambush.mission.status import RoundResult


def test_the_summary_is_written_as_the_kept_sample(tmp_path):
    shared = {"began": "2026-01-02T03:04:05+00:00", "pauses": 1}
    results = [
        RoundResult(number=1, outcome="captured", time=12.345, seed=7, log="/tmp/a, b.jsonl", **shared),
        RoundResult(number=2, outcome="abandoned", collisions=2, seed=8, log="/tmp/a, b.round2.jsonl", **shared),
    ]
    write_summary(tmp_path / "rounds.csv", results)
    sample = Path(__file__).parents[1] / "samples" / "mission-summary-v1.csv"
    assert (tmp_path / "rounds.csv").read_text().splitlines() == sample.read_text().splitlines()
