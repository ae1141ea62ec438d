"""The processor time that perception takes for a scan of 720 beams, in episodes of the scene `intruder`."""

import argparse
import time

import numpy as np

from ambush import load_scenario
from ambush.perception import Perception, read_scans
from ambush.sim import Episode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="intruder")
    parser.add_argument("--episodes", type=int, default=2)
    args = parser.parse_args()
    scenario, costs = load_scenario(args.scenario), []
    for seed in range(args.episodes):
        episode, ticks = Episode(scenario, seed), []
        while not episode.finished:
            state = episode.frame.state
            poses = np.c_[state.positions, state.headings]
            poses[len(scenario.pursuers) :] = np.nan
            ticks.append((state.t, poses, episode.scans))
            episode.step()
        perception = Perception(scenario)
        for t, poses, scans in ticks:
            began = time.thread_time()
            perception.update(t, poses, read_scans(scenario, t, poses, scans))
            if count := sum(scan is not None for scan in scans):
                costs += [1e3 * (time.thread_time() - began) / count] * count
    print(f"{len(costs)} scans: {np.mean(costs):.2f} ms on average, {np.percentile(costs, 99):.2f} ms at p99")


if __name__ == "__main__":
    main()
