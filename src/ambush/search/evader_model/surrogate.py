"""Surrogates: the model evaders that rollouts play against.

A surrogate is a record of traits and a goal. Like a real evader it may know only the pursuers that it has seen, which
is what makes hiding pay. `behaviour` moves it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ambush.compiled import Array
from ambush.search.game import NOWHERE
from ambush.search.settings import TUNED

# A settler goes to the safest place and stays. A roamer keeps travelling between safe places, and a habitual one goes
# the way that it went before if that is safe. The other two plan no path: they steer by reflex, or at random.
SETTLER, ROAMER, HABITUAL, STEERER, RANDOM_WALK = KINDS = range(5)

# The ranges from which each trait is drawn: for an evader that just keeps away, and for one that avoids traps.
# A lead is the time by which the evader reaches a place before any pursuer could capture it there. Times, and the
# scores of goals, are in paces. A weight below zero counts as nothing.
TRAITS = {
    "memory": ((0.3, 24.0), (2.0, 16.0)),  # how long it remembers a pursuer that it no longer sees
    "foresight": ((-0.6, 2.6), (0.6, 2.6)),  # from 1 up it races the pursuers to each place; to 0 it only skirts them
    "margin": ((-0.1, 0.35), (-0.15, 0.25)),  # the lead that it wants at every place on its way
    "detour_margin": ((-0.3, 2.0), (-0.5, 1.0)),  # the lead beyond that for which a roamer goes a longer way round
    "lead_cap": ((4.0, 14.0), (1.0, 6.0)),  # a longer lead at its goal scores no more than this one
    "travel_cost": ((0.0, 0.35), (0.0, 0.3)),  # for each metre to its goal
    "open_space_weight": ((-3.0, 1.0), (1.0, 6.0)),  # of the goal's openness
    "centrality_weight": ((-2.0, 0.0), (0.0, 1.5)),  # of the goal's mean distance to the rest of its safe region
    "goal_noise": ((-0.4, 0.3), (0.0, 0.5)),  # the standard deviation of a random score for each site
    "berth": ((-0.04, 0.25), (0.0, 0.2)),  # m that it keeps from a capture radius by dodging; below 0 it does not dodge
    "reaction": ((-1.2, 0.5), (-1.5, 0.3)),  # the least time between two of its decisions
    "hearing": ((-8.0, 2.5), (-8.0, 2.5)),  # m within which it senses a pursuer round a corner
    "startle": ((-1.0, 1.0), (-1.0, 0.0)),  # above 0, it chooses its goal anew when a pursuer comes into view
    "persistence": ((0.3, 1.5), (0.3, 1.5)),  # this and the next three are a steerer's weights: of keeping its course,
    "wall_liking": ((-1.0, 1.5), (-1.0, 0.5)),  # of being by a wall,
    "edge_liking": ((-0.6, 1.6), (-0.6, 0.8)),  # of being near the map's outer edge,
    "wariness": ((1.0, 8.0), (2.0, 10.0)),  # and of a pursuer's nearness
    "flight_distance": ((0.2, 4.0), (0.6, 6.0)),  # m from a capture radius beyond which a steerer pays it no heed
}
TRAIT_RANGES = np.array(list(TRAITS.values()))  # (traits, 2 kinds of evader, 2 ends)
TRAP_AVOIDING_SHARE = 0.4
LOOKAHEAD_SHARE = 0.75  # of those that avoid traps
GLOBAL_VIEW_SHARE = 0.35
NOISE_OFFSETS = 4096
SURROGATE = np.dtype(
    [
        ("kind", np.int64),
        ("global_view", np.int64),  # 1 if it sees through walls
        ("looks_ahead", np.int64),  # 1 if it judges a goal by the ground that it would have left there
        ("noise_offset", np.int64),  # its place in the table of random numbers, which serves as its seed
        ("goal", np.int64),  # a site
        ("waypoint", np.int64),  # the site that it steers for on the way there
        *((name, np.float64) for name in ("x", "y", *TRAITS)),
    ]
)


def draw_surrogates(count: int, rng: np.random.Generator, mix: Sequence[float] = TUNED.surrogate_mix) -> Array:
    """(count,) records from the prior, with no goal or position yet. `mix` is the probability of each of `KINDS`."""
    surrogates = np.zeros(count, SURROGATE)
    surrogates["kind"] = rng.choice(len(KINDS), count, p=mix)
    surrogates["global_view"] = rng.random(count) < GLOBAL_VIEW_SHARE
    surrogates["noise_offset"] = rng.integers(NOISE_OFFSETS, size=count)
    surrogates["goal"] = surrogates["waypoint"] = NOWHERE
    avoids_traps, draws = rng.random(count) < TRAP_AVOIDING_SHARE, rng.random((len(TRAITS), count))
    surrogates["looks_ahead"] = avoids_traps & (surrogates["kind"] <= ROAMER) & (rng.random(count) < LOOKAHEAD_SHARE)
    surrogates["kind"][surrogates["looks_ahead"] == 1] = SETTLER
    low, high = TRAIT_RANGES[:, avoids_traps.astype(int)].T
    traits_of(surrogates)[:] = low + draws.T * (high - low)
    return surrogates


def profile_of(surrogates: Array) -> Array:
    """(PROFILE_WIDTH, ...): whether each sees through walls, roams, looks ahead, is habitual, and steers."""
    roams, is_habitual, steers = (surrogates["kind"] == kind for kind in (ROAMER, HABITUAL, STEERER))
    return np.array([surrogates["global_view"], roams, surrogates["looks_ahead"], is_habitual, steers], float)


def traits_of(surrogates: Array) -> Array:
    """A (count, traits) view of contiguous records."""
    return surrogates.view(np.float64).reshape(len(surrogates), -1)[:, -len(TRAITS) :]
