"""What the Gazebo and Stage launches share."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ament_index_python import get_packages_with_prefixes

from ambush.scenario import InputError, Robot, Scenario
from ambush.sim.worlds import world_files
from ambush_bringup.graphs.parts.mission import AUTOSTART, Backend, common_arguments, mission_graph, scenario_of
from ambush_bringup.launcher.description import BOOLEAN, Argument, Node, Options, Process, flag, launch_file, number

# The exported robots have differential drives, so one that is not `differential` becomes a unicycle.
MODEL = {"model": "wheeled"}
SIMULATOR_ARGUMENTS = [
    *(argument for argument in common_arguments() if argument.name not in MODEL),
    AUTOSTART,
    Argument("gui", "true", "Show the simulator's window; false needs no display", BOOLEAN),
]


def wheeled_scenario(options: Options) -> Scenario:
    return scenario_of({**options, **MODEL})


def require_display(options: Options) -> None:
    if flag(options, "gui") and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError("gui: there is no display to open a window on; pass gui:=false")


def has_package(name: str) -> bool:
    return name in get_packages_with_prefixes()


def export(simulator: str, scenario: Scenario, options: Options, lockstep: bool = False) -> list[str]:
    """Write the simulator's files for as long as the launch lasts, and return their paths."""
    if scenario.bystanders:
        raise InputError(f"{scenario.source}: bystanders: only sim.launch.py and a rehearsal have them")
    files = world_files(simulator, scenario, number(options, "seed", int), lockstep=lockstep)
    return [launch_file(name, text) for name, text in files.items()]


def behind_adapter(scenario: Scenario) -> dict[str, str]:
    """Remappings that keep a simulator's node off the topics that the adapter serves."""
    commands = {f"{robot.name}/cmd_vel": f"{robot.name}/base_cmd_vel" for robot in scenario.robots}
    return {"/clock": "simulator_clock", **commands}


def simulated_mission(
    options: Options,
    scenario: Scenario,
    simulator: Sequence[Process],
    adapter_parameters: Mapping[str, Any],
    reaction: Callable[[Robot], float],
    env: Mapping[str, str] | None = None,
) -> list[Process]:
    """The whole launch. `env` is the adapter's.

    `reaction` gives the seconds for which a unicycle rolls on as if no new command had come. A `differential` robot
    has its `delay` instead, which the adapter imposes.
    """
    parameters = {"use_sim_time": False, **adapter_parameters}
    adapter = Node("ambush_sim", "adapter", "adapter", parameters, env=env or {}, required=True)
    drivers = {r.name: {"reaction": round(reaction(r), 3)} for r in scenario.robots if r.model != "differential"}
    lockstep = flag(options, "lockstep")
    backend = Backend([*simulator, adapter], sim_time=True, drivers=drivers, teleports=True, lockstep=lockstep)
    return mission_graph({**options, **MODEL}, backend)
