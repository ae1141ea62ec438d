"""The pursuits that data are collected from: maps of varied topology, and varied teams on them."""

from __future__ import annotations

import numpy as np

from ambush.scenario import Circle, Evader, Obstacle, Pursuer, Scenario, Workspace
from ambush.scenario.floors import office_floor
from ambush.scenario.generate import SHAPES, labyrinth
from ambush_learning.corral.games import random_base

FIRST_MAP = 100_000  # labyrinth seeds below this one are left to benchmarks
TEAM_SIZES = {2: 0.25, 3: 0.5, 4: 0.15, 5: 0.1}  # and their shares
POLICIES = {"complex": 0.5, "expert": 0.4, "simple": 0.1}
EVADER_SPEEDS, CAPTURE_RADII = (1.3, 2.9), (0.35, 0.6)
UNICYCLE_SHARE, MASS_SHARE, MIXED_SPEEDS_SHARE, PILLARS_SHARE = 0.05, 0.2, 0.2, 0.2
FLOOR_EVERY = 8  # maps
STEP = 0.1  # s; twice the usual, which halves the cost of driving
TIME_LIMIT = 12.0  # s; short, so that hopeless pursuits do not crowd out the rest


def generated_map(number: int) -> Workspace:
    """A floor of rooms, or a labyrinth: from sparse to dense, with or without dead ends and round pillars."""
    rng = np.random.default_rng([FIRST_MAP, number])
    if number % FLOOR_EVERY == FLOOR_EVERY - 1:
        return office_floor(FIRST_MAP + number, (rng.uniform(18, 36), rng.uniform(16, 24)))
    size = rng.uniform(8, 12.5, 2).round(1)
    walls = round(size.prod() * rng.uniform(0.04, 0.16))
    shapes = rng.choice(SHAPES, rng.integers(2, len(SHAPES) + 1), replace=False).tolist()
    workspace = labyrinth(FIRST_MAP + number, tuple(size), walls, shapes=shapes, attached=rng.uniform(0, 0.5))
    if rng.random() > PILLARS_SHARE:
        return workspace
    obstacles = tuple(_pillar(wall) if rng.random() < 0.4 else wall for wall in workspace.obstacles)
    return Workspace(boundary=workspace.boundary, obstacles=obstacles)


def _pillar(wall: Obstacle) -> Obstacle:
    centre = wall.shape().representative_point()
    return Obstacle(circle=Circle(center=(round(centre.x, 3), round(centre.y, 3)), radius=0.35))


def varied_pursuit(workspace: Workspace, radius: float, rng: np.random.Generator) -> Scenario:
    """A random team and evader, all of this radius, with random starts."""
    count = rng.choice(list(TEAM_SIZES), p=list(TEAM_SIZES.values()))
    body = {"radius": radius, "model": "unicycle" if rng.random() < UNICYCLE_SHARE else "point"}
    least, most = CAPTURE_RADII
    reach = max(least + (most - least) * rng.random() ** 2, 3 * radius)
    speeds = rng.uniform(0.75, 1.25, count) if rng.random() < MIXED_SPEEDS_SHARE else np.ones(count)
    base = random_base(rng) if rng.random() < MASS_SHARE else {}
    pursuers = [
        Pursuer.model_validate({"name": f"p{k}", "speed": speed, "capture_radius": reach, **body, **base})
        for k, speed in enumerate((speeds / speeds.mean()).tolist())
    ]
    policy = str(rng.choice(list(POLICIES), p=list(POLICIES.values())))
    view = "global" if rng.random() < 0.25 else "sight"
    speed = rng.uniform(*EVADER_SPEEDS) * (0.75 if base else 1)  # robots with mass need a slower one to stand a chance
    evader = {"name": "e0", "speed": speed, "policy": policy, "view": view, **body}
    evaders = (Evader.model_validate(evader),)
    return Scenario(workspace=workspace, pursuers=tuple(pursuers), evaders=evaders, dt=STEP, time_limit=TIME_LIMIT)
