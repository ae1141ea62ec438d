"""The fast builders, against the plain ones."""

import numpy as np
import pytest
import shapely

from ambush.geometry import Terrain, large_tables, site_tables
from ambush.geometry import roadmap as roadmap_module
from ambush.geometry.graphs import edges_of
from ambush.geometry.roadmap import FAR
from ambush.scenario import InputError
from ambush.scenario.generate import labyrinth


@pytest.fixture(params=range(2))
def build(request, monkeypatch):
    """Builds a labyrinth for two sizes of robot. One corner is walled off, and a slit is too narrow for one."""
    monkeypatch.setenv("AMBUSH_MAP_CACHE", "off")
    free = labyrinth(request.param, 6, 4).free_space() - shapely.LineString([(0, 1), (1, 0)]).buffer(0.05)
    return lambda: Terrain(free - shapely.box(3, 0.3, 3.1, 2), (0.1, 0.25))


def test_a_large_maps_paths_are_as_short_and_its_hops_lead_along_them(build, monkeypatch):
    plain = build().roadmap.tables
    monkeypatch.setattr(site_tables, "MANY_SITES", 0)
    monkeypatch.setattr(large_tables, "LANES", 40)
    fast, graphs = (roadmap := build().roadmap).tables, roadmap.graphs
    assert (plain.distance == FAR).any()
    assert np.abs(fast.distance.astype(int) - plain.distance).max() <= 1
    for size, distance in enumerate(plain.distance.astype(int)):
        left = [np.take_along_axis(distance.T, tables.hop[size], axis=1) for tables in (fast, plain)]
        tails, heads, metres = edges_of(graphs[size])
        lengths = np.where(np.eye(len(distance)), 0, np.inf)
        np.minimum.at(lengths, (tails, heads), metres / plain.unit)
        by_the_hop = lengths[np.arange(len(distance)), fast.hop[size]] + left[0]
        assert np.abs(by_the_hop - distance.T)[distance.T < FAR].max() <= 2  # each table is rounded
        assert np.array_equal(*(remaining < distance.T for remaining in left))


def test_a_large_maps_predecessors_are_as_good(build, monkeypatch):
    tables = build().roadmap.tables
    between, sources = tables.distance[1, tables.site_node], np.arange(len(tables.site_node))[:, None, None]
    options = np.tile(np.arange(len(between)), (len(between), 1))  # all, so that no tie decides which are offered
    rows = [site_tables.outward_order(between, tables.unit, options, 1.0)]
    monkeypatch.setattr(site_tables, "MANY_SITES", 0)
    rows.append(site_tables.outward_order(between, tables.unit, options, 1.0))
    assert np.array_equal(*(row[..., 0] for row in rows))
    lengths = [between[sources, row[..., 1:]].astype(int) + between[row[..., :1], row[..., 1:]] for row in rows]
    assert np.array_equal(*lengths)


def test_a_map_with_more_sites_than_the_kernels_can_number_is_refused(build, monkeypatch):
    monkeypatch.setattr(roadmap_module, "MOST_SITES", 20)
    with pytest.raises(InputError, match=r"too long for the tables .* crop the map"):
        _ = build().roadmap


def test_the_table_of_sight_is_what_each_ray_says(build):
    terrain = build()
    roadmap = terrain.roadmap
    nodes, sites = np.indices(roadmap.tables.visible.shape).reshape(2, -1)
    ends = roadmap.site_xy[sites]
    clear = np.abs(terrain.workspace.cast(roadmap.node_xy[nodes], ends) - ends).max(axis=1) < 1e-9
    assert 0.05 < clear.mean() < 0.8
    assert np.array_equal(roadmap.tables.visible.ravel(), clear)
