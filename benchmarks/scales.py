"""Capture times on the scene `complex` at several sizes, with the robots' sizes and speeds scaled too.

The evader scales with it: its policy plays the scene at its usual size. Every size has the same starts.
"""

import argparse
from dataclasses import replace

from ambush import Scenario, load_scenario, run
from ambush.bench import mean_interval
from ambush.compiled import Array
from ambush.planners.units import scaled
from ambush.sim import make_evader, starting_poses
from ambush.team import WorldState

USUAL = load_scenario("complex")


class ScaledEvader:
    def __init__(self, size: float, seed: int) -> None:
        self._size, self._policy = size, make_evader(USUAL, 0, seed)

    def velocity(self, state: WorldState) -> Array:
        usual = replace(state, pursuers=state.pursuers / self._size, evaders=state.evaders / self._size)
        return self._size * self._policy.velocity(usual)


def with_starts(scenario: Scenario, seed: int) -> Scenario:
    starts = starting_poses(scenario, seed)[:, :2].tolist()
    *pursuers, evader = (robot.changed(start=xy) for robot, xy in zip(scenario.robots, starts, strict=True))
    return scenario.model_copy(update={"pursuers": tuple(pursuers), "evaders": (evader,)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=float, nargs="*", default=[1.0, 0.3, 4.0])
    parser.add_argument("--seed", type=int, default=3000, help="the first")
    parser.add_argument("--trials", type=int, default=100)
    args = parser.parse_args()
    for size in args.sizes:
        results = [
            run(scaled(with_starts(USUAL, seed), size), seed, evader=lambda *_, a=(size, seed): ScaledEvader(*a))
            for seed in range(args.seed, args.seed + args.trials)
        ]
        time, captured = mean_interval([result.time for result in results]), sum(r.captured for r in results)
        print(f"{size:4g} times: {captured} of {args.trials}, in {time.value:.1f} ± {time.high - time.value:.1f} s")


if __name__ == "__main__":
    main()
