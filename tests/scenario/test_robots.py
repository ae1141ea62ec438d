from pathlib import Path

import pytest

from ambush.scenario import Evader, InputError, Pursuer, load_scenario, validate
from ambush.scenario.bases import BASES


def pursuer(**keys):
    return validate(Pursuer, {"name": "p0", **keys}, "lab.yaml")


def test_a_preset_gives_the_makers_limits_and_any_can_be_overridden():
    robot = pursuer(base="turtlebot4", speed=0.46, reverse_speed=0.2)
    assert (robot.model, robot.turn_rate, robot.acceleration, robot.radius) == ("differential", 1.9, 0.9, 0.171)
    assert (robot.speed, robot.reverse_speed) == (0.46, 0.2)
    assert (robot.wheel_speed, robot.changed(speed=0.1).wheel_speed, robot.changed(speed=1).wheel_speed) == (
        0.46,
        0.46,
        1,
    )
    assert pursuer(base="turtlebot4", model="unicycle").delay is None


@pytest.mark.parametrize("base", BASES)
def test_robots_of_one_preset_can_capture_and_are_saved_whole(base):
    robot = pursuer(base=base)
    assert robot.capture_radius > robot.radius + Evader(name="e0", base=base).radius + 0.1
    assert Pursuer.model_validate_json(robot.model_dump_json(exclude_defaults=True)) == robot


def test_a_changed_robot_is_checked_and_takes_on_its_new_base():
    robot = pursuer(speed=2, start=[1, 1]).changed(base="turtlebot3-burger", turn_rate=1)
    assert (robot.model, robot.speed, robot.turn_rate, robot.start) == ("differential", 0.209, 1, (1, 1))
    assert robot.changed(model="point").delay is None
    with pytest.raises(ValueError, match="delay"):
        robot.changed(delay=-1)


def test_a_robot_with_no_new_key_is_saved_as_the_first_release_saved_it():
    assert list(pursuer().model_dump()) == [
        "name", "speed", "radius", "start", "heading", "model", "turn_rate", "heading_gain", "acceleration",
        "velocity_gain", "capture_radius", "sight",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"base": "turtlebot-4"}, "base: no base is called 'turtlebot-4'; did you mean 'turtlebot4'"),
        ({"base": 4}, "base: should be text"),
        ({"model": "differential", "wheel_speed": 2}, "wheel_speed: needs wheel_separation"),
        ({"base": "create3", "wheel_speed": 0.2}, "wheel_speed: 0.2 is less than the speed of 0.306"),
        ({"wheel_separation": 0.2}, "wheel_separation: needs model: differential"),
        ({"delay": 0.1}, "delay: needs model: differential"),
        ({"model": "differential", "delay": 100}, "delay: should be less than or equal to 2"),
        ({"model": "differential", "acceleration": 0}, "acceleration: should be greater than 0"),
        ({"model": "differential", "acceleration": 0.01}, "acceleration: at 0.01, the robot needs 100 s to stop"),
        ({"base": "create3", "turn_acceleration": 0.1}, "turn_acceleration: at 0.1, the robot needs 19 s to stop"),
    ],
)
def test_impossible_limits_are_refused(keys, complaint):
    with pytest.raises(InputError, match=f"lab.yaml: {complaint}"):
        pursuer(**keys)


def test_the_kept_sample_with_bases_opens_whole():
    preset, own = load_scenario(Path(__file__).parents[1] / "samples" / "scenario-v1-bases.yaml").pursuers
    assert (preset.model, preset.speed, preset.delay, preset.acceleration) == ("differential", 0.25, 0.2, 0.9)
    assert (own.acceleration, own.turn_acceleration, own.reverse_speed, own.command_timeout) == (0.5, 1.5, 0.1, 0.5)
