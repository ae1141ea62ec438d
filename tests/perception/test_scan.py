import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ambush import InputError, Scenario
from ambush.geometry import terrain_for
from ambush.perception import place_scan, read_scans
from ambush.scenario import Pursuer
from ambush.sim.lidar import angles_of, true_ranges

ANGLES = np.linspace(-math.pi, math.pi, 360, endpoint=False)
ROBOT = Pursuer(name="p0", lidar={"range": 8, "min_range": 0.2})
ROOM = Scenario(
    workspace={"boundary": [[0, 0], [6, 0], [6, 3], [2, 5], [0, 4]]},
    pursuers=[ROBOT, {"name": "p1"}],
    evaders=[{"name": "e0"}],
)
angles, offsets = st.floats(-4, 4), st.floats(-0.3, 0.3)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(angles, offsets, offsets, angles, st.booleans(), st.booleans())
def test_returns_lie_on_the_walls_whatever_the_mount(heading, x, y, yaw, upside_down, clockwise):
    robot = ROBOT.changed(lidar={"range": 8, "mount": {"x": x, "y": y, "yaw": yaw, "upside_down": upside_down}})
    pose, workspace = np.array([2, 1.5, heading]), terrain_for(ROOM).workspace
    order = slice(None, None, -1 if clockwise else 1)
    ranges = true_ranges(workspace, pose, robot.lidar, np.empty((0, 3)))
    points = place_scan(0, pose, angles_of(robot.lidar)[order], ranges[order], robot).points
    assert len(points) == 720
    assert workspace.gaps(points, points, 1).max() < 1e-6


def test_an_upside_down_lidar_sees_its_left_on_the_right():
    robot = ROBOT.changed(lidar={"range": 8, "mount": {"x": 0.1, "upside_down": True}})
    ranges = np.where(abs(ANGLES - math.pi / 2) < 0.02, 2.0, math.inf)
    assert place_scan(0, [1, 1, 0], ANGLES, ranges, robot).points.mean(axis=0) == pytest.approx([1.1, -1], abs=0.01)


@pytest.mark.parametrize(
    ("value", "point", "clears"),
    [
        (math.inf, None, True),
        (9.0, None, True),
        (math.nan, None, False),
        (0.0, None, False),
        (0.15, None, False),
        (-1.0, None, False),
        (-math.inf, [0.2, 0], False),
        (1.0, [1, 0], False),
    ],
)
def test_special_ranges_mean_what_rep_117_says(value, point, clears):
    scan = place_scan(0, [0, 0, 0], ANGLES, np.where(abs(ANGLES) < 0.05, value, math.inf), ROBOT)
    assert (scan.points.mean(axis=0) == pytest.approx(point, abs=0.01)) if point else not len(scan.points)
    assert (scan.clear_beyond(np.array([[3.0, 0]]))[0] > 0) == clears


def test_strays_and_the_robots_own_body_give_no_points():
    robot, ranges = ROBOT.changed(radius=0.3), np.full(360, 3.0)
    ranges[10], ranges[100:110] = 1.0, 0.25
    points = place_scan(0, [0, 0, 0], ANGLES, ranges, robot).points
    assert np.hypot(*points.T) == pytest.approx(np.full(349, 3.0))


def test_a_blind_scan_or_one_from_nowhere_is_no_scan():
    assert place_scan(0, [0, 0, 0], ANGLES, np.zeros(360), ROBOT) is None
    assert place_scan(0, [math.nan, 0, 0], ANGLES, np.ones(360), ROBOT) is None


@pytest.mark.parametrize(
    ("scans", "message"),
    [
        ([None], "an item for each of the 2 pursuers"),
        ([np.ones(360), None], "p0 should be None or a pair"),
        ([(ANGLES, np.ones(359)), None], r"p0: .* not \(360,\) and \(359,\)"),
        ([(np.degrees(ANGLES), np.ones(360)), None], "radians"),
        ([(np.full(360, math.inf), ANGLES), None], "in that order"),
        ([([], []), None], "has 0 beams"),
        ([("left", "far"), None], "arrays of numbers"),
        ([None, (ANGLES, np.ones(360))], "p1 was given a scan, but has no `lidar` key"),
    ],
)
def test_a_bad_scan_is_named(scans, message):
    with pytest.raises(InputError, match=message):
        read_scans(ROOM, 0, np.ones((3, 3)), scans)
