import json
import math
import os
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from scipy import ndimage

from ambush.scenario import InputError, Scenario, load_scenario, maps
from ambush.scenario.maps import import_map
from ambush.scenario.maps.nav2 import read_map

REAL_MAPS = Path(os.environ.get("AMBUSH_TEST_DATA", os.devnull), "maps")
FREE, UNKNOWN, WALL = 254, 205, 0
KEYS = {"resolution": 0.05, "origin": [0, 0, 0], "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}


def write_map(folder, pixels, picture="map.pgm", **keys):
    Image.fromarray(pixels if isinstance(pixels, np.ndarray) else np.uint8(pixels)).save(folder / picture)
    (folder / "map.yaml").write_text(json.dumps({"image": picture} | KEYS | keys))
    return folder / "map.yaml"


def two_rooms(door):
    """Rooms of 2 x 3 m and 3.95 x 3 m, parted by a wall one pixel thick with a door of so many pixels."""
    pixels = np.full((60, 120), FREE, np.uint8)
    pixels[:, 40] = WALL
    pixels[25 : 25 + door, 40] = FREE
    return pixels


def cells_of(grid, chosen):
    y, x = np.nonzero(chosen)
    return shapely.transform(shapely.box(x, y, x + 1, y + 1), grid.to_world)


def assert_no_wall_opened(path, free_space):
    grid = read_map(path)
    walls = cells_of(grid, ~grid.free & ndimage.binary_dilation(grid.free, iterations=2))
    shapely.prepare(free_space)
    assert not shapely.intersects(free_space, walls).any()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [0, 0, 0, 1, 1]),
        ({"free_thresh": 0.9, "occupied_thresh": 0.95}, [0, 1, 0, 1, 1]),
        ({"free_thresh": 0.25}, [0, 0, 0, 1, 1]),
        ({"free_thresh": 0.25, "unknown": "free"}, [0, 0, 1, 1, 1]),
        ({"unknown": "free"}, [0, 0, 1, 1, 1]),
        ({"negate": 2}, [1, 1, 0, 0, 0]),
        ({"negate": True}, [1, 1, 0, 0, 0]),
        ({"mode": "Scale", "free_thresh": 0.136}, [0, 0, 0, 1, 1]),
        ({"mode": "raw", "negate": 1}, [1, 0, 0, 0, 0]),
    ],
)
def test_grey_levels_are_read_as_nav2_reads_them_but_the_savers_grey_is_unknown(tmp_path, keys, expected):
    assert read_map(write_map(tmp_path, [[0, 40, 205, 220, 255]], **keys)).free.tolist() == [expected]


@pytest.mark.parametrize(
    "pixels",
    [
        np.uint8([[[255, 255, 255, 255], [255, 255, 255, 254], [255, 0, 255, 255]]]),
        np.uint8([[[255, 255], [255, 0], [0, 255]]]),
        np.uint16([[65535, 300, 0]]),
        np.array([[True, False, False]]),
    ],
    ids=["colour", "grey and alpha", "16 bits", "1 bit"],
)
def test_every_kind_of_picture_is_read(tmp_path, pixels):
    assert read_map(write_map(tmp_path, pixels, "map.png")).free.tolist() == [[True, False, False]]


def test_the_origin_is_the_bottom_left_corner_and_yaw_turns_about_it(tmp_path):
    pixels = np.full((60, 80), UNKNOWN, np.uint8)
    pixels[:20, :40] = FREE  # the top left
    workspace = import_map(write_map(tmp_path, pixels, origin=[10, 20, math.pi / 2]))
    assert len(workspace.boundary) == 4
    assert workspace.free_space().bounds == pytest.approx((7, 20, 8, 22), abs=1e-3)


@pytest.mark.parametrize(
    ("door", "radius", "joined"), [(5, 0.1, True), (4, 0.1, False), (9, 0.2, True), (7, 0.2, False)]
)
def test_a_door_stays_open_exactly_if_the_robot_fits(tmp_path, door, radius, joined):
    centres = import_map(write_map(tmp_path, two_rooms(door)), radius).free_space().buffer(-radius)
    assert centres.geom_type == "Polygon"
    assert centres.contains(shapely.Point(4, 1.5))
    assert centres.contains(shapely.Point(1, 1.5)) == joined


def test_a_diagonal_line_of_pixels_is_a_wall(tmp_path):
    pixels = np.where(np.eye(60), WALL, FREE).astype(np.uint8)
    assert import_map(write_map(tmp_path, pixels)).free_space().area < 4.5


