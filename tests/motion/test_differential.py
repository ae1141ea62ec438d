"""Robots with mass and delay: the model, the estimator, the controller and the last gate."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.motion import Body, DelayLine, Drive, Twist, advance
from ambush.motion.advisories import braking_warnings
from ambush.motion.differential import limits_of
from ambush.motion.estimation import BaseEstimator
from ambush.motion.models import VelocityFilter
from ambush.motion.navigator import Navigator
from ambush.scenario import Pursuer

FUZZ = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "gate_fuzz.py"))
BRISK = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}
HEAVY = {"model": "differential", "turn_rate": 1.5, "acceleration": 0.5, "turn_acceleration": 1.5, "delay": 0.2}
DT, ABSENT = 0.05, [math.nan] * 3


def drive(scenario, starts, guidance, seconds, margin=0.0):
    """Rows of (robots, [x, y, heading, speed, forward command, turn command]), on flawed bases and noisy poses."""
    rng, terrain, rows = np.random.default_rng(0), terrain_for(scenario), []
    robots = [robot.changed(command_timeout=robot.command_timeout or 2 * DT) for robot in scenario.pursuers]
    bases = [FUZZ["Base"](robot, list(start), 0.0, rng) for robot, start in zip(robots, starts, strict=True)]
    drives = [Drive(scenario, k) for k in range(len(bases))]
    for t in np.arange(0, seconds, DT).tolist():
        poses = np.array([*(base.pose for base in bases), ABSENT])
        poses += rng.normal(0, [0.003, 0.003, 0.01], poses.shape)
        rows.append([])
        for k, (base, own) in enumerate(zip(bases, drives, strict=True)):
            own.observe(t, poses)
            twist = own.command(guidance(k, t, poses[k, :2]), terrain, margin)
            base.send(t + base.robot.delay, twist)
            rows[-1].append([*base.pose, base.speed, twist.forward, twist.turn])
            base.move(t, DT)
    return np.array(rows)


def toward(scenario, *goals):
    navigators = [Navigator(terrain_for(scenario), robot, DT) for robot in scenario.pursuers]
    return lambda k, t, position: navigators[k].guidance(position, np.array(goals[k], float))


def test_a_base_gains_its_rates_no_faster_than_its_limits():
    robot, body = Pursuer(name="p", **BRISK), Body(np.zeros(2), 0.0, np.zeros(2))
    for _ in range(10):
        body = advance(robot, body, Twist(5.0, 5.0, 0.0), DT)
    assert (*body.position, *body.velocity) == pytest.approx((0.125, 0, 0.5, 0))
    assert advance(robot, body, Twist(0.5, 0.0, 9.0), 0.25).turn_rate == pytest.approx(0.8)


def wheels(robot, forward, turn):
    return np.array([forward - turn * robot.wheel_separation / 2, forward + turn * robot.wheel_separation / 2])


def test_a_base_keeps_to_each_wheels_speed_and_acceleration():
    robot, body, before = Pursuer(name="p", base="create3"), Body(np.zeros(2), 0.0, np.zeros(2)), np.zeros(2)
    for _ in range(20):
        body = advance(robot, body, Twist(0.306, 0.0, 1.9), DT)
        now = wheels(robot, math.hypot(*body.velocity), body.turn_rate)
        assert np.abs(now - before).max() <= 0.9 * DT + 1e-9
        before = now
    assert now[1] == pytest.approx(0.306)
    assert math.hypot(*body.velocity) / body.turn_rate == pytest.approx(0.306 / 1.9)


@pytest.mark.parametrize(("base", "most"), [("turtlebot3-burger", 0.2097), ("turtlebot4", 0.306)])
def test_no_command_asks_a_wheel_for_more_than_it_has(arena, base, most):
    scenario = arena(pursuers=[{"base": base}], walls=[])
    for guidance in (toward(scenario, (3, 4)), lambda *_: Twist(9.0, 0.0, 9.0)):
        commands = drive(scenario, [(3, 3, 0)], guidance, 2)[:, 0, 4:]
        assert 0.95 * most < np.abs(wheels(scenario.pursuers[0], *commands.T)).max() <= most + 1e-9


def test_a_base_that_cannot_reverse_does_not():
    body = advance(Pursuer(name="p", base="create3"), Body(np.zeros(2), 0.0, np.zeros(2)), Twist(-1.0), 1.0)
    assert not body.position.any()


def test_commands_act_after_their_delay_even_within_a_step():
    line = DelayLine(0.07)
    assert line.pass_on(0.0, Twist(1.0), DT) == [(Twist(), DT)]
    assert line.pass_on(DT, Twist(2.0), DT) == [(Twist(), pytest.approx(0.02)), (Twist(1.0), pytest.approx(0.03))]


def test_a_wild_pose_gives_no_wild_velocity():
    velocities = VelocityFilter(2, DT, [1.0, 0.2])
    velocities.update(0.0, np.zeros((2, 2)))
    assert velocities.update(DT, np.array([[0.05, 0], [0, 40.0]])) == pytest.approx(np.array([[1, 0], [0, 0.4]]))


def test_the_estimator_learns_the_wheels_and_predicts_past_the_delay():
    robot, rng = Pursuer(name="p", command_timeout=0.1, **HEAVY), np.random.default_rng(1)
    base, estimator = FUZZ["Base"](robot, [0.0, 0.0, 0.0], 0.0, rng), BaseEstimator(limits_of(robot), DT)
    base._gains, base._drift, foretold, poses = [1.08, 0.9], 0.5, [], []
    for t in np.arange(0, 24, DT).tolist():
        estimator.update(t, base.pose + rng.normal(0, [0.003, 0.003, 0.01]))
        foretold.append(estimator.predicted(t + robot.delay)[:2])
        poses.append(base.pose[:2])
        twist = Twist(0.8 * math.sin(t / 2), 0.0, math.sin(t / 1.3))
        estimator.note(t + robot.delay, twist)
        base.send(t + robot.delay, twist)
        base.move(t, DT)
    assert estimator.state[5:] == pytest.approx([1.08, 0.9, 0.5], abs=0.04)
    assert np.hypot(*np.subtract(foretold[100:-4], poses[104:]).T).max() < 0.02


def test_a_localisers_correction_is_not_taken_for_motion():
    estimator = BaseEstimator(limits_of(Pursuer(name="p", **BRISK)), DT)
    for tick in range(21):
        estimator.update(tick * DT, np.array([0.06 * (tick == 20), 0.0, 0.0]))
    assert estimator.state[[0, 3]] == pytest.approx([0.06, 0], abs=0.005)


@pytest.mark.parametrize(("base", "seconds"), [(BRISK, 9), (HEAVY, 13), ({"base": "turtlebot4"}, 28)])
def test_a_robot_drives_round_a_corner_smoothly_and_stops_at_its_goal(arena, base, seconds):
    scenario = arena(pursuers=[base], walls=[(0, 1.2, 4.8, 6)])
    robot = scenario.pursuers[0]
    x, y, _, speed, forward, _ = drive(scenario, [(2, 0.6, 0)], toward(scenario, (5.4, 4)), seconds)[:, 0].T
    assert math.dist((x[-1], y[-1]), (5.4, 4)) < 0.08
    assert speed[-1] == 0
    assert speed[(x > 4.4) & (y < 1.6)].min() > 0.4 * robot.speed
    assert np.mean(np.abs(np.diff(forward)) > 1.5 * robot.acceleration * DT) < 0.05


@pytest.mark.parametrize(("reverse_speed", "backs_up"), [(None, True), (0, False)])
def test_a_robot_reverses_when_that_is_sooner_and_it_may(arena, reverse_speed, backs_up):
    scenario = arena(pursuers=[BRISK | {"reverse_speed": reverse_speed}], walls=[])
    x, y, _, _, forward, _ = drive(scenario, [(4, 3, 0)], toward(scenario, (2.5, 3)), 6)[:, 0].T
    assert math.dist((x[-1], y[-1]), (2.5, 3)) < 0.08
    assert (forward.min() < -0.5) if backs_up else (forward.min() == 0)


def test_goals_that_swing_five_times_a_second_do_not_slow_a_robot(arena):
    scenario = arena(size=(9, 6), pursuers=[BRISK], walls=[])
    navigator = Navigator(terrain_for(scenario), scenario.pursuers[0], DT)

    def swinging(_, t, position):
        return navigator.guidance(position, position + np.array([1.0, 0.35 * (-1) ** int(t / 0.2)]), stop=False)

    rows = drive(scenario, [(0.5, 3, 0)], swinging, 6)[40:, 0]
    assert rows[:, 3].mean() > 0.9
    assert np.abs(rows[:, 2]).max() < 0.34  # the goals' own bearing


@pytest.mark.parametrize("base", [BRISK, HEAVY])
def test_two_robots_pass_each_other_in_a_corridor(arena, base):
    scenario = arena(size=(7, 1.2), pursuers=[base, base], walls=[])
    rows = drive(scenario, [(1, 0.6, 0), (6, 0.6, 3.14)], toward(scenario, (6, 0.6), (1, 0.6)), 14)
    assert rows[-1, :, 0] == pytest.approx([6, 1], abs=0.1)
    assert np.hypot(*(rows[:, 0, :2] - rows[:, 1, :2]).T).min() > 0.22


@pytest.mark.parametrize("keys", [BRISK, {"model": "unicycle"}])
def test_a_base_that_runs_on_after_its_controller_dies_still_stops_short(arena, keys):
    scenario = arena(size=(3, 2), pursuers=[keys | {"command_timeout": 0.5}], walls=[])
    terrain, own, x = terrain_for(scenario), Drive(scenario, 0), []
    robot, line, body = scenario.pursuers[0], DelayLine(keys.get("delay", 0)), Body(np.array([0.3, 1]), 0, np.zeros(2))
    for t in np.arange(0, 5, DT).tolist():
        own.observe(t, [[*body.position, body.heading], ABSENT])
        twist = own.command(Twist(1.0), terrain)
        # Were this the last command: it follows those in flight, holds for the time-out, and the base then brakes.
        ghost = body
        for command, duration in [*((sent, DT) for _, sent in line._in_flight), (twist, 0.5), (Twist(), 1.5)]:
            for _ in range(round(duration / 0.025)):
                ghost = advance(robot, ghost, command, 0.025)
        x.append(ghost.position[0])
        for command, duration in line.pass_on(t, twist, DT):
            body = advance(robot, body, command, duration)
    assert 2.8 < max(x) < 2.9


def test_a_doubtful_pose_keeps_a_robot_further_from_the_wall(arena):
    scenario = arena(size=(2, 2), pursuers=[BRISK], walls=[])
    sure, unsure = (drive(scenario, [(1, 1, 0)], lambda *_: Twist(1.0), 4, margin=m)[-1, 0, 0] for m in (0.0, 0.2))
    assert 1.8 < sure < 1.89
    assert unsure == pytest.approx(sure - 0.2, abs=0.03)


def test_a_robot_that_starts_against_a_wall_gets_away(arena):
    scenario = arena(pursuers=[HEAVY], walls=[])
    rows = drive(scenario, [(1, 0.1, 0)], toward(scenario, (4, 1)), 9)[:, 0]
    assert rows[:, 1].min() > 0.095
    assert math.dist(rows[-1, :2], (4, 1)) < 0.08


@pytest.mark.parametrize("guidance", [Twist(math.nan), np.array([math.nan, 1.0]), np.array([math.inf, 1.0])])
def test_guidance_that_is_not_finite_stops_a_robot(arena, guidance):
    assert not drive(arena(pursuers=[BRISK]), [(1, 1, 0)], lambda *_: guidance, 0.5)[:, 0, 3:].any()


def test_lost_commands_that_mislead_the_estimator_make_no_contact():
    assert FUZZ["play"](102047).wall_gap > 0  # four in a row are lost as the robot sets off


def test_poses_that_keep_surprising_the_estimator_make_it_doubt_the_wheels():
    robot, estimator = Pursuer(name="p", **BRISK), BaseEstimator(limits_of(Pursuer(name="p", **BRISK)), DT)
    base = FUZZ["Base"](robot.changed(command_timeout=0.1), [0.0, 0.0, 0.0], 0.0, np.random.default_rng(0))
    for t in np.arange(0, 12, DT).tolist():
        base._drift = 0.0 if t < 10 else 0.9  # as if it had picked up a cable
        estimator.update(t, np.array(base.pose))
        estimator.note(t + robot.delay, Twist(1.0, 0.0, 0.0))
        base.send(t + robot.delay, Twist(1.0, 0.0, 0.0))
        base.move(t, DT)
    assert estimator.state[4] == pytest.approx(0.9, abs=0.1)


@pytest.mark.parametrize("seed", [302198, 302661, 303145])
def test_the_gate_allows_for_clipped_wheels_that_do_not_brake_while_they_reverse_a_turn(seed):
    assert FUZZ["play"](seed).wall_gap > 0


def test_hostile_commands_make_no_contact():
    walls, robots, speeds, froze, false_alarms = np.array([FUZZ["play"](seed) for seed in range(50)]).T
    assert 0 < walls.min() < 0.04
    assert 0 < robots.min() < 0.2
    assert np.median(speeds) > 0.5
    assert froze.any()
    assert not false_alarms.any()


def test_a_base_too_sluggish_for_the_passages_or_the_clock_is_named(arena):
    assert braking_warnings(arena(pursuers=[BRISK, {}])) == []
    (passages,) = braking_warnings(arena(pursuers=[{}, HEAVY], walls=[(1, 1, 5, 5)]))
    assert passages.startswith("p1: stopping from 1 m/s takes 1.55 m")
    (clock,) = braking_warnings(arena(pursuers=[{"base": "turtlebot4"}] * 2))
    assert clock.startswith("p0, p1: ")
    assert clock.endswith("time_limit of 30 s")


@pytest.mark.parametrize("start", [(0.6, 0.3, 0), (1.0, 0.25, 0)])
def test_robots_with_a_long_time_out_still_get_past_each_other_at_close_quarters(arena, start):
    scenario = arena(size=(3, 0.95), pursuers=[{"base": "turtlebot4"}] * 2, walls=[])
    rows = drive(scenario, [start, (1.5, 0.25, 1.6)], toward(scenario, (2.5, 0.3), (1.5, 0.25)), 18)
    assert rows[-1, 0, :2] == pytest.approx([2.5, 0.3], abs=0.08)
