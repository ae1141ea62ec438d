"""The cost maps that give each role its way of moving, weighted by rho."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, inlined

ROLE_WEIGHT = 4.0  # at rho = 1, the worst metre costs this many plain ones more
GOAL_WEIGHT = 0.1
REPULSION_WIDTH = 1.5  # m
HIDER_SIDE = 0.5  # m by which an attacker's repulsion leans toward the hiders, so that it comes from the far side


class CostMap(NamedTuple):
    """rho * role cost + (1 - rho) * goal cost. Walls are closed outright."""

    rho: float = 0.0
    hiding: bool = False
    x: float = 0.0  # for a hider the evader, for an attacker the centre of its repulsion
    y: float = 0.0
    sight: float = 0.0  # the evader's


def cost_map(rho: float, hiding: bool, evader: Array, sight: float, hiders: Array) -> CostMap:
    """The map for one pursuer, given the (H, 2) places of its team's hiders."""
    centre = evader
    if len(hiders) and not hiding:
        side = hiders.mean(axis=0) - evader
        centre = evader + HIDER_SIDE * side / (np.linalg.norm(side) + 1e-9)
    return CostMap(float(rho), bool(hiding), float(centre[0]), float(centre[1]), float(sight))


@inlined
def role_price(costs: CostMap, x: float, y: float, in_view: bool) -> float:
    """What its role adds to the price of a metre at (x, y). `in_view`: no wall hides that place from the evader."""
    squared = (x - costs.x) ** 2 + (y - costs.y) ** 2
    if costs.hiding:
        return costs.rho * ROLE_WEIGHT * (in_view and squared < costs.sight**2)
    return costs.rho * ROLE_WEIGHT * math.exp(-squared / (2 * REPULSION_WIDTH**2))


@inlined
def goal_price(costs: CostMap, share_of_map_from_goal: float) -> float:
    return (1 - costs.rho) * GOAL_WEIGHT * share_of_map_from_goal
