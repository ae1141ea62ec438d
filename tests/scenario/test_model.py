import copy
import math
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ambush.scenario import Arc, Circle, InputError, Scenario, load_scenario, read_yaml, scene_names, validate

SAMPLE = Path(__file__).parents[1] / "samples" / "scenario-v1.yaml"
DATA = read_yaml(SAMPLE)


def changed(key, value):
    data = place = copy.deepcopy(DATA)
    *parents, last = (int(part) if part.isdigit() else part for part in re.findall(r"\w+", key))
    for part in parents:
        place = place[part]
    place[last] = value
    return data


def test_the_kept_sample_loses_no_value():
    assert load_scenario(SAMPLE).model_dump(mode="json", exclude_unset=True) == DATA


def test_only_the_workspace_and_names_are_required():
    data = {
        "workspace": {"boundary": [[0, 0], [0, 5], [5, 0]]},
        "pursuers": [{"name": "a"}],
        "evaders": [{"name": "b"}],
    }
    scenario = validate(Scenario, data, "file")
    pursuer, evader = scenario.robots
    assert (pursuer.speed, pursuer.capture_radius, pursuer.radius, pursuer.sight) == (1.0, 0.4, 0.1, None)
    assert (evader.speed, evader.sight, evader.policy, evader.turn_rate) == (1.6, 10.0, "complex", math.tau)
    assert (scenario.dt, scenario.time_limit) == (0.05, 30)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("pursuers[0].sped", 1, "unknown key; did you mean 'speed'"),
        ("workspace.obstacles[1].circle.centre", [1, 1], "did you mean 'center'"),
        ("workspace.mapp", "a.yaml", "did you mean 'map'"),
        ("workspace.boundary", [[0, 0], [8, 6], [8, 0], [0, 6]], "crosses or touches itself at [4, 3]"),
        ("workspace.boundary", [[0, 0], [1, 1], [2, 2]], "no area"),
        ("workspace.boundary", [[0, 0], [900, 0], [0, 9]], "limit of 250 m"),
        ("workspace.boundary[1][0]", math.nan, "finite"),
        ("workspace.boundary[1]", [1, 2, 3], "a point [x, y]"),
        ("workspace.obstacles[0]", {}, "exactly one of"),
        ("workspace.obstacles[2].arc.end", 90, "less than or equal"),
        ("workspace.obstacles[2].arc.thickness", 4, "twice the radius"),
        ("workspace.obstacles[2].name", "pillar", "used twice"),
        ("pursuers", [], "at least 1"),
        ("pursuers", [{"name": f"p{i}"} for i in range(33)], "limit of 32"),
        ("pursuers[0].speed", True, "should be a number"),
        ("pursuers[0].speed", "1,5", "such as 1.5"),
        ("pursuers[0].speed", math.inf, "finite"),
        ("pursuers[0].name", "my robot", "not a valid name"),
        ("pursuers[0].model", "car", "'unicycle'"),
        ("pursuers[0].start", [2, 1.7], "inside a wall"),
        ("pursuers[0].start", [-1, 1], "outside the boundary"),
        ("pursuers[0].start", [0.05, 1], "less than the radius"),
        ("evaders[0].start", [0.6, 0.5], "would overlap p0"),
        ("evaders[0].name", "p1", "used twice"),
        ("evaders[0]", {"name": "wide", "radius": 0.5}, "nobody can capture wide"),
        ("events", [{"at": 1, "vanish": "piller"}], "did you mean 'pillar'"),
        ("events[0]", {"at": 1, "join": "p0", "fail": "p1"}, "exactly one of"),
        ("dt", 0, "greater than"),
        ("version", 2, "reads version 1"),
    ],
)
def test_a_fault_is_one_line_with_its_file_key_and_cause(key, value, cause):
    with pytest.raises(InputError) as error:
        validate(Scenario, changed(key, value), "file.yaml")
    (line,) = str(error.value).splitlines()
    assert line.startswith(f"file.yaml: {key}: ")
    assert cause in line


def test_a_start_may_lie_where_an_obstacle_has_yet_to_appear():
    scenario = validate(Scenario, changed("pursuers[0].start", [4, 4.5]), "file")
    assert not scenario.workspace.free_space().contains(shapely.Point(4, 4.5))


def test_events_are_put_in_order():
    scenario = validate(Scenario, changed("events", DATA["events"][::-1]), "file")
    assert [event.kind for event in scenario.events] == ["join", "vanish", "fail", "appear"]


@pytest.mark.parametrize("name", scene_names())
def test_a_scene_round_trips_and_is_one_connected_arena(name):
    scene = load_scenario(name)
    again = Scenario.model_validate_json(scene.model_dump_json())
    assert (again, hash(again), scene.source) == (scene, hash(scene), name)
    assert scene.workspace.free_space().buffer(-0.35).geom_type == "Polygon"


def test_an_unknown_scene_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'irregular'"):
        load_scenario("iregular")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(radius=st.floats(0.05, 20), share=st.floats(0.05, 1.9), start=st.floats(-6, 6), sweep=st.floats(0.01, 6.2))
def test_a_curve_lies_inside_its_polygon_and_close_to_it(radius, share, start, sweep):
    angles = np.linspace(start, start + sweep, 400)
    directions = np.c_[np.cos(angles), np.sin(angles)]
    thickness = share * radius
    arc = Arc(center=(0, 0), radius=radius, thickness=thickness, start=start, end=start + sweep).shape()
    circle = Circle(center=(0, 0), radius=radius).shape()
    for shape, edge in ((circle, radius), (arc, radius + thickness / 2), (arc, radius - thickness / 2)):
        rim = shapely.points(edge * directions)
        assert shape.is_valid
        assert shapely.distance(shape, rim).max() < 1e-9
        assert shapely.distance(shape.exterior, rim).max() < 0.0201
