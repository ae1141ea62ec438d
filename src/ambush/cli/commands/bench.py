"""`ambush bench`: compare planners on the same seeds."""

from __future__ import annotations

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from ambush.cli import options
from ambush.scenario import InputError, load_scenario

if TYPE_CHECKING:
    from ambush.bench.benchmark import Benchmark
    from ambush.bench.suites import Setting, Suite
    from ambush.bench.sweeps import Columns

MOST_TRIALS = 10_000
SUITE_NAMES = "table, pursuers, speed, evader, range, scenes, hiders, expert, hard, held-out, nodes or scale"


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    about = "Compare planners on the same seeds. Run it again to resume, or to add planners or trials."
    parser = subparsers.add_parser("bench", help="compare planners", description=about)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--suite", metavar="NAME", help=SUITE_NAMES)
    what.add_argument("--scenario", metavar="SCENARIO", help="one scenario file or bundled scene, in place of a suite")
    parser.add_argument("--planners", nargs="+", metavar="P", help="names, or MODULE:NAME (default: the suite's)")
    parser.add_argument("--settings", nargs="+", metavar="S", help="only these rows of the suite")
    parser.add_argument("--evader", metavar="E", help=f"one policy for all: {options.EVADER_NAMES}, or MODULE:NAME")
    sweep = "play each of these values of a scenario's key, as in search.nodes=4,16; repeat it for a grid"
    parser.add_argument("--sweep", action="append", default=[], metavar="KEY=V1,V2", help=sweep)
    trials, jobs = options.whole_number(MOST_TRIALS), options.whole_number(options.MOST_JOBS)
    parser.add_argument("--trials", type=trials, metavar="N", help="in each cell (default: the suite's)")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="the first seed (default: 0)")
    parser.add_argument("--jobs", type=jobs, default=1, metavar="N", help="processes (default: 1)")
    parser.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler, whose workers play in place of --jobs")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the results' folder (default: out/bench/NAME)")
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    from ambush.bench.benchmark import Benchmark
    from ambush.bench.tables import as_text
    from ambush.sim import evader_names

    name, suite = _suite(args)
    planners, (settings, columns) = _planners(suite, args), _settings(suite, args)
    evader = None if args.evader is None else options.player("--evader", args.evader, evader_names())
    folder = args.out or Path("out", "bench", options.folder_name(name))
    seeds = range(args.seed, args.seed + (args.trials or suite.trials))
    options.prepare_outputs({"--out": folder / "report.html"}, ())
    benchmark = Benchmark(settings, planners, seeds, folder, evader, columns)
    _note_resumption(benchmark, folder)
    try:
        benchmark.run(args.jobs, args.cluster, suite.isolated)
    finally:  # an interrupted run reports what it has
        if cells := benchmark.cells:
            played = f"{len(benchmark.records)} of {len(benchmark.trials)} trials, on seeds {seeds[0]} to {seeds[-1]}."
            notes = [suite.description, *([f"Every evader plays {args.evader}."] if args.evader else []), played]
            benchmark.report(folder, name, notes)
            options.note(f"wrote {folder / 'report.html'}, with its CSV files and plots")
    print(json.dumps({"suite": name, "out": os.fspath(folder), "cells": cells}) if args.json else as_text(cells))
    return 0


def _suite(args: argparse.Namespace) -> tuple[str, Suite]:
    from ambush.bench.suites import SUITES, Setting, Suite

    if args.suite is not None:
        options.check_choice("--suite", args.suite, SUITES)
        return args.suite, SUITES[args.suite]
    scenario = load_scenario(args.scenario)
    options.print_notes(scenario)
    setting = Setting(Path(args.scenario).stem, (scenario,))
    return setting.name, Suite(f"The scenario {args.scenario}.", lambda: iter([setting]))


def _planners(suite: Suite, args: argparse.Namespace) -> list[str | Callable]:
    from ambush.team import planner_names
    from ambush.team.registry import PLANNERS

    if args.planners:
        return [options.player("--planners", text, planner_names()) for text in dict.fromkeys(args.planners)]
    usable: list[str | Callable] = []
    for name in suite.planners:
        try:
            PLANNERS.find(name)
            usable.append(name)
        except InputError:
            options.note(f"leaving out {name}, which is not installed")
    return usable


def _settings(suite: Suite, args: argparse.Namespace) -> tuple[list[Setting], Columns]:
    from ambush.bench.sweeps import swept

    settings = list(suite.settings())
    for name in args.settings or ():
        options.check_choice("--settings", name, [setting.name for setting in settings])
    sweep = dict(map(_sweep, args.sweep))
    if len(sweep) < len(args.sweep):
        raise InputError("--sweep: a key is given twice; list all its values at once")
    if args.evader and (clash := next((key for key in sweep if key.endswith(".policy")), None)):
        raise InputError(f"--sweep {clash}: --evader would override it")
    return swept(settings, sweep, args.settings)


def _sweep(text: str) -> tuple[str, list[Any]]:
    key, _, values = text.partition("=")
    try:
        return key.strip(), yaml.safe_load(f"[{values}]")
    except (yaml.YAMLError, RecursionError, ValueError):
        raise InputError(f"--sweep {text:.60}: should be KEY=V1,V2, with each value as in a scenario file") from None


def _note_resumption(benchmark: Benchmark, folder: Path) -> None:
    from ambush.bench.trial import engine_digest

    if records := benchmark.records:
        options.note(f"resuming: {folder} holds {len(records)} of the {len(benchmark.trials)} trials")
    if stale := sum(record.engine != engine_digest() for record in records):
        options.note(f"warning: another version of the engine played {stale} of them; a new --out plays them again")
