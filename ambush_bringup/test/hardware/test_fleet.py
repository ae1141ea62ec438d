from pathlib import Path

import pytest

from ambush.scenario import InputError, Scenario, load_scenario
from ambush_bringup.hardware.fleet import limit_scenario, load_fleet

SAMPLE = Path(__file__).with_name("fleet_v1.yaml")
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
    fleet = load_fleet(Path(__file__).parents[2] / "config" / "office_fleet.yaml", office)
    assert fleet.motive.server.is_loopback
    assert [robot.speed for robot in limit_scenario(office, fleet).robots] == [0.1, 0.1, 0.1, 0.16]


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    (tmp_path / "fleet.yaml").write_text(SAMPLE.read_text(), encoding="utf-16", newline="\r\n")
    assert load_fleet(tmp_path / "fleet.yaml", SCENARIO) == load_fleet(SAMPLE, SCENARIO)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "version: this release reads fleet version 1"),
        ("yaw_offset: 1.57", "yaw_offset: 90", "robots[1].yaw_offset: should be less than"),
        ("yaw_offset:", "yaw_ofset:", "did you mean 'yaw_offset'?"),
        ("body: 7", "body: Robot 1", "robots[2].body: 'Robot 1' is used twice"),
        ("body: 7", "body: 1.5", "robots[2].body: should be a rigid body's name or its streaming id"),
        ("body: 7, ", "", "robots[2]: give exactly one of body and pose_topic"),
        ("two/cmd_vel", "one/cmd_vel", "robots[2].cmd_vel: 'one/cmd_vel' is used twice"),
        ("two/cmd_vel", "tb-2/cmd_vel", "is not a ROS topic name"),
        ("TwistStamped", "Stamped", "robots[1].type: should be 'Twist' or 'TwistStamped'"),
        ("/vrpn_mocap/prey/pose", "e0/pose", "robots[0].pose_topic: is where the checked poses go"),
        ("server: 127.0.0.1", "server: 239.255.42.99", "motive.server: should be the address of the computer"),
        ("server: 127.0.0.1", "server: 1510", "motive.server: should be an IPv4 address"),
        ("motive:", "# motive:", "motive: is required when a robot has a body"),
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
