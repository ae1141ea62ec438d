"""The games from which the corral learns: it plays alone, with no search, against surrogates on generated maps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.special import expit, logit

from ambush.compiled import Array, by_reference, inlined, leaf
from ambush.geometry import terrain_for
from ambush.geometry.roadmap import Tables
from ambush.motion.closing import CORRAL
from ambush.scenario import Evader, Obstacle, Pursuer, Scenario, Workspace
from ambush.scenario.floors import office_floor
from ambush.scenario.generate import labyrinth
from ambush.search import TUNED
from ambush.search.corral.feature_groups import VALUE_WIDTH
from ambush.search.corral.networks import Corral, corral_on
from ambush.search.corral.policy import ROLLOUT_OPTIONS
from ambush.search.corral.value import add_opponent
from ambush.search.corral.weights import TERMS, Weights
from ambush.search.evader_model.safe_region import Scratch, scratch_for
from ambush.search.evader_model.surrogate import draw_surrogates, profile_of
from ambush.search.game import NOWHERE, POSE_WIDTH, GameState, Rules, new_state, rules_of
from ambush.search.posts import posts_of
from ambush.search.rollout import step
from ambush.search.rollout.playout import FOR_EVER, play_game
from ambush.search.trail import LENGTH, MATCH, TRUST, copy_trail, new_trail

MOST_CHOICES = 200_000  # in one update
PLAYING, CAUGHT, STOPPED = range(3)
PRIOR_PROFILE = profile_of(draw_surrogates(10_000, np.random.default_rng(0))).mean(axis=1)
STRONGEST_EVIDENCE = 2.5  # in log odds
REMATCH_SHARE = 0.3  # of the games: those against the last one's evader, whose trail is kept


class Transitions(NamedTuple):
    """A row for each choice that a pursuer made. The gradients are with respect to the weights of its terms."""

    features: Array  # (rows, VALUE_WIDTH)
    log_probability: Array  # (rows, terms) the gradient of the chosen option's
    entropy: Array  # (rows, terms) the gradient of the options' entropy
    paces: Array  # (rows,) since the game began
    outcomes: Array  # (rows,) PLAYING, but for the last choice of a game


@by_reference
class Notes(NamedTuple):
    """What exploring games draw on and write in."""

    uniforms: Array  # random numbers; with none the policy is greedy, and nothing is written
    chances: Array  # (options,) working space
    rows: Array  # (1,) how many of the transitions are filled
    transitions: Transitions


def empty_transitions() -> Transitions:
    widths = (VALUE_WIDTH,), (len(TERMS),), (len(TERMS),), (), ()
    return Transitions(*(np.zeros((MOST_CHOICES, *width), np.float32) for width in widths))


def random_base(rng: np.random.Generator) -> dict[str, Any]:
    """The keys of a differential robot at 1 m/s. A slow robot is as nimble, pace for pace, as a strong one."""
    acceleration = rng.uniform(0.4, 1.3) if rng.random() < 0.8 else math.exp(rng.uniform(0, 2.5))
    wheels = {"wheel_separation": rng.uniform(0.12, 0.7)} if rng.random() < 0.4 else {}
    return wheels | {
        "model": "differential",
        "acceleration": acceleration,
        "turn_rate": 2.0 * acceleration**0.45 * rng.uniform(0.85, 1.15),
        "turn_acceleration": 3.2 * acceleration * rng.uniform(0.8, 1.25),
        "delay": min(0.1 / acceleration, 0.25),
        "reverse_speed": 0.0 if acceleration > 1.3 and rng.random() < 0.5 else None,
    }


def random_robots(rng: np.random.Generator, differential: bool = False) -> tuple[list[Pursuer], Evader]:
    """Mostly two to four like the paper's, against an evader that is from easy to hard for so many to catch."""
    usual = rng.random() < 0.88
    count = rng.choice([2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 5]) if usual else rng.integers(1, 8)
    speeds = np.ones(count) if usual else rng.uniform(0.7, 1.3, count)
    radii = np.full(count, rng.uniform(0.36, 0.44)) if usual else rng.uniform(0.3, 0.8, count)
    base: dict[str, Any] = random_base(rng) if differential else {}
    pursuers = [Pursuer(name="p", speed=v, capture_radius=r, **base) for v, r in zip(speeds, radii, strict=True)]
    slowest, fastest = (1.4 if usual else 1.1), (2.3 if count <= 2 else 3.2) * (0.7 if differential else 1)
    model: dict[str, Any] = {"model": "unicycle"} if rng.random() < 0.1 else {}
    return pursuers, Evader(name="e", speed=rng.uniform(slowest, fastest), **model)


