"""`ambush play`: be the evader, in a window or a browser."""

import argparse
import contextlib
import importlib.util
import math
from pathlib import Path
from typing import Literal

from ambush.cli import options
from ambush.scenario import InputError, Scenario, load_scenario

VIEWS: tuple[Literal["evader", "global"], ...] = ("evader", "global")
RATIOS, REPEATS = (1.2, 1.6, 2.0), 5  # the ratios are the paper's
_NEEDS = {"web": ("host", "port", "url", "out", "study"), "study": ("ratios", "repeats")}


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    description = "Steer the evader with the arrow keys, WASD or a gamepad, and stay free until the time is up."
    parser = subparsers.add_parser("play", help="play the evader yourself", description=description)
    options.add_scenario(parser)
    parser.add_argument("--view", choices=VIEWS, help="what the evader sees (default), or everything; a study has both")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="of the first round (default: 0)")
    parser.add_argument("--planner", default="hmcts", metavar="P", help="the pursuers' planner (default: hmcts)")
    parser.add_argument("--time-limit", type=options.seconds, metavar="S", help="in place of the scenario's")
    web = parser.add_argument_group("in a browser")
    web.add_argument("--web", action="store_true", help="serve the game, and print the links to open")
    web.add_argument("--port", type=int, metavar="N", help="default: 8642; 0 takes any that is free")
    web.add_argument("--host", metavar="ADDRESS", help="listen here (default: 127.0.0.1); 0.0.0.0 lets phones in")
    web.add_argument("--url", metavar="URL", help="the address that browsers use, if a proxy stands in front")
    web.add_argument("--out", type=Path, metavar="DIR", help="keep logs and rounds.csv (a study's default: out/study)")
    study = parser.add_argument_group("a study with people, in a browser")
    study.add_argument("--study", action="store_true", default=None, help="seeded rounds over speed ratios and views")
    study.add_argument("--ratios", type=_ratios, metavar="R,R", help="of evader to pursuer speed (default: 1.2,1.6,2)")
    study.add_argument("--repeats", type=_repeats, metavar="N", help=f"rounds of each condition (default: {REPEATS})")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    for needed, flags in _NEEDS.items():
        for flag in flags:
            if getattr(args, flag) is not None and not getattr(args, needed):
                raise InputError(f"--{flag}: needs --{needed}")
    if not args.web and importlib.util.find_spec("pygame") is None:
        raise InputError(
            "the window needs pygame-ce, which the `play` extra brings: pip install pygame-ce. Or add --web"
        )
    from ambush.sim import check_playable
    from ambush.team import planner_names

    scenario = load_scenario(args.scenario, map=args.map)
    if args.time_limit == 0:
        raise InputError("--time-limit: should be greater than 0")
    scenario = scenario.model_copy(update={"time_limit": args.time_limit or scenario.time_limit})
    options.print_notes(scenario)
    options.check_choice("--planner", args.planner, planner_names())
    options.check_policies(scenario)
    check_playable(scenario)
    (_serve if args.web else _open_window)(args, scenario)
    return 0


def _open_window(args: argparse.Namespace, scenario: Scenario) -> None:
    from ambush.view.live.game import Game

    with contextlib.closing(Game(scenario, args.view or "evader", args.seed, args.planner)) as game:
        while game.tick():
            pass


def _serve(args: argparse.Namespace, scenario: Scenario) -> None:
    import tempfile

    from ambush.console.access import DEFAULT_HOST, DEFAULT_PORT, check_url
    from ambush.console.announcement import announce
    from ambush.console.background import Background
    from ambush.console.game.game import Game
    from ambush.console.game.results import Results, settings_of
    from ambush.console.game.schedule import FreePlay, Study, Trial
    from ambush.console.mission import speed_ratio
    from ambush.console.server import Server

    check_url("--url", args.url or "")
    study = None
    if args.study:
        study = Study(args.seed, args.ratios or RATIOS, (args.view,) if args.view else VIEWS, args.repeats or REPEATS)
        for trial in study.order(""):  # an impossible speed is refused now, and not in the tenth round
            trial.applied_to(scenario)
    schedule = study or FreePlay(Trial(args.seed, args.view or "evader", speed_ratio(scenario)))
    kept, settings = args.out or (Path("out/study") if study else None), settings_of(scenario, args.planner, study)

    with contextlib.ExitStack() as stack:
        folder = kept or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ambush-play-")))
        results = stack.enter_context(contextlib.closing(Results(folder, settings, scenario)))
        game = Game(scenario, args.planner, schedule, results, kept is not None)
        host = DEFAULT_HOST if args.host is None else args.host
        server = Server(game, host, DEFAULT_PORT if args.port is None else args.port, args.url or "")
        announce(server.access, ("operator", "driver"), "--host 0.0.0.0", solo=study is None)
        options.note(f"Rounds go to {results.table}. Ctrl-C ends the game." if kept else "Ctrl-C ends the game.")
        if study:
            stack.callback(lambda: print(study.summary(results.records)))
        stack.enter_context(contextlib.closing(Background(server.serve, game.run))).watch()


def _ratios(text: str) -> tuple[float, ...]:
    try:
        ratios = [round(float(word), 3) for word in text.split(",")]
    except ValueError:
        ratios = [math.nan]
    if not all(0.1 <= ratio <= 10 for ratio in ratios) or not len(set(ratios)) == len(ratios) <= 20:
        raise argparse.ArgumentTypeError("should be up to 20 different numbers from 0.1 to 10, such as 1.2,1.6,2")
    return tuple(ratios)


def _repeats(text: str) -> int:
    if not text.isdecimal() or len(text) > 2 or int(text) < 1:
        raise argparse.ArgumentTypeError("should be a whole number from 1 to 99")
    return int(text)
