"""The simulated world: robots that obey commands, walls that stop them, timed events and the capture rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from ambush.geometry import terrain_for
from ambush.motion import Body, DelayLine, Twist, advance
from ambush.motion.models import braking_distance
from ambush.scenario import Scenario
from ambush.sim.bystanders import Bystanders
from ambush.sim.starts import starting_poses
from ambush.team import Conditions, WorldState, captors, poses_on_field

CONTACT = 1e-3  # m of overlap that counts as a collision
EVENT_CLEARANCE = 0.1  # m that every robot must have from what joins or appears


class World:
    """`collisions` counts the steps in which a robot hit a wall or overlapped another, or a pursuer a bystander.

    With `judge` false it applies neither events nor captures, and `conditions` is the caller's to set. `latency` is
    the part of each robot's `delay` that has passed, on a network, before its command is given to `step`.
    """

    def __init__(self, scenario: Scenario, seed: int = 0, judge: bool = True, latency: float = 0.0) -> None:
        self.scenario, self._judge = scenario.as_simulated(), judge
        self.bystanders = Bystanders(scenario)
        self.t, self.collisions = 0.0, 0
        self.conditions = Conditions.initial(scenario)
        self.bodies = [Body(pose[:2], float(pose[2]), np.zeros(2)) for pose in starting_poses(scenario, seed)]
        self._delays = [DelayLine(max((robot.delay or 0.0) - latency, 0.0)) for robot in scenario.robots]
        self._pending = [(event.at, event.kind, event.name) for event in scenario.events] if judge else []
        self._apply_due_events()

    @property
    def state(self) -> WorldState:
        positions, count = np.array([body.position for body in self.bodies]), len(self.scenario.pursuers)
        headings = np.array([body.heading for body in self.bodies])
        return WorldState(self.t, positions[:count], positions[count:], self.conditions, headings)

    @property
    def captured(self) -> bool:
        return not self.conditions.at_large(self.scenario)

    @property
    def finished(self) -> bool:
        return self.captured or self.t >= self.scenario.time_limit - 1e-9

    def step(self, twists: Sequence[Twist], dt: float | None = None) -> None:
        """Obey one command for each robot, pursuers first."""
        dt = self.scenario.dt if dt is None else dt
        if dt <= 0:
            return
        robots, conditions, before = self.scenario.robots, self.conditions, self.state if self._judge else None
        workspace = terrain_for(self.scenario, conditions.removed).workspace
        still = conditions.absent | conditions.failed | conditions.captured
        for k, (robot, body, twist) in enumerate(zip(robots, self.bodies, twists, strict=True)):
            moved = Body(body.position, body.heading, np.zeros(2))
            acting = self._delays[k].pass_on(self.t, twist if all(map(math.isfinite, twist)) else Twist(), dt)
            if robot.name not in still:
                moved = body
                for command, duration in acting:
                    moved = advance(robot, moved, command, duration)
                gap = workspace.gap(body.position, moved.position, robot.radius)
                if gap < robot.radius - CONTACT and gap < workspace.gap(body.position, body.position, robot.radius):
                    moved, self.collisions = Body(body.position, moved.heading, np.zeros(2)), self.collisions + 1
            self.bodies[k] = moved
        present = [pair for pair in zip(robots, self.bodies, strict=True) if pair[0].name not in conditions.absent]
        for (one, here), (other, there) in combinations(present, 2):
            self.collisions += math.dist(here.position, there.position) < one.radius + other.radius - CONTACT
        if self.scenario.bystanders:
            places = poses_on_field(self.scenario, self.state)[:, :2]
            self.bystanders.step(dt, places)
            self.collisions += self.bystanders.contacts(places)
        self.t = round(self.t + dt, 9)
        if self._judge:
            for name in captors(self.scenario, self.state, before):
                self.conditions = self.conditions.after("capture", name)
        self._apply_due_events()

    def apply(self, kind: str, name: str) -> None:
        """An event now, or as soon as no robot is in its way."""
        self._pending.append((self.t, kind, name))
        self._pending.sort(key=lambda event: event[0])
        self._apply_due_events()

    def _apply_due_events(self) -> None:
        held_up = set()
        for event in [event for event in self._pending if event[0] <= self.t + 1e-9]:
            _, kind, name = event
            if name in held_up or not event_has_room(self.scenario, self.state, kind, name):
                held_up.add(name)
            else:
                self.conditions = self.conditions.after(kind, name)
                self._pending.remove(event)


def event_has_room(scenario: Scenario, state: WorldState, kind: str, name: str) -> bool:
    """Whether an event can happen without putting an obstacle or a pursuer on top of something."""
    placed = list(zip(scenario.robots, state.positions, strict=True))
    if kind == "appear":
        newcomer = next(obstacle for obstacle in scenario.workspace.obstacles if obstacle.name == name).shape()
    elif kind == "join" and name in state.conditions.absent:
        joiner, start = next(pair for pair in placed if pair[0].name == name)
        if terrain_for(scenario, state.conditions.removed).workspace.clearance(start) < joiner.radius - CONTACT:
            return False
        newcomer = shapely.Point(start).buffer(joiner.radius)
    else:
        return True
    return all(
        newcomer.distance(shapely.Point(xy)) > robot.radius + braking_distance(robot, robot.speed) + EVENT_CLEARANCE
        for robot, xy in placed
        if robot.name not in state.conditions.absent
    )
