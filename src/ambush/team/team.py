"""One planner and its pilots, in one process."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ambush.compiled import Array
from ambush.motion import Drive
from ambush.perception import Percept, Perception, RawScan, read_scans
from ambush.scenario import Scenario
from ambush.team.pilot import Pilot
from ambush.team.plan import Plan
from ambush.team.registry import PlannerFactory, make_planner
from ambush.team.state import Conditions, WorldState, captors, observe, poses_on_field


class Team:
    """`plan` is the latest plan, and `planning_seconds` the wall time spent on all of them.

    `faults` has a sentence for each pursuer, by name, that `commands` has stopped for. `percept` is what the latest
    scans showed, or None without scans.
    """

    def __init__(self, scenario: Scenario, seed: int = 0, planner: str | PlannerFactory = "hmcts") -> None:
        self.scenario = scenario
        self.plan = Plan(0.0, ())
        self.planning_seconds = 0.0
        self._planner = make_planner(planner, scenario, seed)
        self._pilots = [Pilot(scenario, index) for index in range(len(scenario.pursuers))]
        self.faults: dict[str, str] = {}
        self.percept: Percept | None = None
        self._disobeyed: dict[str, str] = {}
        self._perception: Perception | None = None
        self._judged: WorldState | None = None
        self._drives: list[Drive] = []
        self._commanded_at = math.inf

    def step(
        self,
        t: float,
        pursuers: ArrayLike,
        evaders: ArrayLike,
        *,
        headings: ArrayLike | None = None,
        conditions: Conditions | None = None,
    ) -> Array:
        """The (N, 2) velocities in m/s, given the time in s and (N, 2) and (M, 2) positions in m.

        `headings` (N + M,) help to plan for unicycles. Without `conditions`, the team follows the scenario's
        events by the clock and, where there are several evaders, judges captures itself. An evader that is
        not seen may be given as NaN. If a pursuer's position is not finite, everyone stops.
        """
        scenario = self.scenario
        state = self._state(
            t,
            _shaped("pursuers", pursuers, (len(scenario.pursuers), 2)),
            _shaped("evaders", evaders, (len(scenario.evaders), 2)),
            None if headings is None else _shaped("headings", headings, (len(scenario.robots),)),
            conditions,
        )
        known = self._replan(state)
        return np.array([pilot.velocity(self.plan, known) for pilot in self._pilots])

    def commands(
        self,
        t: float,
        poses: ArrayLike,
        *,
        conditions: Conditions | None = None,
        scans: Sequence[RawScan | None] | None = None,
    ) -> Array:
        """What goes on each pursuer's `cmd_vel`: (N, 3) forward and sideways in m/s, and turn in rad/s.

        Call it every `dt` in place of `step`, with the (N + M, 3) x, y and heading of the pursuers and then the
        evaders, and send all that it returns: the last gate counts on that. If a pursuer does not move as it was
        told, everyone stops until `resume`.

        `scans` has, for each pursuer, None or a new (angles, ranges) in its lidar's frame. An evader's row may then
        be NaN. Once scans have been given, a pursuer with a `lidar` stands while its own is stale.
        """
        scenario, count = self.scenario, len(self.scenario.pursuers)
        poses = _shaped("poses", poses, (len(scenario.robots), 3))
        _check_time(t)
        placed = [None] * count if scans is None else read_scans(scenario, t, poses, scans)
        if t < self._commanded_at:  # a new episode, with no command in flight
            self._drives = [Drive(scenario, index) for index in range(count)]
            self._disobeyed, self._perception, self.percept = {}, None, None
        if scans is not None and self._perception is None:
            self._perception = Perception(scenario)
            for pursuer, drive in zip(scenario.pursuers, self._drives, strict=True):
                drive.needs_scans = pursuer.lidar is not None
        if self._perception:
            now = conditions or self._after_events(t)
            self.percept = self._perception.update(t, poses, placed, now.removed, now.absent, now.captured)
            poses[count:, :2] = self.percept.evaders
        state = self._state(t, poses[:count, :2].copy(), poses[count:, :2].copy(), poses[:, 2].copy(), conditions)
        state = replace(state, unmapped=self.percept.obstacles) if self.percept else state
        self._commanded_at, known, on_field = t, self._replan(state), poses_on_field(scenario, state)
        for drive, scan in zip(self._drives, placed, strict=True):
            drive.observe(t, on_field)
            if scan is not None:
                drive.see(scan.t, scan.points)
        active = state.conditions.active(scenario)
        self._find_faults(active)
        commands = []
        for pilot, drive, works in zip(self._pilots, self._drives, active, strict=True):
            guidance = pilot.guidance(self.plan, known)
            commands.append(drive.command(guidance, pilot.terrain) if works and not self._disobeyed else drive.stop(t))
        return np.array(commands)

    def resume(self) -> None:
        """Drive on after a pursuer's disobedience. If its pose is still frozen, the team stops again."""
        for drive in self._drives:
            drive.forgive()
        self._disobeyed = {}

    def _find_faults(self, active: Array) -> None:
        stale = {}
        for pursuer, drive, works in zip(self.scenario.pursuers, self._drives, active, strict=True):
            if works and drive.fault and pursuer.name not in self._disobeyed:
                self._disobeyed[pursuer.name] = drive.fault
                logging.getLogger("ambush").warning("The team has stopped. %s %s", pursuer.name, drive.fault)
            if works and drive.scan_is_stale:
                stale[pursuer.name] = "has no fresh scan"
        self.faults = stale | self._disobeyed

    def _state(
        self, t: float, pursuers: Array, evaders: Array, headings: Array | None, conditions: Conditions | None
    ) -> WorldState:
        _check_time(t)
        state = WorldState(float(t), pursuers, evaders, headings=headings)
        return replace(state, conditions=conditions or self._judge(state))

    def _replan(self, state: WorldState) -> WorldState:
        """Renew `plan`, and return the state as the team knows it."""
        known, began = observe(self.scenario, state), time.perf_counter()
        self.plan = self._planner.plan(known)
        self.planning_seconds += time.perf_counter() - began
        return known

    def _after_events(self, t: float) -> Conditions:
        """The team's own account of the conditions, brought up to a time."""
        if self._judged is None or t < self._judged.t:  # a new episode
            return Conditions.initial(self.scenario).after_events(self.scenario, -math.inf, t)
        return self._judged.conditions.after_events(self.scenario, self._judged.t, t)

    def _judge(self, state: WorldState) -> Conditions:
        before, conditions = self._judged, self._after_events(state.t)
        if len(self.scenario.evaders) > 1:
            for name in captors(self.scenario, replace(state, conditions=conditions), before):
                conditions = conditions.after("capture", name)
        self._judged = replace(state, conditions=conditions)
        return conditions


def _check_time(t: float) -> None:
    if not math.isfinite(t):
        raise ValueError(f"t should be a finite time, not {t}")


def _shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    array = np.array(values, float)
    if array.shape != shape:
        raise ValueError(f"{name} should have the shape {shape}, not {array.shape}")
    return array
