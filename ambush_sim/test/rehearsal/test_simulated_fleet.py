"""A rehearsal proves something only if its flaws are real and its collisions are counted."""

import copy
import random
import statistics

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.lab.fleet import USUAL_COMMAND_TIMEOUT, Fleet, limit_scenario
from ambush.lab.tracking import Pose
from ambush.motion import Drive, Twist
from ambush.scenario import Scenario
from ambush.scenario.bases import BASES
from ambush_sim.rehearsal.simulated_fleet import Flaws, SimulatedBase, SimulatedFleet

SCENARIO = Scenario(
    workspace={"boundary": [[0, 0], [3, 0], [3, 2], [0, 2]]},
    pursuers=[{"name": "p0", "model": "unicycle", "radius": 0.12, "start": [1, 1], "heading": 0}],
    evaders=[{"name": "e0", "radius": 0.12, "start": [2, 1]}],
)
PERFECT = Flaws(noise=0, latency=0, loss=0, wheel_error=0)


def fleet_with(**keys):
    shared = {"type": "Twist", "max_speed": 1, "max_turn_rate": 2, **keys}
    return Fleet(robots=[{"name": n, "pose_topic": n, "cmd_vel": f"{n}/go", **shared} for n in ("p0", "e0")])


def base_with(flaws, seed=0, **keys):
    return SimulatedBase(SCENARIO.pursuers[0], fleet_with(**keys).robots[0], Pose(0, 0, 0), flaws, random.Random(seed))


def test_a_base_with_mass_is_late_and_weaker_than_stated_and_may_never_stop():
    base = base_with(Flaws(loss=0, wheel_error=0, weakness=0.2, runs_on=True), acceleration=0.5, delay=0.2)
    base.send(0.0, Twist(5.0))
    base.step(1.2, 1.2)
    assert base.pose.x == pytest.approx(0.4 / 2, abs=0.005)
    base.step(10.0, 8.8)
    assert base.body.velocity == pytest.approx((1, 0))


def test_a_command_acts_late_and_times_out():
    base = base_with(Flaws(latency=0.05, loss=0, wheel_error=0))
    base.send(0.0, Twist(1.0))
    base.step(0.04, 0.04)
    assert base.pose.x == 0
    for step in range(5, 200):
        base.step(step / 100, 0.01)
    assert base.pose.x == pytest.approx(USUAL_COMMAND_TIMEOUT, abs=0.02)


def test_wheels_are_a_tenth_off_and_some_commands_are_lost():
    motions = []
    for seed in range(1000):
        base = base_with(Flaws(latency=0), seed)
        base.send(0.0, Twist(0.16))
        base.step(0.001, 0.001)
        motions.append((round(1000 * base.pose.x, 3), round(1000 * base.pose.heading, 3)))
    assert set(motions) == {(0.176, 0), (0.144, 0), (0.16, 0.2), (0.16, -0.2), (0, 0)}
    assert motions.count((0, 0)) == pytest.approx(50, abs=20)


def test_measurements_have_the_noise():
    base = base_with(Flaws())
    assert statistics.stdev(base.measure().x for _ in range(1000)) == pytest.approx(0.002, rel=0.1)


def test_ramming_the_evader_and_then_a_wall_are_two_collisions():
    simulated, counts = SimulatedFleet(SCENARIO, fleet_with(), 0, PERFECT), {}
    for step in range(1, 196):
        simulated.bases[0].send(step - 0.01, Twist(1.0))
        simulated.step(step, 0.01)
        counts[step] = simulated.collisions
    assert [counts[centimetres] for centimetres in (79, 81, 189, 191)] == [0, 1, 1, 2]


@pytest.mark.parametrize(
    "keys",
    [{}, {"command_timeout": 1.5}, {"base": "turtlebot4"}, {"acceleration": 0.5, "delay": 0.2, "command_timeout": 1.5}],
    ids=["no mass", "no mass, a long time-out", "a preset", "heavy, a long time-out"],
)
@pytest.mark.parametrize("seed", range(4))
def test_a_base_stops_short_of_the_wall_whenever_its_controller_dies(keys, seed):
    fleet = fleet_with(**keys)
    robots = {
        "pursuers": [{"name": "p0", "start": [1, 1], "heading": 0}],
        "evaders": [{"name": "e0", "start": [0.4, 0.4]}],
    }
    scenario = limit_scenario(Scenario(workspace=SCENARIO.workspace, **robots), fleet)
    simulated, drive = SimulatedFleet(scenario, fleet, seed, Flaws()), Drive(scenario, 0, 0.05, fleet.reaction_time)
    base = simulated.bases[0]
    for t in np.arange(0, 8, 0.05):
        drive.observe(t, [base.measure(), simulated.bases[1].pose])
        base.send(t, drive.command(Twist(1.0, 0.0, -2 * base.pose.heading), terrain_for(scenario)))
        if round(t / 0.05) % 3 == 0:
            orphan = copy.deepcopy(base)
            orphan.step(t + 5, 5)
            assert orphan.pose.x < 3 - (scenario.robots[0].radius - fleet.margin)
        base.step(t + 0.05, 0.05)
    assert base.pose.x > 2.5


@pytest.mark.parametrize(
    ("preset", "left", "right"),
    [("create3", 0.0835 * 0.306 / 0.3165, 0.306), ("turtlebot3-waffle", 0.0565, 0.26), ("turtlebot3-burger", 0.12, 0)],
)
def test_a_wheel_that_is_asked_for_too_much_saturates_as_its_makers_does(preset, left, right):
    base = base_with(Flaws(loss=0, wheel_error=0, runs_on=True), base=preset, max_speed=BASES[preset].speed)
    base.send(0.0, Twist(0.2, 0, 1.0))
    base.step(2.0, 2.0)
    before = base.pose.heading
    base.step(2.1, 0.1)
    turn_rate, speed = np.angle(np.exp(1j * (base.pose.heading - before))) / 0.1, np.hypot(*base.body.velocity)
    half = turn_rate * BASES[preset].wheel_separation / 2
    assert (speed - half, speed + half) == pytest.approx((left, right), abs=0.002)
