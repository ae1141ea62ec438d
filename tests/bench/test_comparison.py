import csv
from functools import partial

import numpy as np
import pytest

from ambush import InputError, load_scenario, run
from ambush.bench import compare
from ambush.bench.suites import SUITES
from ambush.bench.sweeps import swept, with_values
from ambush.planners.baselines.chase import Chase
from ambush.team import Order, Plan, Role


class Still:
    """As a planner and as an evader."""

    def __init__(self, *_):
        pass

    def plan(self, state):
        return Plan(state.t, (Order(Role.IDLE, (0, 0)),) * 2)

    def velocity(self, state):
        return np.zeros(2)


@pytest.fixture
def room(arena, monkeypatch):
    monkeypatch.setattr("ambush.bench.report.plot", lambda cells, measure: b"")
    return arena(size=(3, 3), walls=[], time_limit=3)


def test_classes_and_functions_play_as_names_do(room):
    comparison = compare(room, ["chase", partial(Chase), Still], evader=Still, trials=1, seed=3)
    time = run(room, 3, "chase", Still).time
    assert [(row["planner"], row["time"]) for row in comparison.trials] == [
        ("chase", time),
        ("Chase", time),
        ("Still", 3),
    ]
    assert time < 3
    assert "Still" in str(comparison)
    assert comparison._repr_html_().count("<img") == 3


def test_code_that_may_have_changed_is_never_resumed_and_its_trials_are_never_lost(room, tmp_path):
    room = with_values(room, {"evaders.speed": 0.01})
    for planner, captures in [("chase", 1), (Still, 0), (Chase, 1), ("chase", 1)]:
        assert compare(room, {"chase": planner}, trials=1, out=tmp_path).summary[0]["captures"] == captures
    kept = [next(csv.DictReader(p.read_text("utf-8-sig").splitlines())) for p in sorted(tmp_path.glob("trials.*.csv"))]
    assert [row["captured"] for row in kept] == ["0", "1"]


def test_two_planners_of_one_name_are_refused(room):
    with pytest.raises(InputError, match="two planners are called 'Chase'"):
        compare(room, [Chase, partial(Chase)])


def test_any_key_can_be_swept():
    changes = {"pursuers.base": "turtlebot3-burger", "pursuers": 4, "pursuers[1].speed": 0.1, "search.horizon": 3}
    scenario = with_values(load_scenario("complex"), changes | {"pursuers.lidar.range": 8, "workspace": "open"})
    assert [(p.name, p.model, p.lidar.range) for p in scenario.pursuers] == [
        (f"p{k}", "differential", 8) for k in range(4)
    ]
    assert [p.speed == 0.1 for p in scenario.pursuers] == [False, True, False, False]
    assert max(p.speed for p in scenario.pursuers) < 0.3
    assert (scenario.search.horizon, scenario.workspace.obstacles) == (3, ())


def test_a_preset_s_speed_can_be_swept_upwards(arena):
    assert with_values(arena(pursuers=[{"base": "create3"}]), {"pursuers.speed": 0.46}).pursuers[0].speed == 0.46


def test_a_suite_s_own_sweep_has_columns_too():
    _, columns = swept(list(SUITES["range"].settings()), {"dt": np.array([0.1])}, ["0.6 m, ratio 2.0"])
    assert columns == {"0.6 m, ratio 2.0, dt 0.1": {"pursuers.capture_radius": 0.6, "evaders.speed": 2.0, "dt": 0.1}}
