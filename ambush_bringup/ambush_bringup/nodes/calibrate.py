"""`ros2 run ambush_bringup calibrate ROBOT --scenario FILE --fleet FILE`: measure a base. It writes no file."""

import argparse
import sys
from dataclasses import replace

from ambush.scenario import InputError, suggest
from ambush_bringup.graphs.parts.lab import CMD_VEL_TYPES, prepare_lab
from ambush_bringup.graphs.parts.mission import checked_namespace
from ambush_bringup.launcher.description import Node, Process
from ambush_bringup.launcher.params_file import with_params_file
from ambush_bringup.launcher.runner import Runner, command_of
from ambush_planner.lab.calibration import Calibration
from ambush_planner.node import run_node
from ambush_planner.settings import mission_scenario

SLOW = 0.5  # m/s


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="calibrate", description="Drive one robot through a short pattern, and print its lines of the fleet file."
    )
    parser.add_argument("robot", help="its name in the scenario")
    parser.add_argument("--scenario", default="office", help="a scenario file, or a bundled scene's name")
    parser.add_argument("--map", default="", help="a Nav2 map that replaces the scenario's workspace")
    parser.add_argument("--fleet", default="", help="the fleet file; by default the example")
    parser.add_argument("--speed", type=float, help=f"in m/s; by default its max_speed, but at most {SLOW:g}")
    parser.add_argument("--namespace", default="", help="as for the launch")
    parser.add_argument("--params-file", default="", help="as for the launch")
    parser.add_argument("--rehearse", action="store_true", help="use a simulated base")
    try:
        *sources, calibration = _processes(parser.parse_args())
        runner = Runner(sources)
        try:
            for name in runner.processes:
                runner.start(name)
            return run_node(Calibration, command_of(calibration))
        finally:
            runner.stop()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _processes(args: argparse.Namespace) -> list[Process]:
    """The nodes that give the poses, and last this one."""
    lab = prepare_lab(mission_scenario(args.scenario, args.map), args.fleet, args.rehearse)
    bases = {base.name: base for base in lab.fleet.robots}
    if args.robot not in bases:
        raise InputError(f"the scenario has no robot named {args.robot!r}; {suggest(args.robot, bases)}")
    base = bases[args.robot]
    speed = min(base.max_speed, SLOW) if args.speed is None else args.speed
    if not 0.02 <= speed <= base.max_speed:
        raise InputError(f"--speed: should be from 0.02 to the fleet file's max_speed, {base.max_speed:g}")
    own = {"fleet": lab.fleet_file, "robot": base.name, "speed": speed, "cmd_vel_type": CMD_VEL_TYPES[base.type]}
    nodes: list[Process] = [
        replace(
            node,
            namespace=checked_namespace(args.namespace),
            parameters={"scenario": lab.scenario_file, **node.parameters},
        )
        for node in (*lab.nodes, Node("ambush_bringup", "calibrate", "calibrate", own))
    ]
    return with_params_file(nodes, args.params_file) if args.params_file else nodes
