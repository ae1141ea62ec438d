import math

import numpy as np
import pytest

from ambush.geometry import terrain_for
from ambush.motion import Body, Twist, advance, guard, track
from ambush.motion.models import braking_distance
from ambush.scenario import Pursuer

MODELS = ["point", "unicycle", "double-integrator"]
NOBODY = np.empty((0, 3))


def at(x, y, heading=0.0):
    return Body(np.array([x, y], float), heading, np.zeros(2))


@pytest.mark.parametrize("model", MODELS)
def test_a_tracker_reaches_the_wanted_velocity_within_the_limits(model):
    robot, body = Pursuer(name="p", model=model), at(0, 0, heading=2.5)
    for _ in range(80):
        before, body = body, advance(robot, body, track(robot, body.heading, np.array([3.0, -4.0])), 0.05)
        assert math.hypot(*body.velocity) <= robot.speed + 1e-9
        assert abs(math.remainder(body.heading - before.heading, math.tau)) <= robot.turn_rate * 0.05 + 1e-9
        if model == "double-integrator":
            assert math.dist(body.velocity, before.velocity) <= robot.acceleration * 0.05 + 1e-9
    assert body.velocity == pytest.approx([0.6, -0.8], abs=0.01)


def test_a_unicycle_cannot_slide():
    moved = advance(Pursuer(name="p", model="unicycle"), at(0, 0), Twist(0, 1, 0), 1.0)
    assert moved.position.tolist() == [0, 0]


def test_the_braking_distance_covers_the_coasting():
    robot = Pursuer(name="p", model="double-integrator", speed=1.6)
    body = at(0, 0)._replace(velocity=np.array([1.6, 0]))
    for _ in range(2000):
        body = advance(robot, body, Twist(), 0.001)
    assert body.position[0] == pytest.approx(braking_distance(robot, 1.6), abs=0.005)


@pytest.mark.parametrize("model", MODELS)
def test_guarded_robots_touch_nothing_whatever_they_are_told(arena, model):
    space = terrain_for(arena(size=(2, 2), walls=[(0.9, 0.6, 1.1, 1.4)])).workspace
    robot, rng = Pursuer(name="p", model=model, speed=1.6), np.random.default_rng(0)
    bodies, driven = [at(0.3, 0.3), at(1.7, 1.7), at(0.3, 1.7)], 0.0
    for step in range(600):
        if step % 15 == 0:
            targets = [rng.uniform(-1, 3, 2), bodies[0].position, bodies[1].position]
        twists = []
        for body, target in zip(bodies, targets, strict=True):
            others = np.array([[*other.position, 0.1] for other in bodies if other is not body])
            twists.append(
                guard(space, robot, body, track(robot, body.heading, 99 * (target - body.position)), others, 0.05)
            )
        bodies = [advance(robot, body, twist, 0.05) for body, twist in zip(bodies, twists, strict=True)]
        driven += math.hypot(*bodies[0].velocity) * 0.05
        assert min(space.clearance(body.position) for body in bodies) >= 0.1
        assert min(math.dist(bodies[k].position, bodies[k - 1].position) for k in range(3)) >= 0.2
    assert driven > 5


def test_the_guard_slides_a_point_robot_along_a_wall(arena):
    space = terrain_for(arena()).workspace
    twist = guard(space, Pursuer(name="p"), at(1, 0.11), Twist(0.6, -0.8), NOBODY, 0.05)
    assert twist == pytest.approx((0.6, 0, 0), abs=0.01)


def test_a_robot_too_near_a_wall_may_only_turn_or_leave(arena):
    space, robot = terrain_for(arena()).workspace, Pursuer(name="p", model="unicycle")
    assert guard(space, robot, at(1, 0.05, -1.5), Twist(1, 0, 2), NOBODY, 0.05) == (0, 0, 2)
    assert guard(space, robot, at(1, 0.05, 1.5), Twist(1, 0, 0), NOBODY, 0.05) == (1, 0, 0)


@pytest.mark.parametrize("where", ["pose", "command", "neighbour"])
def test_a_robot_that_is_unsure_stops(arena, where):
    nan = {key: math.nan if key == where else 1.0 for key in ("pose", "command", "neighbour")}
    body, twist, others = at(1, nan["pose"]), Twist(nan["command"]), np.array([[5, nan["neighbour"], 0.1]])
    assert guard(terrain_for(arena()).workspace, Pursuer(name="p"), body, twist, others, 0.05) == (0, 0, 0)
