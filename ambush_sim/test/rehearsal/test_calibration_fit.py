"""Calibration against simulated bases whose true figures it is not told."""

import math
import random

import numpy as np
import pytest
import yaml

from ambush.lab.calibration.advice import advice
from ambush.lab.calibration.fit import fit
from ambush.lab.calibration.pattern import Pattern
from ambush.lab.fleet import Base
from ambush.lab.tracking import Pose
from ambush.motion import Twist
from ambush.scenario import InputError, Pursuer
from ambush_sim.rehearsal.simulated_fleet import Flaws, SimulatedBase

LINK = {"name": "p0", "body": 1, "cmd_vel": "go", "type": "Twist"}


def drive(base, pattern, seed=0, yaw_offset=0.0, wiring=lambda twist: twist, **flaws):
    simulated = SimulatedBase(Pursuer(name="p0"), base, Pose(0, 0, 1), Flaws(weakness=0, **flaws), random.Random(seed))
    times, poses = np.arange(0, pattern.duration, 0.02), []
    for t in times:
        simulated.step(t, 0.02)
        poses.append(np.subtract(simulated.measure(), (0, 0, yaw_offset)))
        if (command := pattern.command(t + 0.01)) is not None:
            simulated.send(t, wiring(command))
    assert np.hypot(*np.array(poses)[:, :2].T).max() < pattern.reach
    return fit(pattern, times[::2], np.array(poses)[::2])


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_recovers_random_bases(seed):
    draw = random.Random(seed).uniform
    limits = {"delay": draw(0.05, 0.35), "acceleration": draw(0.4, 1.5), "turn_acceleration": draw(2, 8)}
    base, offset = Base(**LINK, base="create3", max_speed=0.27, **limits), draw(-3, 3)
    figures = drive(base, Pattern(0.3, 1.9), seed, offset, wheel_error=0.03)
    assert figures.yaw_offset == pytest.approx(offset, abs=math.radians(2))
    assert figures.delay == pytest.approx(base.delay, abs=0.03)
    spin_up = min(base.turn_acceleration, 2 * base.acceleration / base.wheel_separation)
    assert figures[2:4] == pytest.approx((base.acceleration, spin_up), rel=0.15)
    assert (figures.speed, figures.turn_rate, figures.runs_on) == pytest.approx((0.27, 1.9, 0.5), rel=0.12)


@pytest.mark.parametrize(("preset", "too_fast"), [("create3", 0.1), ("turtlebot3-waffle", 0)])
def test_the_arc_finds_the_wheels_limit_however_it_saturates(preset, too_fast):
    real = Base(**LINK, base=preset)
    pattern = Pattern(real.max_speed, real.max_turn_rate)
    figures = drive(real, pattern, wheel_error=too_fast)  # with this seed, both wheels run fast
    for known in (real, Base(**LINK, max_speed=1, max_turn_rate=2)):
        found = Base(**LINK, base=known.base, **yaml.safe_load(advice(known, pattern, figures)))
        assert found.wheel_speed == pytest.approx(real.wheel_speed, rel=0.03)
        assert found.wheel_separation == pytest.approx(real.wheel_separation, rel=0.1)


def test_an_arc_that_loses_no_speed_gives_no_wheel_keys():
    base, pattern = Base(**LINK, max_speed=0.3, max_turn_rate=2, acceleration=1), Pattern(0.3, 2)
    assert "wheel" not in advice(base, pattern, drive(base, pattern, wheel_error=0))


def test_a_base_that_never_stops_gets_a_warning():
    base, pattern = Base(**LINK, base="turtlebot3-burger"), Pattern(0.209, 2.6)
    text = advice(base, pattern, drive(base, pattern, runs_on=True))
    assert "WARNING: p0 does not stop when commands cease" in text
    assert Base(**LINK, **yaml.safe_load(text)).command_timeout is None


def test_a_base_that_turns_the_wrong_way_is_refused():
    with pytest.raises(InputError, match="did not turn the way that it was told"):
        drive(Base(**LINK, base="create3"), Pattern(0.3, 1.9), wiring=lambda twist: Twist(twist[0], 0, -twist[2]))
