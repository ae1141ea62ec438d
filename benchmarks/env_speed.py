"""Steps a second of the parallel environment and of MPE2's `simple_tag`, in turns, with random actions.

    pip install mpe2 && python benchmarks/env_speed.py

Both have three pursuers, one evader and episodes of 600 steps. Resets count, and the drawing of actions does not.
"""

import argparse
import time

from mpe2 import simple_tag_v4
from pettingzoo import ParallelEnv

import ambush.envs


def play(env: ParallelEnv, seed: int) -> tuple[int, float]:
    """One episode's steps, and its seconds of processor time."""
    for number, agent in enumerate(env.possible_agents):
        env.action_space(agent).seed(10 * seed + number)
    script = [{agent: env.action_space(agent).sample() for agent in env.possible_agents} for _ in range(600)]
    steps, began = 0, time.process_time()
    env.reset(seed=seed)
    while env.agents:
        env.step(script[steps])
        steps += 1
    return steps, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="complex")
    parser.add_argument("--episodes", type=int, default=20)
    args = parser.parse_args()
    envs = {
        "ambush": ambush.envs.parallel_env(args.scenario),
        "simple_tag": simple_tag_v4.parallel_env(max_cycles=600, continuous_actions=True),
    }
    _, *rounds = [[play(env, seed) for env in envs.values()] for seed in range(args.episodes + 1)]  # one to warm up
    rates = [sum(steps for steps, _ in own) / sum(seconds for _, seconds in own) for own in zip(*rounds, strict=True)]
    for name, rate in zip(envs, rates, strict=True):
        print(f"{name}: {rate:,.0f} steps a second")
    print(f"ratio: {rates[0] / rates[1]:.2f}")


if __name__ == "__main__":
    main()
