"""Whole missions, started as users start them."""

import math
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
from geometry_msgs.msg import PoseStamped
from rosgraph_msgs.msg import Clock

from ambush.sim.log import read_log
from ambush_bringup.launcher.description import Program, describe
from ambush_bringup.launcher.runner import Runner, command_of, isolated_environment
from ambush_msgs.msg import Status
from ambush_testing import Graph, Probe

# The evader is slow, so that a capture does not depend on how busy the machine is.
DUEL = """
workspace: {boundary: [[0, 0], [4, 0], [4, 4], [0, 4]]}
pursuers: [{name: p0, start: [1, 1], model: unicycle}]
evaders: [{name: e0, start: [3, 3], speed: 0.2}]
time_limit: %s
"""
EVERYTHING = """
workspace:
  boundary: [[0, 0], [6, 0], [6, 5], [0, 5]]
  obstacles:
    - polygon: [[2.8, 0], [3.2, 0], [3.2, 3.5], [2.8, 3.5]]
    - {name: barrel, circle: {center: [4.5, 4], radius: 0.3}}
pursuers:
  - {name: p0, sight: 3, start: [1, 1], model: unicycle}
  - {name: p1, sight: 3, start: [2, 1], model: double-integrator, speed: 1.2}
  - {name: p2, sight: 3, start: [1, 4], radius: 0.15, capture_radius: 0.5}
evaders:
  - {name: e0, speed: 0.3, start: [5, 1], model: unicycle}
  - {name: e1, speed: 0.3, start: [4, 2]}
time_limit: 80
events: [{at: 0.5, join: p2}, {at: 1, vanish: barrel}]
"""


def write(folder, text):
    (folder / "arena.yaml").write_text(text)
    return folder / "arena.yaml"


@pytest.mark.parametrize(("planner", "limit", "captured"), [("paper-nare", 60, True), ("hmcts", 0.5, False)])
def test_the_runner_exits_zero_only_on_a_capture(tmp_path, planner, limit, captured):
    arguments = [f"scenario:={write(tmp_path, DUEL % limit)}", f"log:={tmp_path}/a 'log'.jsonl", "exit_on_finish:=true"]
    arguments += [f"planner:={planner}", "cmd_vel_type:=twist_stamped"]
    command = [sys.executable, "-m", "ambush_bringup", "--isolated", "sim", *arguments]
    run = subprocess.run(command, env={**os.environ, "ROS_HOME": str(tmp_path)}, capture_output=True, timeout=150)
    assert run.returncode == (0 if captured else 1), run.stderr.decode()
    assert b"Traceback" not in run.stderr
    log = read_log(tmp_path / "a 'log'.jsonl")
    assert (log.result["captured"], log.result["collisions"]) == (captured, 0)
    assert log.frames[-1].state.t == pytest.approx(log.result["time"], abs=1e-3)


def test_mixed_robots_with_a_limited_view_capture_two_evaders_on_a_changing_map(tmp_path):
    with Graph.launch("sim", scenario=write(tmp_path, EVERYTHING), autostart=False, timeout=1.0) as graph:
        probe = graph.probe
        sightings = probe.record("e0/sighting", PoseStamped)
        probe.wait_until_ready()
        assert math.isnan(probe.wait_for(lambda: sightings)[-1][1].pose.position.x)

        def listeners(topic):
            return {info.node_name for info in probe.node.get_subscriptions_info_by_topic(topic)}

        team = {"planner", "controller_p0", "controller_p1", "controller_p2"}
        probe.wait_for(lambda: listeners("/e0/sighting") >= team and "mission" in listeners("/e0/pose"), "discovery")
        assert not team & (listeners("/e0/pose") | listeners("/e1/pose") | listeners("/ambush/last_poses"))

        assert probe.status.absent == ["p2"]
        probe.start()
        status = probe.wait_for_state(Status.CAPTURED, Status.TIMED_OUT, timeout=150)
        assert (status.captured, status.collisions) == (["e0", "e1"], 0)
        assert (status.absent, status.removed) == ([], ["barrel"])
        assert any(math.isfinite(message.pose.position.x) for _, message in sightings)


