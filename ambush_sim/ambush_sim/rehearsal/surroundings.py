"""All in a rehearsal that is not of the fleet: intruders, bystanders, and what the lidars show. Needs no rclpy."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ambush.geometry import terrain_for
from ambush.motion import Body, Drive, Twist
from ambush.scenario import Scenario
from ambush.sim import World, make_evader, starting_poses
from ambush.sim.lidar import Lidars
from ambush.team import Conditions, observe, poses_on_field

LONGEST_STEP = 0.1  # s; after a stall of the node, an intruder must not leap on with an old command
ROOM = 0.5  # m that an intruder's start must be clear of every robot's rim, for it to go there


class Surroundings:
    """`scenario` has the robots' true radii. `intruders` are its evaders that the fleet does not have.

    Unless they are `present`, the intruders are nowhere.
    """

    def __init__(self, scenario: Scenario, intruders: Collection[str], seed: int, present: bool = True) -> None:
        self._scenario, self._away = scenario, frozenset(() if present else intruders)
        self._world, self._lidars = World(scenario, seed, judge=False), Lidars(scenario, seed)
        self._intruders = [k for k, robot in enumerate(scenario.robots) if robot.name in intruders and present]
        self._twists, self._steered_at = [Twist()] * len(scenario.robots), -math.inf
        self._rng = np.random.default_rng([seed, 4])
        self.begin_round(seed)
        self._steer()  # loads the kernels
        self.begin_round(seed)

    @property
    def poses(self) -> np.ndarray:
        """(N+M, 3): the true x, y and heading, NaN for an intruder that is not present."""
        return poses_on_field(self._scenario, self._world.state)

    @property
    def discs(self) -> np.ndarray:
        """(K, 3): the x, y and radius of the intruders and the bystanders."""
        world, scenario = self._world, self._scenario
        rows = [(*world.bodies[k].position, scenario.robots[k].radius) for k in self._intruders]
        rows += [(*xy, who.radius) for xy, who in zip(world.bystanders.positions, scenario.bystanders, strict=True)]
        return np.array(rows).reshape(-1, 3)

    def begin_round(self, seed: int) -> None:
        """Each intruder goes to this seed's start if that is clear, and forgets the round before."""
        scenario, world, count = self._scenario, self._world, len(self._scenario.pursuers)
        starts = starting_poses(scenario, seed)
        for k in self._intruders:
            others = [
                (r, body) for j, (r, body) in enumerate(zip(scenario.robots, world.bodies, strict=True)) if j != k
            ]
            gap = min(math.dist(starts[k, :2], body.position) - robot.radius for robot, body in others)
            if gap > scenario.robots[k].radius + ROOM:
                world.bodies[k] = Body(starts[k, :2], float(starts[k, 2]), np.zeros(2))
        self._policies = {k: make_evader(scenario, k - count, seed) for k in self._intruders}
        self._drives = {k: Drive(scenario, k) for k in self._intruders}

    def place(self, fleet: Mapping[str, Body]) -> None:
        """Take in where the fleet's robots are."""
        for k, robot in enumerate(self._scenario.robots):
            if body := fleet.get(robot.name):
                self._world.bodies[k] = Body(body.position, body.heading, np.zeros(2))

    def step(self, dt: float, conditions: Conditions, running: bool) -> None:
        """The intruders move only while the round is `running`."""
        world = self._world
        world.conditions = replace(conditions, absent=self._away, failed=conditions.failed | conditions.absent)
        if not running:
            self._twists = [Twist()] * len(self._twists)
        elif world.t - self._steered_at >= self._scenario.dt - dt / 2:
            self._steer()
        world.step(self._twists, min(dt, LONGEST_STEP))

    def scans(self) -> list[tuple[np.ndarray, np.ndarray] | None]:
        """Each pursuer's new (angles, ranges), if one is due."""
        state = self._world.state
        working = replace(state, conditions=replace(state.conditions, failed=frozenset()))
        return self._lidars.scans(working, self._world.bystanders.positions)

    def detections(self, deviation: float) -> np.ndarray:
        """(K, 2): where a tracker with this error sees the tracked evaders that are within the pursuers' `sight`."""
        scenario, sought = self._scenario, self._scenario.tracked - self._away
        places = observe(scenario, self._world.state).evaders[[e.name in sought for e in scenario.evaders]]
        places = places[np.isfinite(places[:, 0])]
        return places + self._rng.normal(0, deviation, places.shape)

    def _steer(self) -> None:
        world, state = self._world, self._world.state
        terrain, poses = terrain_for(world.scenario, state.conditions.removed), poses_on_field(world.scenario, state)
        self._steered_at = state.t
        for k, drive in self._drives.items():
            drive.observe(state.t, poses)
            is_free = self._scenario.robots[k].name not in state.conditions.captured
            self._twists[k] = drive.command(self._policies[k].velocity(state), terrain) if is_free else Twist()
