"""How good a single search's choice is, with and without NARE, on maps that its training never saw.

Every method searches the same moments of the same pursuits, from the same plan and with no runners-up remembered. Its
choice is then played against surrogates that it did not meet. This is far less noisy than capture times, but the
judge is the rollouts' model of the evader, not the evader.
"""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
from nare_budgets import CELLS, scenarios, search_of

from ambush.bench import mean_interval
from ambush.planners.hmcts import HmctsPlanner
from ambush.search import Hmcts
from ambush.search.guide import SearchContext
from ambush.sim import run
from ambush_learning.nare.training.collect import RECORDED
from ambush_learning.nare.training.recorder import Recorder
from ambush_learning.nare.training.scenarios import STEP

UNMET = range(30, 42)  # samples of surrogates
DELAY = 0.15  # paces, as in play


def moments(episodes: int) -> list[SearchContext]:
    recorder, maps = (
        Recorder(),
        [scenario.model_copy(update={"dt": STEP, "time_limit": 10}) for scenario in scenarios()],
    )
    for seed in range(episodes):
        run(maps[seed % len(maps)], seed, partial(HmctsPlanner, settings=replace(RECORDED, nodes=20), guide=recorder))
    return list(recorder.trees)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", nargs="*", default=CELLS, metavar="METHOD:NODES")
    parser.add_argument("--episodes", type=int, default=12)
    args = parser.parse_args()
    contexts, searches = moments(args.episodes), {cell: search_of(cell) for cell in args.cells}
    gains, seconds = defaultdict(list), defaultdict(list)
    for seed, context in enumerate(contexts):
        chosen = {}
        for cell, (settings, guide) in searches.items():
            began, rng = time.thread_time(), np.random.default_rng(seed)
            search = Hmcts(context.situation, settings, rng, context.current, None, guide, DELAY)
            search.run()
            chosen[cell] = search.best().line[:1]
            seconds[cell].append(time.thread_time() - began)
        lines = {(context.current,), *chosen.values()}
        rewards = {line: context.rollouts([line] * len(UNMET), UNMET).mean() for line in lines}
        for cell, line in chosen.items():
            gains[cell].append(rewards[line] - rewards[(context.current,)])
    print(f"{len(contexts)} searches\ncell       gain in reward   median CPU ms")
    for cell, values in gains.items():
        gain = mean_interval(values)
        print(f"{cell:10} {gain.value:.3f} ± {gain.high - gain.value:.3f}  {1e3 * np.median(seconds[cell]):14.1f}")


if __name__ == "__main__":
    main()
