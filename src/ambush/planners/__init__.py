"""The planners, in a folder or file for each public name."""

import numpy as np

from ambush.compiled import Array
from ambush.team import Planner


def limit_search_time(planner: Planner, share: float) -> None:
    """Let the planner's searches take at most this share of the wall time. Call it before the first plan.

    A planner opts in with a method of the same name. Any other is left as it is.
    """
    if limit := getattr(planner, "limit_search_time", None):
        limit(share)


def carry_over(earlier: Planner, planner: Planner) -> None:
    """Let a new round's planner keep what the last one learnt of the same evaders. Call it before the first plan.

    A planner opts in with a method `inherit(earlier)`.
    """
    if inherit := getattr(planner, "inherit", None):
        inherit(earlier)


def whereabouts(planner: Planner) -> Array:
    """(K, 3): the x, y and radius of discs on the ground where an evader that is not seen may be.

    A planner opts in with a method of the same name.
    """
    return method() if (method := getattr(planner, "whereabouts", None)) else np.empty((0, 3))
