import math

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.geometry.roadmap import FAR, STRIDE


def metres(roadmap, a, b, size=0):
    return roadmap.metres_from(np.array(a), size)[roadmap.sites_at(np.array(b))]


def test_distances_are_nearly_straight_in_the_open(arena):
    roadmap = terrain_for(arena(walls=[])).roadmap
    straight = np.linalg.norm(roadmap.node_xy[:, None] - roadmap.site_xy, axis=2)
    table = roadmap.tables.distance[0] * roadmap.tables.unit
    assert (table >= straight - 0.01).all()
    assert (table <= 1.06 * straight + 0.05).all()


def test_distances_go_round_walls(arena):
    roadmap = terrain_for(arena(walls=[(2.9, 0, 3.1, 5)])).roadmap
    assert metres(roadmap, (2, 1), (4, 1)) == pytest.approx(2 * math.hypot(1, 4.1), abs=0.5)
    assert not roadmap.tables.visible[roadmap.nodes_at(np.array([2, 1])), roadmap.sites_at(np.array([4, 1]))]


def test_a_gap_is_open_only_to_robots_that_fit(arena):
    walls = [(2.9, 0, 3.1, 0.8), (2.9, 1.2, 3.1, 5)]
    roadmap = terrain_for(arena(walls=walls, pursuers=[{}, {"radius": 0.25}])).roadmap
    assert metres(roadmap, (2, 1), (4, 1), roadmap.size_of(0.1)) < 2.5
    assert metres(roadmap, (2, 1), (4, 1), roadmap.size_of(0.25)) > 8


def test_a_doorway_stays_open_on_a_map_with_sparse_nodes(arena):
    roadmap = terrain_for(arena(size=(30, 12), walls=[(14, 0, 16, 6), (14, 6.35, 16, 12)])).roadmap
    assert roadmap.site_spacing > 0.5
    assert metres(roadmap, (10, 6), (20, 6)) == pytest.approx(10, abs=1)


def test_there_is_no_way_through_a_closed_wall(arena):
    roadmap = terrain_for(arena(walls=[(2.9, 0, 3.1, 6)])).roadmap
    assert metres(roadmap, (2, 1), (4, 1)) == FAR * roadmap.tables.unit


def test_the_landmarks_are_fewer_than_the_sites_and_still_cover_the_map(arena):
    roadmap = terrain_for(arena()).roadmap
    tables = roadmap.tables
    assert tables.landmarks < 0.4 * len(tables.site_node)
    assert (tables.site_of[tables.site_node] == np.arange(len(tables.site_node))).all()
    assert tables.distance[0, :, : tables.landmarks].min(axis=1).max() * tables.unit < 2.7 * roadmap.site_spacing


def test_strides_lead_every_way_from_a_node_in_the_open(arena):
    roadmap = terrain_for(arena(walls=[])).roadmap
    for node in roadmap.nodes_at(np.random.default_rng(0).uniform(1.5, 4.5, (30, 2))):
        offsets = roadmap.site_xy[roadmap.tables.strides[node]] - roadmap.node_xy[node]
        bearings = np.sort(np.arctan2(offsets[:, 1], offsets[:, 0]))
        assert np.diff(bearings, append=bearings[0] + math.tau).max() < math.pi / 2
        assert np.hypot(*offsets.T) == pytest.approx(STRIDE * roadmap.site_spacing, rel=0.3)
