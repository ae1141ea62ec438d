"""Train an evader with Stable-Baselines3, against pursuers that chase it. Then play it in the benchmark:

pip install '.[envs,rl]'
python examples/train_evader.py
ambush bench --scenario complex --planners chase hmcts --evader examples.train_evader:learned --out out/learned
"""

import argparse
from functools import cache
from pathlib import Path

import gymnasium
import torch
from safetensors.torch import load_file, save_file
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.torch_layers import FlattenExtractor

import ambush
from ambush.envs import as_evader

WEIGHTS = Path("out/evader.safetensors")


class Squashed(FlattenExtractor):
    """Observations are in metres, and what is near matters most."""

    def forward(self, observations):
        return torch.tanh(observations / 2) * 2


def make_env() -> gymnasium.Env:
    # Ticks of 0.2 s make an episode four times as cheap. The policy then plays at any rate.
    scenario = ambush.load_scenario("complex").model_copy(update={"dt": 0.2})
    return gymnasium.make("ambush.envs:Evader-v0", scenario=scenario, planner="chase")


def make_model(rollout: int = 256) -> PPO:
    torch.set_num_threads(1)
    network = {"features_extractor_class": Squashed, "log_std_init": -0.5}
    settings = {"n_steps": rollout, "batch_size": 256, "learning_rate": 1e-3, "gamma": 0.96, "gae_lambda": 0.9}
    return PPO("MlpPolicy", make_vec_env(make_env, 8), policy_kwargs=network, seed=0, device="cpu", **settings)


@cache
def trained_model() -> PPO:
    model = make_model()
    model.policy.load_state_dict(load_file(WEIGHTS))
    return model


@as_evader
def learned(observation):
    return trained_model().predict(observation, deterministic=True)[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=80_000)
    steps = parser.parse_args().steps
    if WEIGHTS.exists():
        parser.error(f"{WEIGHTS} is there already; move it away to train again")
    model = make_model(rollout=min(256, steps // 8 + 2))
    while model.num_timesteps < steps:
        model.learn(min(steps - model.num_timesteps, 8192), reset_num_timesteps=False)
        seconds = [episode["r"] for episode in model.ep_info_buffer]
        print(
            f"{model.num_timesteps} steps: free for {sum(seconds) / max(len(seconds), 1):.1f} s on average", flush=True
        )
    WEIGHTS.parent.mkdir(exist_ok=True)
    save_file(model.policy.state_dict(), WEIGHTS)
