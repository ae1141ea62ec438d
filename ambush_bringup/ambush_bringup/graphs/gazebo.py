"""A mission in Gazebo Harmonic or Ionic."""

import os
import sys
from dataclasses import replace

from ambush.scenario import InputError, Robot, Scenario
from ambush.sim.worlds.gazebo_robot import ACCELERATION
from ambush_bringup.graphs.hardware import fleet_graph
from ambush_bringup.graphs.parts import outside_simulator as outside
from ambush_bringup.launcher.description import BOOLEAN, Argument, Node, Options, Process, Program, flag
from ambush_sim.gazebo.install import find_gazebo
from ambush_sim.gazebo.world import CONTROL_SERVICE, ROS_CONTROL_SERVICE

ARGUMENTS = [
    *outside.SIMULATOR_ARGUMENTS,
    Argument("lockstep", "true", "Gazebo waits for the nodes at every tick; false lets it run and pause", BOOLEAN),
    Argument("fleet", "", "A fleet file, to attach to the robots of a world that is running already"),
]
DELAY = 0.1  # s from a pose's arrival until the next command reaches the wheels
ADVICE = "run `make gazebo-setup` in the repository, or `sudo apt install ros-jazzy-ros-gz` and source ROS again"


def describe(options: Options) -> list[Process]:
    if options["fleet"]:
        return _attached(options)
    scenario = outside.wheeled_scenario(options)
    if (gazebo := find_gazebo()) is None:
        raise InputError(f"Gazebo (`gz sim`) was not found: {ADVICE}")
    gui, lockstep = flag(options, "gui"), flag(options, "lockstep")
    has_bridge = outside.has_package("ros_gz_bridge")
    transport = gazebo.transport_command() if gui or not has_bridge else None
    if not (has_bridge or transport):
        raise InputError(f"ros_gz_bridge was not found, nor the Python bindings of {gazebo.program}: {ADVICE}")
    outside.require_display(options)
    world, bridge_config = outside.export("gazebo", scenario, options, lockstep=lockstep)
    env = _transport_environment(options)
    bridge = _bridge(scenario, bridge_config, None if has_bridge else transport, env)
    # Not ros_gz_sim's launch file: that starts Gazebo through a shell, and leaves it running after a SIGINT.
    server = [gazebo.program, "sim", "-s", *([] if lockstep else ["-r"]), world]
    if scenario.has_lidars and not os.environ.get("DISPLAY"):
        server.append("--headless-rendering")
    processes: list[Process] = [Program("gazebo", server, env, required=True), bridge]
    if gui:
        processes.append(Program("gazebo_gui", [gazebo.program, "sim", "-g"], env, required=True))
        if transport and flag(options, "markers"):
            processes.append(Node("ambush_sim", "gazebo_markers", "gazebo_markers", {"transport": transport}, env=env))
        elif flag(options, "markers") and not flag(options, "rviz"):
            print(
                "note: this Gazebo has no Python bindings to draw the plan with; rviz:=true shows it", file=sys.stderr
            )
    adapter = {"simulator": "gazebo", "gz": gazebo.program, "bridge": bridge.package, "lockstep": lockstep}
    return outside.simulated_mission(options, scenario, processes, adapter, _reaction, env)


def missing() -> str | None:
    """What to install, if anything."""
    if (gazebo := find_gazebo()) and (outside.has_package("ros_gz_bridge") or gazebo.transport_command()):
        return None
    return f"needs Gazebo (`gz sim`) and a bridge to it: {ADVICE}"


def _attached(options: Options) -> list[Process]:
    """The user's own launch runs Gazebo, and bridges /clock and the fleet's topics."""
    relay = Node("ambush_sim", "clock_relay", "clock_relay", {"use_sim_time": False}, {"simulator_clock": "/clock"})
    return [
        replace(process, remappings={**process.remappings, "/clock": "ambush/clock"})
        if isinstance(process, Node)
        else process
        for process in fleet_graph({**options, "model": "scenario"}, clock=relay)
    ]


def _bridge(scenario: Scenario, config_file: str, transport: list[str] | None, env: dict[str, str]) -> Node:
    """Ours if it is given the command that starts Gazebo's `transport`, and else ros_gz_bridge."""
    parameters = {"config_file": config_file, "use_sim_time": False}
    remappings = outside.behind_adapter(scenario)
    if transport:
        parameters["transport"] = transport
        return Node("ambush_sim", "gazebo_bridge", "bridge", parameters, remappings, env=env, required=True)
    remappings[CONTROL_SERVICE] = ROS_CONTROL_SERVICE
    service = [f"{CONTROL_SERVICE}@ros_gz_interfaces/srv/ControlWorld"]
    return Node("ros_gz_bridge", "parameter_bridge", "bridge", parameters, remappings, service, env, required=True)


def _transport_environment(options: Options) -> dict[str, str]:
    """Gazebo's topics know nothing of ROS domains and namespaces, and by default reach the whole network."""
    mission = ["ambush", os.environ.get("ROS_DOMAIN_ID") or "0", *filter(None, options["namespace"].split("/"))]
    defaults = {"GZ_PARTITION": "-".join(mission), "GZ_IP": "127.0.0.1"}
    return {name: os.environ.get(name, value) for name, value in defaults.items()}


def _reaction(robot: Robot) -> float:
    """Braking from full speed covers as much ground as driving on for half the braking time."""
    return DELAY + robot.speed / ACCELERATION / 2