@pytest.mark.parametrize("seed", range(6))
def test_a_ragged_scan_keeps_its_walls_and_its_passages(tmp_path, seed):
    rng = np.random.default_rng(seed)
    field = ndimage.gaussian_filter(rng.normal(size=(90, 90)), 4)
    free = (field / field.std() + rng.normal(0, 0.12, field.shape) > -0.5) & (rng.random(field.shape) > 0.002)
    path = write_map(tmp_path, np.uint8(free * FREE), origin=[3, -2, seed])
    imported = import_map(path).free_space()
    assert_no_wall_opened(path, imported)

    grid = read_map(path)
    truth = shapely.union_all(cells_of(grid, grid.free))
    reachable = max(shapely.get_parts(truth.buffer(-0.12)), key=lambda part: part.area)
    rooms = [part.representative_point() for part in shapely.get_parts(reachable.buffer(-0.2))]
    assert rooms
    assert any(shapely.contains(part, rooms).all() for part in shapely.get_parts(imported.buffer(-0.1)))
    assert shapely.get_num_coordinates(imported) < shapely.get_num_coordinates(truth.simplify(1e-6)) / 3


def write_scenario(folder, workspace, start=None):
    teams = {"pursuers": [{"name": "p", "start": start}], "evaders": [{"name": "e"}]}
    (folder / "arena.yaml").write_text(json.dumps({"workspace": workspace} | teams))
    return folder / "arena.yaml"


def test_a_start_chooses_the_room_and_the_scenario_stands_alone(tmp_path):
    write_map(tmp_path, two_rooms(0))
    crate = {"name": "crate", "circle": {"center": [1, 2], "radius": 0.2}}
    scenario = load_scenario(write_scenario(tmp_path, {"map": "map.yaml", "obstacles": [crate]}, start=[0.11, 0.5]))
    assert scenario.workspace.free_space().bounds == pytest.approx((0, 0, 2, 3), abs=1e-3)
    assert scenario.workspace.obstacles[0].name == "crate"
    assert Scenario.model_validate(scenario.model_dump()) == scenario


def test_a_map_replaces_a_scenes_walls_or_gets_a_default_team(tmp_path):
    path = write_map(tmp_path, two_rooms(10), resolution=0.25)
    alone, with_scene = load_scenario(map=path), load_scenario("two-evaders", map=path)
    assert alone.workspace == with_scene.workspace
    assert (len(alone.pursuers), alone.time_limit, len(with_scene.evaders)) == (4, 240, 2)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"image": "gone.pgm"}, "image: no such file"),
        ({"image": "map.yaml"}, "image: cannot read"),
        ({"origin": [0, 0]}, r"origin\[2\]: is required"),
        ({"resolution": 0}, "resolution: should be greater"),
        ({"mode": "fancy"}, "mode: should be"),
        ({"negate": 1}, "image: no free space .* 99% of the picture is wall. Check negate: 1, by which white"),
        ({"resolution": 0.002}, "image: no free space .* 0.24 x 0.12 m. Check resolution"),
        ({"resolution": 5}, "image: the floor spans about 595 m, more than the limit of 250 m. Crop"),
        ({"origin": ["-nan", 0, 0]}, r"origin\[0\]: should be a finite number"),
        ({"free_thresh": 0.2, "occupied_thresh": 65}, "occupied_thresh: should be less"),
        ({"unknown": "open"}, "unknown: should be 'blocked' or 'free'"),
    ],
)
def test_a_bad_map_names_its_key(tmp_path, keys, cause):
    with pytest.raises(InputError, match=f"map.yaml: {cause}"):
        load_scenario(map=write_map(tmp_path, two_rooms(10), **keys))


@pytest.mark.parametrize(("picture", "cause"), [(b"P5 9000 9000 255 ", "limit"), (b"P5 90 90 255 abc", "cannot read")])
def test_a_huge_or_cut_picture_is_refused(tmp_path, picture, cause):
    path = write_map(tmp_path, [[FREE]])
    (tmp_path / "map.pgm").write_bytes(picture)
    with pytest.raises(InputError, match=cause):
        read_map(path)


def test_a_map_given_as_a_scenario_says_how_to_give_it(tmp_path):
    with pytest.raises(InputError, match="--map"):
        load_scenario(write_map(tmp_path, [[FREE]]))


