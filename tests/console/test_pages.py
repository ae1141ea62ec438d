"""The pages in Chromium, on a mission that stands still."""

import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from console_testing import PHONE, SMALL_PHONE, Relay, drag, drawn_at, press_until, set_hidden, wait_for
from playwright.sync_api import expect

from ambush.cli import main
from ambush.console import seat
from ambush.console.access import AccessFile
from ambush.console.background import Background
from ambush.console.mission import Check, Phase, Problem, Round
from ambush.console.server import Server
from ambush.sim.log import read_log
from ambush.view import style

LOG = Path(__file__).parents[1] / "samples" / "episode-v1.jsonl"
MARKUP = "</script><img src=x>"
GAMEPAD = """
const buttons = Array.from({length: 17}, () => ({pressed: false}));
window.pad = {index: 0, mapping: "standard", axes: [0, -1], buttons};
navigator.getGamepads = () => [null, pad];
"""


def hold_right(page, mission):
    """A page lets go of its keys if this computer stalls, so press until the press arrives."""

    def press():
        page.keyboard.up("ArrowRight")
        page.keyboard.down("ArrowRight")
        time.sleep(0.1)
        return mission.stick == (1, 0)

    wait_for(press)


def assert_stays_released(mission):
    """After any polls that were still on their way."""
    since = len(mission.steering) + 10
    wait_for(lambda: len(mission.steering) > since + 10)
    assert all(stick is None for _, stick in mission.steering[since:])


def test_the_operator_sees_the_arena_the_health_and_the_remedy(browser, mission):
    health = [{"pose": Check(passed, text)} for passed, text in ((True, "31 ms"), (False, "lost"), (True, "9 ms"))]
    problems = (Problem("the pose of p1 is stale", "Uncover its markers."),)
    mission.change(phase=Phase.PAUSED, health=health, problems=problems)
    page = browser.open(mission.access.link("operator"))
    expect(page.locator("#robots tr").nth(2)).to_have_text("p1hiderlost")
    expect(page.locator("#problems")).to_have_text("The pose of p1 is staleUncover its markers.")
    hider, evader = (wait_for(lambda c=c: drawn_at(page, c)) for c in (style.ROLES["hider"], style.EVADER))
    assert hider[0] > evader[0]
    assert drawn_at(page, style.GATE)[1] > evader[1]  # +y is up
    assert all(url.startswith((mission.access.url, "data:")) for url in browser.requests)
    assert "#" not in page.url

    page.reload()
    press_until(page, "#start", lambda: "start" in mission.commands)
    page.locator("#start").focus()
    page.keyboard.press("Space")
    wait_for(lambda: "stop" in mission.commands)
    press_until(page, "#reset", lambda: "reset" in mission.commands)
    assert "start" not in mission.commands[mission.commands.index("stop") :]

    mission.change(stale=frozenset({"e0"}))
    wait_for(lambda: drawn_at(page, style.EVADER) is None)


def test_a_drivers_token_opens_no_operators_view_and_a_wrong_one_nothing(browser, mission):
    page = browser.open(mission.access.link("driver").replace("drive#", "#"))
    expect(page).to_have_title("AMBUSH driver")
    wait_for(lambda: drawn_at(page, style.EVADER))
    expect(page.locator("#start")).to_be_hidden()
    page.click("#stop")
    wait_for(lambda: mission.commands == ["stop"])

    page = browser.open(mission.access.link("operator")[:-1])
    expect(page.locator("#lost")).to_contain_text("This link is not valid")
    assert drawn_at(page, style.WALL) is None


def test_one_person_drives_at_a_time_and_a_closed_tab_lets_go(browser, mission, monkeypatch):
    first, second = browser.join(mission.access.link("driver")), browser.open(mission.access.link("driver"))
    second.fill("#name", "Bo")
    second.keyboard.press("Enter")
    expect(second.locator("#advice")).to_contain_text("Ada is driving")
    second.keyboard.down("ArrowLeft")
    hold_right(first, mission)
    assert {player for player, _ in mission.steering} == {None, "Ada"}
    first.close()
    monkeypatch.setattr(seat, "GRACE", 0)
    wait_for(lambda: mission.steering[-1][0] == "Bo")
    assert_stays_released(mission)


def hide(page):
    set_hidden(page, True)
    set_hidden(page, False)


def lock(page):
    """A locked phone's page runs no code at all."""
    session = page.context.new_cdp_session(page)
    session.send("Debugger.enable")
    session.send("Debugger.pause")
    time.sleep(1)
    session.send("Debugger.disable")


