"""A rehearsal in which nothing gives the intruder's pose."""

import json
import math

from visualization_msgs.msg import Marker, MarkerArray

from ambush_msgs.msg import Status
from ambush_testing import Graph
from ambush_testing.lab import Lab

REACH = 0.6
CLOSET = {
    "version": 1,
    "workspace": {"boundary": [[0, 0], [1.2, 0], [1.2, 0.7], [1.3, 0.7], [1.3, 0], [2.6, 0], [2.6, 1.6], [0, 1.6]]},
    "unmapped": [{"polygon": [[0, 1.2], [0.5, 1.2], [0.5, 1.6], [0, 1.6]]}],
    "pursuers": [{"name": "p0", "base": "turtlebot4", "start": [0.5, 0.6], "heading": 1, "capture_radius": REACH}],
    "evaders": [{"name": "e0", "speed": 0.01, "radius": 0.15, "start": [1.8, 0.25]}],
    "time_limit": 300,
}
ROBOT = {"name": "p0", "base": "turtlebot4", "pose_topic": "/p0/at", "cmd_vel": "/p0/go", "type": "Twist"}
FLEET = {"version": 1, "robots": [ROBOT | {"scan_topic": "/scan", "mount": {"yaw": 1.5, "upside_down": True}}]}


def test_a_blind_robot_is_named_and_one_that_sees_finds_the_intruder_behind_a_wall(tmp_path):
    files = {"scenario": tmp_path / "closet.yaml", "fleet": tmp_path / "fleet.yaml"}
    for path, keys in zip(files.values(), (CLOSET, FLEET), strict=True):
        path.write_text(json.dumps(keys))
    options = {"rehearse": True, "autostart": True, "markers": True, "timeout": 1.0}
    with Graph.launch("hardware", without=["preflight"], **options, **files) as graph:
        probe, lab = graph.probe, Lab(graph.probe)
        drawings = probe.record("ambush/markers", MarkerArray)

        def drawn():
            return {m.ns for _, drawing in drawings.copy() for m in drawing.markers if m.action == Marker.ADD}

        probe.wait_for(lambda: {"unmapped", "whereabouts"} <= drawn(), "the crate, and the ground behind the wall")
        graph.start("preflight")  # which has held the robot back
        probe.wait_for_state(Status.RUNNING)
        lab.set(blind="p0")
        probe.wait_for(lambda: "perception: the scan of p0 is stale" in probe.status.blockers, "the blind robot's name")
        probe.wait_for_state(Status.PAUSED)
        lab.set(blind="")

        assert probe.wait_for_state(Status.CAPTURED, Status.TIMED_OUT, timeout=320).state == Status.CAPTURED
        assert lab.contacts()["collisions"] == 0
        assert math.dist(*lab.poses[:, :2]) < REACH
        assert not probe.node.count_publishers("e0/pose")
        assert "tracks" in drawn()
