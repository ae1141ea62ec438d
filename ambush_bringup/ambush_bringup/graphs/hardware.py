"""A mission on real robots, or its rehearsal on simulated ones."""

from ambush.scenario import InputError
from ambush_bringup.graphs.parts.lab import CMD_VEL_TYPES, prepare_lab
from ambush_bringup.graphs.parts.mission import Backend, common_arguments, mission_graph, scenario_of
from ambush_bringup.launcher.description import BOOLEAN, Argument, Node, Options, Process, flag

ARGUMENTS = [
    *common_arguments(scenario="office"),
    Argument("fleet", "", "The fleet file; by default the example, which fits the office scene"),
    Argument("rehearse", "false", "Use a mock Motive on loopback and simulated bases, not the lab", BOOLEAN),
    Argument("autostart", "false", "In a rehearsal only: run whenever all is ready, with no ambush/start", BOOLEAN),
]


def describe(options: Options) -> list[Process]:
    rehearse = flag(options, "rehearse")
    if flag(options, "autostart") and not rehearse:
        raise InputError("autostart: needs rehearse:=true; real robots wait for the operator's ambush/start")
    return fleet_graph(options, rehearse)


def fleet_graph(options: Options, rehearse: bool = False, clock: Node | None = None) -> list[Process]:
    """The mission on the robots of a fleet file. With the node that gives a `clock`, it runs on simulated time."""
    scenario = scenario_of(options)
    lab = prepare_lab(scenario, options["fleet"], rehearse)
    drivers = {
        base.name: {
            "cmd_vel_topic": base.cmd_vel,
            "cmd_vel_type": CMD_VEL_TYPES[base.type],
            "reaction": lab.fleet.reaction_time,
            "pose_error": base.pose_error,
        }
        for base in lab.fleet.robots
    }
    checks = [Node("ambush_planner", "preflight", "preflight", {"fleet": lab.fleet_file}), *filter(None, [clock])]
    limited = {"scenario": lab.scenario_file, "map": "", "model": "scenario"}
    backend = Backend(
        [*lab.nodes, *checks],
        sim_time=clock is not None,
        drivers=drivers,
        interlocks=[node.name for node in checks],
        fleet_file=lab.fleet_file,
        undriven=[evader.name for evader in scenario.evaders if evader.name not in drivers],
    )
    return mission_graph({**options, **limited}, backend)
