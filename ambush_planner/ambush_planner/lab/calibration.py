"""The node that drives one robot through the calibration pattern."""

import math
import os
import select
import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from std_srvs.srv import Trigger

from ambush.geometry import terrain_for
from ambush.lab.calibration.advice import advice
from ambush.lab.calibration.fit import fit
from ambush.lab.calibration.pattern import Pattern
from ambush.scenario import InputError
from ambush.team import Conditions
from ambush_planner.cmd_vel import STOP, CommandPublisher, cmd_vel_type, listening_bases
from ambush_planner.lab.fleet_node import FleetNode
from ambush_planner.poses import Poses

PERIOD = 0.02  # s
PATIENCE = 60.0  # s for the robot's pose and its base to appear
DISCOVERY = 2.0  # s more, for other robots and other publishers to appear


class Calibration(FleetNode):
    """Subscribes every <robot>/pose. Publishes one robot's cmd_vel, and serves ambush/stop.

    It sends nothing until the operator has typed yes. It exits 0 with the figures printed, and 1 if it was stopped.
    """

    def __init__(self) -> None:
        super().__init__("calibrate")
        names = [base.name for base in self.fleet.robots]
        name = self.parameter("robot", names[0], "The robot to drive", names)
        index = [robot.name for robot in self.scenario.robots].index(name)
        self._base, self._robot = self.fleet.robots[names.index(name)], self.scenario.robots[index]
        speed = self.positive("speed", self._base.max_speed, "The fastest that it drives, in m/s")
        self._pattern = Pattern(speed, self._base.max_turn_rate)
        self._poses = Poses(self)
        self._feed = self._poses.feeds[index]
        self._commands = CommandPublisher(self, self._base.cmd_vel, cmd_vel_type(self))
        self._moving, self._stop_called = False, False
        self.create_service(Trigger, "ambush/stop", self._stop)
        self.every(PERIOD, partial(next, self._run(), None))

    def close(self) -> None:
        if self._moving:
            self._commands.send(STOP)
        self.exit_code = 1 if self.exit_code is None else self.exit_code

    def _run(self) -> Iterator[None]:
        """The whole procedure. It yields at the end of each tick."""
        began = ready = time.monotonic()
        while time.monotonic() - ready < DISCOVERY:
            if problem := self._feed.fault(self.now()) or self._no_base():
                ready = time.monotonic()
                if ready - began > PATIENCE:
                    raise InputError(problem)
            yield
        self._check_that_it_may_move()
        pattern = self._pattern
        question = (
            f"{self._base.name} will drive for {pattern.duration:.0f} s, at up to {pattern.speed:g} m/s and "
            f"{pattern.turn_rate:g} rad/s, within {pattern.reach + self._robot.radius:.1f} m of where it stands. "
            "Ctrl-C stops it.\nType yes to begin: "
        )
        print(question, end="", file=sys.stderr, flush=True)
        while not (self._stop_called or select.select([sys.stdin], [], [], 0)[0]):
            yield
        if self._stop_called or os.read(sys.stdin.fileno(), 100).strip().lower() not in (b"y", b"yes"):
            self._give_up("nothing was moved")
            return
        self._check_that_it_may_move()
        yield from self._drive()

    def _drive(self) -> Iterator[None]:
        self._moving, began, origin = True, time.monotonic(), self._feed.pose[:2]
        samples, ages = {}, []
        while (t := time.monotonic() - began) < self._pattern.duration:
            if cause := self._cause_to_stop(origin):
                self._give_up(cause)
                return
            # Half a tick ahead, since a change of command waits that long for its tick on average.
            if (command := self._pattern.command(t + PERIOD / 2)) is not None:
                self._commands.send(command)
            samples[self._feed.held_at - began] = self._feed.pose
            ages.append(t + began - self._feed.held_at)
            yield
        figures = fit(self._pattern, np.array([*samples]), np.array([*samples.values()]))
        # A driver's pose is usually this old when it sends a command, and the fleet file's delay includes that.
        print(advice(self._base, self._pattern, figures._replace(delay=figures.delay + float(np.median(ages)))))
        self.exit_code = 0

    def _cause_to_stop(self, origin: tuple[float, ...]) -> str | None:
        if self._stop_called:
            return "ambush/stop was called"
        if math.dist(origin, self._feed.pose[:2]) > self._pattern.reach:
            return "the robot has strayed from the pattern"
        return self._commands.foreign() or self._feed.fault(self.now())

    def _give_up(self, cause: str) -> None:
        print(f"stopped: {cause}", file=sys.stderr)
        self.exit_code = 1

    def _no_base(self) -> str | None:
        topic = self.resolve_topic_name(self._base.cmd_vel)
        if not listening_bases(self, topic):
            return f"nothing subscribes to {topic}"
        return self._commands.mismatch()

    def _check_that_it_may_move(self) -> None:
        name, place = self._base.name, self._feed.pose[:2]
        if self.count_publishers(self.resolve_topic_name("ambush/status")):
            raise InputError("a mission is up, and would command the robot too: end its launch first")
        gaps = {
            "a wall": terrain_for(self.scenario, Conditions.initial(self.scenario).removed).workspace.clearance(place)
        }
        for robot, feed in zip(self.scenario.robots, self._poses.feeds, strict=True):
            if feed.known and feed is not self._feed:
                gaps[robot.name] = math.dist(place, feed.pose[:2]) - robot.radius
        needed, nearest = self._pattern.reach + self._robot.radius, min(gaps, key=gaps.__getitem__)
        if gaps[nearest] < needed:
            raise InputError(f"{name} is {gaps[nearest]:.2f} m from {nearest}, and needs {needed:.2f} m all round")

    def _stop(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._stop_called = True
        return Trigger.Response(success=True, message="stopped")
