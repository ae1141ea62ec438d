from pathlib import Path

import pytest
from PIL import Image

from ambush.lab.fleet import Fleet, limit_scenario, load_fleet
from ambush.scenario import InputError, Scenario, load_scenario

SAMPLE = Path(__file__).parents[1] / "samples" / "fleet-v1.yaml"
SCENARIO = Scenario(
    workspace={"boundary": [[0, 0], [5, 0], [5, 5], [0, 5]]}, pursuers=[{"name": "p0"}], evaders=[{"name": "e0"}]
)


def test_the_kept_sample_gives_the_scenarios_robots_in_its_order():
    pursuer, evader = load_fleet(SAMPLE, SCENARIO).robots
    assert (pursuer.body, pursuer.yaw_offset, pursuer.type) == ("Robot 1", 1.57, "TwistStamped")
    assert (evader.pose_topic, evader.cmd_vel) == ("/vrpn_mocap/prey/pose", "/prey/cmd_vel")


def test_limits_only_ever_lower_the_scenarios():
    pursuer, evader = limit_scenario(SCENARIO, load_fleet(SAMPLE, SCENARIO)).robots
    assert (pursuer.speed, pursuer.turn_rate, pursuer.model) == (0.22, 2.8, "unicycle")
    assert (evader.speed, evader.turn_rate, evader.model) == (1.6, 2.0, "point")


def test_the_margin_grows_each_robot_but_must_leave_a_capture_possible():
    fleet = load_fleet(SAMPLE, SCENARIO)
    assert [robot.radius for robot in limit_scenario(SCENARIO, fleet).robots] == pytest.approx([0.13, 0.13])
    with pytest.raises(InputError, match=r"margin of 0\.2 m on each radius: evaders\[0\]: nobody can capture"):
        limit_scenario(SCENARIO, fleet.model_copy(update={"margin": 0.2}))


def test_the_example_fits_office_and_names_no_real_address():
    office = load_scenario("office")
    fleet = load_fleet(Path(__file__).parents[2] / "ambush_bringup" / "config" / "office_fleet.yaml", office)
    assert fleet.motive.server.is_loopback
    assert [robot.speed for robot in limit_scenario(office, fleet).robots] == [0.1, 0.1, 0.1, 0.16]
    assert {base.max_turn_rate for base in fleet.robots} == {1.9}


def test_a_preset_gives_the_data_sheet_and_any_key_overrides_it():
    fleet = load_fleet(SAMPLE.with_name("fleet-v1-bases.yaml"), SCENARIO)
    pursuer, evader = limit_scenario(SCENARIO, fleet).robots
    assert (pursuer.model, pursuer.speed, pursuer.turn_rate) == ("differential", 0.306, 1.9)
    assert (pursuer.acceleration, pursuer.delay, pursuer.command_timeout) == (0.9, 0.2, 0.5)
    assert pursuer.radius == pytest.approx(0.171 + 0.02 + 0.15)
    assert pursuer.capture_radius == pytest.approx(2 * pursuer.radius + 0.2)
    assert (evader.model, evader.acceleration, evader.reverse_speed) == ("differential", 0.7, 0.1)
    assert (evader.radius, evader.command_timeout) == (pytest.approx(0.15 + 0.02 + 0.01), 0.3)
    assert Fleet.model_validate_json(fleet.model_dump_json()) == fleet