@pytest.mark.parametrize("leave", [hide, lock, lambda page: page.evaluate("dispatchEvent(new Event('blur'))")])
def test_a_hidden_locked_or_unfocused_page_lets_go_until_a_new_press(browser, mission, leave):
    page = browser.join(mission.access.link("driver"), patient=leave is not lock)
    hold_right(page, mission)
    leave(page)
    wait_for(lambda: mission.stick is None)
    page.keyboard.down("ArrowRight")  # the keyboard's auto-repeat
    assert_stays_released(mission)
    hold_right(page, mission)


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_stalled_link_lets_go_hides_the_robots_and_replays_nothing(browser, mission, direction):
    with closing(Relay(mission.access.link("driver"))) as relay:
        page = browser.join(relay.link, patient=False)
        wait_for(lambda: drawn_at(page, style.EVADER))
        hold_right(page, mission)
        relay.stalled.add(direction)
        expect(page.locator("#lost:visible")).to_contain_text("Link lost")
        wait_for(lambda: drawn_at(page, style.EVADER) is None and mission.stick is None)
        since = len(mission.steering)
        relay.stalled.clear()
        expect(page.locator("#lost")).to_be_hidden()
        assert_stays_released(mission)
        assert all(stick is None for _, stick in mission.steering[since:])


def test_a_stop_over_a_lost_link_is_flagged_and_arrives_later(browser, mission):
    with closing(Relay(mission.access.link("operator"))) as relay:
        page = browser.open(relay.link, PHONE, patient=False)
        expect(page.locator("#start")).to_be_enabled()
        relay.stalled = {"up", "down"}
        expect(page.locator("#start")).to_be_disabled()
        expect(page.locator("#robots")).to_be_hidden()
        page.tap("#stop")
        expect(page.locator("#message")).to_contain_text("Use the hardware stop")
        relay.stalled.clear()
        expect(page.locator("#message")).to_be_hidden()
        assert set(mission.commands) == {"stop"}


def test_a_finger_steers_until_it_lifts(browser, mission):
    page = browser.join(mission.access.link("driver"), device=PHONE)
    lift = drag(page, -24, 24)
    wait_for(lambda: mission.stick == pytest.approx((-0.5, 0.5), abs=0.03))
    lift()
    wait_for(lambda: mission.stick is None)
    assert_stays_released(mission)


def test_a_gamepad_steers_only_with_its_deadman(browser, mission):
    page = browser.join(mission.access.link("driver"), script=GAMEPAD)
    assert_stays_released(mission)
    page.evaluate("pad.buttons[4].pressed = true")
    wait_for(lambda: mission.stick == (0, 1))
    page.evaluate("pad.buttons[1].pressed = true")
    wait_for(lambda: mission.commands == ["stop"])
    page.evaluate("pad = null")
    wait_for(lambda: mission.stick is None)


def test_names_stay_text(browser, mission):
    played = Round(1, "captured", 0.5, LOG, MARKUP, "evader", 1.6, survived=0.5)
    scenario = mission.snapshot().scenario.with_source("<img src=x>.yaml")
    mission.change(scenario=scenario, rounds=(played,), reason=MARKUP, problems=(Problem(MARKUP, MARKUP),))
    driver = browser.join(mission.access.link("driver"), MARKUP)
    operator = browser.open(mission.access.link("operator"))
    for page, places in ((driver, ["#best"]), (operator, ["#seat", "#rounds", "#reason", "#problems"])):
        for place in places:
            expect(page.locator(place)).to_contain_text(MARKUP)
        expect(page.locator("#title")).to_have_text("<img src=x>")
        assert page.locator("img[src=x]").count() == 0


def test_the_operator_replays_and_saves_a_round(browser, mission):
    mission.change(rounds=(Round(7, "captured", 0.5, LOG),))
    page = browser.open(mission.access.link("operator"))
    page.click("#rounds button")
    expect(page.locator("#player output")).to_have_text(f"{read_log(LOG).frames[-1].state.t:.1f} s")
    with page.expect_download() as download:
        page.click("#save")
    saved = download.value.path().read_text()
    assert "<title>AMBUSH replay" in saved
    assert not any(token in saved for token in mission.access.tokens.values())


def test_a_replay_stands_alone_and_its_slider_moves_the_robots(browser, tmp_path):
    log, html = tmp_path / "run.jsonl", tmp_path / "run.html"
    planner = f'"planner":"{read_log(LOG).planner}"'
    log.write_text(LOG.read_text().replace(planner, f'"planner":"{MARKUP} $script"', 1))
    assert main(["replay", str(log), "--html", str(html)]) == 0
    assert sorted(tmp_path.iterdir()) == [html, log]
    page, frames = browser.open(html.as_uri()), read_log(LOG).frames
    expect(page.locator("#title")).to_contain_text(f"{MARKUP} $script")

    places = []
    for key, frame in (("Home", frames[0]), ("End", frames[-1])):
        page.get_by_label("Time").press(key)
        expect(page.locator("output")).to_have_text(f"{frame.state.t:.1f} s")
        places.append(drawn_at(page, style.EVADER, "canvas"))
    drawn = complex(places[1][0] - places[0][0], places[0][1] - places[1][1])
    moved = complex(*(frames[-1].state.evaders[0] - frames[0].state.evaders[0]))
    assert drawn / abs(drawn) == pytest.approx(moved / abs(moved), abs=0.1)
    assert [url for url in browser.requests if not url.startswith("data:")] == [html.as_uri()]


