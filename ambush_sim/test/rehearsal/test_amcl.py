"""The mock against the figures of Nav2's own filter, and the example fleet's defaults against the mock."""

import math
import random

import numpy as np
import pytest

from ambush.lab.fleet import MAP_AXES, Base
from ambush.lab.pose_filter import PoseFilter, Report
from ambush.lab.tracking import Pose, UntrustedPose, from_map
from ambush_sim.rehearsal.amcl import MockAmcl, compose

BASE = Base(name="p0", base="turtlebot4", base_frame="base_link", cmd_vel="go", type="Twist")


def circling(scans):
    """The true pose, the estimate and the reported deviations, at 5 Hz."""
    true = Pose(0, 0, 0)
    amcl = MockAmcl(true, random.Random(0))
    for _ in range(scans):
        amcl.move(true := compose(true, Pose(0.05, 0, 0.1)))
        amcl.scan()
        yield true, compose(amcl.correction, amcl.odometry), amcl.deviation


def test_it_errs_and_reports_as_the_stock_filter_does():
    errors, deviations = np.array([(math.dist(a[:2], b[:2]), d[0]) for a, b, d in circling(20_000)]).T
    assert np.percentile(errors, [50, 99]) == pytest.approx([0.055, BASE.pose_error], abs=0.015)
    assert (deviations[0], np.median(deviations)) == pytest.approx((0.46, 0.26), abs=0.02)


def test_every_pose_of_a_stock_amcl_passes_the_filter():
    pose_filter, passed = PoseFilter(BASE, {}), 0
    with pytest.raises(UntrustedPose, match="only one pose"):
        pose_filter.clock.lag(-1, -1)
    for tick, (_, estimate, deviation) in enumerate(circling(3000)):
        report = Report(tick / 5, tick / 5, *from_map(estimate, MAP_AXES, 0), MAP_AXES, True, deviation)
        passed += pose_filter.judge(report)[1] == pytest.approx(estimate)
    assert passed == 3000


def test_a_robot_that_is_carried_keeps_its_odometry_and_starts_from_an_initial_pose():
    amcl, there = MockAmcl(Pose(0, 0, 0), random.Random(0)), Pose(4, 3, 2)
    amcl.put(there)
    amcl.move(there)
    assert amcl.odometry == pytest.approx((0, 0, 0))
    assert compose(amcl.correction, amcl.odometry) == pytest.approx(there, abs=0.03)
