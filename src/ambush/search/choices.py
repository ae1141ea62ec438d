"""The moves that a search tries for one pursuer: the corral's own options, and far posts on the evader's way."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from ambush.compiled import Array
from ambush.motion.closing import APPROACH, HIDE, STRIKE
from ambush.search.corral.policy import BARRED, FIRST_HIDEOUT, FIRST_STRIDE, STRIKE_NOW
from ambush.search.game import NOWHERE, Move, Situation
from ambush.search.posts import HIDEOUT
from ambush.search.rollout.simulation import Simulation

OPTION_HOLD = 1.0  # paces for which one of the corral's options is kept to
PATIENCE = 1.0  # paces for which a pursuer stays at a far post after both it and the evader were due there
# A meeting's weight falls by a factor of e for this many paces that it is missed by, waited for, or away.
LATE_SCALE, EARLY_SCALE, FUTURE_SCALE = 1.0, 2.0, 6.0


def draw_choices(
    simulation: Simulation, pursuer: int, evader_paths: Array, rng: np.random.Generator, count: int
) -> list[Move]:
    """Up to `count` distinct moves, of which every third is far. `evader_paths` are the previews' (K, ticks) sites."""
    far, near = _far_posts(simulation, pursuer, evader_paths, rng), _options(simulation, pursuer, rng)
    moves = filter(None, chain.from_iterable(zip_longest(near, near, far)))
    return list(dict.fromkeys(islice(moves, count)))


def travel_times(situation: Situation, positions: Array) -> Array:
    """(N, posts): the paces from the pursuers' (N, 2) positions."""
    posts, rules = situation.posts, situation.rules
    return posts.roadmap.metres_from(positions, rules.sizes[:-1])[:, posts.sites] / rules.speeds[:-1, None]


def meetings(situation: Situation, travel: Array, evader_paths: Array) -> tuple[Array, Array]:
    """For each post, how well a pursuer with these travel times meets the evader there, and in how many paces."""
    _, ticks = np.nonzero(evader_paths != NOWHERE)
    sites = evader_paths[evader_paths != NOWHERE]
    moved = np.r_[True, sites[1:] != sites[:-1]]
    nearby, times = situation.posts.nearest[sites[moved]], situation.rules.tick * (ticks[moved, None] + 1)
    early = times - travel[nearby]
    weight = np.exp(np.minimum(early / LATE_SCALE, -early / EARLY_SCALE) - times / FUTURE_SCALE)
    total, timed = (np.bincount(nearby.ravel(), w.ravel(), len(travel)) for w in (weight, weight * times))
    return total, timed / (total + 1e-300)


def _drawn(log_weights: Array, rng: np.random.Generator) -> list[int]:
    """Indices drawn without replacement, by the Gumbel top-k trick."""
    return np.argsort(-log_weights - rng.gumbel(size=len(log_weights))).tolist()


def _options(simulation: Simulation, pursuer: int, rng: np.random.Generator) -> Iterator[Move]:
    """Hiding is left to `_far_posts`, since the corral keeps to a hideout by itself."""
    costs, sites = simulation.options(pursuer)
    for option in _drawn(-costs, rng):
        if option == STRIKE_NOW:
            yield Move(STRIKE, hold=OPTION_HOLD)
        elif costs[option] < BARRED and not FIRST_HIDEOUT <= option < FIRST_STRIDE:
            post = int(simulation.situation.posts.nearest_open[sites[option]])
            yield Move(APPROACH if option >= FIRST_STRIDE else HIDE, post, hold=OPTION_HOLD)


def _far_posts(simulation: Simulation, pursuer: int, evader_paths: Array, rng: np.random.Generator) -> Iterator[Move]:
    """The post decides the role: a pursuer that is sent to a hideout is a hider."""
    situation = simulation.situation
    travel, hideouts = travel_times(situation, situation.pursuers)[pursuer], situation.posts.kinds == HIDEOUT
    weights, due = meetings(situation, travel, evader_paths)
    posts = np.flatnonzero((weights > 0) & (~hideouts | situation.rules.hiders))
    for post in posts[_drawn(np.log(weights[posts]), rng)].tolist():
        move = Move(HIDE if hideouts[post] else APPROACH, post, hold=float(max(travel[post], due[post])) + PATIENCE)
        routes = simulation.routes.downsample(pursuer, move)
        yield routes[rng.integers(len(routes))]
