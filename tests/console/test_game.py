"""The game's rules, the study's order and the stored results."""

import asyncio
import csv
import shutil
import socket
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ambush.cli import main
from ambush.console.game import game as game_module
from ambush.console.game.engine import Engine
from ambush.console.game.game import Game
from ambush.console.game.results import Record, Results, settings_of
from ambush.console.game.schedule import Study, Trial
from ambush.console.mission import Phase, Round
from ambush.console.replay import replay_page
from ambush.console.views import best_times
from ambush.scenario import InputError, load_scenario
from ambush.sim.log import read_log

SAMPLE = Path(__file__).parents[1] / "samples" / "rounds-v1.jsonl"
OPEN = load_scenario("open")
STUDY = Study(seed=0, ratios=(1.2, 1.6, 2.0), views=("evader", "global"), repeats=2)
SETTINGS = {"scenario": "0123456789ab", "planner": "hmcts", "study": None}


def record(**changes):
    fields = {"round": 1, "player": "Ada", "view": "evader", "speed_ratio": 1.6, "seed": 0, "outcome": "captured"}
    return Record(**fields | {"time": 4.5, "pauses": 0, "ended": "2026-01-01T12:00:00+00:00"} | changes)


def rows(folder, **dialect):
    return list(csv.reader((folder / "rounds.csv").read_text("utf-8-sig").splitlines(), **dialect))


def test_a_study_gives_all_players_the_same_trials_in_balanced_blocks_of_their_own_order():
    ada, bo = ([trial[:3] for trial in STUDY.order(player)] for player in ("Ada", "Bo"))
    assert ada != bo
    assert sorted(ada) == sorted(bo)
    for block in (ada[:6], ada[6:]):
        assert len(Counter(trial[1:] for trial in block)) == 6
    assert [seed for seed, *_ in ada] == [1, 5, 2, 4, 0, 3, 9, 10, 6, 8, 11, 7]  # so a later release resumes it alike


def test_a_study_repeats_an_abandoned_trial_and_leaves_it_out_of_the_summary():
    records = [record(), record(outcome="abandoned"), record(player="Bo", outcome="escaped", time=30)]
    assert STUDY.next_trial("Ada", records) == STUDY.order("Ada")[1]
    assert STUDY.next_trial("Ada", [record()] * 12) is None
    assert STUDY.summary(records).splitlines()[2].split() == ["evader", "1.6", "2", "1", "4.5", "s"]


def test_a_trial_may_make_an_evader_faster_than_its_preset(arena):
    scenario = arena(pursuers=[{"base": "create3"}], evaders=[{"base": "create3"}])
    assert Trial(0, "evader", 2.0).applied_to(scenario).evaders[0].speed == 2 * scenario.pursuers[0].speed


def test_best_times_hold_each_player_once():
    times = [("Ada", 3.0), ("Bo", 5.0), ("Ada", 9.0), ("Cy", None), ("Di", 9.0)]
    rounds = [Round(1, "captured", 1.0, player=player, survived=survived) for player, survived in times]
    assert best_times(rounds) == [("Ada", 9.0), ("Di", 9.0), ("Bo", 5.0)]


def test_a_round_pauses_for_a_stop_or_a_lost_driver_and_belongs_to_its_player(arena, tmp_path, monkeypatch):
    monkeypatch.setattr(game_module, "COUNTDOWN", 0.05)
    scenario = arena((30, 4), (), [{"start": (1, 2)}], [{"start": (25, 2)}])

    async def script(game):
        async def until(condition):
            while not condition(game.snapshot()):
                await asyncio.sleep(0.01)

        async def start():
            t = game.snapshot().state.t
            assert await game.command("start") is None
            await until(lambda snapshot: snapshot.state.t > t + 0.1)

        assert await game.command("start") == "nobody is in the driver's seat"
        game.steer("Ada", None, away=False)
        await game.command("start")
        await game.command("stop")  # while it loads, which takes the start back
        await until(lambda snapshot: snapshot.phase is not Phase.LOADING)
        await asyncio.sleep(0.2)
        assert game.snapshot().phase is Phase.WAITING

        await start()
        await game.command("stop")
        paused_at = game.snapshot().state.t
        await asyncio.sleep(0.3)
        assert game.snapshot().state.t <= paused_at + scenario.dt + 1e-9
        await start()
        game.steer("Ada", None, away=True)
        assert game.snapshot().phase is Phase.PAUSED
        assert await game.command("start") == game.snapshot().refusals["start"] == "the driver, Ada, is away"
        game.steer("Bo", (1, 0), away=False)
        assert np.isnan(game.snapshot().state.positions).all()  # nothing is left of Ada's trial
        assert await game.command("reset") == "no round has begun"
        await until(lambda snapshot: snapshot.phase is Phase.WAITING)
        await start()

    async def run(results):
        game = Game(scenario, "chase", STUDY, results, kept=True)
        running = asyncio.create_task(game.run())
        try:
            await asyncio.wait_for(script(game), 300)
        finally:
            running.cancel()
            with suppress(asyncio.CancelledError):
                await running

    with closing(Results(tmp_path, settings_of(scenario, "chase", STUDY), scenario)) as results:
        asyncio.run(run(results))
    found = [(r.round, r.player, r.outcome, r.pauses, r.seed) for r in results.records]
    first = {player: STUDY.order(player)[0].seed for player in ("Ada", "Bo")}
    assert found == [(1, "Ada", "abandoned", 2, first["Ada"]), (2, "Bo", "abandoned", 0, first["Bo"])]


