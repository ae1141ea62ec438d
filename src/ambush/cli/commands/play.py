"""`ambush play`: be the evader."""

import argparse
import contextlib
import importlib.util

from ambush.cli import options
from ambush.scenario import InputError, load_scenario


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    description = "Steer the evader with the arrow keys, WASD or a gamepad, and stay free until the time is up."
    parser = subparsers.add_parser("play", help="play the evader yourself", description=description)
    options.add_scenario(parser)
    parser.add_argument(
        "--view", choices=("evader", "global"), default="evader", help="what the evader sees (default), or everything"
    )
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="of the first round (default: 0)")
    parser.add_argument("--planner", default="hmcts", metavar="P", help="the pursuers' planner (default: hmcts)")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    if importlib.util.find_spec("pygame") is None:
        raise InputError("the window needs pygame-ce, which the `play` extra brings: pip install pygame-ce")
    from ambush.sim import check_playable
    from ambush.team import planner_names
    from ambush.view.live.game import Game

    scenario = load_scenario(args.scenario, map=args.map)
    options.check_choice("--planner", args.planner, planner_names())
    options.check_policies(scenario)
    check_playable(scenario)
    with contextlib.closing(Game(scenario, args.view, args.seed, args.planner)) as game:
        while game.tick():
            pass
    return 0
