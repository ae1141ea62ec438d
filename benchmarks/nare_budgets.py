"""Capture time against the search's budget, with and without NARE, on maps that its training never saw.

Every cell plays the same seeds. Run it again to resume.
"""

import argparse
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ambush.bench import mean_interval, parallel_map
from ambush.bench.journal import Journal, Record
from ambush.bench.trial import Trial, play
from ambush.planners.hmcts import HmctsPlanner
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.scenario.generate import labyrinth
from ambush.search import TUNED, Hmcts
from ambush.team.registry import PlannerFactory
from ambush_learning.nare.guide import NeuralGuide
from ambush_learning.nare.inference import load_inference

MAPS = range(9500, 9506)
METHODS = {"hmcts": (False, False), "nar": (True, False), "nae": (False, True), "nare": (True, True)}
CELLS = [f"{method}:{nodes}" for nodes in (5, 9) for method in METHODS]


def scenarios(pursuers: int = 3, evader_speed: float = 1.6) -> list[Scenario]:
    team, evaders = tuple(Pursuer(name=f"p{k}") for k in range(pursuers)), (Evader(name="e0", speed=evader_speed),)
    return [Scenario(workspace=labyrinth(seed), pursuers=team, evaders=evaders) for seed in MAPS]


@cache
def planner_of(cell: str) -> PlannerFactory:
    method, nodes = cell.split(":")
    nar, nae = METHODS[method]
    search = partial(Hmcts, guide=NeuralGuide(load_inference(), nar, nae) if nar or nae else None)
    return partial(HmctsPlanner, settings=replace(TUNED, nodes=int(nodes)), search=search)


def play_cell(trial: Trial) -> Record:
    return play(trial, planner_of(trial.planner))


def report(cells: dict[str, list[Record]], against: str) -> None:
    theirs = {record.seed: record.time for record in cells.get(against, [])}
    print(f"cell       trials  captured  time (s)      less {against}'s  CPU ms a search")
    for cell, records in cells.items():
        time = mean_interval([record.time for record in records])
        gap = mean_interval([r.time - theirs[r.seed] for r in records if r.seed in theirs] or [np.nan])
        print(
            f"{cell:10} {len(records):6}  {np.mean([record.captured for record in records]):8.1%}  {time.value:5.2f} ± "
            f"{time.high - time.value:4.2f}  {gap.value:+9.2f} ± {gap.high - gap.value:4.2f} {search_ms(records):16.1f}"
        )


def search_ms(records: list[Record]) -> float:
    return float(np.average([r.plan_cpu_ms for r in records], weights=[max(r.replans, 1) for r in records]))


def plot(cells: dict[str, list[Record]], path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    by_nodes, by_time = figure.subplots(1, 2, sharey=True)
    for k, method in enumerate(METHODS):
        own = sorted(
            (int(cell.split(":")[1]), records) for cell, records in cells.items() if cell.split(":")[0] == method
        )
        times = [mean_interval([record.time for record in records]) for _, records in own]
        style = {"yerr": [time.high - time.value for time in times], "marker": "o", "capsize": 3, "label": method}
        by_nodes.errorbar([nodes + 0.3 * (k - 1.5) for nodes, _ in own], [time.value for time in times], **style)
        by_time.errorbar([search_ms(records) for _, records in own], [time.value for time in times], **style)
    by_nodes.set(xlabel="nodes in a search", ylabel="mean capture time (s), with 95% interval")
    by_time.set(xlabel="planning time for each search (CPU ms)")
    by_time.legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", nargs="*", default=CELLS, metavar="METHOD:NODES", help=f"of {', '.join(METHODS)}")
    parser.add_argument("--against", default="hmcts:5", help="the cell that the others are paired with")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--pursuers", type=int, default=3)
    parser.add_argument("--evader-speed", type=float, default=1.6)
    parser.add_argument("--out", type=Path, default=Path("out", "nare", "budgets"))
    args = parser.parse_args()

    maps = scenarios(args.pursuers, args.evader_speed)
    trials = [
        Trial.model_construct(setting="unseen", planner=cell, seed=seed, scenario=maps[seed % len(maps)])
        for seed in range(args.trials)
        for cell in args.cells
    ]
    args.out.mkdir(parents=True, exist_ok=True)
    journal = Journal(args.out / "journal.jsonl")
    for record in parallel_map(play_cell, [trial for trial in trials if trial.key not in journal.records]):
        journal.add(record)
    cells = {cell: [journal.records[trial.key] for trial in trials if trial.planner == cell] for cell in args.cells}
    report(cells, args.against)
    plot(cells, args.out / f"{args.pursuers}-pursuers.png")


if __name__ == "__main__":
    main()
