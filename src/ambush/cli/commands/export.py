"""`ambush export`: write a scenario as a world for Gazebo or Stage."""

import argparse
import json
from pathlib import Path

from ambush.cli import options
from ambush.files import write_file
from ambush.scenario import load_scenario


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    purpose = "a scenario as a world for Gazebo or Stage"
    parser = subparsers.add_parser("export", help=f"write {purpose}", description=f"Write {purpose}.")
    parser.add_argument("simulator", choices=("gazebo", "stage"))
    options.add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the files")
    parser.add_argument("--seed", type=options.seed, default=0, help="the seed of random starts (default: 0)")
    parser.add_argument("--json", action="store_true", help="print the files' paths as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, map=args.map)
    options.print_notes(scenario)

    from ambush.sim.worlds import world_files

    texts = {args.out / name: text for name, text in world_files(args.simulator, scenario, args.seed).items()}
    for path in texts:
        options.prepare_outputs({"--out": path}, scenario.files)
    for path, text in texts.items():
        write_file(path, text)
    if scenario.events:
        options.note(f"{scenario.source} has events; the world shows it before the first")
    paths = [str(path) for path in texts]
    print(json.dumps({"files": paths}) if args.json else "\n".join(paths))
    return 0
