"""The search's settings.

Times are in *paces*: the time in which an average pursuer drives a metre. So one tuning serves robots
at 1 m/s and at 0.1 m/s.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class CorralWeights(NamedTuple):
    """What shapes a pursuer's potential in `corral`. `benchmarks/tune_corral.py` fits these. Lengths are in metres."""

    # The evader's ground: its share of the places that it would reach first.
    ground: float = 12.0  # the weight of that share's logarithm
    least_ground: float = 0.05  # added to the share, so that the last of it does not outweigh all else
    slowness: float = 2.15  # stretches the evader's travel times, since it must go round the pursuers
    head_start: float = 0.87  # paces taken off them
    full_lead: float = 1.35  # a place that it reaches this many paces sooner is wholly its own
    horizon: float = 13.0  # ground this far from it counts for nothing
    lead: float = 1.1  # paces for which its course is drawn out
    commitment: float = 0.48  # how far toward its own aim a team-mate is taken to be

    # The price of a place.
    range_now: float = -0.55  # for each metre to the evader
    range_ahead: float = 1.1  # for each metre to where it is heading
    lagging: float = 0.14  # added to `range_now` for each metre by which the pursuer trails the nearest one
    crowding: float = 2.0  # for standing by a team-mate
    elbow_room: float = 1.7  # the distance that halves it
    same_side: float = 0.8  # times the cosine of the angle to a team-mate, as the evader sees it
    following: float = 0.66  # for each metre shared with a nearer team-mate's way to the evader
    exposure: float = 0.2  # for standing in the evader's view
    open_ground: float = 1.5  # taken off for standing in the open, from where it can turn either way

    # Choosing.
    constancy: float = 0.14  # the slope that a change of direction must gain
    patience: float = 0.55  # the uphill slope at which it waits instead
    strike_range: float = 1.2  # beyond its capture radius
    strike_notice: float = 0.5  # paces of an oncoming evader's travel that are added to that


@dataclass(frozen=True)
class Tuning:
    nodes: int = 32  # tree nodes in one search
    visits_per_node: float = 3.2  # evaluations in one search, for each of those nodes
    rollouts: int = 4  # in one evaluation, each against another surrogate
    depth: int = 2  # assignments in a row
    edge: float = 1.6  # paces for which an assignment runs before the next one in the tree
    horizon: float = 6.0  # paces, on a map of 100 square metres; it grows with the map
    exploration: float = 0.055  # UCT's constant
    loyalty: float = 0.02  # the gain in reward for which the current plan is given up
    interval: float = 0.2  # the longest time between searches, in paces
    spread: float = 0.2  # paces over which a search's work is spread
    strike_range: float = 1.0  # m beyond its capture radius at which a pursuer leaves its post
    rhos: tuple[float, ...] = (0.0, 0.5, 1.0)
    corral: CorralWeights = field(default_factory=CorralWeights)
    hiders: bool = True
    adapt: bool = True  # weigh the surrogates by how well they foretold the evader's moves
    literal: bool = False  # the paper's random-walk surrogate, area reward, random expansion and joint stage II


TUNED = Tuning()
PAPER = Tuning(
    nodes=20,
    visits_per_node=2.0,
    rollouts=3,
    horizon=9.0,
    strike_range=0.6,
    interval=5.0,
    spread=0.0,
    loyalty=0.0,
    adapt=False,
    literal=True,
    exploration=0.7,
    rhos=(0.0, 0.25, 0.5, 0.75, 1.0),
)
