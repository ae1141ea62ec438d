import os
import shutil
import subprocess
import sys

import pytest

from ambush_planner.transport import udp_only, without_peers
from ambush_testing.network import can_make_own_network, in_own_network

LOCALHOST = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
MULTICAST_GROUP = "0100FFEF"  # 239.255.0.1, as /proc/net/igmp writes it
NOSY_NODE = """
from pathlib import Path
from ambush_planner.node import AmbushNode, run_node

def look():
    node = AmbushNode("nosy")
    print(Path("/proc/self/maps").read_text(), Path("/proc/net/igmp").read_text())
    node.exit_code = 0
    return node

run_node(look)
"""
SERVER = shutil.which("fast-discovery-server")
CLIENTS = """
import subprocess, sys, time
from ambush_planner.node import AmbushNode, run_node

BASE = "import rclpy, std_msgs.msg as m; rclpy.init(); n = rclpy.create_node('base'); "
BASE += "n.create_subscription(m.Empty, 'go', print, 1); rclpy.spin(n)"

def look():
    node, deadline = AmbushNode("nosy"), time.monotonic() + 60
    while not node.count_subscribers("go") and time.monotonic() < deadline:
        time.sleep(0.1)
    node.exit_code = int(not node.count_subscribers("go"))
    return node

server = subprocess.Popen([sys.argv[1], "-i", "0", "-l", "127.0.0.1", "-p", "11811"])
base = subprocess.Popen([sys.executable, "-c", BASE])
try:
    sys.exit(run_node(look))
finally:
    server.kill()
    base.kill()
"""


@pytest.mark.skipif(not can_make_own_network(), reason="needs a network namespace")
@pytest.mark.parametrize("reach", ["LOCALHOST", "SUBNET"])
def test_a_node_uses_no_shared_memory_and_reaches_no_further_than_it_was_asked_to(tmp_path, reach):
    env = {**os.environ, "ROS_AUTOMATIC_DISCOVERY_RANGE": reach, "ROS_STATIC_PEERS": "", "ROS_HOME": str(tmp_path)}
    seen = subprocess.check_output(in_own_network(sys.executable, "-c", NOSY_NODE), env=env, text=True, timeout=90)
    assert "/dev/shm/fast" not in seen
    assert (MULTICAST_GROUP in seen) == (reach == "SUBNET")


@pytest.mark.parametrize(
    ("middleware", "env"),
    [
        ("rmw_cyclonedds_cpp", LOCALHOST),
        ("rmw_fastrtps_cpp", {**LOCALHOST, "FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}),
        ("rmw_fastrtps_cpp", {**LOCALHOST, "FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}),
    ],
)
def test_the_users_own_choice_is_left_alone(middleware, env):
    assert udp_only(middleware, env) == {}


def test_static_peers_keep_their_discovery_range():
    assert LOCALHOST.keys().isdisjoint(udp_only("rmw_fastrtps_cpp", {**LOCALHOST, "ROS_STATIC_PEERS": "127.0.0.1"}))


def test_an_isolated_graph_leaves_the_labs_server_and_profile_behind():
    env = {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811", "FASTRTPS_DEFAULT_PROFILES_FILE": "lab.xml"}
    env |= without_peers(env)
    assert not env["ROS_DISCOVERY_SERVER"]
    assert udp_only("rmw_fastrtps_cpp", env)["FASTRTPS_DEFAULT_PROFILES_FILE"].endswith("loopback.xml")


@pytest.mark.skipif(not (can_make_own_network() and SERVER), reason="needs a network namespace and Fast DDS's server")
def test_behind_a_discovery_server_a_node_sees_topics_that_it_does_not_use(tmp_path):
    # A TurtleBot 4's set-up script turns ROS_SUPER_CLIENT off in every shell that has no terminal.
    env = {**os.environ, "ROS_DISCOVERY_SERVER": "127.0.0.1:11811", "ROS_SUPER_CLIENT": "False"}
    env |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_HOME": str(tmp_path)}
    command = in_own_network(sys.executable, "-c", CLIENTS, SERVER)
    assert subprocess.run(command, env=env, timeout=120).returncode == 0
