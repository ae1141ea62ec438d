import json
from pathlib import Path

import numpy as np
import pytest

from ambush.scenario import InputError, load_scenario
from ambush.sim import Frame, run
from ambush.sim.log import LogWriter, read_log
from ambush.team import Conditions, Plan, Role, WorldState

SAMPLE = Path(__file__).parents[1] / "samples" / "episode-v1.jsonl"
TEXT = SAMPLE.read_text()
LINES = TEXT.splitlines(keepends=True)


def read(tmp_path, content):
    path = tmp_path / "episode.jsonl"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_log(path)


def test_a_log_gives_back_every_state_and_plan(tmp_path):
    scenario, frames = load_scenario(SAMPLE.with_name("scenario-v1.yaml")).model_copy(update={"time_limit": 1}), []
    result = run(scenario, 3, on_frame=frames.append)
    with LogWriter(tmp_path / "log", scenario, 3, "hmcts") as writer:
        for frame in frames:
            writer.write(frame)
        assert len(read_log(tmp_path / "log").frames) == len(frames) >= 10  # already on disk
        writer.finish(result)
    log = read_log(tmp_path / "log")
    assert (log.scenario, log.scenario.source, log.seed, log.planner) == (scenario, scenario.source, 3, "hmcts")
    assert log.result == vars(result)
    for logged, played in zip(log.frames, frames, strict=True):
        assert logged.plan == played.plan
        np.testing.assert_equal(vars(logged.state), vars(played.state))


def test_unknown_positions_are_null_and_read_back_as_nan(tmp_path):
    state = WorldState(0.0, np.ones((3, 2)), np.full((1, 2), np.nan), headings=np.array([0, 1, 2, np.nan]))
    with LogWriter(tmp_path / "log", load_scenario("open"), 0, "hmcts") as writer:
        writer.write(Frame(state, Plan(0, ())))
    assert '"evaders":[null]' in (tmp_path / "log").read_text()
    np.testing.assert_equal(vars(read_log(tmp_path / "log").frames[0].state), vars(state))


def test_the_kept_sample_still_opens():
    log = read_log(SAMPLE)
    first, last = log.frames[0], log.frames[-1]
    assert (len(log.frames), log.result["captured"], last.state.t) == (7, False, pytest.approx(0.6))
    assert first.state.pursuers[0].tolist() == [0.5, 0.5]
    assert first.state.conditions == Conditions(absent=frozenset({"p2"}), removed=frozenset({"screen"}))
    assert last.state.conditions == Conditions(failed=frozenset({"p1"}), removed=frozenset({"pillar"}))
    assert last.plan.orders[1].role is Role.IDLE


@pytest.mark.parametrize("tail", ["", "\0" * 50])
def test_a_cut_log_opens_up_to_the_cut(tmp_path, tail):
    for cut in range(len(LINES[0]), len(TEXT) - 2, 97):
        whole = [line for line in TEXT[:cut].splitlines() if f"{line}\n" in LINES]
        log = read(tmp_path, TEXT[:cut] + tail)
        assert (len(log.frames), log.result) == (sum(line.startswith('{"state"') for line in whole), None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_that_went_through_windows_reads_the_same(tmp_path, encoding):
    assert read(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding)).result == read_log(SAMPLE).result


def state(**changes):
    return json.dumps({"state": {"t": 0, "pursuers": [[1, 1]] * 3, "evaders": [[2, 2]]} | changes}) + "\n"


REFUSED = {
    "not an episode log": "version: 1\ndt: 2\n",
    "cut off within its first line": TEXT[:100],
    "reads version 1": TEXT.replace('"version":1', '"version":2', 1),
    "line 2: not valid JSON": LINES[0] + "[" * 100_000 + "\n" + state(),
    "line 3: not valid JSON": LINES[0] + state() + state().replace("}}", "},}"),
    "line 2: state.pursuers: has 1 items": LINES[0] + state(pursuers=[[1, 1]]),
    "line 2: state.t: should be a finite": LINES[0] + state(t=float("nan")),
    "line 3: state.t: time runs backwards": LINES[0] + state(t=1) + state(),
    "longer than the limit": LINES[0] + "x" * 8_000_001,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_damage_is_named(tmp_path, cause):
    with pytest.raises(InputError, match=f"episode.jsonl: .*{cause}"):
        read(tmp_path, REFUSED[cause])
