"""The inference service in a real graph: loading, absent, in use, frozen and killed."""

import signal

import numpy as np
import pytest
import rclpy
import yaml

from ambush_bringup.launcher.description import describe
from ambush_learning.ros import launch
from ambush_learning.ros.conversions import SERVICE, tensor_from_ros, tensor_to_ros
from ambush_msgs.srv import Infer
from ambush_testing import Graph

ENDLESS = {
    "workspace": "basic",
    "pursuers": [{"name": "p0", "speed": 0.5}],
    "evaders": [{"name": "e0", "speed": 2.0, "policy": "expert", "view": "global"}],
    "time_limit": 900,
}


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """One slow pursuer never captures, so the mission goes on for as long as the test needs."""
    scenario = tmp_path_factory.mktemp("nare") / "endless.yaml"
    scenario.write_text(yaml.safe_dump(ENDLESS))
    with Graph.launch("sim", ["inference", "planner"], scenario=scenario, planner="nare", timeout=5.0) as graph:
        yield graph


def wait_for_replans(probe):
    before = int(probe.wait_for(lambda: probe.figures("planner").get("replans"), "a plan"))
    probe.wait_for(lambda: int(probe.figures("planner").get("replans", 0)) > before + 2, "more plans")


def test_the_planner_carries_on_whatever_becomes_of_the_service(graph):
    probe = graph.probe
    graph.start("planner", inference_patience=0.5)
    probe.wait_for(lambda: "looking for the inference node" in probe.says("planner"), "the planner to look")
    loading = rclpy.create_node("inference", context=probe.node.context)
    probe.wait_for(lambda: "is loading its networks" in probe.says("planner"), "the planner to wait")
    probe.wait_for(lambda: probe.status.state, "the mission's status")
    assert probe.status.state == "waiting"
    loading.destroy_node()
    probe.wait_for(lambda: "is absent, so the search uses rollouts" in probe.says("planner"), "the absence")
    wait_for_replans(probe)

    graph.start("inference")
    probe.wait_for(lambda: probe.says("planner") == "planning", "the service to be taken up")
    probe.wait_for(lambda: int(probe.figures("inference").get("answered", 0)) > 10, "answers")

    graph.signal("inference", signal.SIGSTOP)
    try:
        probe.wait_for(lambda: "does not answer in time" in probe.says("planner"), "the slowness")
        wait_for_replans(probe)
    finally:
        graph.signal("inference", signal.SIGCONT)
    probe.wait_for(lambda: probe.says("planner") == "planning", "the recovery")

    for request in (
        Infer.Request(function="guess"),
        Infer.Request(function="rank", inputs=[tensor_to_ros(np.eye(2))] * 3),
    ):
        assert probe.call(SERVICE, request, Infer).error

    graph.kill("inference")
    probe.wait_for(lambda: "so the search uses rollouts" in probe.says("planner"), "the loss")
    wait_for_replans(probe)
    assert probe.status.state == "running"


def test_a_launch_starts_the_service_only_for_nare_and_with_the_extra(monkeypatch):
    def inference(**options):
        return [process for process in describe("sim", options) if process.name == "inference"]

    assert [node.required for node in inference(planner="nare", exit_on_finish="true")] == [False]
    assert inference(planner="paper-nare")
    assert not inference()
    assert not inference(planner="hmcts")
    monkeypatch.setattr(launch, "has_extra", lambda: False)
    assert not inference(planner="nare")


@pytest.mark.parametrize("values", [np.arange(24).reshape(2, 3, 4).T, np.array([-1, 0.5]), np.empty((0, 3))])
def test_an_array_survives_the_round_trip(values):
    np.testing.assert_array_equal(tensor_from_ros(tensor_to_ros(values)), values.astype(np.float32), strict=True)
