"""The perception node's sources, fed real messages in one process."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, PointStamped
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from ambush.lab.fleet import Base
from ambush.perception.history import PoseHistory
from ambush_planner.node import AmbushNode
from ambush_planner.perception.conversions import scan_to_ros
from ambush_planner.perception.sources import DetectionSource, ScanSource
from ambush_planner.tf2 import has_tf2
from ambush_testing.in_process import alone, spin_until

BASE = Base(name="p0", base="turtlebot4", pose_topic="/at", cmd_vel="/go", type="Twist", scan_topic="/scan")


@pytest.fixture
def node():
    with alone("scenario:=intruder"):
        yield (node := AmbushNode("perception"))
        node.destroy_node()


def feed(node, until, frame="base_link", late=0, ranges=2.0, beams=720, base=BASE):
    """The source, and the scans that it gave, once `until(source, scans)` holds."""
    pursuer, history, scans = node.scenario.pursuers[0], PoseHistory(), []
    source, publisher = ScanSource(node, pursuer, base), node.create_publisher(LaserScan, "/scan", 1)
    history.add(node.steady(), (1.0, 1.0, 0.0))

    def send():
        header = node.header()
        header.frame_id, header.stamp.sec = frame, header.stamp.sec - late
        angles = np.linspace(0, math.tau, beams, endpoint=False)
        publisher.publish(scan_to_ros(header, angles, np.full(beams, ranges), pursuer.lidar))
        scans.extend(filter(None, [source.poll(history)]))

    assert source.fault() == "no scan of p0 on /scan"
    spin_until(node, lambda: until(source, scans), send)
    return source, scans


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [
        ({"frame": "nowhere"}, "give `mount` in the fleet file"),
        ({"late": 5}, "stamped over 0.5 s behind this clock"),
        ({"late": -5}, "stamped ahead of this clock"),
        ({"ranges": 0.0}, "every range is NaN, zero"),
    ],
)
def test_an_unusable_scan_is_not_passed_on_and_its_cause_is_named(node, flaw, cause):
    assert not feed(node, lambda source, _: cause in (source.fault() or ""), **flaw)[1]


def test_a_coarser_lidar_than_the_scenarios_is_used_and_named(node):
    source, scans = feed(node, lambda _, scans: scans, beams=90)
    assert scans[0].points[0] == pytest.approx((3, 1))
    assert "give it {range: 8, beams: 90, field_of_view: 6.28}" in source.shortfall


@pytest.mark.skipif(not has_tf2(), reason="needs tf2_ros")
def test_an_upside_down_mount_is_read_from_tf(node):
    from geometry_msgs.msg import TransformStamped
    from tf2_msgs.msg import TFMessage

    from ambush_planner.topics import LATCHED

    link = TransformStamped(child_frame_id="laser")
    link.header.frame_id, link.transform.translation.x = "base_link", 0.1
    link.transform.rotation.x, link.transform.rotation.w = 1.0, 0.0
    node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[link]))
    mount = feed(node, lambda _, scans: scans, frame="laser")[1][0].lidar.mount
    assert (mount.x, mount.yaw, mount.upside_down) == (pytest.approx(0.1), pytest.approx(0), True)


def test_detections_are_taken_in_the_map_frame_alone(node):
    source, publisher, found = DetectionSource(node, "/people"), node.create_publisher(PointStamped, "/people", 1), []

    def send(frame):
        header = node.header()
        header.frame_id = frame
        publisher.publish(PointStamped(header=header, point=Point(x=3.0, y=4.0)))
        found.extend(filter(None, [source.poll()]))

    spin_until(node, lambda: "in the frame 'camera', not 'map'" in source.problem, lambda: send("camera"))
    assert not found
    spin_until(node, lambda: found, lambda: send("map"))
    assert (found[0][1].tolist(), source.problem) == ([[3, 4]], "")


def test_detections_of_another_type_are_named(node):
    source = DetectionSource(node, "/people")
    node.create_publisher(String, "/people", 1)
    spin_until(node, lambda: "are std_msgs/msg/String, which is none of" in source.problem)
