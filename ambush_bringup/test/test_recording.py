"""`record:=true`, read back with MCAP's own reader."""

import signal
from collections import defaultdict

import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from ambush_bringup.launcher.description import launch_names, load_launch
from ambush_testing import Graph

ROOM = """
workspace: {boundary: [[0, 0], [4, 0], [4, 4], [0, 4]]}
pursuers: [{name: p0, start: [1, 2]}]
evaders: [{name: e0, start: [3, 3]}]
"""
TOPICS = ["p0/pose", "e0/pose", "p0/cmd_vel", "ambush/status", "ambush/round", "ambush/markers", "ambush/map"]


@pytest.mark.parametrize("name", launch_names())
def test_every_launch_can_record(name):
    assert "record" in [argument.name for argument in load_launch(name).ARGUMENTS]


def test_a_bag_holds_the_mission_s_topics_and_replaces_no_other(tmp_path):
    (tmp_path / "room.yaml").write_text(ROOM)
    (tmp_path / "run.bag").mkdir()
    arguments = {"scenario": tmp_path / "room.yaml", "log": tmp_path / "run.jsonl", "namespace": "lab"}
    with Graph.launch("sim", record=True, markers=True, autostart=False, planner="chase", **arguments) as graph:
        wanted = {f"/lab/{topic}" for topic in TOPICS}
        graph.probe.wait_for(lambda: wanted <= set(graph.probe.figures("recorder").get("topics", "").split()))
        assert graph.kill("recorder", signal.SIGINT) == 0

    topics = defaultdict(list)
    with (tmp_path / "run.bag2/run.bag2.mcap").open("rb") as file:
        for _, channel, _, message in make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages():
            topics[channel.topic].append(message)
    assert wanted <= topics.keys()
    assert {(pose.pose.position.x, pose.pose.position.y) for pose in topics["/lab/p0/pose"]} == {(1, 2)}
    assert topics["/lab/ambush/status"][-1].state == "waiting"
    assert {"robots", "status"} <= {marker.ns for marker in topics["/lab/ambush/markers"][-1].markers}
    assert (tmp_path / "run.bag2/metadata.yaml").is_file()
