"""The exported worlds, read back without the exporter's help and compared with the scenario."""

import math
import os
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from functools import reduce
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from shapely import Polygon, affinity

from ambush.scenario import Scenario, load_scenario, scene_names
from ambush.sim import starting_poses
from ambush.sim.worlds import world_files
from ambush.team import Conditions

MAP = Path(os.environ.get("AMBUSH_TEST_DATA", os.devnull), "maps/nav2_tb3_sandbox/tb3_sandbox.yaml")
TOLERANCE = 0.002  # m
SQUARE = [[0, 0], [6, 0], [6, 6], [0, 6]]


def scenario_in(boundary=SQUARE, obstacles=(), pursuer=None, **keys):
    return Scenario(
        workspace={"boundary": boundary, "obstacles": obstacles},
        pursuers=[{"name": "p0", **(pursuer or {})}],
        evaders=[{"name": "e0"}],
        **keys,
    )


def world_of(simulator, scenario, seed=0):
    return next(iter(world_files(simulator, scenario, seed).values()))


def floats(text):
    return np.array(text.split(), float)


def even_odd(rings):
    polygons = [Polygon(ring) for ring in rings]
    assert all(polygon.is_valid for polygon in polygons)
    return reduce(shapely.symmetric_difference, polygons)


def read_gazebo(text):
    """The walls, and each robot's x, y and heading."""
    root = ET.fromstring(text)
    walls = []
    for solid in root.iterfind(".//collision/geometry/polyline/../.."):
        rings = [[floats(point.text) for point in line.iter("point")] for line in solid.iter("polyline")]
        walls.append(affinity.translate(even_odd(rings), *floats(solid.findtext("pose"))[:2]))
    return walls, [floats(model.findtext("pose"))[[0, 1, 5]] for model in root.iterfind(".//model[joint]")]


def read_stage(text):
    """As read_gazebo, with Stage's rule that a model's blocks are centred on its pose and stretched to its size."""
    walls, poses = [], []
    for kind, body in re.findall(r"^(model|position) \((.*?)^\)", text, re.MULTILINE | re.DOTALL):
        pose, size = (floats(re.search(rf"{key} \[(.*)\]", body)[1]) for key in ("pose", "size"))
        rings = [[floats(p) for p in re.findall(r"point\[\d+\] \[(.*)\]", b)] for b in body.split("block (")[1:]]
        assert [len(ring) for ring in rings] == [int(count) for count in re.findall(r"points (\d+)", body)]
        low, high = np.vstack(rings).min(axis=0), np.vstack(rings).max(axis=0)
        if kind == "model":
            walls.append(even_odd([(ring - (low + high) / 2) * size[:2] / (high - low) + pose[:2] for ring in rings]))
        else:
            poses.append([*pose[:2], math.radians(pose[3])])
    return walls, poses


READERS = {"gazebo": read_gazebo, "stage": read_stage}
each_simulator = pytest.mark.parametrize("simulator", READERS)


def assert_matches(simulator, scenario, seed=0):
    walls, poses = READERS[simulator](world_of(simulator, scenario, seed))
    solid = shapely.union_all(walls)
    free = scenario.as_simulated().workspace.free_space(Conditions.initial(scenario).removed)
    fenced = Polygon(scenario.workspace.boundary).buffer(0.05)
    assert not solid.intersects(free.buffer(-TOLERANCE)), "a wall stands in free space"
    assert solid.buffer(TOLERANCE).covers(fenced.difference(free)), "a wall is missing"
    np.testing.assert_allclose(poses, starting_poses(scenario, seed), atol=1e-5)


def complaints(path):
    """What Debian's validator has against a file. It may print an error and still exit 0."""
    if not shutil.which("ign"):
        pytest.skip("needs the SDF validator: apt install libsdformat-dev sdformat-sdf ignition-tools")
    result = subprocess.run(["ign", "sdf", "-k", path], capture_output=True, text=True)
    # Debian's `ign` always misses its library for backtraces.
    said = [line for line in (result.stdout + result.stderr).splitlines() if "tools-backward" not in line]
    return "" if said == ["Valid."] and result.returncode == 0 else f"exit {result.returncode}: {said}"


@each_simulator
@pytest.mark.parametrize("scene", scene_names())
def test_a_bundled_scene_reads_back(simulator, scene):
    assert_matches(simulator, load_scenario(scene), seed=3)


@pytest.mark.parametrize("scene", scene_names())
def test_a_bundled_scene_is_valid_sdf(scene, tmp_path):
    text = world_of("gazebo", load_scenario(scene))
    (tmp_path / "world.sdf").write_text(text)
    assert not complaints(tmp_path / "world.sdf")
    assert ET.fromstring(text).get("version") == "1.9"
    assert "<uri>" not in text


def test_the_validator_refuses_a_broken_world(tmp_path):
    text = world_of("gazebo", scenario_in())
    (tmp_path / "world.sdf").write_text(text.replace("<parent>body", "<parent>nobody"))
    assert "nobody" in complaints(tmp_path / "world.sdf")


def test_robots_may_have_names_that_the_world_uses(tmp_path):
    pursuers = [{"name": name} for name in ("world", "fence", "body", "sun")]
    scenario = Scenario(workspace={"boundary": SQUARE}, pursuers=pursuers, evaders=[{"name": "arena"}])
    (tmp_path / "world.sdf").write_text(world_of("gazebo", scenario))
    assert not complaints(tmp_path / "world.sdf")


