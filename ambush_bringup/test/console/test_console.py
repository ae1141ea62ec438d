"""The console in Chromium, on a hardware rehearsal."""

import signal
import socket
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from playwright.sync_api import expect

from ambush.console.remedies import remedy_for
from ambush.scenario import InputError
from ambush_bringup.launcher.description import describe, launch_names, load_launch
from ambush_msgs.msg import Status
from ambush_testing import Graph
from ambush_testing.lab import Lab

sys.path.insert(0, str(Path(__file__).parents[3] / "tests" / "console"))
from console_testing import CHROMIUM, Browser, Relay, links_in

FLEET = """
motive: {server: 127.0.0.1}
frame: {up: z}
robots:
  - {name: p0, body: 1, cmd_vel: /a/cmd_vel, type: Twist, max_speed: 0.2, max_turn_rate: 2}
  - {name: e0, body: 2, cmd_vel: /b/cmd_vel, type: Twist, max_speed: 0.25, max_turn_rate: 2}
"""
CORRIDOR = """
workspace: {boundary: [[0, 0], [20, 0], [20, 2], [0, 2]]}
pursuers: [{name: p0, start: [1, 1], heading: 0}]
evaders: [{name: e0, start: [15, 1], heading: 0}]
time_limit: 600
"""
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on the PATH")


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    (folder / "fleet.yaml").write_text(FLEET)
    (folder / "corridor.yaml").write_text(CORRIDOR)
    files = {"fleet": folder / "fleet.yaml", "scenario": folder / "corridor.yaml"}
    driving = {"evader": "joystick", "joy": "console", "console_port": 0}
    with (
        Graph.launch("hardware", rehearse=True, planner="chase", timeout=1.0, **files, **driving) as graph,
        closing(Browser()) as graph.browser,
    ):
        graph.lab = Lab(graph.probe)
        graph.links = graph.probe.wait_for(lambda: links_in(graph.output("console")), "the links")
        graph.page = graph.browser.open(graph.links["Operator"])
        yield graph
        assert graph.browser.errors == []


def press(graph, button, *states):
    """Press a button until the mission is in one of these states: on a busy computer it may refuse at first."""

    def done():
        graph.probe.wait_until_ready()
        graph.page.locator(button).dispatch_event("click")
        time.sleep(0.5)
        return graph.probe.status.state in states

    graph.probe.wait_for(done, f"{button} to take effect")


@needs_chromium
def test_start_stop_home_reset_and_replay(graph):
    page, probe, lab = graph.page, graph.probe, graph.lab
    expect(page.locator("#robots .passed")).to_have_count(6)
    starts = lab.poses[:, :2]
    press(graph, "#start", Status.RUNNING)
    probe.wait_for(lambda: np.abs(lab.poses[:, :2] - starts).max() > 0.3, "the pursuer to leave")

    page.click("#stop")
    expect(page.locator("#reason")).to_have_text("Stop was pressed")
    lab.wait_for_rest()
    page.click("#home")
    expect(page.locator("#phase")).to_have_text("Driving home")
    expect(page.locator("#reason")).to_contain_text("Every robot is home")
    assert lab.poses[:, :2] == pytest.approx(starts, abs=0.1)

    page.click("#reset")
    expect(page.locator("#rounds")).to_contain_text("Abandoned after")
    assert (probe.status.state, probe.status.time) == (Status.WAITING, 0)
    page.click("#rounds button")
    expect(page.locator("#player output")).not_to_have_text("0.0 s")
    page.click("#close")


@needs_chromium
def test_a_pause_is_shown_with_its_cause_and_remedy(graph):
    press(graph, "#start", Status.RUNNING)
    graph.lab.set(hidden="p0")
    expect(graph.page.locator("#problems")).to_contain_text("Uncover the robot's markers")
    expect(graph.page.locator("#robots tr").nth(1).locator(".failed")).to_have_count(2)
    graph.page.click("#start")
    expect(graph.page.locator("#message")).to_contain_text("Start failed: not ready")
    graph.lab.set(hidden="")
    expect(graph.page.locator("#problems")).to_contain_text("Start goes on")


@needs_chromium
def test_a_key_drives_the_evader_a_stalled_link_stops_it_and_the_driver_can_stop_all(graph):
    probe = graph.probe
    commands = probe.record("rehearsal/e0/cmd_vel", Twist)
    with closing(Relay(graph.links["Driver"])) as relay, closing(graph.browser.join(relay.link)) as page:
        press(graph, "#start", Status.RUNNING)
        page.keyboard.down("ArrowRight")
        probe.wait_for(lambda: commands and commands[-1][1].linear.x > 0, "the evader to drive")
        relay.stalled = {"up", "down"}
        probe.wait_for(lambda: commands[-1][1] == Twist(), "the evader to stop", timeout=2)
        assert probe.status.state == Status.RUNNING
        relay.stalled.clear()
        page.click("#stop")
        assert probe.wait_for_state(Status.PAUSED).held


@needs_chromium
def test_a_start_that_the_mission_did_not_answer_does_not_act_later(graph):
    graph.probe.call("ambush/stop")
    graph.probe.wait_until_ready()
    graph.signal("mission", signal.SIGSTOP)
    try:
        graph.page.evaluate("document.getElementById('start').onclick()")
        expect(graph.page.locator("#phase")).to_have_text("No mission")
        expect(graph.page.locator("#message")).to_contain_text("does not answer")
    finally:
        graph.signal("mission", signal.SIGCONT)
    expect(graph.page.locator("#phase")).to_have_text("Paused")
    assert graph.probe.status.held


@pytest.mark.parametrize("launch", launch_names())
def test_every_launch_offers_the_console_on_loopback(launch):
    defaults = {argument.name: argument.default for argument in load_launch(launch).ARGUMENTS}
    assert (defaults["console"], defaults["console_host"]) == ("false", "127.0.0.1")


def test_a_launch_refuses_a_busy_port_and_a_driver_with_no_evader_to_drive():
    with socket.create_server(("127.0.0.1", 0)) as other, pytest.raises(InputError, match="choose another port"):
        describe("sim", {"console": "true", "console_port": str(other.getsockname()[1])})
    with pytest.raises(InputError, match="needs evader:=joystick"):
        describe("sim", {"joy": "console"})


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        ("the pose of p0 is stale", "being tracked"),
        ("the pose of p0 is stamped 0.3 s ahead of this clock", "Synchronise"),
        ("preflight: e0 is outside the arena", "free floor"),
        ("p1: has gone silent", "start the node again"),
        ("door: is open", ""),
    ],
)
def test_each_cause_has_its_own_remedy(cause, words):
    assert words in remedy_for(cause)
    assert bool(words) == bool(remedy_for(cause))
