"""The learner: lambda-returns, the loss, and the loop of updates."""

from __future__ import annotations

import math

import numpy as np
import torch

from ambush.compiled import Array, kernel
from ambush.scenario import Evader, Pursuer, load_scenario
from ambush.search.corral.feature_groups import POLICY_FEATURES, POLICY_WIDTH, VALUE_WIDTH
from ambush.search.corral.value import DISCOUNT_TIME
from ambush.search.corral.weights import TERMS, Weights
from ambush_learning.corral.games import CAUGHT, PLAYING, Arena, Transitions, empty_transitions, random_robots
from ambush_learning.corral.soap import Soap

FIRST_MAP = 931  # far from those of any benchmark
POLICY_UNITS, VALUE_UNITS = 160, 128  # in the first hidden layers
TEAMS, GAMES = 8, 14  # in one update; the games are for each team
TRAINING_LIMIT, SCORING_LIMIT = 20.0, 30.0  # paces that a game may last on a map of 100 square metres
SCORING_GAMES = 150  # on each unseen map
HIDING_SHARE = 0.5  # of the teams, so that `no-hiders` has as much practice
TRACE_TIME = 0.7  # paces in which the lambda-return's weight on what really followed falls by a factor of e
ACTOR_RATE, CRITIC_RATE, ENTROPY_WEIGHT = 4e-3, 4e-3, 0.05
LAST_ENTROPY_SHARE = 0.3  # the rates fall to nothing, and the entropy's weight to this share
WEIGHT_DECAY = 0.05  # without it the weights grow until the policy no longer explores
SOFTENING = 3.0  # divides the costs of trained weights, which leaves their best option as it was
CRITIC_ONLY_UPDATES = 60
AVERAGED_UPDATES = 60  # the memory of the running mean
INITIAL_TERM_WEIGHTS = {  # shrink the evader's region, head it off, and keep apart
    "wide_region": 6.0, "to_ahead": 3.3, "to_evader": -1.65, "crowding": 3.0, "same_side": 2.4, "following": 2.0,
    "exposure": 0.6, "openness": -1.5, "same_aim": -0.4, "waiting": 1.65, "striking": 5.1,
    "hideout.offered": 2.0, "hideout.concealed": -2.0, "hideout.traffic": -2.0, "hideout.late": 1.0,
    "hideout.kept": -2.0,
}  # fmt: skip
INITIAL_STRIKE_COST = 12.0  # for each metre of the gap


def initial_weights(rng: np.random.Generator) -> Weights:
    """Random hidden layers, and a policy that follows a simple rule."""
    policy_hidden, value_hidden, value_second = (
        rng.normal(size=shape) / math.sqrt(shape[1]) for shape in ((64, POLICY_WIDTH), (64, VALUE_WIDTH), (32, 64))
    )
    policy_output = np.zeros((len(TERMS), POLICY_WIDTH + len(policy_hidden)))
    for term, weight in INITIAL_TERM_WEIGHTS.items():
        policy_output[TERMS.index(term), POLICY_FEATURES.index("base.bias")] = weight
    policy_output[TERMS.index("striking"), POLICY_FEATURES.index("base.gap")] = INITIAL_STRIKE_COST
    layers = policy_hidden, policy_output, value_hidden, value_second, np.full((1, 32), 0.25)
    return Weights(*(layer.astype(np.float32) for layer in layers))


def widened(weights: Weights, rng: np.random.Generator) -> Weights:
    """The same policy and value, with first layers of the full size. No output depends on the new units yet."""

    def grown(layer: Array, following: Array, units: int) -> tuple[Array, Array]:
        new = rng.normal(size=(max(units - len(layer), 0), layer.shape[1])) / math.sqrt(layer.shape[1])
        return np.vstack([layer, new], dtype=np.float32), np.pad(following, ((0, 0), (0, len(new))))

    return Weights(*grown(*weights[:2], POLICY_UNITS), *grown(*weights[2:4], VALUE_UNITS), weights.value_output.copy())


@kernel
def lambda_returns(paces: Array, outcomes: Array, values: Array) -> Array:
    """The discounted paces to the capture from each choice. Choices that were made in one step share theirs."""
    returns, end, later, later_value, then = np.empty_like(values), len(values), 0.0, 0.0, 0.0
    while end:
        begin, now = end - 1, paces[end - 1]
        while begin and paces[begin - 1] == now and outcomes[begin - 1] == PLAYING:
            begin -= 1
        value = values[begin:end].mean()
        if outcomes[end - 1] == PLAYING:
            trace, discount = math.exp((now - then) / TRACE_TIME), math.exp((now - then) / DISCOUNT_TIME)
            later = then - now + discount * (trace * later + (1 - trace) * later_value)
        else:
            later = 0.1 if outcomes[end - 1] == CAUGHT else value
        returns[begin:end], later_value, then, end = later, value, now, begin
    return returns


