"""How good the nodes of the paper's tree are, in each order of expansion.

The moments are from pursuits by `paper` in the suite `nodes`. A node's worth is its share of captures in 48 rollouts.
"""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ambush import run
from ambush.bench import mean_interval
from ambush.bench.suites import SUITES
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.paper import PAPER, PaperSearch
from ambush.scenario import Search
from ambush.search import Guide, Settings
from ambush.search.rollout.simulation import HORIZON_REWARD, Simulation
from ambush_learning.nare.guide import NeuralGuide
from ambush_learning.nare.inference import load_inference

STANDING = 3  # nodes that come first in every order: the current assignment, and the two ways of closing in
SHOWN = 12  # nodes after those
EVERY = 5  # searches
JUDGES = range(-48, 0)  # surrogates that no search meets


class Witness:
    """A guide that gives no advice."""

    def __init__(self) -> None:
        self.simulations: list[Simulation] = []

    def rank(self, context, changes):
        self.simulations.append(context.simulation)


def worths(simulation: Simulation, settings: Settings, guide: Guide | None) -> list[float]:
    search = PaperSearch(settings, np.random.default_rng(0), guide)
    list(search.improve(simulation))
    lines = [node.line for node in search.tree.root.children[STANDING:][:SHOWN]]
    return [100 * np.mean(simulation.play(line, JUDGES, with_value=False).rewards > HORIZON_REWARD) for line in lines]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2000, help="the first")
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--png", type=Path, default=Path("node-quality.png"))
    args = parser.parse_args()
    maps, witness = next(SUITES["nodes"].settings()).scenarios, Witness()
    for seed in range(args.seed, args.seed + args.trials):
        scenario = maps[seed % len(maps)].model_copy(update={"search": Search()})
        run(scenario, seed, partial(HmctsPlanner, settings=PAPER, search=partial(PaperSearch, guide=witness)))
    orders = {
        "NAR": (PAPER, NeuralGuide(load_inference())),
        "likeliest": (PAPER, None),
        "random": (replace(PAPER, order="random"), None),
    }
    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel="place in the order of expansion", ylabel="captures in the node's rollouts (%)")
    for name, order in orders.items():
        rows = (worths(simulation, *order) for simulation in witness.simulations[::EVERY])
        table = np.array([row for row in rows if len(row) == SHOWN])
        mean = mean_interval(table.mean(axis=1))
        print(f"{name:10} {mean.value:.1f} ± {mean.high - mean.value:.1f}% in {len(table)} searches")
        axes.plot(range(1, SHOWN + 1), table.mean(axis=0), marker="o", label=name)
    axes.legend()
    figure.savefig(args.png, dpi=100)


if __name__ == "__main__":
    main()
