"""Evader policies by name. Another package adds one through the entry-point group `ambush.evaders`."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from typing import Protocol

from ambush.compiled import Array
from ambush.plugins import Registry
from ambush.scenario import Scenario
from ambush.sim.evaders.adversary import Adversary
from ambush.sim.evaders.expert import Expert
from ambush.sim.evaders.hider import Hider
from ambush.sim.evaders.paper import Complex, Simple
from ambush.sim.evaders.person import Person
from ambush.sim.evaders.trained import Trained
from ambush.team import WorldState


class EvaderPolicy(Protocol):
    def velocity(self, state: WorldState) -> Array:
        """The (2,) world velocity that it wants. It is given the true state, and keeps to what it can see."""


EvaderFactory = Callable[[Scenario, int, int], EvaderPolicy]  # from the scenario, the evader's index and a seed

BUILT_IN: dict[str, EvaderFactory] = {
    "simple": Simple,
    "complex": Complex,
    "expert": Expert,
    "adversary": Adversary,
    "hider": Hider,
    "person": Person,
    "trained": Trained,
}
EVADERS = Registry[EvaderFactory]("evader", "ambush.evaders", BUILT_IN)


def evader_names() -> list[str]:
    return EVADERS.names()


def make_evader(
    scenario: Scenario, index: int, seed: int = 0, policy: str | EvaderFactory | None = None
) -> EvaderPolicy:
    """The policy for one of the scenario's evaders: its own, unless another is named or given."""
    where = "" if policy else f"{scenario.source}: evaders[{index}].policy: "
    factory = policy if callable(policy) else EVADERS.find(policy or scenario.evaders[index].policy, where)
    return factory(scenario.as_simulated(), index, seed if factory in BUILT_IN.values() else _digest(seed))


def _digest(seed: int) -> int:
    """A plug-in's seed. With the episode's own, it could build a copy of the team and foresee its random choices."""
    return int.from_bytes(hashlib.sha256(f"evader {seed}".encode()).digest()[:4], "big")