def test_a_capture_radius_of_the_scenarios_own_is_kept():
    own = Scenario(**{**SCENARIO.model_dump(exclude_unset=True), "pursuers": [{"name": "p0", "capture_radius": 0.9}]})
    fleet = load_fleet(SAMPLE.with_name("fleet-v1-bases.yaml"), own)
    assert limit_scenario(own, fleet).pursuers[0].capture_radius == 0.9


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    (tmp_path / "fleet.yaml").write_text(SAMPLE.read_text(), encoding="utf-16", newline="\r\n")
    assert load_fleet(tmp_path / "fleet.yaml", SCENARIO) == load_fleet(SAMPLE, SCENARIO)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "version: this release reads version 1"),
        ("yaw_offset: 1.57", "yaw_offset: 90", "robots[1].yaw_offset: should be less than"),
        ("yaw_offset:", "yaw_ofset:", "did you mean 'yaw_offset'?"),
        ("body: 7", "body: Robot 1", "robots[2].body: 'Robot 1' is used twice"),
        ("body: 7", "body: 1.5", "robots[2].body: should be a rigid body's name or its streaming id"),
        ("body: 7, ", "", "robots[2]: give exactly one of body, pose_topic and base_frame"),
        ("two/cmd_vel", "one/cmd_vel", "robots[2].cmd_vel: 'one/cmd_vel' is used twice"),
        ("two/cmd_vel", "tb-2/cmd_vel", "is not a ROS topic name"),
        ("TwistStamped", "Stamped", "robots[1].type: should be 'Twist' or 'TwistStamped'"),
        ("/vrpn_mocap/prey/pose", "e0/pose", "robots[0].pose_topic: is where the checked poses go"),
        ("server: 127.0.0.1", "server: 239.255.42.99", "motive.server: should be the address of the computer"),
        ("server: 127.0.0.1", "server: 1510", "motive.server: should be an IPv4 address"),
        ("motive:", "# motive:", "motive: is required when a robot has a body"),
        ("frame:", "# frame:", "frame: is required when a robot has a body"),
        ("body: 7", "body: 7, base: turtlebot", "robots[2].base: no base is called 'turtlebot'; did you mean"),
        ("body: 7", "body: 7, delay: 0.1", "robots[2].acceleration: is required with delay"),
        ("body: 7", "body: 7, covariance_topic: a", "robots[2].covariance_topic: needs base_frame"),
        ("body: 7", "base_frame: base link", "robots[2].base_frame: 'base link' is not a TF frame"),
        ("max_speed: 3.0", "base: create3", "robots[0].base: needs drive: differential"),
        ("up: y, ", "", "frame.up: is required"),
        ("name: p0", "name: p1", "robots: none is named 'p0'"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_cause(tmp_path, old, new, message):
    path = tmp_path / "fleet.yaml"
    path.write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError) as error:
        load_fleet(path, SCENARIO)
    assert str(error.value).startswith(str(path))
    assert message in str(error.value)


def fleet_of(**keys):
    links = [{"name": n, "base_frame": n, "cmd_vel": n, "type": "Twist", "base": "create3"} for n in ("p0", "e0")]
    return {"robots": [link | keys for link in links]}


@pytest.mark.parametrize(
    ("keys", "wheel_speed"),
    [({}, 0.306), ({"max_speed": 0.46}, 0.46), ({"max_speed": 0.2}, 0.306), ({"wheel_speed": 0.4}, 0.4)],
)
def test_the_planner_gets_the_wheels_of_the_base(keys, wheel_speed):
    fleet = Fleet(**fleet_of(**keys))
    robot = limit_scenario(SCENARIO, fleet).pursuers[0]
    assert (robot.wheel_separation, robot.wheel_speed) == (0.233, wheel_speed)
    assert Fleet.model_validate_json(fleet.model_dump_json()) == fleet


def test_a_wheel_cannot_be_slower_than_its_robot():
    with pytest.raises(ValueError, match=r"less than the max_speed of 0\.306"):
        Fleet(**fleet_of(wheel_speed=0.2))


def test_tf_is_in_the_maps_axes_unless_it_is_the_capture_systems():
    frame = {"up": "z", "id": "world", "origin": [2, 1]}
    for map_frame, origin in (("map", (0, 0)), ("world", (2, 1))):
        fleet = Fleet(frame=frame, **fleet_of(map_frame=map_frame))
        assert fleet.axes_of(fleet.robots[0]).origin == origin


def test_a_map_with_a_yaw_is_refused_for_amcl_which_would_ignore_it(tmp_path):
    picture = Image.new("L", (52, 42))
    picture.paste(254, (1, 1, 51, 41))
    picture.save(tmp_path / "map.pgm")
    (tmp_path / "fleet.yaml").write_text(Fleet(**fleet_of()).model_dump_json())
    (tmp_path / "room.yaml").write_text("{workspace: {map: map.yaml}, pursuers: [{name: p0}], evaders: [{name: e0}]}")

    def room(yaw):
        (tmp_path / "map.yaml").write_text(f"{{image: map.pgm, resolution: 0.1, origin: [0, 0, {yaw}]}}")
        return load_scenario(tmp_path / "room.yaml")

    assert load_fleet(tmp_path / "fleet.yaml", room(0))
    assert load_fleet(SAMPLE, room(0.2))  # a capture system's poses fit the turned walls
    with pytest.raises(InputError, match=r"map\.yaml: origin: its yaw of 0\.2 .* AMCL ignores it"):
        load_fleet(tmp_path / "fleet.yaml", room(0.2))
