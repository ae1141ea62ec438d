"""The console in Chromium, on a hardware rehearsal and on the built-in simulator.

Each test brings the graph to the state that it needs, since a busy computer pauses a round at any time.
"""

import asyncio
import csv
import re
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from playwright.sync_api import expect

from ambush.scenario import InputError
from ambush.sim.log import read_log
from ambush_bringup.console.calls import Calls
from ambush_bringup.launcher.description import describe, launch_names, load_launch
from ambush_msgs.msg import Round, Status
from ambush_msgs.srv import ApplyEvent
from ambush_testing import Graph
from ambush_testing.lab import Lab

sys.path.insert(0, str(Path(__file__).parents[3] / "tests" / "console"))
from console_testing import CHROMIUM, Browser, Relay, links_in, press_until, wait_for

FLEET = """
motive: {server: 127.0.0.1}
frame: {up: z}
robots:
  - {name: p0, body: 1, cmd_vel: /a/cmd_vel, type: Twist, max_speed: 0.2, max_turn_rate: 2}
  - {name: e0, pose_topic: /b/pose, cmd_vel: /b/cmd_vel, type: Twist, max_speed: 0.25, max_turn_rate: 2}
"""
CORRIDOR = """
workspace: {boundary: [[0, 0], [8, 0], [8, 2], [0, 2]]}
pursuers: [{name: p0, start: [1, 1], heading: 0}]
evaders: [{name: e0, start: [3.5, 1], heading: 0}]
time_limit: 600
"""
ROOM = """
workspace: {boundary: [[0, 0], [3, 0], [3, 2], [0, 2]]}
pursuers: [{name: p0, start: [0.5, 1]}]
evaders: [{name: e0, start: [1.5, 1]}, {name: e1, start: [2.5, 1], speed: 0.05}]
time_limit: 600
"""
DRIVING = {"evader": "joystick", "joy": "console", "console_port": 0, "planner": "chase", "timeout": 1.0}
OVER = (Status.CAPTURED, Status.TIMED_OUT)
REHEARSAL_NODES = ("optitrack", "pose_relay", "rehearsal", "preflight", "controller_p0", "teleop", "planner")


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs chromium on the PATH")
    with closing(Browser()) as browser:
        yield browser
        assert browser.errors == []


def open_console(graph, browser):
    def printed():
        links = links_in(graph.output("console"))
        return "Solo" in links and links

    graph.links = graph.probe.wait_for(printed, "the links")
    graph.page = browser.open(graph.links["Operator"], patient=False)


def revive(graph):
    for name, child in list(graph.runner.children.items()):
        if child.poll() is not None:
            graph.start(name)
    expect(graph.page.locator("#problems")).not_to_contain_text("has stopped")
    expect(graph.page.locator("#start")).not_to_have_attribute("title", "The mission cannot be heard")
    expect(graph.page.locator("#lost")).to_be_hidden()


def press(graph, button, *states):
    press_until(graph.page, button, lambda: graph.probe.status.state in states)


def run(graph, until=(Status.RUNNING,)):
    """Press whichever button the page points to, until the mission is in one of these states."""
    buttons = "#commands .next" + ":not(#reset)" * (until == OVER)  # the page may hear of the end before the probe

    def done():
        if graph.probe.status.state in until:
            return True
        graph.page.evaluate("(buttons) => document.querySelector(buttons)?.click()", buttons)
        return False

    wait_for(done, period=0.2)


def rows_of(graph):
    table = Path(graph.probe.wait_for(lambda: graph.probe.figures("mission").get("summary")))
    return list(csv.DictReader(table.read_text("utf-8-sig").splitlines())) if table.exists() else []


def kill_in_turn(graph, *names):
    """After each, the page names the nodes that are dead, once each, and none of the symptoms."""
    problems = graph.page.locator("#problems li")
    for name in names:
        expect(problems.filter(has_text=re.compile(f"Waiting for .*{name}"))).to_have_count(0)  # it has been heard
        graph.kill(name)
        dead = sorted(name for name, child in graph.runner.children.items() if child.poll() is not None)
        expected = [re.compile(f"The node {name} has stopped.*launch again") for name in dead]
        expect(problems.filter(has_text="The node")).to_have_text(expected)
        expect(problems.filter(has_text=re.compile("the pose of|network|plan is|silent", re.I))).to_have_count(0)


