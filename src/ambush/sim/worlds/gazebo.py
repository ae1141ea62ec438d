"""A world for Gazebo Harmonic or Ionic, and the bridge's configuration that goes with it."""

import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import yaml

from ambush.sim.worlds.gazebo_robot import command_topic, pose_topic, robot_model, scan_topic, tyre_friction
from ambush.sim.worlds.gazebo_window import window
from ambush.sim.worlds.layout import GRID, WALL_COLOUR, Layout, Wall, numbers
from ambush.sim.worlds.sdf import at, collision, element, leaf, system, visual

WORLD = "ambush"
SDF_VERSION = "1.9"  # the newest that Debian's validator reads
STEP = 0.01  # s
LOCKSTEP_SPEED = 3  # times real time, while stepping. The rest of each tick is left for the nodes.
NUDGE = GRID / 10
FLOOR_COLOUR = (0.9, 0.91, 0.93)


def gazebo_world(layout: Layout, lockstep: bool = False) -> str:
    """The text of one SDF file that needs no other. With `lockstep`, it is for a client that steps and paces it."""
    physics = element("physics", name="steps", max_step_size=STEP, real_time_factor=LOCKSTEP_SPEED if lockstep else 1)
    physics.set("type", "dart")
    x, y = layout.walls[0].centre
    below_floor = at(x, y, -1)  # which hides the symbol that the window draws for a light
    sun = element("light", below_floor, name="the-sun", diffuse=(0.6, 0.6, 0.6, 1), direction=(-0.3, 0.2, -0.9))
    sun.set("type", "directional")
    named = groupby((wall for wall in layout.walls if wall.obstacle), lambda wall: wall.obstacle or "")
    world = element(
        "world",
        physics,
        *(system(library) for library in ("physics", "user-commands", "scene-broadcaster")),
        *([system("sensors", render_engine="ogre2")] if layout.lidars else []),
        element("gz:policies", include_gui_default_plugins="false"),  # or Ionic would add its panels
        window(layout, clock_panels=not lockstep),
        element("scene", grid="false", origin_visual="false", shadows="false"),
        sun,
        _arena(layout),
        *(_obstacle(name, walls, layout.wall_height) for name, walls in named),
        *(robot_model(vehicle, layout.wall_height if layout.lidars else None) for vehicle in layout.vehicles),
        name=WORLD,
    )
    return _document(world)


def obstacle_file(name: str, walls: Iterable[Wall], height: float) -> str:
    """The text of an SDF file with one named obstacle, to add to a running world."""
    return _document(_obstacle(name, walls, height))


def obstacle_model_name(name: str) -> str:
    return f"obstacle-{name}"


def bridge_config(layout: Layout) -> str:
    """The topics that the bridge carries. On the ROS side they have the names that stage_ros2 gives them."""
    # The clock ticks at every physics step, so it is only carried while somebody listens.
    entries = [_entry("/clock", "/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS") | {"lazy": True}]
    for robot in (vehicle.robot for vehicle in layout.vehicles):
        entries += [
            _entry(f"{robot.name}/cmd_vel", command_topic(robot), "geometry_msgs", "Twist", "ROS_TO_GZ"),
            _entry(f"{robot.name}/ground_truth", pose_topic(robot), "nav_msgs", "Odometry", "GZ_TO_ROS"),
        ]
    entries += [_entry(f"{p.name}/scan", scan_topic(p), "sensor_msgs", "LaserScan", "GZ_TO_ROS") for p in layout.lidars]
    return yaml.safe_dump(entries, sort_keys=False)


def _entry(ros_topic: str, gz_topic: str, package: str, message: str, direction: str) -> dict[str, object]:
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }


def _document(content: ET.Element) -> str:
    root = ET.Element("sdf", {"version": SDF_VERSION, "xmlns:gz": "http://gazebosim.org/schema"})
    root.append(content)
    ET.indent(root)
    return ET.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _arena(layout: Layout) -> ET.Element:
    """The floor and the walls with no name. They share one link, because every link costs time at every step."""
    fence = layout.walls[0]
    floor = [element("plane", normal=(0, 0, 1), size=tuple(fence.extent))]
    # A contact has the lesser of its two frictions.
    friction = max(tyre_friction(vehicle.robot) for vehicle in layout.vehicles)
    link = element(
        "link",
        collision("floor", at(*fence.centre), floor, friction),
        visual("floor", at(*fence.centre), floor, FLOOR_COLOUR),
        *_solids((wall for wall in layout.walls if not wall.obstacle), layout.wall_height),
        name="solids",
    )
    return element("model", link, name="the-arena", static="true")


def _obstacle(name: str, walls: Iterable[Wall], height: float) -> ET.Element:
    """A model of its own, so that it can be removed."""
    link = element("link", *_solids(walls, height), name="solids")
    return element("model", link, name=obstacle_model_name(name), static="true")


def _solids(walls: Iterable[Wall], height: float) -> Iterator[ET.Element]:
    for wall in walls:
        outlines = [_polyline(ring, height) for ring in wall.rings]
        yield collision(wall.name, at(*wall.centre), outlines, friction=0)
        yield visual(wall.name, at(*wall.centre), outlines, WALL_COLOUR)


def _polyline(ring: np.ndarray, height: float) -> ET.Element:
    # To tell a triangle from a hole, Gazebo casts a level ray from its middle. A ray through a corner may be
    # miscounted, and then the whole wall is left out. Corners on a grid invite that, so each is nudged off it.
    x, y = ring.T
    nudged = y + NUDGE * np.sin(12_989.8 * x + 78_233.0 * y)
    points = (leaf("point", f"{numbers(across)} {up:.12f}") for across, up in zip(x, nudged, strict=True))
    return element("polyline", *points, height=height)
