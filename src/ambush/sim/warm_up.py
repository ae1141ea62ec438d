"""Compiling or loading kernels beforehand, so that no tick of a real pursuit waits for one."""

from __future__ import annotations

from functools import cache

import numpy as np

from ambush.geometry import terrain_for
from ambush.motion import Drive
from ambush.perception import warm_up_perception
from ambush.scenario import Scenario
from ambush.sim.evaders import make_evader
from ambush.team import Order, Pilot, Plan, Role, Stage, WorldState, make_planner

TINY = {
    "workspace": {
        "boundary": [[0, 0], [3, 0], [3, 2], [0, 2]],
        "obstacles": [{"polygon": [[1.4, 0.6], [1.6, 0.6], [1.6, 1.4], [1.4, 1.4]]}],
    },
    "pursuers": [{"name": "p0"}, {"name": "p1"}],
    "evaders": [{"name": "e0"}],
    "search": {"nodes": 8},
}
STARTS = np.array([[0.3, 1.0], [2.7, 0.2]]), np.array([[2.7, 1.6]])


def warm_up(planning: bool = True) -> None:
    """Play a few ticks on a tiny map. A process that makes no tree search can leave `planning` out."""
    _warm_up_pilots()
    if planning:
        _warm_up_search()


@cache
def _warm_up_pilots() -> None:
    scenario = Scenario.model_validate(TINY)
    pursuers, evaders = STARTS
    plan = Plan(0.0, (Order(Role.ATTACKER, (2.7, 1.6), stage=Stage.SWEEP),) * 2)
    for index in range(2):
        Pilot(scenario, index).velocity(plan, WorldState(0.0, pursuers, evaders))
    workspace = terrain_for(scenario).workspace
    workspace.visible_region(evaders[0], workspace.clearance(evaders[0]))


@cache
def _warm_up_search() -> None:
    planner = make_planner("hmcts", Scenario.model_validate(TINY))
    for t in (0.0, 0.25, 0.5):
        planner.plan(WorldState(t, *STARTS))


def warm_up_all() -> None:
    """Also the kernels of `expert`, differential robots and scans, which a process otherwise compiles at first use."""
    warm_up()
    warm_up_perception(Scenario.model_validate(TINY))
    scenario = Scenario.model_validate(
        TINY | {"pursuers": [{"name": f"p{k}", "model": "differential"} for k in (0, 1)]}
    )
    make_evader(scenario, 0, 0, "expert").velocity(WorldState(0.0, *STARTS))
    drive = Drive(scenario, 0)
    for t in (0.0, 0.05):
        drive.observe(t, [[0.3, 1.0, 0.0], [2.7, 0.2, 0.0], [2.7, 1.6, 0.0]])
        drive.command(np.ones(2), terrain_for(scenario))
