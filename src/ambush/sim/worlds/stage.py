"""A world for Stage, whose files are in metres and degrees."""

import math

import numpy as np

from ambush.sim.worlds.layout import POSE_PERIOD_MS, WALL_COLOUR, Layout, Vehicle, Wall, numbers

WINDOW = 700  # pixels
ROBOT_HEIGHT = 0.2  # m
ROBOT_SIDES = 16  # a multiple of four, so that the polygon's bounding box is the disc's


def stage_world(layout: Layout) -> str:
    """The text of one .world file that needs no other."""
    fence = layout.walls[0]
    # Stage finds collisions on a grid, so a robot is stopped up to two cells short of a wall.
    cell = np.clip(min(vehicle.robot.radius for vehicle in layout.vehicles) / 20, 0.001, 0.02)
    window = [
        f"size [{WINDOW} {WINDOW}]",
        f"center [{numbers(*fence.centre)}]",
        f"scale {numbers(0.85 * WINDOW / fence.extent.max())}",
        "show_grid 0",
    ]
    lines = [
        f"resolution {numbers(cell)}",
        f"interval_sim {POSE_PERIOD_MS}",
        "confirm_on_quit 0",
        *_entity("window", window),
        *(line for wall in layout.walls for line in _wall(wall, layout.wall_height)),
        *(line for vehicle in layout.vehicles for line in _robot(vehicle)),
    ]
    return "\n".join(lines) + "\n"


def _wall(wall: Wall, height: float) -> list[str]:
    # Stage centres a model's blocks on its pose and stretches them to its size. Their own bounding box undoes that.
    properties = [
        f'name "{wall.name}"',
        f"pose [{numbers(*wall.centre, 0, 0)}]",
        f"size [{numbers(*wall.extent, height)}]",
        f"color_rgba [{numbers(*WALL_COLOUR, 1)}]",
        "gui_move 0",
        *(line for ring in wall.rings for line in _block(ring, height)),
    ]
    return _entity("model", properties)


def _robot(vehicle: Vehicle) -> list[str]:
    robot, (x, y, heading) = vehicle.robot, vehicle.pose
    angles = np.arange(ROBOT_SIDES) * math.tau / ROBOT_SIDES
    turn_rate = math.degrees(robot.turn_rate)
    properties = [
        f'name "{robot.name}"',
        f"pose [{numbers(x, y, 0, math.degrees(heading))}]",
        f"size [{numbers(2 * robot.radius, 2 * robot.radius, ROBOT_HEIGHT)}]",
        f"color_rgba [{numbers(*vehicle.colour, 1)}]",
        'drive "diff"',
        f"update_interval {POSE_PERIOD_MS}",  # or a command would wait up to 100 ms
        'localization "gps"',
        "localization_origin [0 0 0 0]",
        f"velocity_bounds [{numbers(-robot.speed, robot.speed, 0, 0, 0, 0, -turn_rate, turn_rate)}]",
        "gui_nose 1",
        *_block(robot.radius * np.column_stack([np.cos(angles), np.sin(angles)]), ROBOT_HEIGHT),
    ]
    return _entity("position", properties)


def _block(ring: np.ndarray, height: float) -> list[str]:
    points = [f"point[{index}] [{numbers(*point)}]" for index, point in enumerate(ring)]
    return _entity("block", [f"points {len(ring)}", *points, f"z [0 {numbers(height)}]"])


def _entity(kind: str, lines: list[str]) -> list[str]:
    return [f"{kind} (", *(f"  {line}" for line in lines), ")"]
