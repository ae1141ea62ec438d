"""The base of every node that drives a robot: when to stop, and the engine's `Drive` between guidance and wheels."""

import copy
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import numpy as np

from ambush.geometry import Terrain, terrain_for
from ambush.motion import Drive, Guidance, Twist
from ambush.scenario import InputError, Pursuer
from ambush.team import WorldState, poses_on_field
from ambush_planner.background import in_background
from ambush_planner.cmd_vel import STOP, CommandPublisher, cmd_vel_type
from ambush_planner.homing import WaypointFeed
from ambush_planner.interlock import Interlock
from ambush_planner.node import OK, WARN, AmbushNode
from ambush_planner.observer import Observer
from ambush_planner.perception.feeds import ReturnsFeed

CONSENT_LASTS = 4  # time-outs. Robots stop by themselves, so the mission need not hear of it as quickly.


class Driver(AmbushNode):
    """Subscribes ambush/status, ambush/round, ambush/waypoints, every <robot>/pose and a lidar's <robot>/returns.

    Publishes <robot>/cmd_vel, once a tick, and ambush/interlock. A subclass gives `guidance`, and may add to `faults`.
    When an obstacle comes or goes, the map is rebuilt on another thread. Until then the robot steers by the old map,
    while the last gate has the new walls.
    """

    def __init__(self, name: str, team: str) -> None:
        super().__init__(name)
        names = [robot.name for robot in getattr(self.scenario, team)]
        robot_name = self.parameter("robot", names[0], "The robot to drive", names)
        self.team_index = names.index(robot_name)
        self.index = [robot.name for robot in self.scenario.robots].index(robot_name)
        robot = self.scenario.robots[self.index]
        speed = self.positive("max_speed", robot.speed, "The base's limit in m/s, if below the scenario's")
        turn_rate = self.positive("max_turn_rate", robot.turn_rate, "The base's limit in rad/s, likewise")
        limits = {"speed": min(speed, robot.speed), "turn_rate": min(turn_rate, robot.turn_rate)}
        self.robot = robot.model_copy(update=limits)
        reaction = self.positive("reaction", 0.1, "Seconds from reading a pose until the next command acts")
        pose_error = self.parameter("pose_error", 0.0, "Metres by which the robot's pose may be wrong")
        if not 0 <= pose_error <= 1:
            raise InputError(f"parameter pose_error: should be from 0 to 1 (found {pose_error})")
        # Nobody can nudge a simulated robot that has stalled, so there the fault would never end.
        self._obedience = self.parameter("check_obedience", not self.simulated, "Stop unless it moves as it is told")
        self._new_drive = partial(Drive, self.scenario, self.index, self.period, reaction, self.robot, pose_error)
        self._drive = self._new_drive()
        self._returns = ReturnsFeed(self, robot_name) if isinstance(robot, Pursuer) and robot.lidar else None
        self._drive.needs_scans = self._returns is not None
        self._known = self.scenario if team == "pursuers" else self.scenario.as_simulated()  # an evader sees crates
        self._avoid_absent = self.parameter("avoid_absent", True, "Steer clear of pursuers that have not joined")

        topic = self.parameter("cmd_vel_topic", f"{robot_name}/cmd_vel", "Where the commands go")
        self._commands = CommandPublisher(self, topic, cmd_vel_type(self))
        self._interlock = Interlock(self, robot_name, CONSENT_LASTS * self.timeout)
        self.observer = Observer(self, pursuers_view=team == "pursuers")
        self._waypoints = WaypointFeed(self, self.index)
        self._resets = 0
        self._mapped: frozenset[str] | None = None  # the removed obstacles of the map that is ready
        self._mapping: Future[frozenset[str]] | None = None
        self._mismatch: str | None = None
        self._ticks: deque[float] = deque(maxlen=100)
        self.each_tick(self._tick)
        self.every(1.0, self._check_subscribers)

    def guidance(self, state: WorldState) -> Guidance:
        """What the robot is to follow. Called only while the round runs."""
        raise NotImplementedError

    def steered_on(self) -> Terrain | None:
        """The map of the latest `guidance`, if that has walls of its own, such as unmapped obstacles."""
        return None

    def faults(self) -> list[str]:
        """Called every tick. Any fault stops this robot at once, and pauses the mission."""
        fault = self._commands.foreign() or (self._drive.fault if self._obedience else None)
        return self.observer.faults() + ([fault] if fault else [])

    def begin_round(self, seed: int) -> None:
        """Forget the round before."""

    def warm_up(self, state: WorldState) -> None:
        """Called on another thread for each new map: fill the engine's caches, so that no tick has to."""

    def close(self) -> None:
        self._commands.send(STOP)
        self._interlock.update(["has shut down"])
        self.report(WARN, "stopped: shutting down")

    def _tick(self) -> None:
        self._ticks.append(time.monotonic())
        status = self.observer.status
        if self._resets != status.resets:
            self._resets = status.resets
            self.begin_round(status.round.seed)
        faults = self.faults() or self._update_map()
        idle_reason = None if faults else self._idle_reason()
        now, state = self.steady(), self._state()
        if self._mapped is not None:
            poses, ages = poses_on_field(self.scenario, state), self.observer.poses.ages(now)
            if ages[self.index] >= self.timeout:  # or the last one would pass for a new report of the same pose
                poses[self.index] = np.nan
            self._drive.observe(now, poses, ages)
            if self._returns:
                self._returns.show(self._drive)
        self._commands.send(self._drive.stop(now) if faults or idle_reason else self._command(state))
        self._interlock.update(faults)
        self._report(faults, idle_reason)

    def _command(self, state: WorldState) -> Twist:
        assert self._mapped is not None
        terrain = self._terrain(self._mapped, state.conditions.removed)
        if self.observer.status.homing:
            guidance = self._waypoints.guidance(self.robot, self.observer.poses.feeds[self.index].pose)
        else:
            guidance = self.guidance(replace(state, conditions=replace(state.conditions, removed=self._mapped)))
            terrain = (self._mapped == state.conditions.removed and self.steered_on()) or terrain
        return self._drive.command(guidance, terrain)

    def _terrain(self, mapped: frozenset[str], removed: frozenset[str]) -> Terrain:
        """The map that is ready, with the walls as they are now."""
        terrain = terrain_for(self._known, mapped)
        if removed != mapped:
            terrain = copy.copy(terrain)
            terrain.workspace = terrain_for(self._known, removed).workspace
        return terrain

    def _state(self) -> WorldState:
        """A real pursuer that has not joined stands somewhere, and is in the way just as a failed one is."""
        state = self.observer.state()
        known = {feed.name for feed in self.observer.poses.feeds if feed.known and self._avoid_absent}
        absent, failed = state.conditions.absent, state.conditions.failed
        return replace(
            state, conditions=replace(state.conditions, absent=absent - known, failed=failed | absent & known)
        )

    def _update_map(self) -> list[str]:
        if self._mapping is None:
            if self._mapped != self.observer.status.conditions.removed:
                self._mapping = in_background(partial(self._prepare, self.observer.state()))
        elif self._mapping.done():
            self._mapped, self._mapping = self._mapping.result(), None
        return ["preparing the map"] if self._mapped is None else []

    def _prepare(self, state: WorldState) -> frozenset[str]:
        terrain, drive = terrain_for(self._known, state.conditions.removed), self._new_drive()
        drive.observe(0.0, np.nan_to_num(poses_on_field(self.scenario, state)))
        if self._returns:
            drive.see(0.0, np.nan_to_num(state.pursuers[self.team_index, None]) + self.robot.radius)
        for guidance in (np.ones(2), Twist(self.robot.speed)):
            drive.command(guidance, terrain)
        self.warm_up(state)
        return state.conditions.removed

    def _idle_reason(self) -> str | None:
        """Why the robot stands still although nothing is wrong."""
        status = self.observer.status
        if not (status.running or status.homing):
            return f"the mission is {status.message.state}: {status.message.reason}"
        for field, text in (("absent", "has not joined"), ("failed", "has failed"), ("captured", "is captured")):
            if self.robot.name in getattr(status.conditions, field):
                return f"{self.robot.name} {text}"
        return None

    def _check_subscribers(self) -> None:
        self._mismatch = self._commands.mismatch()

    def _report(self, faults: Sequence[str], idle_reason: str | None) -> None:
        reason = "; ".join(faults) or idle_reason
        message = f"stopped: {reason}" if reason else "driving"
        if self._mismatch:
            message += f". {self._mismatch}"
        span = self._ticks[-1] - self._ticks[0]
        rate = (len(self._ticks) - 1) / span if span else 0.0
        self.report(WARN if faults or self._mismatch else OK, message, rate_hz=round(rate, 1))