def guessed_profiles(surrogates: Array, rng: np.random.Generator) -> Array:
    """(games, PROFILE_WIDTH): the belief that a filter would have, after evidence that is from none to strong."""
    truth, evidence = profile_of(surrogates).T, rng.uniform(0, STRONGEST_EVIDENCE, (len(surrogates), 1))
    return expit(logit(PRIOR_PROFILE) + rng.normal(evidence * (2 * truth - 1), np.sqrt(2 * evidence)))


def workspace_of(seed: int) -> Workspace:
    """One map in eight is a floor of rooms, one an open floor with a few blocks, and the rest are labyrinths."""
    rng = np.random.default_rng(seed)
    if seed % 8 == 1:
        return office_floor(seed, (rng.uniform(18, 36), rng.uniform(16, 24)))
    side = rng.uniform(8, 12) if seed % 12 > 1 else rng.uniform(14, 21)
    if seed % 8:
        return labyrinth(seed, side, int(side**2 * rng.uniform(0.07, 0.18)), attached=rng.choice([0, 0.25]))
    size = side * rng.uniform(1, 1.4) ** np.array([1, -1])
    blocks: list[shapely.Polygon] = []
    for corner in rng.uniform(1, size - 2.2, (int(side**2 * rng.choice([0, 0.06, 0.12, 0.3])), 2)):
        block = shapely.affinity.rotate(shapely.box(*corner, *corner + rng.uniform(0.4, 1.3, 2)), rng.choice([0, 45]))
        blocks += [block] if all(block.distance(other) > 1 for other in blocks) else []
    obstacles = tuple(Obstacle(polygon=block.exterior.coords[:-1]) for block in blocks)
    return Workspace(boundary=shapely.box(0, 0, *size).exterior.coords[:-1], obstacles=obstacles)


class Arena:
    """One map. Its games see every change that is made to `weights` in place."""

    def __init__(self, seed: int, weights: Weights) -> None:
        scenario = Scenario(workspace=workspace_of(seed), pursuers=(Pursuer(name="p"),), evaders=(Evader(name="e"),))
        self._posts, self._weights = posts_of(terrain_for(scenario)), weights

    def play(
        self, pursuers: Sequence[Pursuer], evader: Evader, games: int, limit: float, rng: np.random.Generator,
        transitions: Transitions, rows: int = 0, exploring: bool = False, hiders: bool = True,
    ) -> tuple[Array, int]:  # fmt: skip
        """The (games,) paces to each capture, or infinity, and how many rows of `transitions` are now filled.

        Only `exploring` games add rows. `limit` is in paces on a map of 100 square metres.
        """
        posts, count = self._posts, len(pursuers)
        rules = rules_of(posts, pursuers, evader, 1.0, replace(TUNED, hiders=hiders))
        start = step.Start(
            np.zeros((count + 1, POSE_WIDTH)), np.zeros(2), np.tile([NOWHERE, math.inf], (count, 1)),
            new_trail(), posts.xy, posts.sites, CORRAL, corral_on(posts, count, ROLLOUT_OPTIONS, self._weights),
        )  # fmt: skip
        rematches = rng.random(games) < REMATCH_SHARE
        rematches[0] = False
        places, surrogates = rng.choice(posts.roadmap.node_xy, (games, count)), draw_surrogates(games, rng)
        surrogates = surrogates[np.cumsum(~rematches) - 1]
        teams = np.dstack([places, rng.uniform(-math.pi, math.pi, (games, count))])
        surrogates["x"], surrogates["y"] = rng.choice(posts.roadmap.node_xy, games).T
        path = np.empty(round(limit * math.sqrt(posts.area) / 10 / rules.tick), np.int64)
        notes = Notes(rng.random(4096 * exploring), np.empty(ROLLOUT_OPTIONS), np.array([rows]), transitions)
        line, times = np.tile([0, CORRAL, NOWHERE, NOWHERE, FOR_EVER], (1, count, 1)), np.empty(games)
        _play(
            posts.tables, rules, start, line, new_state(count), teams, surrogates, guessed_profiles(surrogates, rng),
            rematches, scratch_for(posts.tables, count), path, notes, times,
        )  # fmt: skip
        return times, int(notes.rows[0])