def test_the_buttons_follow_the_missions_answer_and_ask_before_they_abandon_a_round(browser, mission):
    refusals = {"start": "e0 is next to p0; call ambush/home", "home": "", "reset": ""}
    mission.change(refusals=refusals, next="home", under_way=True)
    page = browser.open(mission.access.link("operator"))
    expect(page.locator("#why-not")).to_have_text("e0 is next to p0; press Home")
    expect(page.locator("#commands .next")).to_have_text("Home")
    expect(page.locator("#start")).to_be_disabled()

    press_until(page, "#reset", page.locator("#confirm").is_visible)
    page.click("#keep")
    expect(page.locator("#confirm")).to_be_hidden()
    assert mission.commands == []
    page.click("#home")
    page.click("#abandon")
    assert wait_for(lambda: mission.commands) == ["home"]


def test_enter_after_a_click_on_stop_goes_on(browser, mission):
    mission.change(phase=Phase.PAUSED, next="start")
    page = browser.join(mission.access.link("operator", drives=True))
    page.click("#stop")
    wait_for(lambda: mission.commands)
    page.keyboard.press("Enter")
    wait_for(lambda: mission.commands == ["stop", "start"])


def test_a_replay_gives_way_to_moving_robots_and_to_a_lost_link(browser, mission):
    mission.change(rounds=(Round(7, "captured", 0.5, LOG),))
    with closing(Relay(mission.access.link("operator"))) as relay:
        page = browser.open(relay.link, patient=False)
        press_until(page, "#rounds button", page.locator("#replay").is_visible)
        relay.stalled = {"down"}
        expect(page.locator("#replay")).to_be_hidden()
        expect(page.locator("#lost")).to_be_visible()
        relay.stalled.clear()
        expect(page.locator("#replay")).to_be_visible()
        mission.change(phase=Phase.HOMING)
        expect(page.locator("#rounds button")).to_be_disabled()
        expect(page.locator("#replay")).to_be_hidden()


def test_a_stop_reaches_a_restarted_console_and_the_end_is_no_lost_link(browser, unserved, tmp_path):
    first = Server(unserved, port=0, keep=AccessFile(tmp_path / "access"))
    first.ends_with_mission = False
    with closing(Background(first.serve)):
        page = browser.open(first.access.link("operator"), patient=False)
        expect(page.locator("#phase")).to_have_text("Waiting")
    expect(page.locator("#lost:visible")).to_contain_text("The console has stopped")
    page.click("#stop")
    expect(page.locator("#message")).to_contain_text("not confirmed")
    assert (tmp_path / "access").stat().st_mode & 0o777 == 0o600

    refusals, obey = ["the mission node is not there"], unserved.command

    async def command(name):
        return refusals.pop() if refusals else await obey(name)

    unserved.command = command
    with closing(Background(Server(unserved, port=0, keep=AccessFile(tmp_path / "access")).serve)):
        wait_for(lambda: "stop" in unserved.commands)
        expect(page.locator("#message")).to_be_hidden()
        expect(page.locator("#phase")).to_have_text("Waiting")
    expect(page.locator("#lost")).to_contain_text("The launch has ended")


def test_a_small_phone_shows_the_fault_its_remedy_and_stop_however_it_is_scrolled(browser, mission):
    problem = Problem("p1 is not being tracked", "Uncover the robot's markers, or carry it back into view.")
    mission.change(problems=(problem,), rounds=tuple(Round(k, "captured", 1.0) for k in range(20)))
    page = browser.open(mission.access.link("operator"), SMALL_PHONE)
    expect(page.locator("#problems b")).to_have_text(problem.cause)
    expect(page.locator("#arena")).to_be_in_viewport(ratio=0.99)
    page.locator("#table").scroll_into_view_if_needed()
    for place in ("#problems", "#stop"):
        expect(page.locator(place)).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize(("width", "height"), [(667, 375), (568, 260)])
def test_a_phone_on_its_side_has_room_for_the_pad_and_the_result(browser, mission, width, height):
    state = mission.snapshot().state
    caught = replace(state, conditions=replace(state.conditions, captured=frozenset({"e0"})))
    mission.change(phase=Phase.CAPTURED, state=caught, player="Ada", survived=123.4, next="reset")
    page = browser.join(mission.access.link("operator", drives=True), device=PHONE)
    page.set_viewport_size({"width": width, "height": height})
    expect(page.locator("#headline")).to_have_text("Captured after 123.4 s")
    expect(page.locator("#start")).to_have_text("Play again")
    for place in ("#banner", "#start", "#pad", "#arena"):
        expect(page.locator(place)).to_be_in_viewport(ratio=0.99)
    assert min(page.locator("#pad").bounding_box()[side] for side in ("width", "height")) > 130
    assert wait_for(page.locator("#headline").bounding_box)["height"] < 50  # two lines
