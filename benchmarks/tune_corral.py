"""Fit the corral's weights by an evolution strategy. The corral plays alone, with no search, against surrogates."""

import argparse
from dataclasses import replace
from functools import cache

import numpy as np

from ambush.geometry import terrain_for
from ambush.motion.closing import CORRAL
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.scenario.generate import labyrinth
from ambush.search import TUNED, Move, Situation
from ambush.search.board import board_of
from ambush.search.game import NOWHERE, rules_of
from ambush.search.rollout import BEST_MISS
from ambush.search.simulation import Simulation
from ambush.search.surrogate import draw_surrogates
from ambush.search.tuning import CorralWeights

MAPS = {
    901: (8, 7),
    902: (10, 12),
    903: (10, 16),
    911: (10, 7),
    912: (10, 12),
    913: (10, 17),
    914: (10, 2),
    915: (10, 14),
}
TEAMS = ((3, 1.6), (3, 1.6), (3, 2.0), (2, 1.6), (4, 2.0))  # pursuers, and the evader's speed
LIMIT, MISS = 25.0, 30.0  # s, and what a miss counts as
PAIRS, STARTS, EVADERS = 8, 4, 3  # in one generation; the last two for each map and team


def situations(seed: int, starts: int) -> list[Situation]:
    rng, found = np.random.default_rng(seed), []
    for number, (side, walls) in MAPS.items():
        for count, speed in TEAMS:
            scenario = _scenario(number, side, walls, count, speed)
            board = board_of(terrain_for(scenario))
            rules = rules_of(board, scenario.pursuers, scenario.evaders[0], 1.0, TUNED)
            for evader in rng.choice(board.roadmap.site_xy, starts):
                team = rng.choice(board.roadmap.site_xy[board.roadmap.metres_from(evader) > 3], count)
                poses, surrogates = np.c_[np.vstack([team, evader]), np.zeros(count + 1)], draw_surrogates(EVADERS, rng)
                surrogates["x"], surrogates["y"] = evader
                long_rules, unseen = (
                    rules._replace(ticks=round(LIMIT / rules.tick)),
                    np.tile([NOWHERE, np.inf], (count, 1)),
                )
                found.append(Situation(board, long_rules, poses, np.zeros(2), unseen, surrogates))
    return found


@cache
def _scenario(number: int, side: float, walls: int, count: int, speed: float) -> Scenario:
    pursuers = tuple(Pursuer(name=f"p{k}") for k in range(count))
    return Scenario(
        workspace=labyrinth(number, side, walls), pursuers=pursuers, evaders=(Evader(name="e0", speed=speed),)
    )


def capture_times(weights: np.ndarray, cases: list[Situation]) -> np.ndarray:
    corral = CorralWeights(*weights.tolist())
    tuning = replace(TUNED, corral=corral._replace(least_ground=abs(corral.least_ground) + 1e-3), rollouts=EVADERS)
    teams = [(Move(CORRAL),) * len(case.pursuers) for case in cases]
    rewards = np.array(
        [Simulation(c, tuning, team).rewards([(team,)], [0]) for c, team in zip(cases, teams, strict=True)]
    )
    return np.where(rewards > BEST_MISS, (1 - rewards) / (1 - BEST_MISS) * LIMIT, MISS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=100)
    args = parser.parse_args()
    rng, weights, momentum = np.random.default_rng(0), np.array(CorralWeights()), 0.0
    held_out = situations(10**6, 30)
    for generation in range(args.generations + 1):
        if generation % 20 == 0:
            times = capture_times(weights, held_out)
            print(f"generation {generation}: {(times < MISS).mean():.1%} captured, in {times.mean():.2f} s", flush=True)
        cases, scale = situations(generation, STARTS), 0.15 * np.abs(CorralWeights()) + 0.03
        trials = rng.normal(size=(PAIRS, len(weights)))
        losses = np.array(
            [[capture_times(weights + sign * scale * z, cases).mean() for sign in (1, -1)] for z in trials]
        )
        momentum = 0.6 * momentum + (losses[:, 0] - losses[:, 1]) @ trials / PAIRS
        weights = weights - 0.3 * (1 - 0.85 * generation / args.generations) * scale * momentum
    print(CorralWeights(*weights.round(2).tolist()))


if __name__ == "__main__":
    main()
