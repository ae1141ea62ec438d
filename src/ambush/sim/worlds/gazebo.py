"""A world for Gazebo Harmonic, and the ros_gz_bridge configuration that goes with it."""

import xml.etree.ElementTree as ET

import numpy as np
import yaml

from ambush.sim.worlds.gazebo_robot import TYRE_FRICTION, command_topic, pose_topic, robot_model
from ambush.sim.worlds.layout import GRID, WALL_COLOUR, Layout, numbers
from ambush.sim.worlds.sdf import at, collision, element, leaf, system, visual

SDF_VERSION = "1.9"  # the newest that Debian's validator reads
STEP = 0.01  # s
NUDGE = GRID / 10
FLOOR_COLOUR = (0.9, 0.91, 0.93)


def gazebo_world(layout: Layout) -> str:
    """The text of one SDF file that needs no other."""
    physics = element("physics", name="real-time", max_step_size=STEP, real_time_factor=1)
    physics.set("type", "dart")
    sun = element("light", name="the-sun", diffuse=(0.8, 0.8, 0.8, 1), direction=(-0.3, 0.2, -0.9), cast_shadows="true")
    sun.set("type", "directional")
    world = element(
        "world",
        physics,
        *(system(library) for library in ("physics", "user-commands", "scene-broadcaster")),
        sun,
        _arena(layout),
        *(robot_model(vehicle) for vehicle in layout.vehicles),
        name="ambush",
    )
    root = ET.Element("sdf", version=SDF_VERSION)
    root.append(world)
    ET.indent(root)
    return ET.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def bridge_config(layout: Layout) -> str:
    """The topics that ros_gz_bridge carries. On the ROS side they have the names that stage_ros2 gives them."""
    # The clock ticks at every physics step, so it is only carried while somebody listens.
    entries = [_entry("/clock", "/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS") | {"lazy": True}]
    for robot in (vehicle.robot for vehicle in layout.vehicles):
        entries += [
            _entry(f"{robot.name}/cmd_vel", command_topic(robot), "geometry_msgs", "Twist", "ROS_TO_GZ"),
            _entry(f"{robot.name}/ground_truth", pose_topic(robot), "nav_msgs", "Odometry", "GZ_TO_ROS"),
        ]
    return yaml.safe_dump(entries, sort_keys=False)


def _entry(ros_topic: str, gz_topic: str, package: str, message: str, direction: str) -> dict[str, object]:
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }


def _arena(layout: Layout) -> ET.Element:
    """The floor and the walls. They share one link, because every link costs time at every step."""
    fence = layout.walls[0]
    floor = [element("plane", normal=(0, 0, 1), size=tuple(fence.extent))]
    link = element(
        "link",
        collision("floor", at(*fence.centre), floor, friction=TYRE_FRICTION),
        visual("floor", at(*fence.centre), floor, FLOOR_COLOUR),
        name="solids",
    )
    for wall in layout.walls:
        outlines = [_polyline(ring, layout.wall_height) for ring in wall.rings]
        link.append(collision(wall.name, at(*wall.centre), outlines, friction=0))
        link.append(visual(wall.name, at(*wall.centre), outlines, WALL_COLOUR))
    return element("model", link, name="the-arena", static="true")


def _polyline(ring: np.ndarray, height: float) -> ET.Element:
    # To tell a triangle from a hole, Gazebo casts a level ray from its middle. A ray through a corner may be
    # miscounted, and then the whole wall is left out. Corners on a grid invite that, so each is nudged off it.
    x, y = ring.T
    nudged = y + NUDGE * np.sin(12_989.8 * x + 78_233.0 * y)
    points = (leaf("point", f"{numbers(across)} {up:.12f}") for across, up in zip(x, nudged, strict=True))
    return element("polyline", *points, height=height)