def in_thread(call):
    """Playwright's event loop has this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, call).result()


@pytest.fixture(scope="class")
def rehearsal(tmp_path_factory, browser):
    folder = tmp_path_factory.mktemp("console")
    (folder / "fleet.yaml").write_text(FLEET)
    (folder / "corridor.yaml").write_text(CORRIDOR)
    files = {"fleet": folder / "fleet.yaml", "scenario": folder / "corridor.yaml"}
    with Graph.launch("hardware", rehearse=True, **files, **DRIVING) as graph:
        graph.lab = Lab(graph.probe)
        open_console(graph, browser)
        yield graph
        browser.close_pages()


@pytest.fixture
def graph(rehearsal):
    revive(rehearsal)
    return rehearsal


class TestRehearsal:
    def test_home_abandons_a_round_after_asking_and_its_replay_plays(self, graph):
        page, probe, lab = graph.page, graph.probe, graph.lab
        expect(page.locator("#robots .passed")).to_have_count(6)
        expect(page.locator("#title")).to_have_text("corridor")
        wait_for(lambda: run(graph) or (lab.poses[0, 0] > 1.25 and probe.status.time), period=0.05)
        page.click("#stop")
        expect(page.locator("#reason")).to_have_text("Stop was pressed")
        before = len(rows_of(graph))

        def home():
            press_until(page, "#home", lambda: page.locator("#confirm").is_visible() or rows_of(graph)[before:])
            page.locator("#abandon").evaluate("(button) => button.checkVisibility() && button.click()")
            return rows_of(graph)[before:]

        assert [row["outcome"] for row in wait_for(home, period=0.3)] == ["abandoned"]
        press_until(page, "#home", lambda: probe.status.reason == "every robot is home")
        assert lab.poses[0, :2] == pytest.approx((1, 1), abs=0.2)
        assert (probe.wait_for_state(Status.WAITING).time, len(rows_of(graph))) == (0, before + 1)
        expect(page.locator("#table")).to_contain_text(".rounds.csv")
        press_until(page, "#rounds button >> nth=0", page.locator("#replay").is_visible)
        expect(page.locator("#player output")).not_to_have_text("0.0 s")
        page.locator("#close").dispatch_event("click")

    def test_a_covered_robot_is_one_problem_with_its_remedy(self, graph):
        run(graph)
        graph.lab.set(hidden="p0")
        try:
            expect(graph.page.locator("#problems")).to_contain_text("Uncover the robot's markers")
            expect(graph.page.locator("#state")).not_to_contain_text("finite")
            expect(graph.page.locator("#robots tr").nth(1).locator(".failed")).to_have_count(2)
            expect(graph.page.locator("#start")).to_be_disabled()
            expect(graph.page.locator("#problems li")).to_have_count(1)
        finally:
            graph.lab.set(hidden="")
        expect(graph.page.locator("#problems")).to_contain_text("Start goes on")

    def test_a_key_drives_the_evader_and_the_round_pauses_without_its_driver(self, graph, browser):
        probe = graph.probe
        commands = probe.record("rehearsal/e0/cmd_vel", Twist)
        with closing(Relay(graph.links["Driver"])) as relay, closing(browser.join(relay.link)) as page:

            def drives():
                run(graph)
                page.keyboard.press("ArrowRight", delay=300)
                return any(command.linear.x > 0 for _, command in commands)

            wait_for(drives)
            run(graph)
            relay.stalled = {"up", "down"}
            expect(graph.page.locator("#seat")).to_have_text("Ada is away")
            probe.wait_for_state(Status.PAUSED, *OVER)
            probe.wait_for(lambda: commands[-1][1] == Twist(), "the evader to stop")

    def test_a_start_that_the_mission_did_not_answer_does_not_act_later(self, graph):
        run(graph)
        probe, calls = graph.probe, Calls(graph.probe.node)
        probe.wait_for(lambda: in_thread(calls.call("stop")) is None, "a stop")
        graph.signal("mission", signal.SIGSTOP)
        try:
            expect(graph.page.locator("#phase")).to_have_text("No mission")
            expect(graph.page.locator("#start")).to_be_disabled()
            assert "the mission node" in in_thread(calls.call("start"))
        finally:
            graph.signal("mission", signal.SIGCONT)
        expect(graph.page.locator("#phase")).not_to_have_text("No mission")
        probe.wait_for(lambda: probe.status.held and probe.status.state != Status.RUNNING, "the stop to hold")

    def test_each_node_that_dies_in_a_round_is_named(self, graph):
        run(graph)
        kill_in_turn(graph, "mission")
        revive(graph)  # before the planner dies, which keeps the round for it
        run(graph)
        kill_in_turn(graph, *REHEARSAL_NODES)
        expect(graph.page.locator("#start")).to_be_disabled()

    def test_the_stop_of_an_open_page_arrives_through_a_restarted_console(self, graph):
        run(graph)
        graph.kill("console")
        expect(graph.page.locator("#lost")).to_contain_text("The console has stopped")
        graph.page.click("#stop")
        expect(graph.page.locator("#message")).to_contain_text("Use the hardware stop")
        graph.start("console")
        graph.probe.wait_for(lambda: graph.probe.status.held, "the stop")
        expect(graph.page.locator("#message")).to_be_hidden()

    def test_after_a_capture_start_is_refused_and_the_page_points_to_home(self, graph):
        page, probe = graph.page, graph.probe
        run(graph, until=OVER)
        rows = probe.wait_for(lambda: (rows := rows_of(graph)) and rows[-1]["outcome"] == "captured" and rows)
        frames = read_log(rows[-1]["log"]).frames
        assert (frames[0].state.t, f"{frames[-1].state.t:.2f}") == (0, rows[-1]["time"])  # whatever was restarted
        press(graph, "#reset", Status.WAITING)
        expect(page.locator("#problems")).to_contain_text("e0 is too close to p0 for a new round; press Home first")
        expect(page.locator("#commands .next")).to_have_text("Home")
        expect(page.locator("#start")).to_be_disabled()
        assert not probe.call("ambush/start").success
        assert rows_of(graph) == rows

        press(graph, "#home", Round.HOMING)
        press_until(page, "#home", lambda: np.ptp(graph.lab.poses[:, 0]) > 0.8)
        probe.call("ambush/stop")
        expect(page.locator("#commands .next")).to_have_text("Start")

    def test_each_node_that_dies_after_a_round_is_named(self, graph):
        run(graph, until=OVER)
        kill_in_turn(graph, "mission", *REHEARSAL_NODES)
        graph.kill("console")
        expect(graph.page.locator("#lost")).to_contain_text("The console has stopped")


def test_a_simulation_plays_again_names_its_dead_nodes_and_says_when_it_has_ended(browser, tmp_path):
    (tmp_path / "room.yaml").write_text(ROOM)
    extras = {"markers": True, "record": True}
    with Graph.launch("sim", scenario=tmp_path / "room.yaml", autostart=False, **extras, **DRIVING) as graph:
        probe = graph.probe
        open_console(graph, browser)
        run(graph, until=OVER)
        with closing(browser.join(graph.links["Solo"])) as solo:
            play_again = partial(solo.locator("#start").evaluate, "(b) => b.textContent === 'Play again' && b.click()")
            wait_for(lambda: play_again() or probe.status.state == Status.WAITING, period=0.3)
            expect(solo.locator("#start")).to_have_text("Start")

        def event(kind):
            assert probe.call("ambush/event", ApplyEvent.Request(kind=kind, name="p0"), ApplyEvent).success

        event("fail")  # so that the round lasts
        run(graph)
        kill_in_turn(graph, "markers", "recorder", "simulator", "evader_e1")
        revive(graph)
        event("join")
        run(graph, until=OVER)
        kill_in_turn(graph, "markers", "recorder", "simulator", "evader_e1")

        graph.kill("mission", signal.SIGINT)
        expect(graph.page.locator("#problems")).to_contain_text("The node mission has stopped")
        graph.runner.stop()
        expect(graph.page.locator("#lost")).to_contain_text("The launch has ended")


@pytest.mark.parametrize("launch", launch_names())
def test_every_launch_offers_the_console_on_loopback(launch):
    defaults = {argument.name: argument.default for argument in load_launch(launch).ARGUMENTS}
    assert (defaults["console"], defaults["console_host"]) == ("false", "127.0.0.1")


def test_a_launch_refuses_a_busy_port_and_a_driver_with_no_evader_to_drive():
    with socket.create_server(("127.0.0.1", 0)) as other, pytest.raises(InputError, match="choose another port"):
        describe("sim", {"console": "true", "console_port": str(other.getsockname()[1])})
    with pytest.raises(InputError, match="needs evader:=joystick"):
        describe("sim", {"joy": "console"})
