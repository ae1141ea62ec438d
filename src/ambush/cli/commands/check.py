"""`ambush check`: validate a scenario and draw what the planner makes of its map."""

import argparse
import json
from pathlib import Path

from ambush.cli import options
from ambush.cli.report import counted
from ambush.scenario import load_scenario


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    purpose = "validate a scenario, and draw its skeletons, gates and goals"
    parser = subparsers.add_parser("check", help=purpose, description=f"{purpose.capitalize()}.")
    options.add_scenario(parser)
    parser.add_argument("--png", type=Path, metavar="F", help="write the picture, over a Nav2 map's own")
    parser.add_argument("--json", action="store_true", help="print the counts as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, map=args.map)
    options.prepare_outputs({"--png": args.png}, scenario.files)
    options.print_notes(scenario)

    from ambush.geometry import terrain_for
    from ambush.motion.advisories import warnings_on
    from ambush.sim import check_playable
    from ambush.team import Conditions

    options.check_policies(scenario)
    check_playable(scenario)
    terrain = terrain_for(scenario, Conditions.initial(scenario).removed)
    warnings = warnings_on(scenario)
    for warning in warnings:
        options.note(f"ambush: warning: {warning}")
    area = round(terrain.workspace.free.area, 1)
    counts = {
        "pursuers": len(scenario.pursuers),
        "evaders": len(scenario.evaders),
        "obstacles": len(scenario.workspace.obstacles),
        "gates": len(terrain.gates),
        "attacker_goals": len(terrain.goals.attackers),
        "hider_goals": len(terrain.goals.hiders),
    }
    if args.json:
        remarks = {"notes": options.notes_on(scenario), "warnings": warnings}
        print(json.dumps({"scenario": scenario.source, "free_area": area, **counts, **remarks}))
    else:
        words = ", ".join(counted(count, key[:-1].replace("_", " ")) for key, count in counts.items())
        print(f"{scenario.source} is valid: {area:g} m2 free, {words}")
    if args.png:
        from ambush.view.terrain import save_terrain

        save_terrain(args.png, scenario, terrain)
        options.note(f"wrote {args.png}")
    return 0
