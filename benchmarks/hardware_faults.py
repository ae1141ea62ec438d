"""Robots that do not obey, in a rehearsal: is the mission paused, with the right name, before any contact?

Each fault strikes a robot while it drives, and lasts for 2 s after the pause. A try in which the round ends or pauses
for a late message first says nothing of the fault, so it is counted apart and made again. Run it with mk/ros/run.
"""

import random
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from geometry_msgs.msg import TwistStamped

from ambush.motion import obedience
from ambush.scenario import load_scenario
from ambush_msgs.msg import Status
from ambush_testing import Graph
from ambush_testing.lab import Lab
from ambush_testing.probe import Probe
from ambush_testing.series import DISOBEDIENCE, ENDS, Journal, next_round, rehearsal, series_parser

FAULTS = {"frozen": obedience.FROZEN, "deaf": obedience.STALLED, "rival": "/probe also sends commands"}
LASTS = 2.0  # s after the pause
LATE_IN_A_ROUND = 6.0  # s, after which a capture might come before the fault shows


@contextmanager
def struck(probe: Probe, lab: Lab, fault: str, robot: str) -> Iterator[None]:
    if fault != "rival":
        lab.set(**{fault: robot})
        yield
        lab.set(**{fault: ""})
        return
    publisher, command = probe.node.create_publisher(TwistStamped, f"rehearsal/{robot}/cmd_vel", 1), TwistStamped()
    command.twist.linear.x = 0.3
    timer = probe.node.create_timer(0.1, lambda: publisher.publish(command))
    yield
    timer.cancel()


def try_faults(graph: Graph, journal: Journal, robots: list[str], tries: int) -> None:
    probe, lab, collisions = graph.probe, Lab(graph.probe), 0
    commands = {name: probe.record(f"rehearsal/{name}/cmd_vel", TwistStamped) for name in robots}
    while journal.has_time and (fault := _next_fault(journal, tries)):
        rng = random.Random(len(journal.rows))
        if probe.status.state in ENDS or probe.status.time > LATE_IN_A_ROUND:
            next_round(probe)
        probe.start()
        time.sleep(rng.uniform(1.0, 3.0))
        driving = [name for name, heard in commands.items() if heard and heard[-1][1].twist.linear.x > 0.1]
        if not driving or probe.status.state != Status.RUNNING:
            continue
        robot, began = rng.choice(driving), time.monotonic()
        with struck(probe, lab, fault, robot):
            status = probe.wait_for_state(Status.PAUSED, *ENDS, timeout=200)
            took = time.monotonic() - began
            time.sleep(LASTS)
        contacts = lab.contacts()
        journal.add(
            fault=fault,
            robot=robot,
            valid=any(words in status.reason for words in DISOBEDIENCE) or status.state == Status.TIMED_OUT,
            named=status.reason.startswith(f"{robot}: {FAULTS[fault]}"),
            took=round(took, 2),
            collisions=contacts["collisions"] - collisions,
            reason=status.reason,
        )
        collisions = contacts["collisions"]
        lab.forget()


def _next_fault(journal: Journal, tries: int) -> str | None:
    """The one with the fewest valid tries, unless all have enough."""
    done = Counter(row["fault"] for row in journal.rows if row["valid"])
    return min((fault for fault in FAULTS if done[fault] < tries), key=done.__getitem__, default=None)


def main() -> None:
    parser = series_parser(__doc__)
    parser.add_argument("--tries", type=int, default=10, help="of each fault")
    parser.add_argument("--timeout", type=float, default=0.25, help="as for the launch")
    args = parser.parse_args()
    journal, robots = Journal(args.journal, args.seconds), [r.name for r in load_scenario(args.scenario).robots]
    if _next_fault(journal, args.tries):
        with Graph(
            rehearsal(scenario=args.scenario, seed=args.seed + len(journal.rows), timeout=args.timeout)
        ) as graph:
            try_faults(graph, journal, robots, args.tries)
    for fault in FAULTS:
        rows = [row for row in journal.rows if row["fault"] == fault]
        times = [row["took"] for row in rows if row["valid"]] or [float("nan")]
        print(
            f"{fault}: {sum(row['named'] for row in rows)} of {sum(row['valid'] for row in rows)} named, after "
            f"{statistics.median(times):.1f} s in the median and {max(times):.1f} s at most; "
            f"{sum(row['collisions'] for row in rows)} collisions; {sum(not row['valid'] for row in rows)} made again"
        )


if __name__ == "__main__":
    main()
