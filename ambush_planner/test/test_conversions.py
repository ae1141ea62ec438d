import math

import pytest
from geometry_msgs.msg import Pose, Quaternion, TwistStamped
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

from ambush.motion import Twist
from ambush.scenario import load_scenario
from ambush.team import Conditions, Order, Plan, Role, Stage
from ambush_msgs import msg
from ambush_planner import conversions
from ambush_planner.settings import digest, mission_scenario

SCENARIO = load_scenario("two-evaders")
seeded = settings(derandomize=True, deadline=None, max_examples=50)
numbers = st.floats(-1e5, 1e5)
points = st.tuples(numbers, numbers)
orders = st.builds(Order, st.sampled_from(Role), points, st.floats(0, 1), st.sampled_from(Stage), st.integers(0, 1))
plans = st.builds(
    Plan,
    t=st.floats(0, 1e4),
    orders=st.tuples(*[orders] * len(SCENARIO.pursuers)),
    gates=st.lists(st.tuples(points, points), max_size=3).map(tuple),
    capture_graphs=st.lists(st.lists(points, max_size=5).map(tuple), max_size=2).map(tuple),
    certified=st.booleans(),
    trigger=st.sampled_from(["", "escape"]),
    serial=st.integers(0, 10**6),
)


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@seeded
@given(plans)
def test_a_plan_survives_the_wire(plan):
    assert conversions.plan_from_ros(over_the_wire(conversions.plan_to_ros(plan, SCENARIO)), SCENARIO) == plan


@seeded
@given(points, st.floats(-3.14, 3.14))
def test_a_pose_survives_the_wire(point, heading):
    pose = over_the_wire(conversions.pose_to_ros(*point, heading))
    assert conversions.pose_from_ros(pose) == pytest.approx((*point, heading))


def test_twists_times_and_conditions_survive_the_wire():
    twist = conversions.twist_to_ros(Twist(1, -2, 3))
    assert (twist.linear.x, twist.linear.y, twist.angular.z) == (1, -2, 3)
    assert conversions.twist_from_ros(twist) == conversions.twist_from_ros(TwistStamped(twist=twist)) == (1, -2, 3)
    assert conversions.time_from_ros(over_the_wire(conversions.time_to_ros(2.9999999999))) == 3
    conditions = Conditions(*(frozenset(names) for names in ("ab", "c", "d", "ef")))
    status = over_the_wire(msg.Status(**conversions.conditions_to_ros(conditions)))
    assert conversions.conditions_from_ros(status) == conditions


def test_a_heading_needs_a_direction_but_no_unit_length():
    def heading(**quaternion):
        return conversions.pose_from_ros(Pose(orientation=Quaternion(**quaternion)))[2]

    assert heading(z=2.0, w=2.0) == pytest.approx(math.pi / 2)
    assert math.isnan(heading(w=0.0))
    assert math.isnan(heading(z=math.inf, w=1.0))


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("pursuer", "q", "other pursuers"),
        ("x", math.nan, "not finite"),
        ("role", "cook", "cook"),
        ("evader", "", "evader"),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(field, value, cause):
    message = conversions.plan_to_ros(Plan(0, (Order(Role.IDLE, (1, 1)),) * 5), SCENARIO)
    setattr(message.orders[0], field, value)
    with pytest.raises(ValueError, match=cause):
        conversions.plan_from_ros(message, SCENARIO)


def test_the_model_override_reaches_every_robot_and_the_digest():
    unicycles = mission_scenario("two-evaders", model="unicycle")
    assert {robot.model for robot in unicycles.robots} == {"unicycle"}
    assert digest(unicycles) != digest(SCENARIO) == digest(SCENARIO.with_source("a copy elsewhere"))
