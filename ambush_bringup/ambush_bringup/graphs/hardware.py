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
    lab = prepare_lab(scenario_of(options), options["fleet"], rehearse)
    drivers = {
        base.name: {
            "cmd_vel_topic": base.cmd_vel,
            "cmd_vel_type": CMD_VEL_TYPES[base.type],
            "reaction": lab.fleet.reaction_time,
            "pose_error": base.pose_error,
        }
        for base in lab.fleet.robots
    }
    nodes = [*lab.nodes, Node("ambush_planner", "preflight", "preflight", {"fleet": lab.fleet_file})]
    limited = {"scenario": lab.scenario_file, "map": "", "model": "scenario"}
    return mission_graph(
        {**options, **limited}, Backend(nodes, sim_time=False, drivers=drivers, interlocks=["preflight"])
    )