def test_the_first_journal_opens_whole_and_is_carried_on(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "rounds.jsonl")
    (tmp_path / "round-003.jsonl").touch()  # as a crash leaves it
    with closing(Results(tmp_path, SETTINGS, OPEN)) as results:
        assert results.records == [record(), record(round=2, player="Zo\u00eb", seed=1, outcome="escaped", time=30)]
        results.add(record(round=results.next_number()))
    assert [row[0] for row in rows(tmp_path)] == ["round", "1", "2", "4"]
    assert rows(tmp_path)[:3] == list(csv.reader(SAMPLE.with_suffix(".csv").read_text("utf-8-sig").splitlines()))


def test_a_folder_of_other_rounds_or_of_another_game_is_refused(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "rounds.jsonl")
    with pytest.raises(InputError, match=r"rounds.jsonl: planner: its rounds were played with 'hmcts', not 'chase'"):
        Results(tmp_path, SETTINGS | {"planner": "chase"}, OPEN)
    with closing(Results(tmp_path, SETTINGS, OPEN)), pytest.raises(InputError, match="another game is writing there"):
        Results(tmp_path, SETTINGS, OPEN)


@pytest.fixture
def kept_study(tmp_path):
    """A folder that an earlier release wrote, with the scenario and the study that it was played with."""
    folder = shutil.copytree(SAMPLE.with_name("study-v1"), tmp_path / "study")
    return folder, load_scenario(folder / "room.yaml"), Study(0, (1.2, 2.0), ("evader",), 1)


@pytest.mark.parametrize("digest", [{}, {"scenario": "as a later release might write it"}])
def test_a_kept_study_resumes_at_its_next_trial(kept_study, digest):
    folder, scenario, study = kept_study
    before = (folder / "rounds.jsonl").read_text()
    with closing(Results(folder, settings_of(scenario, "chase", study) | digest, scenario)) as results:
        (played,) = results.records
        assert {played.speed_ratio, study.next_trial("Ann", results.records).speed_ratio} == {1.2, 2.0}
        results.add(record(round=results.next_number()))
    assert (folder / "rounds.jsonl").read_text().startswith(before)
    assert not list(folder.glob("*edited*"))


def test_other_settings_are_refused_by_what_differs(kept_study):
    folder, scenario, study = kept_study
    slower = scenario.model_copy(update={"pursuers": (scenario.pursuers[0].changed(speed=0.5),)})
    with pytest.raises(InputError) as refusal:
        Results(folder, settings_of(slower, "chase", replace(study, repeats=3)), slower)
    assert "scenario.pursuers[0].speed: its rounds were played with 1.0, not 0.5" in str(refusal.value)
    assert "study.repeats: its rounds were played with 1, not 3" in str(refusal.value)


def test_a_round_that_ends_with_the_players_capture_is_replayed_as_a_capture(arena, tmp_path):
    scenario = arena((30, 4), (), [{"start": (1, 2)}], [{"start": (2, 2)}, {"start": (28, 2)}])
    log = tmp_path / "round.jsonl"

    async def play():
        with closing(Engine("chase")) as engine:
            await engine.load(scenario, 0, log)
            while not (await engine.step((0.0, 0.0)))[1]:
                pass

    asyncio.run(play())
    assert '"outcome":"captured","steered":true' in replay_page(read_log(log))
    assert '"outcome":"captured"' in replay_page(replace(read_log(log), result=None))  # as earlier releases left it
    assert '"outcome":"cut off"' in replay_page(replace(read_log(log), result=None, frames=read_log(log).frames[:-1]))


def test_an_edited_table_is_kept(tmp_path):
    with closing(Results(tmp_path, SETTINGS, OPEN)) as results:
        results.add(record())
        results.add(record(round=2))
        results.table.write_text("my notes")
        results.add(record(round=3))
    assert [path.read_text() for path in tmp_path.glob("*edited*")] == ["my notes"]
    assert len(rows(tmp_path)) == 4


@pytest.mark.parametrize("name", ["=1+1", "+1", "-2", "@SUM(A1)", "007", 'a,"b"', "a;=1+1", 'a; "=1', "\u674e"])
def test_a_name_is_text_in_a_spreadsheet(tmp_path, name):
    with closing(Results(tmp_path, SETTINGS, OPEN)) as results:
        results.add(record(player=name))
    cell = rows(tmp_path)[1][1]
    assert cell.replace("'", "") == name
    assert cell[0].isalpha() or cell[0] == "'"
    assert not any(part.lstrip('" ').startswith("=") for part in rows(tmp_path, delimiter=";")[1])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--port 80", "--port: needs --web"),
        ("--web --repeats 2", "--repeats: needs --study"),
        ("--web --url lab.example", "--url: should be an address"),
        ("--web --port 99999", "cannot listen on '127.0.0.1', port 99999"),
        ("--web --port {busy}", "choose another port"),
    ],
)
def test_bad_flags_are_named(flags, words, capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert main(["play", "open", *flags.format(busy=other.getsockname()[1]).split()]) == 2
    assert words in capsys.readouterr().err
