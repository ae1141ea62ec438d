"""Whether a team that has met an evader captures it sooner: five rounds from the same starts, with one planner.

The evader keeps its policy. Its random numbers differ from round to round, unless it is `--predictable`.
"""

import argparse
from collections.abc import Iterator

import numpy as np

from ambush import Scenario, run
from ambush.bench import mean_interval
from ambush.bench.suites import SUITES
from ambush.sim import make_evader
from ambush.team import make_planner

ROUNDS = 5


def series(scenario: Scenario, seed: int, predictable: bool) -> Iterator[float]:
    planner = make_planner("hmcts", scenario, seed)  # it takes a clock that starts again for a new round
    for number in range(ROUNDS):
        evader = make_evader(scenario, 0, seed + 10**6 * number * (not predictable))
        yield run(scenario, seed, lambda *_: planner, lambda *_, policy=evader: policy).time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", default="held-out", choices=SUITES)
    parser.add_argument("--settings", nargs="+", default=["person, ratio 2.5", "trained, ratio 2.5"])
    parser.add_argument("--predictable", action="store_true")
    parser.add_argument("--seed", type=int, default=3100, help="the first")
    parser.add_argument("--trials", type=int, default=24, help="series in each setting")
    args = parser.parse_args()
    for setting in SUITES[args.suite].settings():
        if setting.name in args.settings:
            maps, seeds = setting.scenarios, range(args.seed, args.seed + args.trials)
            times = np.array([list(series(maps[seed % len(maps)], seed, args.predictable)) for seed in seeds])
            gain = mean_interval(times[:, 0] - times[:, -1])
            means = ", ".join(f"{mean:.1f}" for mean in times.mean(axis=0))
            print(f"{setting.name}: {means} s; the last is {gain.value:.1f} ± {gain.high - gain.value:.1f} s sooner")


if __name__ == "__main__":
    main()
