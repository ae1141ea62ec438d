"""The walls and the robots at the start of an episode, in a form that suits every simulator."""

import colorsys
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from ambush.scenario import Pursuer, Robot, Scenario
from ambush.sim import starting_poses
from ambush.team import Conditions

Colour = tuple[float, float, float]

FENCE_THICKNESS = 0.1  # m, all of it outside the boundary
GRID = 0.001  # m; Gazebo merges points closer than 0.1 mm and may then drop the whole wall
POSE_PERIOD_MS = 50  # of simulated time between two reports of a pose: one tick of the controllers
WALL_COLOUR = (0.35, 0.39, 0.45)


@dataclass(frozen=True)
class Wall:
    """A solid, which may be concave and have holes."""

    name: str
    shape: Polygon
    obstacle: str | None = None  # the named obstacle that it is a part of

    @property
    def centre(self) -> np.ndarray:
        """The middle of its bounding box."""
        return np.reshape(self.shape.bounds, (2, 2)).mean(axis=0)

    @property
    def extent(self) -> np.ndarray:
        return np.ptp(np.reshape(self.shape.bounds, (2, 2)), axis=0)

    @property
    def rings(self) -> list[np.ndarray]:
        """The outline and then the holes, each (K, 2) from the centre and not closed."""
        return [shapely.get_coordinates(ring)[:-1] - self.centre for ring in shapely.get_rings(self.shape)]


@dataclass(frozen=True)
class Vehicle:
    """A robot at its start."""

    robot: Robot
    pose: np.ndarray  # x, y, heading
    colour: Colour


@dataclass(frozen=True)
class Layout:
    """All that a world file holds."""

    walls: list[Wall]  # the fence round the boundary comes first
    vehicles: list[Vehicle]
    wall_height: float

    @property
    def lidars(self) -> list[Pursuer]:
        """The robots that have one."""
        return [v.robot for v in self.vehicles if isinstance(v.robot, Pursuer) and v.robot.lidar]


def lay_out(scenario: Scenario, seed: int) -> Layout:
    """The scenario at time zero, with the starts that the built-in simulator draws from `seed`."""
    colours = _shades(len(scenario.pursuers), 0.62, 0.36) + _shades(len(scenario.evaders), 0.0, 0.12)
    poses = starting_poses(scenario, seed)
    return Layout(
        walls=_walls(scenario.as_simulated()),
        vehicles=[Vehicle(*parts) for parts in zip(scenario.robots, poses, colours, strict=True)],
        wall_height=wall_height(scenario),
    )


def wall_height(scenario: Scenario) -> float:
    return max(0.3, *(2 * robot.radius for robot in scenario.robots))


def obstacle_walls(scenario: Scenario, index: int) -> list[Wall]:
    """The parts of the scenario's obstacle with this index."""
    obstacle = scenario.workspace.obstacles[index]
    return _parts(f"obstacle-{obstacle.name or index}", obstacle.shape(), obstacle.name)


def numbers(*values: float) -> str:
    """Values for a world file. Stage reads no exponent, so they are fixed-point."""
    return " ".join(np.format_float_positional(round(float(value), 6) + 0.0, trim="-") for value in values)


def _walls(scenario: Scenario) -> list[Wall]:
    boundary = Polygon(scenario.workspace.boundary)
    outline = boundary.buffer(FENCE_THICKNESS, join_style="mitre", mitre_limit=2)
    walls = _parts("fence", outline.difference(boundary))
    removed = Conditions.initial(scenario).removed
    for index, obstacle in enumerate(scenario.workspace.obstacles):
        if obstacle.name not in removed:
            walls += obstacle_walls(scenario, index)
    return walls


def _parts(name: str, solid: shapely.Geometry, obstacle: str | None = None) -> list[Wall]:
    # A robot's name never holds a hyphen, so it cannot clash with a wall's.
    return [Wall(f"{name}-{index}", part, obstacle) for index, part in enumerate(_on_grid(solid))]


def _on_grid(solid: shapely.Geometry) -> list[Polygon]:
    """The solid with its corners on the grid."""
    snapped = shapely.set_precision(solid, GRID)
    if not snapped.buffer(GRID).covers(solid):  # a part thinner than the grid has vanished, yet it blocks the way
        snapped = shapely.set_precision(solid.buffer(GRID, join_style="mitre", mitre_limit=1), GRID)
    return list(shapely.get_parts(snapped))


def _shades(count: int, first_hue: float, last_hue: float) -> list[Colour]:
    return [colorsys.hsv_to_rgb(hue, 0.85, 0.85) for hue in np.linspace(first_hue, last_hue, count)]
