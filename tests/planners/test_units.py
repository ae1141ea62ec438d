import numpy as np
import pytest
import shapely

from ambush import load_scenario
from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.units import scaled, unit_of
from ambush.scenario import scene_names
from ambush.team import WorldState


@pytest.mark.parametrize("scene", scene_names())
def test_scaling_a_scenario_scales_its_map_and_its_robots(scene):
    scenario = load_scenario(scene)
    twice = scaled(scenario, 2.0)
    doubled = shapely.transform(scenario.workspace.free_space(), lambda xy: 2 * xy)
    assert twice.workspace.free_space().symmetric_difference(doubled).area < 0.01 * doubled.area
    assert [(r.speed, r.radius, r.turn_rate) for r in twice.robots] == [
        (2 * r.speed, 2 * r.radius, r.turn_rate) for r in scenario.robots
    ]
    assert unit_of(twice) == 2 * unit_of(scenario)


@pytest.mark.parametrize("factor", [0.25, 4.0])
def test_a_game_of_another_size_gets_the_same_plans(factor):
    scenario, plans = load_scenario("complex"), []
    pursuers, evaders = np.array([(0.5, 0.5), (9.5, 0.5), (0.5, 9.5)]), np.array([(4.6, 5.5)])
    for size in (1.0, factor):
        planner = HmctsPlanner(scaled(scenario, size))
        played = [planner.plan(WorldState(0.05 * k, size * pursuers, size * evaders)) for k in range(30)]
        plans.append([(o.role, o.stage, *np.divide(o.goal, size)) for plan in played for o in plan.orders])
    assert plans[0] == plans[1]
