"""Train the evader `trained` against the corral, by the cross-entropy method, and print its weights.

python -m ambush_learning.evader
"""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np

from ambush.compiled import Array
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.scenario.generate import labyrinth
from ambush.sim import run
from ambush.sim.evaders.trained import Trained

MAPS = range(1300, 1306)  # far from those of any benchmark
START = {
    "danger": -3.0, "lead": 1.0, "second_lead": 0.3, "ground": 1.0, "close_ground": 0.5, "openness": 0.5,
    "remoteness": -0.1, "onward": 0.3, "exposed": 0.0, "blind": -0.2, "staying": 0.0,
}  # fmt: skip
POPULATION, ELITE = 12, 4
SPREAD = 0.4


def survival(weights: Array, games: list[Scenario], seed: int) -> float:
    """The mean seconds that these weights last."""
    evader = partial(Trained, weights=dict(zip(START, weights.tolist(), strict=True)))
    return float(np.mean([run(game, seed, "no-search", evader).time for game in games]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--generations", type=int, default=8)
    team, rng = tuple(Pursuer(name=f"p{k}") for k in range(3)), np.random.default_rng(0)
    evaders = (Evader(name="e0", speed=2.0),), (Evader(name="e0", speed=2.0, view="global"),)
    games = [Scenario(workspace=labyrinth(k), pursuers=team, evaders=evaders[k % 2], dt=0.1) for k in MAPS]
    mean = np.array(list(START.values()))
    for generation in range(parser.parse_args().generations):
        steps = rng.normal(0, SPREAD * (np.abs(mean) + 0.5), (POPULATION // 2, len(mean)))
        population = np.vstack([mean + steps, mean - steps])
        times = np.array([survival(weights, games, generation) for weights in population])
        mean = population[np.argsort(-times)[:ELITE]].mean(axis=0)
        print(f"{times.mean():.1f} s", dict(zip(START, mean.round(2).tolist(), strict=True)), flush=True)


if __name__ == "__main__":
    main()
