"""What the user asks: which robots, on which map, against which evader, and how surely."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import count, cycle, islice

from ambush.advice.places import starting_places
from ambush.scenario import Evader, Pursuer, Scenario, validate
from ambush.scenario.bases import BASES

STRONGEST_POLICY = "adversary"
FEWEST_EPISODES, MISSES_IN_BUDGET = 40, 5  # the default budget lets a team at the wanted rate miss five times
LONG_EPISODE = 180.0  # s; a longer time limit halves the default budget


@dataclass(frozen=True)
class Question:
    """`scenario` gives the map, the clock, the evaders and the kinds of pursuer, which a team takes in turn."""

    scenario: Scenario
    rate: float = 0.95  # the share of episodes that must end in a capture
    most_pursuers: int = 10
    most_episodes: int | None = None  # for one size of team
    planner: str = "hmcts"
    first_seed: int = 0

    @property
    def seeds(self) -> range:
        """All that one size of team may play."""
        misses = MISSES_IN_BUDGET / 2 if self.scenario.time_limit > LONG_EPISODE else MISSES_IN_BUDGET
        usual = max(FEWEST_EPISODES, math.ceil(misses / (1 - self.rate) - 1e-6))
        return range(self.first_seed, self.first_seed + (self.most_episodes or usual))

    def scenario_for(self, size: int) -> Scenario:
        """A team of this size at its starting places, against the strongest evader. Nobody joins or fails."""
        scenario = self.scenario
        taken = {robot.name for robot in scenario.robots}
        names = [pursuer.name for pursuer in scenario.pursuers]
        names += islice((name for k in count(len(names)) if (name := f"p{k}") not in taken), size)
        team = zip(cycle(scenario.pursuers), names, starting_places(scenario, size).tolist(), strict=False)
        changes = {
            "pursuers": [kind.model_dump() | {"name": name, "start": place} for kind, name, place in team],
            "evaders": [evader.model_dump() | {"policy": STRONGEST_POLICY} for evader in scenario.evaders],
            "events": [event for event in scenario.events if event.kind in ("appear", "vanish")],
        }
        return validate(Scenario, dict(scenario) | changes, scenario.source).with_source(scenario.source)


def with_robots(
    scenario: Scenario,
    base: str | None = None,
    speed: float | None = None,
    evader_speed: float | None = None,
    view: str | None = None,
    sight: float | None = None,
) -> Scenario:
    """The scenario with other robots. The evaders keep their ratio of speed.

    Unless the scenario or `view` says otherwise, an evader sees everything, and is of the size of a new base.
    """
    sizes = [
        BASES[base].radius if base and not (evader.base or "radius" in evader.model_fields_set) else evader.radius
        for evader in scenario.evaders
    ]
    pursuers = [_on_base(pursuer, base, scenario, max(sizes)) if base else pursuer for pursuer in scenario.pursuers]
    if speed:
        pursuers = [validate(Pursuer, p.keys_with(speed=speed), "--speed") for p in pursuers]
    if sight:
        pursuers = [_with_sight(pursuer, sight) for pursuer in pursuers]
    faster = max(p.speed for p in pursuers) / max(p.speed for p in scenario.pursuers)
    evaders = []
    for evader, radius in zip(scenario.evaders, sizes, strict=True):
        changes = {
            "speed": evader_speed or float(f"{evader.speed * faster:.6g}"),
            "radius": radius,
            "view": view or (evader.view if "view" in evader.model_fields_set else "global"),
        }
        evaders.append(validate(Evader, evader.keys_with(**changes), "--evader-speed"))
    return scenario.model_copy(update={"pursuers": tuple(pursuers), "evaders": tuple(evaders)})


def _on_base(pursuer: Pursuer, base: str, scenario: Scenario, evader_radius: float) -> Pursuer:
    """The preset's figures, with what the scenario says that is not about the body."""
    own = {"name", "start", "heading", "sight", "lidar", "keep_distance", "capture_radius"}
    keys = pursuer.model_dump(include=own, exclude_unset=True) | {"base": base}
    old_radius = max(evader.radius for evader in scenario.evaders)
    if (pursuer.base or pursuer.keep_distance) and pursuer.capture_radius == _usual_reach(pursuer, old_radius):
        del keys["capture_radius"]  # it was filled in, and not stated
    new = validate(Pursuer, keys, "--base")
    return new if "capture_radius" in keys else new.changed(capture_radius=_usual_reach(new, evader_radius))


def _usual_reach(pursuer: Pursuer, evader_radius: float) -> float:
    return max(Pursuer(name=pursuer.name, base=pursuer.base).capture_radius, pursuer.reach_for(evader_radius))


def _with_sight(pursuer: Pursuer, sight: float) -> Pursuer:
    """A lidar gets this range. Without one, the pursuer notices an evader within it along any clear line."""
    keys = (
        {"lidar": pursuer.lidar.model_dump() | {"range": sight}, "sight": None} if pursuer.lidar else {"sight": sight}
    )
    return validate(Pursuer, pursuer.model_dump() | keys, "--sight")
