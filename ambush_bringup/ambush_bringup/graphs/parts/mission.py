"""The part of the graph that is the same on every back end."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import entry_points
from typing import Any

from rclpy.exceptions import InvalidNamespaceException
from rclpy.validate_namespace import validate_namespace

from ambush.scenario import InputError, Scenario
from ambush.sim import check_playable, evader_names
from ambush.team import planner_names
from ambush.view.live.joystick import load_mapping
from ambush_bringup.graphs.parts import console
from ambush_bringup.graphs.parts.rviz import rviz_config
from ambush_bringup.launcher.description import (
    BOOLEAN,
    Argument,
    Node,
    Options,
    Process,
    flag,
    launch_file,
    number,
    require,
)
from ambush_bringup.launcher.params_file import with_params_file
from ambush_planner.settings import MODELS, TIMEOUT, mission_scenario


def _default_planner() -> str:
    """A plug-in may offer a better one, if all that it needs is installed."""
    offers = (plugin.load()() for plugin in entry_points(group="ambush.launch_planner"))
    return next(filter(None, offers), "hmcts")


COMMON = (
    Argument("scenario", "complex", "A scenario file, or a bundled scene's name"),
    Argument("map", "", "A Nav2 map that replaces the scenario's workspace"),
    Argument("model", "scenario", "A robot model that replaces every robot's own", MODELS),
    Argument("seed", "0", "The seed of random starts, the planner and the evaders"),
    Argument("planner", _default_planner(), "The planner", planner_names()),
    Argument(
        "evader",
        "scenario",
        "The evaders' policy, or joystick for a person to drive the first one",
        ("scenario", "joystick", *evader_names()),
    ),
    Argument("joy", "window", "Where a person's Joy messages come from", ("window", "gamepad", "console", "external")),
    Argument("joy_mapping", "", "A file that says which axes and button of a joystick steer"),
    Argument("view", "none", "A live window on what the evader sees, or on everything", ("none", "evader", "global")),
    Argument("markers", "true", "Publish ambush/markers", BOOLEAN),
    Argument("rviz", "false", "Open RViz on the markers", BOOLEAN),
    Argument("namespace", "", "A namespace for the whole mission, its clock included"),
    Argument("log", "", "Where the first round's log goes; by default a new file in $ROS_HOME/ambush"),
    Argument("record", "false", "Record the mission's topics as a bag in MCAP, beside the log", BOOLEAN),
    Argument("timeout", str(TIMEOUT), "Seconds after which a pose, a plan, a status or a command is stale"),
    Argument("exit_on_finish", "false", "End the launch when the mission or any node ends", BOOLEAN),
    Argument("respawn", "false", "Restart a node that dies", BOOLEAN),
    Argument("params_file", "", "A ROS parameter file; a node's name needs no namespace there"),
    *console.ARGUMENTS,
)
AUTOSTART = Argument("autostart", "true", "Run whenever all is ready, with no call to ambush/start", BOOLEAN)


@dataclass(frozen=True)
class Backend:
    """What provides <robot>/pose and obeys cmd_vel."""

    processes: Sequence[Process]
    sim_time: bool
    drivers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # a Driver's parameters, by robot
    interlocks: Sequence[str] = ()  # whose consent the mission needs, besides the drivers'
    teleports: bool = False  # it puts the robots at their starts on ambush/reset
    lockstep: bool = False  # it holds the clock while the plan is overdue
    fleet_file: str = ""  # says where the scans come from, if not from a simulator of ours
    undriven: Sequence[str] = ()  # evaders that are not of the fleet


def common_arguments(**defaults: str | None) -> list[Argument]:
    """The arguments of every launch. Only a simulator's adds AUTOSTART."""
    return [replace(argument, default=defaults.get(argument.name, argument.default)) for argument in COMMON]


def scenario_of(options: Options) -> Scenario:
    return mission_scenario(options["scenario"], options["map"], options["model"])


