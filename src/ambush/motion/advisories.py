"""Warnings about robots that are too sluggish for their map or their time limit, or cannot do what is asked."""

from __future__ import annotations

import math

import numpy as np

from ambush.geometry import terrain_for
from ambush.motion.differential import Limits, limits_of, safe_speed, stopping_distance
from ambush.scenario import Scenario

CROSSINGS = 2.0  # of the arena: about the least that a pursuer drives in a pursuit
# Metres short of an evader's rim, or of `keep_distance`, at which the controller and the last gate may stop a pursuer.
STAND_OFF = {"point": 0.025, "unicycle": 0.025, "double-integrator": 0.025, "differential": 0.1}


def warnings_on(scenario: Scenario) -> list[str]:
    return [*braking_warnings(scenario), *reach_warnings(scenario), *blind_side_warnings(scenario)]


def reach_warnings(scenario: Scenario) -> list[str]:
    """One sentence for each evader that some pursuers may not drive near enough to capture."""
    found = []
    for evader in scenario.evaders:
        nearest = {
            p: max(p.radius + evader.radius, p.keep_distance or 0.0) + STAND_OFF[p.model] for p in scenario.pursuers
        }
        if short := [pursuer for pursuer, metres in nearest.items() if pursuer.capture_radius < metres]:
            needed = max(nearest[pursuer] for pursuer in short)
            found.append(
                f"{', '.join(pursuer.name for pursuer in short)}: the last gate may stop the robot before "
                f"{evader.name} is within its capture_radius; make that at least {needed:.3g} m"
            )
    return found


def blind_side_warnings(scenario: Scenario) -> list[str]:
    """A scan guards a robot only where it looks."""
    found = []
    for pursuer in scenario.pursuers:
        may_reverse = pursuer.model != "unicycle" and pursuer.reverse_speed != 0
        if pursuer.lidar and pursuer.lidar.field_of_view < 0.95 * math.tau and may_reverse:
            found.append(
                f"{pursuer.name}: its lidar does not see all round, and it may drive where it cannot see; "
                "give a differential robot reverse_speed: 0"
            )
    return found


def braking_warnings(scenario: Scenario) -> list[str]:
    """One sentence for each trouble, naming the robots that have it and the keys to change."""
    alike: dict[Limits, list[str]] = {}
    for robot in scenario.robots:
        if robot.model == "differential":
            alike.setdefault(limits_of(robot, scenario.dt), []).append(robot.name)
    if not alike:
        return []
    terrain, pursuers = terrain_for(scenario), {pursuer.name for pursuer in scenario.pursuers}
    passage = float(np.median([gate.width for gate in terrain.gates])) if terrain.gates else math.inf
    found, across = [], math.sqrt(terrain.workspace.free.area)
    for limits, names in alike.items():
        lag, who = limits.delay + limits.command_timeout, ", ".join(names)
        braking = stopping_distance(limits.speed, limits.acceleration, lag)
        cornering = min(safe_speed(passage, limits.acceleration, lag), limits.speed)
        if braking > passage:
            found.append(
                f"{who}: stopping from {limits.speed:g} m/s takes {braking:.2f} m, but the median passage is "
                f"{passage:.2f} m wide, so corners are taken at {cornering:.2f} m/s or less; see acceleration and delay"
            )
        needed = CROSSINGS * (across / cornering + cornering / limits.acceleration + lag)
        if pursuers & set(names) and needed > scenario.time_limit:
            found.append(
                f"{who}: crossing the arena and back takes about {needed:.0f} s, "
                f"which is more than the time_limit of {scenario.time_limit:g} s"
            )
    return found
