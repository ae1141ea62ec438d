import numpy as np
import pytest
import shapely
from PIL import Image

from ambush.motion.advisories import warnings_on
from ambush.scenario import InputError, load_scenario
from ambush.scenario.writing import as_yaml

ROOM = "workspace: {boundary: [[0, 0], [6, 0], [6, 4], [0, 4]]}\nevaders: [{name: e0, radius: %s}]\n"
MASK = """
{image: mask.png, resolution: 0.05, origin: [-1, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2, mode: scale}
"""


def load(folder, text, pursuer="", evader_radius=0.1):
    (folder / "lab.yaml").write_text(f"{ROOM % evader_radius}pursuers: [{{name: p0, {pursuer}}}]\n{text}")
    return load_scenario(folder / "lab.yaml")


@pytest.fixture
def masked(tmp_path):
    """A mask of 8 m by 4 m: a black frame round (1, 2) to (2, 3), a grey lane, and a black wall outside the room."""
    pixels = np.full((80, 160), 254, np.uint8)
    pixels[20:40, 40:60], pixels[25:35, 45:55], pixels[60:70], pixels[:, :20] = 0, 254, 150, 0
    Image.fromarray(pixels).save(tmp_path / "mask.png")
    (tmp_path / "mask.yaml").write_text(MASK)
    return tmp_path


def test_a_masks_black_cells_become_zones_that_are_saved_whole(masked):
    scenario = load(masked, "keep_out: {map: mask.yaml}")
    zones = shapely.union_all([zone.shape() for zone in scenario.keep_out])
    painted = shapely.box(1, 2, 2, 3) - shapely.box(1.25, 2.25, 1.75, 2.75)
    assert zones.covers(painted)
    assert painted.buffer(0.06).covers(zones)
    assert masked / "mask.png" in scenario.files
    (masked / "saved.yaml").write_text(as_yaml(scenario))
    assert load_scenario(masked / "saved.yaml") == scenario


@pytest.mark.parametrize(
    ("text", "pursuer", "complaint"),
    [
        ("keep_out: mask.yaml", "", "lab.yaml: keep_out: should be a list of shapes, or {map: FILE}"),
        ("keep_out: {map: none.yaml}", "", "lab.yaml: keep_out.map: no such file"),
        ("keep_out: {map: mask.yaml}", "start: [1.1, 1.95]", r"pursuers\[0\].start: .* in a keep_out zone"),
        ("keep_out: [{circle: {center: [3, 2], radius: 9}}]", "", "keep_out: leaves the pursuers no room"),
    ],
)
def test_a_bad_keep_out_is_named(masked, text, pursuer, complaint):
    with pytest.raises(InputError, match=complaint):
        load(masked, text, pursuer)


def test_a_mask_that_misses_the_floor_is_refused(masked):
    (masked / "mask.yaml").write_text(MASK.replace("-1,", "-50,"))
    with pytest.raises(InputError, match=r"mask\.yaml: no occupied .* lies on the floor"):
        load(masked, "keep_out: {map: mask.yaml}")


def test_a_presets_reach_allows_for_the_evader_and_a_stated_one_that_is_too_short_is_named(tmp_path):
    burger, limit = "base: turtlebot3-burger", "time_limit: 200"
    scenario = load(tmp_path, limit, burger, 0.28)
    assert (scenario.pursuers[0].capture_radius, warnings_on(scenario)) == (0.59, [])
    scenario = load(tmp_path, limit, burger + ", capture_radius: 0.42", 0.28)
    (warning,) = warnings_on(scenario)
    assert warning.startswith("p0: the last gate may stop the robot before e0")
    (tmp_path / "saved.yaml").write_text(as_yaml(scenario))
    assert load_scenario(tmp_path / "saved.yaml") == scenario


def test_a_robot_that_may_reverse_where_its_lidar_does_not_look_is_named(tmp_path):
    keys = "model: differential, lidar: {range: 8, field_of_view: 4}"
    assert "reverse_speed: 0" in warnings_on(load(tmp_path, "", keys))[0]
    assert warnings_on(load(tmp_path, "", keys + ", reverse_speed: 0")) == []
