"""Which of the roadmap's sites a searcher sees, and what hides them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix

from ambush.compiled import Array
from ambush.geometry.roadmap import Roadmap
from ambush.perception import detection_range
from ambush.scenario import Pursuer, Scenario
from ambush.team.state import WorldState

SECTORS = 360  # in which unmapped obstacles' shadows are counted


def sights_of(pursuers: Sequence[Pursuer], evader_radius: float) -> list[float]:
    """How far each pursuer notices an evader. In a team with lidars, one that has none notices nothing."""
    unaided = 0.0 if any(pursuer.lidar for pursuer in pursuers) else math.inf
    ranges = [detection_range(p.lidar, evader_radius) if p.lidar else unaided for p in pursuers]
    return [min(reach, pursuer.sight or math.inf) for pursuer, reach in zip(pursuers, ranges, strict=True)]


def sites_in_view(roadmap: Roadmap, scenario: Scenario, state: WorldState, members: list[int]) -> Array:
    """(sites,): those of which one of these pursuers sees the whole ground."""
    sights = sights_of(scenario.pursuers, max(evader.radius for evader in scenario.evaders))
    in_view = np.zeros(len(roadmap.site_xy), bool)
    for index, node in zip(members, roadmap.nodes_at(state.pursuers[members]).tolist(), strict=True):
        position, lidar = state.pursuers[index], scenario.pursuers[index].lidar
        sites = np.flatnonzero(_covered(roadmap)[roadmap.tables.site_of[node]] & roadmap.tables.visible[node])
        dx, dy = (roadmap.site_xy[sites] - position).T
        distances, bearings = np.hypot(dx, dy), np.arctan2(dy, dx)
        seen = distances < sights[index]
        if lidar and len(state.unmapped):
            seen &= distances < _depths(state.unmapped, position)[_sector(bearings)]
        if lidar and state.headings is not None:
            off_axis = (bearings - state.headings[index] - lidar.mount.yaw + math.pi) % math.tau - math.pi
            seen &= np.abs(off_axis) <= lidar.field_of_view / 2
        in_view[sites[seen]] = True
    return in_view


@lru_cache(maxsize=4)
def view_table(roadmap: Roadmap, sight: float) -> csr_matrix:
    """(sites, sites): a row holds the sites in view from one, with weights that fall from 1 nearby to 1/2 at most."""
    viewpoints, sites = np.nonzero(_covered(roadmap))
    distances = np.hypot(*(roadmap.site_xy[viewpoints] - roadmap.site_xy[sites]).T)
    near = distances <= sight
    weights = (1 - distances[near] / (2 * distances[near].max() + 1e-9)).astype(np.float32)
    return csr_matrix((weights, (viewpoints[near], sites[near])), shape=(len(roadmap.site_xy),) * 2)


@lru_cache(maxsize=4)
def _covered(roadmap: Roadmap) -> Array:
    """(sites, sites): whether all the nodes of the second are visible from the first. An evader may be at any."""
    tables, count = roadmap.tables, len(roadmap.site_xy)
    covered = np.array([tables.visible[tables.site_of == site].all(axis=0) for site in range(count)]).T
    return np.ascontiguousarray(covered | np.eye(count, dtype=bool))


def _depths(discs: Array, eye: Array) -> Array:
    """(SECTORS,): the distance to the nearest of (K, 3) discs in each direction."""
    dx, dy = (discs[:, :2] - eye).T
    distances, depths = np.hypot(dx, dy), np.full(SECTORS, math.inf)
    spreads = np.arctan2(discs[:, 2], distances)[:, None] * np.linspace(-1, 1, 9)
    np.minimum.at(depths, _sector(np.arctan2(dy, dx)[:, None] + spreads).ravel(), np.repeat(distances, 9))
    return depths


def _sector(bearings: Array) -> Array:
    return np.floor(bearings * (SECTORS / math.tau)).astype(int) % SECTORS