def room_in_grey(grey=UNKNOWN):
    """A room of 4 x 4 m with walls of 0.1 m, in 82 m2 that were never mapped."""
    pixels = np.full((200, 200), grey, np.uint8)
    pixels[58:142, 58:142] = WALL
    pixels[60:140, 60:140] = FREE
    return pixels


def area_of(scenario):
    return round(scenario.workspace.free_space().area)


@pytest.mark.parametrize(
    ("pixels", "picture", "keys"),
    [
        (room_in_grey(), "map.pgm", {"free_thresh": 0.25}),
        (room_in_grey(), "map.jpg", {"free_thresh": 0.25}),
        (room_in_grey(207), "map.png", {}),
        (255 - room_in_grey(), "map.pgm", {"free_thresh": 0.25, "negate": 1}),
    ],
)
def test_the_arena_is_the_mapped_floor_and_a_key_lets_the_rest_in(tmp_path, pixels, picture, keys):
    scenario = load_scenario(map=write_map(tmp_path, pixels, picture, **keys))
    assert area_of(scenario) == 16
    (note,) = scenario.notes
    assert re.search("8[12] m2 .* left out as unknown.*`unknown: free`", note)
    assert area_of(load_scenario(write_scenario(tmp_path, {"map": "map.yaml", "unknown": "free"}))) == 82
    outside = load_scenario(map=write_map(tmp_path, pixels, picture, **keys, unknown="free"))
    assert area_of(outside) == 82
    assert "another 16 m2 of floor is cut off" in outside.notes[0]


def test_a_clean_map_gets_no_note_and_a_drawing_may_have_a_grey_floor(tmp_path):
    assert load_scenario(map=write_map(tmp_path, room_in_grey())).notes == ()
    assert area_of(load_scenario(map=write_map(tmp_path, np.full((40, 40), 205, np.uint8), free_thresh=0.25))) == 4


@pytest.mark.parametrize("image", ["/home/someone/maps/map.pgm", "maps/map.pgm", "C:\\maps\\map.pgm", "~/map.pgm"])
def test_a_picture_that_moved_with_its_file_is_found(tmp_path, image):
    scenario = load_scenario(map=write_map(tmp_path, room_in_grey(), image=image))
    assert area_of(scenario) == 16
    assert scenario.files == (tmp_path / "map.yaml", tmp_path / "map.pgm")
    assert f"{tmp_path / 'map.pgm'} is used" in scenario.notes[0]


def test_a_picture_stands_for_the_one_file_beside_it_that_names_it(tmp_path):
    picture, path = tmp_path / "map.pgm", write_map(tmp_path, room_in_grey())
    assert load_scenario(map=picture) == load_scenario(map=path)
    (tmp_path / "broken.yaml").write_text("[")
    path = path.rename(tmp_path / "lab.yml")
    assert "lab.yml, which names it" in load_scenario(map=picture).notes[0]
    (tmp_path / "copy.yaml").write_text(path.read_text())
    with pytest.raises(InputError, match=r"give one of copy\.yaml, lab\.yml"):
        load_scenario(map=picture)
    with pytest.raises(InputError, match="Give the map's YAML file, or write one"):
        load_scenario(map=picture.rename(tmp_path / "other.pgm"))
    with pytest.raises(InputError, match=r"a picture, not a scenario.*--map"):
        load_scenario(tmp_path / "other.pgm")


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("origin: [1.000000, 2.000000, -nan]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196", "yaw"),
        ("origin: [1, 2, .nan]\nnegate: false\noccupied_thresh: 0.65\nfree_thresh: 0.196", "yaw"),
        ("origin: [1, 2, -nan(ind)]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196", "yaw"),
        ("origin: [1, 2, -0]\nnegate: 0\noccupied_thresh: 65\nfree_thresh: 25", "percentages"),
        ("origin: [1, 2, 0]\nnegate: 0\noccupied_thresh: 0\nfree_thresh: 0", "both thresholds are 0"),
        ("origin: [1, 2, 0]\nnegate: 0\noccupied_thresh: 1\nfree_thresh: 0\nmode:", ""),
        ("origin: [1, 2, 0]", "negate: is missing"),
    ],
)
def test_what_old_savers_write_is_read(tmp_path, lines, note):
    path = write_map(tmp_path, room_in_grey(), origin=[1, 2, 0])
    clean = load_scenario(map=path)
    path.write_text(f"image: map.pgm\nresolution: 0.050000\n{lines}\n")
    scenario = load_scenario(map=path)
    assert scenario == clean
    assert note in " ".join(scenario.notes)


