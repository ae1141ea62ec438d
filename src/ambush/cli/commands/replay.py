"""`ambush replay`: redraw an episode from its log."""

import argparse
import json
from pathlib import Path

from ambush.cli import options
from ambush.cli.report import outcome
from ambush.files import write_file
from ambush.scenario import InputError


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "replay", help="redraw or export a logged episode", description="Redraw a logged episode, or export it."
    )
    parser.add_argument("log", type=Path, metavar="LOG", help="written by `ambush run --log`")
    parser.add_argument("--gif", type=Path, metavar="F", help="the animation (with no other output: beside the log)")
    parser.add_argument("--html", type=Path, metavar="F", help="write one self-contained page with a time slider")
    parser.add_argument("--mcap", type=Path, metavar="F", help="write ROS 2 messages, for Foxglove or `ros2 bag`")
    parser.add_argument("--csv", type=Path, metavar="F", help="write a row for each robot at each tick")
    parser.add_argument("--png", type=Path, metavar="F", help="write one frame")
    parser.add_argument("--at", type=options.seconds, metavar="S", help="the time of that frame (default: the end)")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> int:
    from ambush.sim.log import read_log

    if args.at is not None and not args.png:
        raise InputError("--at: it chooses the frame for --png, so give that too")
    log = read_log(args.log)
    outputs = {"--png": args.png, "--html": args.html, "--mcap": args.mcap, "--csv": args.csv}
    gif = args.gif or (None if any(outputs.values()) or args.json else args.log.with_suffix(".gif"))
    options.prepare_outputs({"--gif": gif} | outputs, [args.log])
    if not log.frames:
        raise InputError(f"{args.log}: cut off before its first state, so there is nothing to draw")

    end = log.frames[-1].state.t
    if args.json:
        about = {"scenario": log.scenario.source, "seed": log.seed, "planner": log.planner}
        print(
            json.dumps(
                about | {"frames": len(log.frames), "complete": bool(log.result), "time": end} | (log.result or {})
            )
        )
    else:
        print(outcome(log.result) if log.result else f"the log is cut off at {end:.2f} s")
    if args.html:
        from ambush.console.replay import replay_page

        write_file(args.html, replay_page(log))
        options.note(f"wrote {args.html}")
    if args.csv:
        from ambush.recordings.table import as_csv

        write_file(args.csv, as_csv(log))
        options.note(f"wrote {args.csv}")
    if args.mcap:
        from ambush.recordings.mcap import write_mcap

        write_mcap(args.mcap, log)
        options.note(f"wrote {args.mcap}")
    if gif or args.png:
        from ambush.view.animation import save_frame, save_gif

        if gif:
            save_gif(gif, log.scenario, log.frames)
            options.note(f"wrote {gif}")
        if args.png:
            save_frame(args.png, log.scenario, log.frames, end if args.at is None else args.at)
            options.note(f"wrote {args.png}")
    return 0
