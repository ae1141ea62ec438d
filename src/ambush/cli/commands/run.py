"""`ambush run`: play one episode."""

from __future__ import annotations

import argparse
import dataclasses
import json
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from ambush.cli import options
from ambush.cli.report import outcome
from ambush.scenario import InputError, Scenario, load_scenario

if TYPE_CHECKING:
    from ambush.sim import Frame, Result


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("run", help="play one episode", description="Play one episode.")
    options.add_scenario(parser)
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="fixes starts and play (default: 0)")
    parser.add_argument("--planner", default="hmcts", metavar="P", help="a name, or MODULE:NAME (default: hmcts)")
    parser.add_argument("--evader", metavar="E", help=f"one policy for all: {options.EVADER_NAMES}, or MODULE:NAME")
    parser.add_argument("--time-limit", type=options.seconds, metavar="S", help="in place of the scenario's")
    parser.add_argument("--gif", type=Path, metavar="F", help="write an animation")
    parser.add_argument("--log", type=Path, metavar="F", help="write every state and plan, for `ambush replay`")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, map=args.map)

    from ambush.sim import evader_names
    from ambush.team import planner_names

    planner = options.player("--planner", args.planner, planner_names())
    evader = None if args.evader is None else options.player("--evader", args.evader, evader_names())
    scenario = _with_options(scenario, args)
    options.prepare_outputs({"--gif": args.gif, "--log": args.log}, scenario.files)
    options.print_notes(scenario)
    frames, result = _play(scenario, planner, evader, args)
    summary = {"scenario": scenario.source, "seed": args.seed, "planner": args.planner, **dataclasses.asdict(result)}
    print(json.dumps(summary) if args.json else outcome(summary), flush=True)
    if args.gif:
        from ambush.view.animation import save_gif

        save_gif(args.gif, scenario, frames)
        options.note(f"wrote {args.gif}")
    return 0


def _with_options(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    """Options go into the scenario itself, so that a log records them."""
    if args.evader is not None:
        evaders = tuple(evader.model_copy(update={"policy": args.evader[-64:]}) for evader in scenario.evaders)
        scenario = scenario.model_copy(update={"evaders": evaders})
    if args.time_limit is not None:
        if args.time_limit == 0:
            raise InputError("--time-limit: should be greater than 0")
        scenario = scenario.model_copy(update={"time_limit": args.time_limit})
    if args.evader is None:
        options.check_policies(scenario)
    return scenario


def _play(
    scenario: Scenario, planner: str | Callable, evader: str | Callable | None, args: argparse.Namespace
) -> tuple[list[Frame], Result]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    from ambush.sim import Episode, check_playable
    from ambush.sim.log import LogWriter

    check_playable(scenario)
    episode, frames = Episode(scenario, args.seed, planner, evader), []
    console = Console(stderr=True)
    columns = ("playing", BarColumn(), "{task.completed:.1f} of at most {task.total:g} s")
    with ExitStack() as stack:
        log = stack.enter_context(LogWriter(args.log, scenario, args.seed, args.planner)) if args.log else None
        bar = stack.enter_context(Progress(*columns, console=console, transient=True, disable=not console.is_terminal))
        task = bar.add_task("", total=scenario.time_limit)
        frame = episode.frame
        while True:
            if log:
                log.write(frame)
            if args.gif:
                frames.append(frame)
            bar.update(task, completed=frame.state.t)
            if episode.finished:
                break
            frame = episode.step()
        if log:
            log.finish(episode.result)
    return frames, episode.result
