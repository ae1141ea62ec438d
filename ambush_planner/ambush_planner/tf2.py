"""TF is optional: ROS 2's wheels have no tf2."""

from importlib.util import find_spec

NEEDS_TF2 = "needs tf2_ros: install it with `sudo apt install ros-jazzy-tf2-ros-py`"


def has_tf2() -> bool:
    return find_spec("tf2_ros") is not None
