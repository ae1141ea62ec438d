"""`ambush advise`: how many pursuers a map takes."""

from __future__ import annotations

import argparse
import json
import math
import os
import time
from pathlib import Path

from ambush.cli import options
from ambush.scenario import InputError, Scenario, load_scenario
from ambush.scenario.bases import BASES
from ambush.scenario.clock import clock_warnings, time_limit_for
from ambush.scenario.model import MAX_PURSUERS

MOST_EPISODES, MOST_DEFAULT_JOBS = 10_000, 8
PROGRESS_INTERVAL = 10.0  # s


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    about = "Find the least team that captures our strongest evader, by playing episodes. Run it again to resume."
    parser = subparsers.add_parser("advise", help="say how many pursuers a map takes", description=about)
    options.add_scenario(parser)
    add = parser.add_argument_group("the question").add_argument
    add(
        "--base", metavar="B", help=f"the pursuers' preset, and the evader's size if it states none: {', '.join(BASES)}"
    )
    add("--speed", type=_speed, metavar="V", help="the pursuers', in m/s (default: the base's or the scenario's)")
    add("--sight", type=_sight, metavar="M", help="how far the pursuers see (default: they always know where it is)")
    add("--evader-speed", type=_speed, metavar="V", help="in m/s (default: the scenario's ratio, or 1.6 times theirs)")
    add("--evader-view", choices=("sight", "global"), help="clear lines only, or everything (default: global)")
    add("--time-limit", type=options.seconds, metavar="S", help="default: the scenario's, or six crossings of the map")
    add("--rate", type=_rate, default=0.95, metavar="R", help="the wanted capture rate, as 0.95 (the default) or 95%%")
    add("--max-pursuers", type=options.whole_number(MAX_PURSUERS), default=10, metavar="N", help="default: 10")
    add("--planner", default="hmcts", metavar="P", help="the pursuers' planner (default: hmcts)")
    add = parser.add_argument_group("the work").add_argument
    add("--episodes", type=options.whole_number(MOST_EPISODES), metavar="N", help="a team's most (50 or 100, at 95%%)")
    add("--seed", type=options.seed, default=0, metavar="N", help="the first seed (default: 0)")
    add("--jobs", type=options.whole_number(options.MOST_JOBS), metavar="N", help="processes (default: cores, up to 8)")
    add("--cluster", metavar="ADDRESS", help="a Dask scheduler, whose workers play in place of --jobs")
    add("--out", type=Path, metavar="DIR", help="the folder for the files (default: out/advice/NAME)")
    add("--json", action="store_true", help="print the advice as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    from joblib import cpu_count

    from ambush.advice import Question, advise, wording
    from ambush.advice.advisor import Progress
    from ambush.advice.report import Files, write_files
    from ambush.motion.advisories import braking_warnings
    from ambush.sim import check_playable
    from ambush.team import planner_names

    options.check_choice("--planner", args.planner, planner_names())
    scenario = _scenario(args)
    question = Question(scenario, args.rate, args.max_pursuers, args.episodes, args.planner, args.seed)
    smallest = question.scenario_for(1)
    check_playable(smallest)
    files = Files.inside(args.out or Path("out", "advice", options.folder_name(scenario.title)))
    for path in files:
        options.prepare_outputs({"--out": path}, scenario.files)

    notes = [*options.notes_on(scenario), *braking_warnings(smallest)]
    if smallest.events != scenario.events:
        notes.append("the scenario's join and fail events are left out: every team is whole from start to end")
    for note in notes:
        options.note(f"ambush: note: {note}")
    options.note(wording.setting(question))
    if files.journal.exists():
        options.note(f"resuming: what {files.journal} holds for this question is not played again")
    jobs = args.jobs or min(cpu_count(), MOST_DEFAULT_JOBS)
    shown_at = -math.inf

    def show(progress: Progress) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at > PROGRESS_INTERVAL:
            shown_at = time.monotonic()
            options.note(wording.so_far(progress))

    advice = advise(question, files.journal, jobs, args.cluster, lambda t: options.note(wording.progress(t)), show)

    write_files(advice, files, notes)
    options.note(f"wrote {files.report} and {files.scenario_file}, with two pictures")
    paths = {key: os.fspath(path) for key, path in files._asdict().items()}
    print(json.dumps(wording.as_json(advice) | paths) if args.json else "\n".join(wording.answer(advice)))
    return 0


def _scenario(args: argparse.Namespace) -> Scenario:
    """The scenario with the options' robots and clock."""
    from ambush.advice.question import with_robots

    if args.base is not None:
        options.check_choice("--base", args.base, BASES)
    if args.time_limit == 0:
        raise InputError("--time-limit: should be greater than 0")
    radius = BASES[args.base].radius if args.base else None
    if radius and args.scenario:  # a map is traced for the smallest robot, which may be an evader that keeps its size
        radius = min(
            robot.radius for robot in with_robots(load_scenario(args.scenario, map=args.map), args.base).robots
        )
    loaded = load_scenario(args.scenario, map=args.map, radius=radius)
    scenario = with_robots(loaded, args.base, args.speed, args.evader_speed, args.evader_view, args.sight)
    stated = args.scenario is not None and "time_limit" in loaded.model_fields_set
    suits = not (args.map or args.base or args.speed or clock_warnings(scenario))
    ample = time_limit_for(scenario.workspace, max(pursuer.speed for pursuer in scenario.pursuers))
    time_limit = args.time_limit or (loaded.time_limit if stated or suits else ample)
    return scenario.model_copy(update={"time_limit": time_limit})


def _speed(text: str) -> float:
    if not 0.001 <= options.number(text) <= 100:
        raise argparse.ArgumentTypeError("should be a number of metres a second, from 0.001 to 100")
    return float(text)


def _sight(text: str) -> float:
    if not 0 < options.number(text) <= 10_000:
        raise argparse.ArgumentTypeError("should be a number of metres, above 0 and up to 10,000")
    return float(text)


def _rate(text: str) -> float:
    number = options.number(text.removesuffix("%"))
    rate = round(number / 100, 6) if text.endswith("%") or number > 1 else number
    if not 0.05 <= rate <= 0.999:
        raise argparse.ArgumentTypeError("should be from 5% to 99.9%, such as 0.95 or 95%; no trial can show 100%")
    return rate
