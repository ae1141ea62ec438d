"""The pursuers' side: a planner, a pilot for each robot, and the `Team` that joins them in one process."""

from ambush.team.pilot import Pilot
from ambush.team.plan import Order, Plan, Planner, Role, Stage
from ambush.team.state import Conditions, WorldState, captors, observe, others_of

__all__ = [
    "Conditions",
    "Order",
    "Pilot",
    "Plan",
    "Planner",
    "Role",
    "Stage",
    "WorldState",
    "captors",
    "observe",
    "others_of",
]
