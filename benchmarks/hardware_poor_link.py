"""A rehearsal whose robots are behind a poor link, have watchdogs, and never stop by themselves.

It plays rounds in network namespaces of its own, and may first cut the link while a robot drives. Run it with
mk/ros/run.
"""

import argparse
import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from geometry_msgs.msg import Twist

from ambush.scenario import load_scenario
from ambush_bringup.launcher.description import Node, Process, Program
from ambush_bringup.launcher.runner import command_of
from ambush_testing import Graph
from ambush_testing.lab import Lab
from ambush_testing.network import enter_own_network
from ambush_testing.poor_link import PoorLink, poor_link
from ambush_testing.series import Journal, play_rounds, rehearsal, series_parser, summary_of_rounds

# Shared memory would bypass the link.
ACROSS_THE_LINK = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
WHOLE_DELAY, BASES_OWN_DELAY = 0.2, 0.1  # s; the link adds the rest


def play(args: argparse.Namespace, journal: Journal, folder: Path) -> None:
    names, seed = [robot.name for robot in load_scenario(args.scenario).robots], args.seed + len(journal.rows)
    with poor_link() as link, Graph(_processes(args.scenario, seed, names, link, folder), env=ACROSS_THE_LINK) as graph:
        if args.cuts:
            lab, at_the_wheels = Lab(graph.probe), graph.probe.record(f"wheels/{names[0]}", Twist)
            print("Seconds until zero:", [_cut(graph, link, lab, at_the_wheels) for _ in range(args.cuts)])
        play_rounds(graph, journal, args.rounds)


def _processes(scenario: str, seed: int, names: list[str], link: PoorLink, folder: Path) -> list[Process]:
    for file, delay in (("fleet", WHOLE_DELAY), ("truth", BASES_OWN_DELAY)):
        keys = {"base": "turtlebot4", "type": "Twist", "delay": delay, "command_timeout": 0.3}
        robots = [{"name": name, "pose_topic": f"mocap/{name}", "cmd_vel": f"{name}/go", **keys} for name in names]
        (folder / file).write_text(json.dumps({"robots": robots}))
    arguments = {"scenario": scenario, "fleet": str(folder / "fleet"), "seed": str(seed), "timeout": "0.5"}
    lab, *station = rehearsal(autostart="true", **arguments)
    assert isinstance(lab, Node)
    bases = {"latency": 0.0, "loss": 0.0, "runs_on": True, "truth": str(folder / "truth")}
    topics = {name: {"cmd_vel_in": f"rehearsal/{name}/cmd_vel", "cmd_vel": f"wheels/{name}"} for name in names}
    return [
        replace(
            lab,
            parameters={**lab.parameters, **bases},
            remappings=dict(t.values() for t in topics.values()),
        ),
        *(Node("ambush_bringup", "watchdog", f"watchdog_{n}", {"type": "Twist"}, topics[n]) for n in names),
        *(Program(node.name, [*link.far_side, *command_of(node)], node.env) for node in station),
    ]


def _cut(graph: Graph, link: PoorLink, lab: Lab, commands: list[tuple[float, Twist]]) -> float:
    """Seconds from the cut until the first robot's base is sent zero for good."""
    graph.probe.wait_for(lambda: commands and commands[-1][1].linear.x > 0.1, "a robot to drive", timeout=200)
    cut_at = time.monotonic()
    link.set_cut(True)
    lab.wait_for_rest()
    last_motion = max(at for at, command in commands if command != Twist())
    link.set_cut(False)
    return round(min(at for at, _ in commands if at > last_motion) - cut_at, 3)


def main() -> None:
    parser = series_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--cuts", type=int, default=0)
    args = parser.parse_args()
    enter_own_network()
    journal = Journal(args.journal, args.seconds)
    if len(journal.rows) < args.rounds:
        with tempfile.TemporaryDirectory() as folder:
            play(args, journal, Path(folder))
    print(summary_of_rounds(journal.rows))


if __name__ == "__main__":
    main()