def mission_graph(options: Options, backend: Backend) -> list[Process]:
    """The whole launch. The back end's nodes get the namespace, the clock and the common parameters too."""
    scenario = scenario_of(options)
    check_playable(scenario)
    load_mapping(options["joy_mapping"])  # a bad file is refused before anything starts
    senses = scenario.has_lidars or bool(scenario.tracked)
    if scenario.tracked and not (scenario.has_lidars or backend.fleet_file):
        raise InputError(f"{scenario.source}: evaders: reports_pose: false needs a pursuer with a lidar")
    mission = {
        "autostart": flag(options, "autostart"),
        "exit_on_finish": flag(options, "exit_on_finish"),
        "interlocks": [*backend.interlocks, *["perception"] * senses],
        "teleports": backend.teleports,
        "log": options["log"],
        "planner": options["planner"],
    }
    processes = [
        *backend.processes,
        Node("ambush_planner", "mission", "mission", mission),
        Node("ambush_planner", "planner", "planner", {"planner": options["planner"], "lockstep": backend.lockstep}),
        *[Node("ambush_planner", "perception", "perception", {"fleet": backend.fleet_file})] * senses,
        *_drivers(options, scenario, backend),
        *_operator_nodes(options),
    ]
    # The mission outlives the recorder, and a plug-in's node unless the plug-in marks it as required.
    extras = [node for plugin in entry_points(group="ambush.launch_nodes") for node in plugin.load()(options)]
    if flag(options, "record"):
        require("rosbags", "record:=true", extra="mcap")
        extras.append(Node("ambush_bringup", "recorder", "recorder", {"log": options["log"]}))
    processes += console.nodes(options, (*processes, *extras))
    if flag(options, "exit_on_finish"):
        processes = [replace(process, required=True) for process in processes]
    processes += extras
    processes = [_place(process, options, backend) if isinstance(process, Node) else process for process in processes]
    return with_params_file(processes, options["params_file"]) if options["params_file"] else processes


def _drivers(options: Options, scenario: Scenario, backend: Backend) -> Iterator[Node]:
    for robot in scenario.robots:
        parameters = {"robot": robot.name, **backend.drivers.get(robot.name, {})}
        if robot.name in backend.undriven:
            if options["evader"] != "scenario":
                raise InputError(f"evader: {robot.name} has no entry in the fleet file, so nothing can drive it")
        elif robot in scenario.pursuers:
            yield Node("ambush_planner", "controller", f"controller_{robot.name}", parameters)
        elif options["evader"] == "joystick" and robot is scenario.evaders[0]:
            yield Node("ambush_bringup", "teleop", "teleop", {**parameters, "joy_mapping": options["joy_mapping"]})
        else:
            policy = "scenario" if options["evader"] == "joystick" else options["evader"]
            yield Node("ambush_sim", "evader", f"evader_{robot.name}", {**parameters, "policy": policy})


def _operator_nodes(options: Options) -> Iterator[Node]:
    joy = options["joy"] if options["evader"] == "joystick" else None
    view = "evader" if options["view"] == "none" and joy == "window" else options["view"]
    if view != "none":
        require("pygame", "the window", extra="play")
        parameters = {"view": view, "publish_joy": joy == "window", "joy_mapping": options["joy_mapping"]}
        yield Node("ambush_bringup", "window", "window", parameters, required=True)
    if joy == "gamepad":
        # On simulated time, its autorepeat would slow down with the simulator and look like an unplugged pad.
        yield Node("joy", "game_controller_node", "joy", {"use_sim_time": False})
    if flag(options, "markers") or flag(options, "rviz"):
        yield Node("ambush_bringup", "markers", "markers")
    if flag(options, "rviz"):
        config = launch_file("ambush.rviz", rviz_config(scenario_of(options)))
        yield Node("rviz2", "rviz2", "rviz", arguments=["-d", config])


def _place(node: Node, options: Options, backend: Backend) -> Node:
    shared: dict[str, Any] = {"use_sim_time": backend.sim_time}
    if node.package.startswith("ambush_"):
        shared |= {key: options[key] for key in ("scenario", "map", "model")}
        shared |= {"undriven": list(backend.undriven)} if backend.undriven else {}
        shared |= {"seed": number(options, "seed", int), "timeout": number(options, "timeout", least=0.1)}
    return replace(
        node,
        namespace=checked_namespace(options["namespace"]),
        parameters={**shared, **node.parameters},
        remappings={"/clock": "clock", **node.remappings},  # so that missions side by side each have their own
        respawn=flag(options, "respawn") and not node.required,
        env={"OPENBLAS_NUM_THREADS": "1", **node.env},  # idle BLAS threads spin, and would starve other nodes
    )


def checked_namespace(name: str) -> str:
    namespace = "/" + name.strip("/")
    try:
        validate_namespace(namespace)
    except InvalidNamespaceException:
        raise InputError(f"namespace: {name!r} is not valid: use letters, digits, underscores and slashes") from None
    return namespace
