"""After de Souza et al. (2021): one TD3 policy that all pursuers share. `ambush train --model rl` trains it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from ambush.compiled import Array
from ambush.files import write_file
from ambush.geometry import Terrain
from ambush.motion.models import VelocityFilter
from ambush.planners.baselines.base import Baseline, attack
from ambush.planners.baselines.rl_observation import FEATURES, goal_of, observations_of
from ambush.scenario import InputError, Scenario
from ambush.team.plan import Order, Plan
from ambush.team.state import WorldState
from ambush.tensors import checksum

SHIPPED = Path(__file__).with_name("rl.safetensors")
SHIPPED_CHECKSUM = "1749345516"  # that file holds none of its own
FORMAT = {"format": "ambush-rl", "version": "1"}
LAYERS = (0, 2, 4)  # as torch numbers them, with the activations between
WALL_GAP = 0.02  # m between a goal's robot and the walls, so that its pilot drives straight there


class Policy:
    """The actor, in NumPy: (N, FEATURES) observations to (N, 2) actions."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._layers = [(weights[f"{k}.weight"].T.copy(), weights[f"{k}.bias"].copy()) for k in LAYERS]

    def __call__(self, observations: Array) -> Array:
        *hidden, (last, offset) = self._layers
        for weight, bias in hidden:
            observations = np.maximum(observations @ weight + bias, 0)
        return np.tanh(observations @ last + offset).astype(float)


def read_weights(path: Path) -> tuple[dict[str, Array], dict[str, str]]:
    """The tensors and the metadata of a policy or a training checkpoint."""
    try:
        with safe_open(path, "numpy") as file:
            tensors, metadata = {name: file.get_tensor(name) for name in file.keys()}, file.metadata() or {}  # noqa: SIM118
    except (OSError, SafetensorError, TypeError) as error:
        raise InputError(f"{path}: cannot read it as safetensors: {error}") from None
    for key, expected in FORMAT.items():
        if metadata.get(key) != expected:
            raise InputError(f"{path}: {key}: this release reads {expected} (found {metadata.get(key)!r:.20})")
    expected = metadata.pop("checksum", SHIPPED_CHECKSUM if path == SHIPPED else None)  # older files have none
    if expected not in (None, str(checksum(tensors))):
        raise InputError(f"{path}: damaged: its arrays do not match their checksum")
    return tensors, metadata


def write_weights(path: Path, tensors: Mapping[str, Array], notes: Mapping[str, object]) -> None:
    """An interrupted write leaves the old file as it was."""
    metadata = {key: str(value) for key, value in {**FORMAT, **notes, "checksum": checksum(tensors)}.items()}
    write_file(path, save(dict(tensors), metadata))


def load_policy(path: Path) -> Policy:
    try:
        policy = Policy(read_weights(path)[0])
        actions = policy(np.zeros((1, FEATURES)))
    except InputError:
        raise
    except (KeyError, ValueError) as error:
        raise InputError(f"{path}: not the weights of a pursuit policy: {error}") from None
    if actions.shape != (1, 2) or not np.isfinite(actions).all():
        raise InputError(f"{path}: not the weights of a pursuit policy: it gives no finite action")
    return policy


@cache
def _shipped_policy() -> Policy:
    return load_policy(SHIPPED)


class Learned(Baseline):
    def __init__(self, scenario: Scenario, seed: int = 0, weights: str | Path | None = None) -> None:
        super().__init__(scenario, seed)
        self._policy = _shipped_policy() if weights is None else load_policy(Path(weights))
        self._evaders = VelocityFilter(len(scenario.evaders), scenario.dt, [e.speed for e in scenario.evaders])

    def plan(self, state: WorldState) -> Plan:
        self._evaders.update(state.t, state.evaders)
        return super().plan(state)

    def orders_for(self, state: WorldState, terrain: Terrain, members: list[int], evader: int) -> list[Order]:
        pursuers, walls = [self.scenario.pursuers[i] for i in members], terrain.workspace.index
        speed = sum(pursuer.speed for pursuer in pursuers) / len(pursuers)
        reach = sum(pursuer.capture_radius for pursuer in pursuers) / len(pursuers)
        team = np.array(state.pursuers[members], float)
        motion = np.concatenate([state.evaders[evader], self._evaders.velocities[evader] / speed])
        ratio = self.scenario.evaders[evader].speed / speed
        observations, ways = observations_of(terrain.roadmap.tables, walls, team, motion, reach, ratio)
        return [
            attack(np.array(goal_of(walls, position, way, action, pursuer.radius + WALL_GAP)), evader)
            for pursuer, position, way, action in zip(pursuers, team, ways, self._policy(observations), strict=True)
        ]
