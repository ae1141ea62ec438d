"""A mission's files: nothing that was recorded is lost, whatever restarts."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from ambush.mission.rounds import Rounds
from ambush.mission.state_machine import StateMachine
from ambush.mission.status import RoundResult
from ambush.mission.summary import Summary
from ambush.sim import Frame
from ambush.sim.log import read_log
from ambush.team import WorldState

SAMPLE = Path(__file__).parents[1] / "samples" / "mission-summary-v1.csv"
POSES = np.array([(1.0, 1.0, 0.0), (5.0, 5.0, 0.0)])


@pytest.fixture
def launch(arena, tmp_path):
    """Makes the rounds of a new mission node, always with the same log."""
    return lambda: Rounds(arena(pursuers=({},)), 0, "chase", str(tmp_path / "game.jsonl"), teleports=False)


@pytest.fixture
def status(arena):
    return StateMachine(arena(pursuers=({},)), autostart=False).status()


def play(rounds, *times):
    if not rounds.current.began:
        rounds.begin(POSES)
    for t in times:
        rounds.record.write(Frame(WorldState(t, POSES[:1, :2], POSES[1:, :2]), None))
    rounds.record.close()


def outcomes(folder):
    return [(result.number, result.outcome) for result in Summary(folder / "game.rounds.csv").found]


def test_the_summary_is_written_as_the_kept_sample(tmp_path):
    shared = {"began": "2026-01-02T03:04:05+00:00", "pauses": 1}
    results = [
        RoundResult(number=1, outcome="captured", time=12.345, seed=7, log="/tmp/a, b.jsonl", **shared),
        RoundResult(number=2, outcome="abandoned", collisions=2, seed=8, log="/tmp/a, b.round2.jsonl", **shared),
    ]
    Summary(tmp_path / "rounds.csv").write(results)
    assert (tmp_path / "rounds.csv").read_text().splitlines() == SAMPLE.read_text().splitlines()


def test_a_second_launch_goes_on_from_the_kept_summary_and_replaces_no_log(launch, status, tmp_path):
    shutil.copy(SAMPLE, tmp_path / "game.rounds.csv")
    earlier = [tmp_path / name for name in ("game.jsonl", "game.round3.jsonl")]  # a crash left the last with no row
    for log in earlier:
        log.write_text("earlier")
    play(rounds := launch(), 0.0)
    rounds.end("timed out", status)
    assert outcomes(tmp_path) == [(1, "captured"), (2, "abandoned"), (4, "timed out")]
    assert (tmp_path / "game.rounds.csv").read_text().startswith(SAMPLE.read_text())
    assert [log.read_text() for log in earlier] == ["earlier"] * 2
    assert len(read_log(tmp_path / "game.round4.jsonl").frames) == 1


def test_two_launches_at_once_share_no_log(launch):
    one, other = launch(), launch()
    play(one, 0.0)
    play(other, 0.0, 0.1)
    assert [len(read_log(rounds.current.log).frames) for rounds in (one, other)] == [1, 2]


@pytest.mark.parametrize(
    ("save", "kept"),
    [
        (lambda text: text.replace(",", ";").replace("12.35", "12,35").encode("utf-16"), 2),
        (lambda text: (text + "my own total,24\n").encode(), 0),
        (lambda text: text.replace("12.35", "nan").encode(), 0),
    ],
)
def test_a_summary_that_was_saved_again_is_read_if_it_can_be_and_kept_either_way(launch, status, tmp_path, save, kept):
    (tmp_path / "game.rounds.csv").write_bytes(saved := save(SAMPLE.read_text("utf-8-sig")))
    play(rounds := launch(), 0.0)
    assert ("game.rounds.csv: line " in rounds.summary.note) == (not kept)
    rounds.end("captured", status)
    assert len(outcomes(tmp_path)) == kept + 1
    assert (tmp_path / "game.rounds.edited-1.csv").read_bytes() == saved


def test_a_restarted_mission_carries_on_the_same_log_and_row(launch, status, tmp_path):
    play(first := launch(), 0.0, 0.1, 0.2)
    backup = first.current
    first.end("abandoned", status)  # as it shuts down
    with open(backup.log, "a") as log:
        log.write('{"state":{"t":0.3,"pur')
    (second := launch()).resume(backup)
    play(second, 0.1, 0.25, 0.35)
    second.end("captured", status)
    assert [frame.state.t for frame in read_log(backup.log).frames] == [0.0, 0.1, 0.2, 0.25, 0.35]
    assert outcomes(tmp_path) == [(1, "captured")]
    assert len(list(tmp_path.iterdir())) == 2
