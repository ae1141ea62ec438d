"""`ambush bench`: compare planners on the same seeds."""

from __future__ import annotations

import argparse
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ambush.cli import options
from ambush.scenario import InputError, load_scenario

if TYPE_CHECKING:
    from ambush.bench.benchmark import Benchmark
    from ambush.bench.suites import Setting, Suite
    from ambush.bench.summary import Cell

MOST_TRIALS = 10_000
SUITE_NAMES = "table, pursuers, speed, evader, range, scenes, hiders, expert, hard, held-out or scale"


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    about = "Compare planners on the same seeds. Run it again to resume, or to add planners or trials."
    parser = subparsers.add_parser("bench", help="compare planners", description=about)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--suite", metavar="NAME", help=SUITE_NAMES)
    what.add_argument("--scenario", metavar="SCENARIO", help="one scenario file or bundled scene, in place of a suite")
    parser.add_argument("--planners", nargs="+", metavar="P", help="these planners, in place of the suite's")
    parser.add_argument("--settings", nargs="+", metavar="S", help="only these rows of the suite")
    parser.add_argument("--evader", metavar="E", help="a policy for every evader, in place of the suite's")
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
    from ambush.bench.report import write_report

    name, suite = _suite(args)
    planners, settings = _planners(suite, args), _settings(suite, args)
    folder = args.out or Path("out", "bench", options.folder_name(name))
    seeds = range(args.seed, args.seed + (args.trials or suite.trials))
    options.prepare_outputs({"--out": folder / "report.html"}, ())
    benchmark = Benchmark(settings, planners, seeds, folder)
    _note_resumption(benchmark, folder)
    try:
        benchmark.run(args.jobs, args.cluster, suite.isolated)
    finally:  # an interrupted run reports what it has
        if cells := benchmark.cells:
            played = f"{len(benchmark.records)} of {len(benchmark.trials)} trials, on seeds {seeds[0]} to {seeds[-1]}."
            notes = [suite.description, *([f"Every evader plays {args.evader}."] if args.evader else []), played]
            write_report(folder, f"AMBUSH benchmark: {name}", notes, benchmark.records, cells)
            options.note(f"wrote {folder / 'report.html'}, with its CSV files and plots")
    print(json.dumps({"suite": name, "out": os.fspath(folder), "cells": cells}) if args.json else _aligned(cells))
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


def _planners(suite: Suite, args: argparse.Namespace) -> list[str]:
    from ambush.team import planner_names
    from ambush.team.registry import PLANNERS

    usable = []
    for name in dict.fromkeys(args.planners or suite.planners):
        try:
            options.check_choice("--planners", name, planner_names())
            PLANNERS.find(name)
            usable.append(name)
        except InputError:
            if args.planners:
                raise
            options.note(f"leaving out {name}, which is not installed")
    return usable


def _settings(suite: Suite, args: argparse.Namespace) -> list[Setting]:
    from ambush.bench.suites import Setting, with_evaders
    from ambush.sim import evader_names

    settings = {setting.name: setting for setting in suite.settings()}
    for name in args.settings or ():
        options.check_choice("--settings", name, settings)
    chosen = [settings[name] for name in dict.fromkeys(args.settings or settings)]
    if args.evader is None:
        return chosen
    options.check_choice("--evader", args.evader, evader_names())
    return [Setting(s.name, tuple(with_evaders(one, policy=args.evader) for one in s.scenarios)) for s in chosen]


def _note_resumption(benchmark: Benchmark, folder: Path) -> None:
    from ambush.bench.trial import engine_digest

    if records := benchmark.records:
        options.note(f"resuming: {folder} holds {len(records)} of the {len(benchmark.trials)} trials")
    if stale := sum(record.engine != engine_digest() for record in records):
        options.note(f"warning: another version of the engine played {stale} of them; a new --out plays them again")


def _aligned(cells: list[Cell]) -> str:
    from ambush.bench.tables import text_rows

    rows = text_rows(cells)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<<" + ">" * (len(widths) - 2)
    return "\n".join("  ".join(map("{:{}{}}".format, row, sides, widths)) for row in rows)
