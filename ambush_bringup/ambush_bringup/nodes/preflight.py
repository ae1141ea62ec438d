"""`ros2 run ambush_bringup preflight` runs ambush_planner's node."""

from ambush_planner.nodes.preflight import main

__all__ = ["main"]