def loss_of(tensors: Weights, batch: Transitions, entropy_weight: float) -> torch.Tensor:
    """Its gradient is the policy gradient, plus that of the value's squared error. `tensors` are torch's."""
    features, log_probability, entropy = map(torch.from_numpy, batch[:3])
    values = ((features @ tensors.value_hidden.T).relu() @ tensors.value_second.T).relu() @ tensors.value_output[0]
    errors = torch.from_numpy(lambda_returns(batch.paces, batch.outcomes, values.detach().numpy())) - values
    inputs = features[:, :POLICY_WIDTH]
    term_weights = torch.hstack([inputs, (inputs @ tensors.policy_hidden.T).relu()]) @ tensors.policy_output.T
    slope = (errors - errors.mean()).detach()[:, None] * log_probability - entropy_weight * entropy
    return (term_weights * slope).sum() / len(term_weights) + errors.square().mean()


class Training:
    """Trains `weights` in place on `maps` generated maps. A sixth as many others give the score.

    It goes in legs, each of which depends only on the weights before it, so that it can resume after any.
    """

    def __init__(self, maps: int, seed: int, start: Weights | None = None, differential: bool = False) -> None:
        torch.set_num_threads(1)
        self._seed, self._transitions = seed, empty_transitions()
        self._differential = differential
        rng = np.random.default_rng(seed)
        self.weights = widened(start or initial_weights(rng), rng)
        self.weights.policy_output[:] /= SOFTENING if start else 1
        self._tensors = Weights(*(torch.from_numpy(array).requires_grad_() for array in self.weights))  # same memory
        arenas = [Arena(FIRST_MAP + k, self.weights) for k in range(maps + math.ceil(maps / 6))]
        self._arenas, self._unseen = arenas[:maps], arenas[maps:]

    def adopt(self, weights: Weights) -> None:
        for array, other in zip(self.weights, weights, strict=True):
            array[:] = other

    def leg(self, updates: range, total: int) -> None:
        """Make these of the `total` updates, and end on the weights' running mean, which is less noisy."""
        optimiser = Soap([{"params": self._tensors[:2]}, {"params": self._tensors[2:]}], WEIGHT_DECAY)
        averaged = Weights(*(array.copy() for array in self.weights))
        for update in updates:
            self._update(optimiser, update, 1.02 - update / total)
            for mean, array in zip(averaged, self.weights, strict=True):
                mean += (array - mean) / min(update - updates.start + 1, AVERAGED_UPDATES)
        self.adopt(averaged)

    def _update(self, optimiser: Soap, update: int, size: float) -> None:
        """Play a batch of games and take one step."""
        rows, rng = 0, np.random.default_rng([self._seed, update])
        for k in rng.choice(len(self._arenas), TEAMS):
            robots = random_robots(rng, self._differential)
            hiders = bool(rng.random() < HIDING_SHARE)
            _, rows = self._arenas[k].play(*robots, GAMES, TRAINING_LIMIT, rng, self._transitions, rows, True, hiders)
        actor, critic = optimiser.param_groups
        actor["lr"], critic["lr"] = ACTOR_RATE * size * (update > CRITIC_ONLY_UPDATES), CRITIC_RATE * size
        optimiser.zero_grad()
        batch = Transitions(*(column[:rows] for column in self._transitions))
        loss_of(self._tensors, batch, ENTROPY_WEIGHT * max(size, LAST_ENTROPY_SHARE)).backward()
        optimiser.step()

    def score(self) -> tuple[float, float]:
        """The share of games on the unseen maps that three usual pursuers win, and their mean time in s."""
        pursuer = load_scenario("differential").pursuers[0] if self._differential else Pursuer(name="p")
        rng, robots = np.random.default_rng(0), ([pursuer] * 3, Evader(name="e"))
        games = (arena.play(*robots, SCORING_GAMES, SCORING_LIMIT, rng, self._transitions) for arena in self._unseen)
        times = np.concatenate([paces for paces, _ in games])
        won = times[np.isfinite(times)]
        return len(won) / len(times), float(won.mean()) if len(won) else SCORING_LIMIT
