"""How a surrogate that plans no path steers: on as it was going, along the walls or off them, and from the pursuers."""

from __future__ import annotations

import math
from typing import Any

from ambush.compiled import Array, subroutine
from ambush.geometry.roadmap import Tables
from ambush.motion.clearance import clearance_at
from ambush.search.evader_model.safe_region import Scratch
from ambush.search.evader_model.surrogate import NOISE_OFFSETS, RANDOM_WALK
from ambush.search.game import NOWHERE, Rules

BY_A_WALL = 0.6  # m


@subroutine
def steer(tables: Tables, rules: Rules, surrogate: Any, pose: Array, node: int, evader: Array, scratch: Scratch) -> int:
    """The best of the sites that are a stride away and in view. `evader` is as in `GameState`."""
    surrogate.noise_offset = (surrogate.noise_offset + 1237) % NOISE_OFFSETS
    best, best_score, speed = tables.site_of[node] + 0, -math.inf, rules.speeds[-1]
    for k, site in enumerate(tables.strides[node]):
        x, y, noise = tables.site_xy[site, 0], tables.site_xy[site, 1], scratch.noise[surrogate.noise_offset + k]
        dx, dy = x - pose[0], y - pose[1]
        onward = (dx * evader[2] + dy * evader[3]) / (math.sqrt(dx * dx + dy * dy) * speed + 1e-6)
        score = surrogate.persistence * onward + max(surrogate.goal_noise, 0.02) * noise
        score += surrogate.wall_liking * max(1 - clearance_at(rules.clearance, x, y) / BY_A_WALL, 0.0)
        score += 0.2 * max(surrogate.open_space_weight, 0.0) * tables.openness[site]
        score += max(surrogate.edge_liking, 0.0) * tables.remoteness[site]
        for i, known in enumerate(scratch.known):
            if known != NOWHERE:
                gap = max(tables.distance[rules.sizes[i], known, site] * tables.unit - rules.capture_radii[i], 0.0)
                score -= surrogate.wariness / (0.3 + min(gap, surrogate.flight_distance))
        score = (noise if surrogate.kind == RANDOM_WALK else score) - 1e3 * (not tables.visible[node, site])
        if score > best_score:
            best, best_score = site + 0, score
    return best
