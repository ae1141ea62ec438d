"""The scenario format: its models, its reader and the bundled scenes."""

from ambush.scenario.errors import InputError, KeyFault, suggest, validate
from ambush.scenario.lidar import Bystander, Lidar, Mount
from ambush.scenario.loading import load_scenario, scene_names
from ambush.scenario.model import Event, Scenario, Search
from ambush.scenario.reading import read_yaml
from ambush.scenario.robots import Evader, Pursuer, Robot
from ambush.scenario.workspace import Arc, Circle, Obstacle, Workspace

__all__ = [
    "Arc",
    "Bystander",
    "Circle",
    "Evader",
    "Event",
    "InputError",
    "KeyFault",
    "Lidar",
    "Mount",
    "Obstacle",
    "Pursuer",
    "Robot",
    "Scenario",
    "Search",
    "Workspace",
    "load_scenario",
    "read_yaml",
    "scene_names",
    "suggest",
    "validate",
]
