"""The hardware graph on the mock Motive and the simulated bases."""

import signal

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist

from ambush.motion import obedience
from ambush.scenario import InputError
from ambush_bringup.launcher.description import describe
from ambush_planner.conversions import pose_from_ros
from ambush_testing import Graph
from ambush_testing.lab import Lab

FLEET = """
motive: {server: 127.0.0.1}
frame: {up: y, origin: [1, 2], yaw: 0.7}
robots:
  - {name: p0, body: Robot 1, yaw_offset: 1, cmd_vel: /a/cmd_vel, type: TwistStamped, max_speed: 0.2, max_turn_rate: 2}
  - {name: p1, pose_topic: /vrpn_mocap/b/pose, cmd_vel: /b/cmd_vel, type: Twist, max_speed: 0.2, max_turn_rate: 2}
  - {name: e0, body: 1, yaw_offset: -3, cmd_vel: /c/cmd_vel, type: Twist, max_speed: 0.25, max_turn_rate: 2}
"""
ARENA = """
workspace: {{boundary: [[0, 0], [{length}, 0], [{length}, 1.2], [0, 1.2]]}}
pursuers: [{{name: p0, start: [0.3, 0.3], heading: 0}}, {{name: p1, start: [0.3, 0.9], heading: 0}}]
evaders: [{{name: e0, start: [{evader}, 0.6], heading: 1}}]
time_limit: 600
"""


def rehearsal(folder, length, **arguments):
    (folder / "fleet.yaml").write_text(FLEET)
    (folder / "arena.yaml").write_text(ARENA.format(length=length, evader=length - 0.5))
    files = {"fleet": folder / "fleet.yaml", "scenario": folder / "arena.yaml"}
    return Graph.launch("hardware", rehearse=True, planner="chase", timeout=1.0, **files, **arguments)


# This comes first, so that it does not share the processor with the graph that the others keep running.
def test_a_rehearsal_ends_in_a_capture_with_nothing_touched(tmp_path):
    with rehearsal(tmp_path, length=2, autostart=True) as graph:
        lab = Lab(graph.probe)
        graph.probe.wait_for_state("captured")
        lab.wait_for_rest()
        assert graph.kill("rehearsal", signal.SIGINT) == 0
        assert "]: 0 collisions" in graph.output("rehearsal")


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with rehearsal(tmp_path_factory.mktemp("corridor"), length=20) as graph:  # too long for a capture to end it
        graph.lab = Lab(graph.probe)
        yield graph


def test_poses_come_out_on_the_map(graph):
    graph.probe.call("ambush/stop")
    graph.lab.wait_for_rest()
    heard = [graph.probe.record(f"{name}/pose", PoseStamped) for name in ("p0", "p1", "e0")]
    graph.probe.wait_for(lambda: all(heard), "every pose")
    assert np.array([pose_from_ros(poses[-1][1].pose) for poses in heard]) == pytest.approx(graph.lab.poses, abs=0.12)


@pytest.mark.parametrize(
    ("fault", "witness", "words"),
    [
        ({"streaming": False}, "optitrack", "Motive does not answer"),
        ({"hidden": "e0"}, "optitrack", "e0: Motive is not tracking rigid body 1"),
        ({"hidden": "p1"}, "pose_relay", "p1: nothing new on"),
    ],
)
def test_a_lost_pose_stops_everyone_until_the_operator_resumes(graph, fault, witness, words):
    probe, lab = graph.probe, graph.lab
    lab.set(streaming=True, hidden="")
    probe.start()
    lab.wait_for_motion()

    lab.set(**fault)
    assert "the pose of" in probe.wait_for_state("paused").reason
    lab.wait_for_rest()
    probe.wait_for(lambda: words in probe.says(witness), "the cause to be named")
    refusal = probe.call("ambush/start")
    assert not refusal.success
    assert obedience.FROZEN not in refusal.message

    lab.set(streaming=True, hidden="")
    probe.wait_until_ready()
    assert probe.status.state == "paused"
    probe.start()
    lab.wait_for_motion()


@pytest.mark.parametrize(
    ("fault", "robot", "cause"),
    [("frozen", "p0", obedience.FROZEN), ("deaf", "p1", obedience.STALLED)],
    ids=["frozen", "deaf"],
)
def test_a_robot_that_does_not_move_as_told_pauses_the_mission_and_is_named(graph, fault, robot, cause):
    probe = graph.probe

    def is_named():
        probe.call("ambush/start")  # a pause for any other cause must not end the test
        return f"{robot}: {cause}" in probe.status.blockers

    graph.lab.set(**{fault: robot})
    try:
        probe.wait_for(is_named, "the robot to be named")
        assert probe.status.state == "paused"
    finally:
        graph.lab.set(**{fault: ""})
    probe.start()


def test_another_nodes_commands_block_the_mission_but_its_zeros_do_not(graph):
    probe, command = graph.probe, Twist()
    publisher, _ = (probe.node.create_publisher(Twist, "rehearsal/p1/cmd_vel", 1) for _ in range(2))  # named once
    timer = probe.node.create_timer(0.2, lambda: publisher.publish(command))
    probe.start()
    command.angular.z = 0.123
    blocker = "p1: /probe also sends commands on /rehearsal/p1/cmd_vel"
    probe.wait_for(lambda: blocker in probe.status.blockers, "the rival to be named")
    assert blocker in probe.call("ambush/start").message
    command.angular.z = 0.0
    probe.start()
    timer.cancel()


def test_the_operator_resumes_after_the_hardware_nodes_are_killed_and_restarted(graph):
    probe, names = graph.probe, ("optitrack", "pose_relay", "preflight")
    probe.start()
    for name in names:
        graph.kill(name)
    probe.wait_for(lambda: "preflight: has gone silent" in probe.status.blockers, "the mission to notice")
    graph.lab.wait_for_rest()
    for name in names:
        graph.start(name)
    probe.start()
    graph.lab.wait_for_motion()


def test_a_rehearsal_uses_none_of_the_labs_topics():
    nodes = describe("hardware", {"rehearse": "true"})
    topics = [node.parameters["cmd_vel_topic"] for node in nodes if "cmd_vel_topic" in node.parameters]
    assert topics == [f"rehearsal/{name}/cmd_vel" for name in ("p0", "p1", "p2", "e0")]


def test_each_driver_is_told_how_wrong_its_poses_may_be(tmp_path):
    (tmp_path / "fleet.yaml").write_text(FLEET.replace("name: p1,", "name: p1, pose_error: 0.03,"))
    (tmp_path / "arena.yaml").write_text(ARENA.format(length=4, evader=3))
    nodes = describe("hardware", {"fleet": str(tmp_path / "fleet.yaml"), "scenario": str(tmp_path / "arena.yaml")})
    assert [node.parameters["pose_error"] for node in nodes if "robot" in node.parameters] == [0, 0.03, 0]


def test_real_robots_never_start_by_themselves():
    with pytest.raises(InputError, match="autostart: needs rehearse:=true"):
        describe("hardware", {"autostart": "true"})