@pytest.mark.parametrize(("floor", "cause"), [((0, 0, 0, 0), "transparent"), ((128, 128, 128, 255), "grey")])
def test_a_floor_that_is_not_white_is_named_and_the_remedy_works(tmp_path, floor, cause):
    pixels = np.where((room_in_grey(WALL) == FREE)[..., None], floor, (0, 0, 0, 255)).astype(np.uint8)
    with pytest.raises(InputError, match=f"16% of the picture is {cause}.*`unknown: free`"):
        load_scenario(map=write_map(tmp_path, pixels, "map.png"))
    assert area_of(load_scenario(map=write_map(tmp_path, pixels, "map.png", unknown="free"))) == 16


def test_too_many_specks_are_named_and_the_remedy_keeps_real_obstacles(tmp_path):
    pixels = np.full((520, 520), FREE, np.uint8)
    pixels[8:-8:9, 8:-8:9] = WALL
    pixels[100:104, 100:104] = WALL
    with pytest.raises(InputError, match=r"3,13\d specks.*limit of 2,000.*`speck_size: 0.15`"):
        load_scenario(map=write_map(tmp_path, pixels))
    (post,) = load_scenario(map=write_map(tmp_path, pixels, speck_size=0.15)).workspace.obstacles
    assert post.shape().area == pytest.approx(0.04, abs=0.002)


def test_too_wide_a_floor_is_refused_before_it_is_traced_unless_a_start_is_elsewhere(tmp_path, monkeypatch):
    path = write_map(tmp_path, two_rooms(0), resolution=3.5)
    assert import_map(path, starts=[(10, 10)]).free_space().bounds == pytest.approx((0, 0, 140, 210), abs=0.1)
    monkeypatch.setattr(maps, "find_floor", lambda *_: pytest.fail("traced"))
    for starts in ([], [(200, 10)]):
        with pytest.raises(InputError, match="spans about 273 m"):
            import_map(path, starts=starts)


def test_colours_become_the_grey_that_graphicsmagick_makes(tmp_path):
    """It makes 76, 149 and 29 of red, green and blue."""
    colours = np.uint8([255 * np.eye(3)])
    for grey, expected in [(150, [0, 0, 0]), (149, [0, 1, 0]), (77, [0, 1, 0]), (76, [1, 1, 0]), (29, [1, 1, 1])]:
        path = write_map(tmp_path, colours, "map.png", free_thresh=1 - grey / 255, occupied_thresh=1)
        assert read_map(path).free.tolist() == [expected]


def test_a_map_is_traced_once_for_each_picture_pose_and_robot(tmp_path, monkeypatch):
    monkeypatch.setenv("AMBUSH_MAP_CACHE", str(tmp_path / "cache"))
    first = import_map(path := write_map(tmp_path, two_rooms(5)))
    others = [import_map(path, 0.2), import_map(path, 0.2, [(1, 1)])]
    others += [
        import_map(write_map(tmp_path, two_rooms(5), origin=[1, 0, 0])),
        import_map(write_map(tmp_path, two_rooms(6))),
    ]
    assert len({first, *others}) == 5
    monkeypatch.setattr(maps, "find_floor", lambda *_: pytest.fail("traced again"))
    assert import_map(write_map(tmp_path, two_rooms(5))) == first


def test_a_maps_keys_need_a_map(tmp_path):
    with pytest.raises(InputError, match=r"workspace\.unknown: goes only with a map"):
        load_scenario(write_scenario(tmp_path, {"boundary": [[0, 0], [3, 0], [0, 3]], "unknown": "free"}))


@pytest.mark.skipif(not REAL_MAPS.is_dir(), reason="needs other people's maps in $AMBUSH_TEST_DATA")
@pytest.mark.parametrize("path", sorted(REAL_MAPS.glob("*/*.yaml")), ids=lambda path: path.parent.name)
def test_real_maps_keep_their_walls_and_most_of_their_floor(path):
    grid, free_space = read_map(path), load_scenario(map=path).workspace.free_space()
    assert_no_wall_opened(path, free_space)
    assert free_space.area > (0.9 if grid.free.size > 1000 else 0.5) * grid.free.sum() * grid.resolution**2
    assert shapely.get_num_coordinates(free_space) < 1000
