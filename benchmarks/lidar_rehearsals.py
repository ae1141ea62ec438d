"""Rehearsals in which nothing gives the intruder's pose, judged by the true poses. Run it with mk/ros/run."""

import math
import time
from dataclasses import replace

import numpy as np

from ambush import load_scenario
from ambush_bringup.launcher.description import launch_file
from ambush_msgs.msg import Status, Tracks
from ambush_testing import Graph
from ambush_testing.lab import CONFIG, Lab
from ambush_testing.series import ENDS, PATIENCE, Journal, next_round, rehearsal, series_parser


def play(graph: Graph, journal: Journal, rounds: int, reaches: np.ndarray) -> None:
    probe, lab, collisions = graph.probe, Lab(graph.probe), 0
    while len(journal.rows) < rounds and journal.has_time:
        end = probe.wait_for_state(*ENDS, timeout=PATIENCE)
        poses = lab.poses
        inside = reaches - np.hypot(*(poses[:-1] - poses[-1])[:, :2].T)
        contacts = lab.contacts()
        journal.add(
            captured=end.state == Status.CAPTURED,
            time=round(end.time, 1),
            inside_reach=round(float(inside.max()), 3),
            collisions=contacts["collisions"] - collisions,
            least_gap=contacts["least_gap"],
            pose_publishers=probe.node.count_publishers("e0/pose"),
        )
        collisions = contacts["collisions"]
        lab.forget()
        next_round(probe)


def patrol(graph: Graph, seconds: float) -> None:
    probe, lab = graph.probe, Lab(graph.probe)
    messages, pursued, driven, before = probe.record("ambush/tracks", Tracks), set(), 0.0, lab.poses
    while probe.status.time < seconds and probe.status.state not in ENDS:
        time.sleep(1)
        pursued |= {track.number for _, message in messages.copy() for track in message.tracks if track.evader}
        driven, before = driven + np.nansum(np.hypot(*(lab.poses - before)[:, :2].T)), lab.poses
        messages.clear()
        lab.forget()
    status = probe.status
    probe.call("ambush/stop")
    print(
        f"{status.state} after {status.time:.0f} s and {driven:.0f} m; {len(pursued)} tracks pursued; {lab.contacts()}"
    )


def main() -> None:
    parser = series_parser(__doc__)
    parser.set_defaults(scenario="intruder")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--fleet", default=CONFIG / "intruder_fleet.yaml")
    parser.add_argument("--timeout", type=float, default=0.25, help="as for the launch")
    parser.add_argument("--nobody", type=float, metavar="SECONDS", help="search for so long with no intruder instead")
    args = parser.parse_args()
    journal, scenario = Journal(args.journal, args.seconds), load_scenario(args.scenario)
    if args.nobody:
        endless = scenario.model_copy(update={"time_limit": 2 * args.nobody})
        args.scenario = launch_file("nobody.yaml", endless.model_dump_json())
    arguments = {"scenario": args.scenario, "fleet": args.fleet, "timeout": args.timeout, "autostart": "true"}
    processes = [
        replace(p, parameters={**p.parameters, "intruders": not args.nobody}) if p.name == "rehearsal" else p
        for p in rehearsal(seed=args.seed + len(journal.rows), planner="hmcts", **arguments)
    ]
    limited = load_scenario(processes[0].parameters["scenario"])
    with Graph(processes) as graph:
        if args.nobody:
            patrol(graph, args.nobody)
            return
        play(graph, journal, args.rounds, np.array([pursuer.capture_radius for pursuer in limited.pursuers]))
    captures = [row for row in journal.rows if row["captured"]]
    print(
        f"{len(captures)} of {len(journal.rows)} captured, with {sum(r['collisions'] for r in journal.rows)} contacts. "
        f"At a capture the intruder was at least {min((r['inside_reach'] for r in captures), default=math.nan)} m "
        "inside a pursuer's reach"
    )


if __name__ == "__main__":
    main()
