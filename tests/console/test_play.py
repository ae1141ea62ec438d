"""Whole rounds of `ambush play --web`, in Chromium."""

import csv
import signal
import time

import pytest
from console_testing import PHONE, drag, drawn_at, play, press_until, set_hidden, wait_for
from playwright.sync_api import expect

from ambush.sim.log import read_log
from ambush.view import style

ROOM = """
workspace: {boundary: [[0, 0], [12, 0], [12, 4], [0, 4]]}
pursuers: [{name: p0, start: [0.5, 2]}]
evaders: [{name: e0, start: [4, 2]}]
time_limit: 2.5
"""


@pytest.fixture
def room(tmp_path):
    (tmp_path / "room.yaml").write_text(ROOM)
    return tmp_path / "room.yaml", "--planner", "chase", "--out", tmp_path


def phase_of(page):
    return page.get_attribute("body", "data-phase")


def rows_in(folder):
    table = folder / "rounds.csv"
    return list(csv.DictReader(table.read_text("utf-8-sig").splitlines())) if table.exists() else []


def test_a_round_by_keyboard(browser, room, tmp_path):
    with play(*room) as game:
        assert "\u2588" in game.output  # the QR codes
        page = browser.join(game.links["Solo"])

        def drive():
            if phase_of(page) in ("waiting", "paused"):  # a round pauses whenever this computer stalls
                page.keyboard.press("Enter")
            page.keyboard.press("KeyD", delay=400)
            return rows_in(tmp_path)

        wait_for(drive)
        expect(page.locator("#headline")).to_have_text("You escaped!")
        expect(page.locator("#best")).to_have_text("Ada2.5 s")
    assert game.returncode == 130
    log = read_log(tmp_path / "round-001.jsonl")
    x, y = log.frames[-1].state.evaders[0]
    assert (x > 4, y, log.result["captured"]) == (True, 2, False)


def test_a_study_keeps_each_players_place_and_records_only_what_was_played(browser, room, tmp_path):
    room[0].write_text(ROOM.replace("2.5", "600").replace("[4, 2]", "[11, 2]"))  # 10 s for one who stands
    with play(*room, "--study", "--ratios", "3", "--view", "global", "--repeats", "1") as game:
        assert "Solo" not in game.links
        first, operator = browser.join(game.links["Driver"], "=Ann", device=PHONE), browser.open(game.links["Operator"])
        second = browser.queue(game.links["Driver"], "Bo")
        expect(operator.locator("#waiting")).to_have_text("Waiting: Bo")
        expect(operator.locator("#table")).to_have_text(str(tmp_path / "rounds.csv"))

        first.reload()
        expect(first.locator("#about")).to_contain_text("Round 1 of 1")
        wait_for(lambda: drawn_at(first, style.EVADER), period=0.1)
        expect(second.locator("#advice")).to_have_text("=Ann is driving. You are next.")
        assert drawn_at(second, style.EVADER) is None

        press_until(operator, "#start", lambda: phase_of(operator) in ("countdown", "running", "paused"))
        set_hidden(first, True)
        expect(operator.locator("#problems")).to_contain_text("The driver, =Ann, is away")
        expect(operator.locator("#phase")).to_have_text("Paused")
        expect(operator.locator("#start")).to_be_disabled()
        first.close()

        first = browser.join(game.links["Driver"], "=ANN", device=PHONE)

        def run_at_the_pursuer():
            lift = drag(first, -60, 0)
            time.sleep(0.2)
            lift()
            return rows_in(tmp_path) or phase_of(operator) == "paused"

        while not rows_in(tmp_path):
            press_until(operator, "#start", lambda: rows_in(tmp_path) or phase_of(operator) != "paused")
            wait_for(run_at_the_pursuer)
        expect(first.locator("#ending")).to_contain_text("you were captured after")
        expect(operator.locator("#finished")).to_have_text("Finished: =Ann")
        expect(second.locator("#headline")).to_have_text("Your turn")
        expect(second.locator("#best")).to_be_empty()

        bos_log = tmp_path / "round-002.jsonl"
        press_until(operator, "#start", lambda: bos_log.exists() and bos_log.read_text().count('"state"') > 2)
        game.send_signal(signal.SIGHUP)
        game.wait(60)

    ann, bo = rows_in(tmp_path)
    assert [ann[key] for key in ("player", "view", "speed_ratio", "outcome")] == ["'=Ann", "global", "3.0", "captured"]
    assert (bo["player"], bo["outcome"]) == ("Bo", "abandoned")
    log = read_log(tmp_path / ann["log"])
    assert (log.scenario.evaders[0].speed, log.result["time"]) == (3, float(ann["time"]))
    assert game.output.split()[-6:] == ["global", "3", "1", "1", f"{float(ann['time']):.1f}", "s"]
