"""Long series of rounds and faults in rehearsals, which can be cut into pieces."""

import argparse
import itertools
import json
import os
import statistics
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ambush.motion import obedience
from ambush_bringup.launcher.description import Node, Process, describe
from ambush_msgs.msg import Status
from ambush_testing.graph import Graph
from ambush_testing.lab import CONFIG, Lab
from ambush_testing.probe import Probe

PATIENCE = 900.0  # s for a round, or for homing
ENDS = (Status.CAPTURED, Status.TIMED_OUT)
DISOBEDIENCE = (obedience.FROZEN, obedience.STALLED, obedience.DRIVEN, obedience.PUSHED, "also sends commands")


class Journal:
    """The results so far. With a file, a later run carries on from them."""

    def __init__(self, path: Path | None, seconds: float) -> None:
        lines = path.read_text().splitlines() if path and path.exists() else []
        self.rows: list[dict[str, Any]] = [json.loads(line) for line in lines]
        self._path, self._until = path, time.monotonic() + seconds

    @property
    def has_time(self) -> bool:
        return time.monotonic() < self._until

    def add(self, **row: Any) -> None:
        self.rows.append(row | {"load": round(os.getloadavg()[0], 1)})
        print(line := json.dumps(self.rows[-1]), flush=True)
        if self._path:
            with self._path.open("a") as file:
                print(line, file=file)


def series_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--scenario", default=str(CONFIG / "small_lab.yaml"))
    parser.add_argument("--seed", type=int, default=0, help="of the bases' flaws and of the first round")
    parser.add_argument("--journal", type=Path, help="a file that keeps the results, so that a later run resumes")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="begin nothing new after so long")
    return parser


def rehearsal(carried: bool = True, **arguments: object) -> list[Process]:
    """The processes of a rehearsal. With `carried`, a reset puts the robots at their starts."""
    words = {key: str(value) for key, value in arguments.items()}
    return [
        replace(process, parameters={**process.parameters, "teleports": carried})
        if isinstance(process, Node) and process.name == "mission"
        else process
        for process in describe("hardware", {"rehearse": "true", "markers": "false", **words})
    ]


def next_round(probe: Probe) -> None:
    probe.call_until_accepted("ambush/reset")
    probe.wait_for_state(Status.WAITING, Status.RUNNING)


def play_rounds(graph: Graph, journal: Journal, rounds: int, home: bool = False) -> None:
    """In a graph that has `autostart`."""
    probe, lab, collisions = graph.probe, Lab(graph.probe), 0
    statuses = probe.record("ambush/status", Status)
    while len(journal.rows) < rounds and journal.has_time:
        end = probe.wait_for_state(*ENDS, timeout=PATIENCE)
        homing = probe.home(PATIENCE) if home else None
        contacts, heard = lab.contacts(), [status for _, status in statuses]
        journal.add(
            captured=end.state == Status.CAPTURED,
            time=round(end.time, 1),
            homing=homing,
            collisions=contacts["collisions"] - collisions,
            least_gap=contacts["least_gap"],
            pauses=list(_pauses(heard)),
            accused=sorted({b for s in heard for b in s.blockers if any(words in b for words in DISOBEDIENCE)}),
        )
        collisions = contacts["collisions"]
        statuses.clear()
        lab.forget()
        next_round(probe)


def _pauses(statuses: Sequence[Status]) -> Iterator[str]:
    for before, after in itertools.pairwise(statuses):
        if (before.state, after.state) == (Status.RUNNING, Status.PAUSED):
            yield after.reason


def summary_of_rounds(rows: Sequence[dict[str, Any]]) -> str:
    times = [row["time"] for row in rows if row["captured"]]
    pauses = Counter(reason for row in rows for reason in row["pauses"])
    return (
        f"{len(times)} of {len(rows)} captured, in {statistics.mean(times or [float('nan')]):.0f} s on average. "
        f"By the true poses {sum(row['collisions'] for row in rows)} collisions, and a least gap of "
        f"{1000 * min(row['least_gap'] for row in rows):.0f} mm. "
        f"A robot was accused of disobeying in {sum(bool(row['accused']) for row in rows)} rounds. "
        f"{pauses.total()} pauses, most often {pauses.most_common(3)}"
    )
