"""`ros2 run ambush_bringup mission` runs ambush_planner's node."""

from ambush_planner.nodes.mission import main

__all__ = ["main"]