@each_simulator
@pytest.mark.parametrize("seed", range(4))
def test_random_concave_and_overlapping_walls_read_back(simulator, seed):
    rng = np.random.default_rng(seed)
    origin = rng.uniform(-1, 1, 2) * 10.0 ** rng.integers(-6, 5)

    def star(centre, least, most):
        angles = (np.arange(12) + rng.uniform(0, 0.9, 12)) * math.tau / 12 * rng.choice([-1, 1])
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        return (origin + centre + rng.uniform(least, most, (12, 1)) * rays).tolist()

    scenario = scenario_in(star(0, 4, 8), [{"polygon": star(rng.uniform(-5, 5, 2), 0.1, 1.5)} for _ in range(6)])
    assert_matches(simulator, scenario, seed)


@each_simulator
def test_a_real_nav2_map_reads_back(simulator):
    if not MAP.exists():
        pytest.skip("needs other people's maps in $AMBUSH_TEST_DATA")
    assert_matches(simulator, load_scenario(None, map=MAP))


@each_simulator
@pytest.mark.parametrize("root", [[[1, 3]], [[2, 3], [2, 2], [1, 2]]], ids=["a sheet", "a fin on a block"])
def test_a_wall_thinner_than_a_millimetre_stays(simulator, root):
    sheet = [[1, 3.0001], [5, 3.0001], [5, 3], *root]
    walls, _ = READERS[simulator](world_of(simulator, scenario_in(obstacles=[{"polygon": sheet}])))
    assert shapely.union_all(walls).intersects(shapely.LineString([(4, 2.9), (4, 3.1)]))


@each_simulator
def test_only_the_obstacles_that_stand_at_first_are_written(simulator):
    posts = [{"name": name, "circle": {"center": [x, 3], "radius": 0.5}} for name, x in (("late", 2), ("early", 4))]
    scenario = scenario_in(obstacles=posts, events=[{"at": 1, "appear": "late"}, {"at": 1, "vanish": "early"}])
    solid = shapely.union_all(READERS[simulator](world_of(simulator, scenario))[0])
    assert shapely.contains_xy(solid, [2, 4], 3).tolist() == [False, True]


def test_no_triangle_of_a_gazebo_wall_has_its_middle_level_with_a_corner():
    """Gazebo may drop such a wall."""
    stairs = [[1, 1], [4, 1], [4, 2], [3, 2], [3, 3], [2, 3], [2, 4], [1, 4]]
    root = ET.fromstring(world_of("gazebo", scenario_in(obstacles=[{"polygon": stairs}])))
    levels = np.array(
        [floats(point.text)[1] for point in root.find(".//collision[@name='obstacle-0-0']").iter("point")]
    )
    middles = np.mean(list(combinations(levels, 3)), axis=1)
    assert np.abs(middles[:, None] - levels).min() > 1e-10


def test_a_gazebo_robot_has_the_scenario_s_size_and_limits():
    scenario = scenario_in(pursuer={"radius": 0.25, "speed": 0.7, "turn_rate": 2})
    model = ET.fromstring(world_of("gazebo", scenario)).find(".//model[@name='p0']")
    reaches = [
        math.hypot(*(floats(link.findtext("pose", "0 0"))[:2] + floats(solid.findtext("pose"))[:2]))
        + float(solid.findtext(".//radius"))
        for link in model.iter("link")
        for solid in link.iter("collision")
    ]
    assert max(reaches) == pytest.approx(0.25)
    for key, limit in {"linear_velocity": 0.7, "angular_velocity": 2}.items():
        assert [float(model.findtext(f"plugin/{end}_{key}")) for end in ("min", "max")] == [-limit, limit]


def test_a_stage_robot_has_the_scenario_s_size_and_limits():
    text = world_of("stage", scenario_in(pursuer={"radius": 0.25, "speed": 2.5, "start": [1, 1], "heading": 1e-7}))
    assert "size [0.5 0.5 " in text
    assert "velocity_bounds [-2.5 2.5 0 0 0 0 -180 180]" in text
    assert not re.search(r"\de[-+]", text), "Stage reads no exponent"


def test_every_robot_has_a_colour_of_its_own():
    scenario = load_scenario("complex")
    root = ET.fromstring(world_of("gazebo", scenario))
    assert len({model.findtext(".//diffuse") for model in root.iterfind(".//model[joint]")}) == len(scenario.robots)


def test_the_bridge_carries_the_topics_of_the_world_s_plugins():
    world, bridge = world_files("gazebo", scenario_in()).values()
    carried = {
        entry["ros_topic_name"]: (entry["gz_topic_name"], entry["direction"]) for entry in yaml.safe_load(bridge)
    }
    assert carried["/clock"] == ("/clock", "GZ_TO_ROS")
    for name in ("p0", "e0"):
        model = ET.fromstring(world).find(f".//model[@name='{name}']")
        truth = model.findtext("plugin[@name='gz::sim::systems::OdometryPublisher']/odom_topic")
        assert carried[f"{name}/cmd_vel"] == (model.findtext("plugin/topic"), "ROS_TO_GZ")
        assert carried[f"{name}/ground_truth"] == (truth, "GZ_TO_ROS")
