"""Between ROS messages and Gazebo's, which are in protobuf's JSON form: a field that is zero is left out."""

from array import array
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

Fields = dict[str, Any]


def twist_to_gazebo(twist: Twist) -> Fields:
    parts = {"linear": twist.linear, "angular": twist.angular}
    return {name: {axis: getattr(vector, axis) for axis in "xyz"} for name, vector in parts.items()}


def clock_from_gazebo(clock: Fields) -> Clock:
    return Clock(clock=_time(clock.get("sim", {})))


def odometry_from_gazebo(fields: Fields) -> Odometry:
    header, pose, twist = (fields.get(key, {}) for key in ("header", "pose", "twist"))
    frames = {entry["key"]: entry["value"][0] for entry in header.get("data", [])}
    odometry = Odometry(child_frame_id=frames.get("child_frame_id", ""))
    odometry.header.stamp, odometry.header.frame_id = _time(header.get("stamp", {})), frames.get("frame_id", "")
    _fill(odometry.pose.pose.position, pose.get("position", {}))
    _fill(odometry.pose.pose.orientation, pose.get("orientation", {}), "xyzw")
    _fill(odometry.twist.twist.linear, twist.get("linear", {}))
    _fill(odometry.twist.twist.angular, twist.get("angular", {}))
    return odometry


def scan_from_gazebo(fields: Fields) -> LaserScan:
    scan = LaserScan(ranges=array("f", map(float, fields.get("ranges", []))))  # JSON spells infinity as text
    scan.header.stamp, scan.header.frame_id = _time(fields.get("header", {}).get("stamp", {})), fields.get("frame", "")
    for key in ("angle_min", "angle_max", "range_min", "range_max"):
        setattr(scan, key, float(fields.get(key, 0)))
    scan.angle_increment = float(fields.get("angle_step", 0))
    return scan


def _time(fields: Fields) -> Time:
    return Time(sec=int(fields.get("sec", 0)), nanosec=int(fields.get("nsec", 0)))


def _fill(message: object, fields: Fields, axes: str = "xyz") -> None:
    for axis in axes:
        setattr(message, axis, float(fields.get(axis, 0)))
