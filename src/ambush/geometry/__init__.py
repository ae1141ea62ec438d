"""The map as the method sees it: walls, skeletons, gates, goals, distance tables and capture graphs."""

from ambush.geometry.capture_graph import CaptureGraph
from ambush.geometry.floor import Floor
from ambush.geometry.free_space import FreeSpace
from ambush.geometry.gates import Gate
from ambush.geometry.terrain import Terrain, terrain_for

__all__ = ["CaptureGraph", "Floor", "FreeSpace", "Gate", "Terrain", "terrain_for"]