@inlined
def _explore(
    tables: Tables, rules: Rules, corral: Corral, surrogate: Any, state: GameState, scratch: Scratch, best: int,
    paces: float, notes: Notes,
) -> int:  # fmt: skip
    """Draw an option from the softmax of the negated costs, and record the features and gradients in the next row."""
    row, chances, transitions = notes.rows[0], notes.chances, notes.transitions
    if not len(notes.uniforms) or row == MOST_CHOICES:
        return best
    add_opponent(tables, rules, state, surrogate, step.count_safe_sites(tables, rules, state, scratch), corral)
    total, mean_cost, chosen, uniform = 0.0, 0.0, best, notes.uniforms[row % len(notes.uniforms)]
    for option, cost in enumerate(corral.costs):
        chances[option] = math.exp(corral.costs[best] - cost)
        total += chances[option]
    for option, cost in enumerate(corral.costs):
        chances[option] /= total
        mean_cost += chances[option] * cost
        chosen, uniform = (option if uniform >= 0 else chosen), uniform - chances[option]
    for term in range(len(corral.term_weights)):
        log_probability, entropy = -corral.terms[chosen, term], 0.0
        for option, cost in enumerate(corral.costs):
            log_probability += chances[option] * corral.terms[option, term]
            entropy += chances[option] * (mean_cost - cost) * corral.terms[option, term]
        transitions.log_probability[row, term], transitions.entropy[row, term] = log_probability, entropy
    for k in range(VALUE_WIDTH):
        transitions.features[row, k] = corral.features[k]
    transitions.paces[row], transitions.outcomes[row], notes.rows[0] = paces, PLAYING, row + 1
    return chosen


@leaf
def _play(
    tables: Tables, rules: Rules, start: step.Start, line: Array, state: GameState, teams: Array, surrogates: Array,
    profiles: Array, rematches: Array, scratch: Scratch, path: Array, notes: Notes, times: Array,
) -> None:  # fmt: skip
    """Play from each of (games, N, 3) `teams`, and fill in the (games,) `times`."""
    for game in range(len(surrogates)):
        for i in range(len(state.tactics)):
            for k in range(3):
                start.poses[i, k] = teams[game, i, k]
        for k in range(len(state.profile)):
            state.profile[k] = profiles[game, k]
        copy_trail(state.trail, start.trail)
        if not rematches[game]:
            start.trail.status[LENGTH], start.trail.status[MATCH], start.trail.status[TRUST] = 0, NOWHERE, 0
        caught, paces, _ = play_game(
            tables, rules, start, line, surrogates[game], state, scratch, path, _explore, notes
        )
        times[game] = paces if caught else math.inf
        notes.transitions.outcomes[notes.rows[0] - 1] = CAUGHT if caught else STOPPED
