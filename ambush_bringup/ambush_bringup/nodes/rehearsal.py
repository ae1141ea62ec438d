"""`ros2 run ambush_bringup rehearsal` runs ambush_sim's node."""

from ambush_sim.nodes.rehearsal import main

__all__ = ["main"]