def test_two_missions_run_side_by_side(tmp_path):
    shared = {"scenario": str(write(tmp_path, DUEL % 60)), "markers": "false", "planner": "hmcts"}
    left = describe("sim", {**shared, "namespace": "left"})
    right = describe("sim", {**shared, "namespace": "right", "autostart": "false"})
    with Graph([*left, *(replace(node, name=f"{node.name}_2") for node in right)]) as graph:
        statuses, poses = (
            graph.probe.record(*topic) for topic in [("/right/ambush/status", Status), ("/right/p0/pose", PoseStamped)]
        )
        clocks = [graph.probe.record(f"/{side}/clock", Clock) for side in ("left", "right")]
        graph.probe.wait_for(lambda: statuses and not statuses[-1][1].blockers and poses and all(clocks), "the other")
        graph.probe.wait_for_state(Status.CAPTURED)
        assert statuses[-1][1].state == Status.WAITING
        assert (poses[-1][1].pose.position.x, poses[-1][1].pose.position.y) == (1, 1)
        assert graph.probe.node.count_publishers("/clock") == 0


@contextmanager
def two_machines():
    """Command prefixes that enter two network namespaces, which have only a virtual cable between them."""
    hold = ["sh", "-c", "echo ready; read _"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        machines, pids, parent = [], [], ["unshare", "--user", "--map-root-user"]
        for _ in range(2):
            holder = stack.enter_context(subprocess.Popen([*parent, "--net", *hold], **pipes))
            if not holder.stdout.readline():
                pytest.skip("this machine does not allow network namespaces")
            machines.append(["nsenter", f"--target={holder.pid}", "--user", "--net", "--preserve-credentials"])
            pids.append(str(holder.pid))
            parent = [*machines[0], "unshare"]
        cable = ["ip", "link", "add", "name", "cable", "type", "veth", "peer", "name", "cable", "netns", pids[1]]
        subprocess.run([*machines[0], *cable], check=True)
        for number, machine in enumerate(machines, 1):
            setup = f"address add 192.0.2.{number}/24 dev cable\nlink set lo up\nlink set cable up\n"
            subprocess.run([*machine, "ip", "-batch", "-"], input=setup.encode(), check=True)
        yield machines


@pytest.mark.skipif(not all(map(shutil.which, ("ip", "unshare", "nsenter"))), reason="needs iproute2 and util-linux")
def test_the_graph_captures_across_two_network_namespaces(tmp_path):
    scenario = os.environ.get("AMBUSH_NETWORK_SCENARIO") or str(write(tmp_path, DUEL % 60))
    lean = {"markers": "false", "planner": "hmcts"}
    nodes = describe("sim", {"scenario": scenario, "model": "unicycle", "exit_on_finish": "true", **lean})
    # Shared memory would bypass the cable.
    env = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4", "ROS_HOME": str(tmp_path)}
    with two_machines() as (station, robots):
        hosts = {node.name: robots if "robot" in node.parameters else station for node in nodes}
        runner = Runner([Program(node.name, [*hosts[node.name], *command_of(node)], env) for node in nodes], tmp_path)
        try:
            for name in runner.processes:
                runner.start(name)
            assert runner.children["mission"].wait(150) == 0
        finally:
            runner.stop()
            print((tmp_path / "mission.log").read_text())


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs the ros2 command")
def test_ros2_launch_captures_and_leaves_no_process_after_ctrl_c(tmp_path, monkeypatch):
    command = ["ros2", "launch", "ambush_bringup", "sim.launch.py", f"scenario:={write(tmp_path, DUEL % 60)}"]
    with isolated_environment() as env, ExitStack() as stack:
        for name, value in {**env, "ROS_HOME": str(tmp_path)}.items():
            monkeypatch.setenv(name, value)
        output = stack.enter_context(open(tmp_path / "output", "w+"))
        launch = subprocess.Popen([*command, "namespace:=lab"], stdout=output, stderr=output, start_new_session=True)
        probe = Probe(int(env["ROS_DOMAIN_ID"]), "/lab")
        stack.callback(probe.close)
        try:
            probe.wait_for_state(Status.CAPTURED)
        finally:
            os.killpg(launch.pid, signal.SIGINT)
            launch.wait(30)
    with pytest.raises(ProcessLookupError):
        os.killpg(launch.pid, 0)
    assert (tmp_path / "output").read_text().count("process has finished cleanly") >= 6
