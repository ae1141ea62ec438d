"""Missions in Gazebo or Stage, each a launch of its own, beside the same seeds in the built-in simulator.

Run it with mk/ros/run. With --journal it resumes.
"""

import argparse
import json
import os
import statistics
import tempfile
from pathlib import Path

import yaml

import ambush
from ambush_msgs.msg import Status
from ambush_planner.settings import mission_scenario
from ambush_testing.network import enter_own_network
from ambush_testing.simulated_run import play

BRISK = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}
TIME_LIMIT = 60.0  # s
CONTACT = 0.001  # m


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simulator", choices=("gazebo", "stage"))
    parser.add_argument("scenarios", nargs="*", default=["complex"])
    parser.add_argument("--brisk", action="store_true", help=f"give the pursuers {BRISK}, and {TIME_LIMIT:g} s")
    parser.add_argument("--planner", default="hmcts")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--journal", type=Path, help="a file that keeps each mission's figures")
    parser.add_argument("--only", choices=("launches", "built-in"), help="play only this half")
    args = parser.parse_args()
    enter_own_network()
    halves = {"launches": [args.simulator], "built-in": ["built-in"], None: [args.simulator, "built-in"]}[args.only]
    with tempfile.TemporaryDirectory() as folder:
        sources = {name: with_brisk_pursuers(name, Path(folder)) if args.brisk else name for name in args.scenarios}
        journal = args.journal or Path(folder, "journal.jsonl")
        for simulator in halves:
            rows = [
                journalled(journal, [simulator, name, seed, args.planner, args.brisk], source)
                for seed in range(args.first_seed, args.first_seed + args.seeds)
                for name, source in sources.items()
            ]
            for name in sources:
                print(f"{simulator}, {name}: {summary([row for row in rows if row['key'][1] == name])}")
            print(f"{simulator}, all: {summary(rows)}")


def with_brisk_pursuers(source: str, folder: Path) -> str:
    scenario = ambush.load_scenario(source)
    pursuers = tuple(pursuer.changed(**BRISK) for pursuer in scenario.pursuers)
    changed = scenario.model_copy(update={"pursuers": pursuers, "time_limit": TIME_LIMIT})
    path = folder / f"{Path(source).stem}.yaml"
    path.write_text(yaml.safe_dump(changed.model_dump(mode="json", exclude_none=True)))
    return str(path)


def journalled(journal: Path, key: list, source: str) -> dict:
    for row in map(json.loads, journal.read_text().splitlines() if journal.exists() else []):
        if row["key"] == key:
            return row
    simulator, _, seed, planner, _ = key
    figures = built_in(source, seed, planner) if simulator == "built-in" else launched(simulator, source, seed, planner)
    row = {"version": 1, "key": key, **figures}
    with journal.open("a") as file:
        print(json.dumps(row), file=file)
    print(f"  {row}", flush=True)
    return row


def built_in(source: str, seed: int, planner: str) -> dict:
    result = ambush.run(mission_scenario(source, model="wheeled"), seed=seed, planner=planner)
    return {"captured": result.captured, "time": result.time, "collisions": result.collisions}


def launched(simulator: str, source: str, seed: int, planner: str) -> dict:
    run = play(simulator, source, seed, f"planner:={planner}")
    return {
        "captured": run.status.state == Status.CAPTURED,
        "time": round(run.status.time, 2),
        "collisions": run.status.collisions,
        "wall_gaps": {name: round(gap, 4) for name, gap in run.wall_gaps.items()},
        "pauses": run.pauses,
        "real_time_factor": round(run.real_time_factor, 3),
        "leftovers": run.leftovers,
        "load": round(os.getloadavg()[0], 1),  # the launch's own included
    }


def summary(rows: list[dict]) -> str:
    times = [row["time"] for row in rows if row["captured"]]
    parts = [f"{len(times)} of {len(rows)} captured" + (f" in {statistics.mean(times):.1f} s" if times else "")]
    parts.append(f"{sum(row['collisions'] for row in rows)} collisions")
    if "wall_gaps" in rows[0]:
        gaps = [gap for row in rows for gap in row["wall_gaps"].values()]
        factors = [row["real_time_factor"] for row in rows]
        parts += [
            f"{sum(gap < CONTACT for gap in gaps)} robots touched a wall (nearest {1000 * min(gaps):.0f} mm)",
            f"{sum(row['pauses'] for row in rows)} pauses",
            f"{min(factors):.2f} to {max(factors):.2f} x real time (median {statistics.median(factors):.2f})",
            f"{sum(len(row['leftovers']) for row in rows)} processes left",
        ]
    return "; ".join(parts)


if __name__ == "__main__":
    main()
