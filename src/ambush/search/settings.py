"""The search's settings.

Times are in *paces*: the time in which an average pursuer drives a metre. So one set of values serves robots at 1 m/s
and at 0.1 m/s.
"""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The tree
    nodes: int = 8  # in one search
    hard_effort: float = 1.5  # times the nodes and the rate of searches, for a very fast evader or sluggish pursuers
    visits_per_node: float = 3.2  # evaluations in one search, for each of those nodes
    depth: int = 2  # assignments in a row
    edge_duration: float = 1.6  # paces for which an assignment runs before the next one in the tree
    uct_constant: float = 0.083
    prior_gain: float = -0.08  # in reward, of an untried assignment: most are worse than the corral
    switch_margin: float = 0.017  # the gain in reward for which the current assignment is given up
    sufficient_reward: float = 0.75  # no other is tried while the current assignment's previews earn this on average

    # Rollouts
    rollouts: int = 4  # in one evaluation, each against another surrogate
    horizon: float = 6.0  # paces, on a map of 100 square metres; it grows with the map
    surrogate_mix: tuple[float, ...] = (0.58, 0.35, 0.07, 0.0)  # of `surrogate.KINDS`, before any is adapted

    # Moves
    rhos: tuple[float, ...] = (0.0, 0.5, 1.0)  # the weights that a role's cost map may have
    hiders: bool = True
    corral: bool = True  # whether the learned policy is one of the ways of closing in
    joint_closing: bool = False  # attackers wait at their posts until all pursuers have arrived
    strike_range: float = 1.0  # m beyond its capture radius at which a pursuer leaves its post

    # Timing
    replan_interval: float = 0.35  # paces between searches' starts on 100 square metres, unless a trigger fires first
    rest: float = 0.1  # of the horizon, after a search that found nothing better; more after several in a row
    search_duration: float = 0.35  # paces over which a search's work is spread
    wall_time_share: float = math.inf  # the most wall time that searches take for each second of the pursuit


TUNED = Settings()
