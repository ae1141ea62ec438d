"""The team's search, with searchers that follow their shortest paths and an evader that is never seen."""

import numpy as np
import pytest
import shapely

from ambush import Scenario
from ambush.geometry import terrain_for
from ambush.planners.searching.belief import Belief
from ambush.planners.searching.exploration import Exploration
from ambush.planners.searching.views import sites_in_view
from ambush.team import WorldState

UNSEEN = np.full((1, 2), np.nan)


def floor(width, height, walls, starts, **keys):
    return Scenario(
        workspace={
            "boundary": [[0, 0], [width, 0], [width, height], [0, height]],
            "obstacles": [{"polygon": shapely.get_coordinates(shapely.box(*wall)).tolist()} for wall in walls],
        },
        pursuers=[{"name": f"p{k}", "start": start, **keys} for k, start in enumerate(starts)],
        evaders=[{"name": "e0", "speed": 4}],
    )


def search(scenario, seconds):
    """The searchers' positions and the belief, every 0.25 s."""
    roadmap, members = terrain_for(scenario).roadmap, list(range(len(scenario.pursuers)))
    belief = Belief(roadmap, scenario.evaders[0])
    exploration = Exploration(belief, 0, scenario.pursuers, np.zeros(len(members), int), pace=1.0)
    nodes = roadmap.nodes_at(np.array([pursuer.start for pursuer in scenario.pursuers]))
    for t in np.arange(0, seconds, 0.25):
        positions = roadmap.node_xy[nodes]
        belief.advance(0.25, sites_in_view(roadmap, scenario, WorldState(t, positions, UNSEEN), members))
        exploration.replan(t, positions, np.empty((0, 3)))
        yield positions, belief
        nodes = roadmap.tables.hop[0, roadmap.sites_at(np.array([order.goal for order in exploration.orders])), nodes]


def test_three_searchers_take_three_lanes():
    scenario = floor(12, 4, [(2, 1, 10, 1.5), (2, 2.5, 10, 3)], [(1, 1.6), (1, 2), (1, 2.4)], sight=2.5)
    lanes = {}
    for positions, _ in search(scenario, 8):
        lanes |= {k: int(y / 4 * 3) for k, (x, y) in enumerate(positions) if 4 < x < 8 and k not in lanes}
    assert sorted(lanes.values()) == [0, 1, 2]


def test_a_guard_keeps_cleared_rooms_clear_while_a_team_mate_searches_the_next():
    partitions = [(x, 1, x + 0.2, 5) for x in (2.9, 5.9)]
    fronts = [(x, 1, x + 2.2, 1.2) for x in (0, 3, 6)]
    scenario = floor(9, 5, partitions + fronts, [(0.4, 0.3), (0.4, 0.7)])
    rooms, cleared = terrain_for(scenario).roadmap.sites_at(np.array([[1.5, 4.5], [4.5, 4.5], [7.5, 4.5]])), set()
    for _, belief in search(scenario, 20):
        before, cleared = cleared, {room for room in rooms if not belief.uncleared[room]}
        if len(cleared | before) == 3:  # with all cleared and nobody found, the search begins anew
            break
        assert cleared >= before
    assert (len(before), len(cleared | before)) == (2, 3)


def test_a_team_too_small_to_clear_a_map_still_looks_everywhere():
    scenario = floor(7, 4, [(1, 1, 3, 3), (4, 1, 6, 3)], [(0.5, 0.5)], sight=2)
    assert np.any([belief.in_view for _, belief in search(scenario, 45)], axis=0).all()


def test_ground_behind_an_unmapped_obstacle_or_the_lidar_is_not_in_view():
    scenario = floor(8, 4, [], [(3, 2)], lidar={"range": 8, "field_of_view": 4.0})
    roadmap, crate = terrain_for(scenario).roadmap, np.array([(4, y, 0.05) for y in np.arange(1.6, 2.4, 0.07)])
    state = WorldState(0, np.array([[3.0, 2]]), UNSEEN, headings=np.zeros(2), unmapped=crate)
    sites = roadmap.sites_at(np.array([[6, 2], [1, 2], [4, 3.5]]))
    assert sites_in_view(roadmap, scenario, state, [0])[sites].tolist() == [False, False, True]


def test_no_searcher_is_sent_into_an_unmapped_obstacle():
    scenario = floor(8, 4, [], [(1, 2)], sight=2)
    belief = Belief(terrain_for(scenario).roadmap, scenario.evaders[0])
    exploration, start = Exploration(belief, 0, scenario.pursuers, np.zeros(1, int), pace=1.0), np.array([[1.0, 2]])
    exploration.replan(0, start, np.empty((0, 3)))
    best = exploration.orders[0].goal
    exploration.replan(1, start, np.array([[*best, 0.3]]))
    assert np.hypot(*np.subtract(exploration.orders[0].goal, best)) > 0.3 + scenario.pursuers[0].radius


def test_an_evader_may_have_stopped_where_it_was_lost():
    scenario = floor(8, 4, [], [(3, 2)])
    roadmap = terrain_for(scenario).roadmap
    belief = Belief(roadmap, scenario.evaders[0])
    belief.pinpoint(np.array([1.0, 1]))
    for _ in range(200):
        belief.advance(0.1, np.zeros(len(roadmap.site_xy), bool))
    assert belief.probability.sum() == pytest.approx(1)
    assert np.hypot(*(roadmap.site_xy[belief.probability.argmax()] - 1)) < 1.2
