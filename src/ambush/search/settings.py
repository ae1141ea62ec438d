"""The search's settings.

Times are in *paces*: the time in which an average pursuer drives a metre. So one set of values serves robots at 1 m/s
and at 0.1 m/s. The planner rescales a map that is far larger or smaller than the paper's, so the same holds for size.
"""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The first six are keys of a scenario's `search`."""

    nodes: int = 7  # choices in one search, the current one included
    rollouts: int = 16  # that the best of them plays, each against another surrogate
    horizon: float = 3.5  # paces, on a map of 100 square metres; it grows with the map
    interval: float = 0.45  # paces between searches' starts, unless a trigger fires first
    confidence: float = 1.0  # standard errors by which a new choice must win
    order: str = "likeliest"  # in which the paper's tree is expanded, or else "random"

    duration: float = 0.3  # paces over which a usual search's work is spread
    wall_time_share: float = math.inf  # the most wall time that searches take for each second of the pursuit
    surrogate_mix: tuple[float, ...] = (0.45, 0.3, 0.08, 0.17, 0.0)  # of `surrogate.KINDS`, before any is adapted
    # A factor on steerers' likelihood. Keeping one's course predicts any evader's next move, and only a steerer's later
    # ones, so they would crowd out the surrogates that plan.
    steerer_discount: float = 0.8
    rhos: tuple[float, ...] = (0.0, 0.5, 1.0)  # the weights that a role's cost map may have
    jitter: float = 0.06  # m by which rollouts' starts differ, so that a move cannot win by an exact coincidence
    hiders: bool = True
    joint_closing: bool = False  # attackers wait at their posts until all pursuers have arrived


TUNED = Settings()
