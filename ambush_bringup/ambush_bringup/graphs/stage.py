"""A mission in Stage."""

import shutil

from ambush.scenario import InputError, Scenario
from ambush_bringup.graphs.parts import outside_simulator as outside
from ambush_bringup.launcher.description import Node, Options, Process, flag, number

ARGUMENTS = outside.SIMULATOR_ARGUMENTS
DELAY = 0.16  # s from a pose's arrival until the next command moves the robot, two of Stage's steps included


def describe(options: Options) -> list[Process]:
    scenario = outside.wheeled_scenario(options)
    _refuse_changing_walls(scenario)
    if scenario.has_lidars:
        raise InputError(f"{scenario.source}: lidar: Stage's robots get none; use gazebo.launch.py or sim.launch.py")
    gui = flag(options, "gui")
    if fault := missing(gui=gui):
        raise InputError(fault)
    outside.require_display(options)
    (world,) = outside.export("stage", scenario, options)
    parameters = {
        "world_file": world,
        "enable_gui": True,
        "enforce_prefixes": True,
        "publish_ground_truth": True,
        "use_stamped_velocity": False,
        "base_watchdog_timeout": number(options, "timeout"),
    }
    package, executable = ("stage_ros2", "stage_ros2") if gui else ("ambush_sim", "headless_stage")
    stage = Node(package, executable, "stage", parameters, outside.behind_adapter(scenario), required=True)
    return outside.simulated_mission(options, scenario, [stage], {"simulator": "stage"}, lambda _robot: DELAY)


def missing(*, gui: bool = False) -> str | None:
    """What to install, if anything."""
    if not outside.has_package("stage_ros2"):
        return (
            "stage_ros2 was not found, and Jazzy has no package of it: build https://github.com/rtv/Stage and "
            "https://github.com/tuw-robotics/stage_ros2 in a workspace, then source that"
        )
    if not gui and not shutil.which("Xvfb"):
        return "Xvfb was not found, and Stage needs it for gui:=false: install it with `sudo apt install xvfb`"
    return None


def _refuse_changing_walls(scenario: Scenario) -> None:
    for event in scenario.events:
        if event.kind in ("appear", "vanish"):
            cause = "walls are fixed in Stage; use gazebo.launch.py or sim.launch.py, or leave the event out"
            raise InputError(f"{scenario.source}: events: {event.name} cannot {event.kind}, since {cause}")
