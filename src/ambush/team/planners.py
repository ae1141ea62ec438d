"""Planners by name. Another package adds one through the entry-point group `ambush.planners`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name

from ambush.plugins import Registry
from ambush.scenario import Scenario
from ambush.search import PAPER
from ambush.team.chase import Chase
from ambush.team.plan import Planner
from ambush.team.strategist import Strategist

PlannerFactory = Callable[[Scenario, int], Planner]


def _baseline(place: str) -> PlannerFactory:
    """Imported on first use, since every ROS node imports this module."""
    return lambda scenario, seed: resolve_name(f"ambush.team.baselines.{place}")(scenario, seed)


PLANNERS = Registry[PlannerFactory](
    "planner",
    "ambush.planners",
    {
        "hmcts": Strategist,
        "paper": partial(Strategist, tuning=PAPER),
        "chase": Chase,
        "shooting": _baseline("shooting:Shooting"),
        "analytic": _baseline("analytic:Analytic"),
        "geometric": _baseline("geometric:Geometric"),
        "rl": _baseline("rl:Learned"),
    },
)


def planner_names() -> list[str]:
    return PLANNERS.names()


def make_planner(name: str | PlannerFactory, scenario: Scenario, seed: int = 0) -> Planner:
    """The planner of that name. A factory may stand in for the name."""
    return (PLANNERS.find(name) if isinstance(name, str) else name)(scenario, seed)
