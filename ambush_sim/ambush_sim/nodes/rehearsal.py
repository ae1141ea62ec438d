"""The lab of a rehearsal: simulated bases, and a mock Motive or AMCL that locates them."""

import itertools
import time
from functools import partial

import numpy as np
from geometry_msgs import msg as geometry
from rcl_interfaces.msg import ParameterDescriptor

from ambush.lab.fleet import Fleet, as_built, load_fleet
from ambush.lab.tracking import Pose, from_map
from ambush.scenario import InputError
from ambush_planner.conversions import poses_to_ros, twist_from_ros
from ambush_planner.lab.fleet_node import FleetNode
from ambush_planner.node import OK, WARN, run_node
from ambush_planner.observer import StatusFeed
from ambush_planner.topics import NEWEST
from ambush_sim.rehearsal.encoding import RigidBody
from ambush_sim.rehearsal.mock_motive import MockMotive
from ambush_sim.rehearsal.sensors import Sensors
from ambush_sim.rehearsal.simulated_fleet import Flaws, SimulatedBase, SimulatedFleet
from ambush_sim.rehearsal.surroundings import Surroundings

FRAME_RATE = 50.0  # Hz, as in the paper's lab
CARRYING = 1.2  # s out of sight. A robot that was at once where another had been would look swapped with it.
_FLAWS = {
    "noise": "Standard deviation of each measured coordinate, in m",
    "latency": "Seconds that a frame, and a command, take to arrive",
    "loss": "Share of frames, and of commands, that never arrive",
    "wheel_error": "Share by which each wheel runs fast or slow",
    "weakness": "Share by which a base with mass falls short of its accelerations",
}
_FAULTS = {
    "hidden": "A robot that the cameras cannot see",
    "frozen": "A robot whose source repeats its last pose under new stamps",
    "deaf": "A robot whose base ignores its commands",
    "blind": "A robot whose lidar has died",
    "unlocalised": "A robot whose AMCL has died",
}


class Rehearsal(FleetNode):
    """Subscribes each base's cmd_vel and ambush/status. Streams NatNet on loopback, and publishes the fleet's topics.

    Publishes the true poses on rehearsal/truth. `streaming` and the faults may be set while it runs.
    """

    def __init__(self) -> None:
        super().__init__("rehearsal")
        shares = {name: self._flaw(name, description) for name, description in _FLAWS.items()}
        self._flaws = Flaws(
            **shares, runs_on=self.parameter("runs_on", False, "Bases obey their last command for ever")
        )
        truth = self.parameter("truth", "", "A fleet file with the yaw offsets and limits that the bases really have")
        self._real = load_fleet(truth, self.scenario) if truth else self.fleet
        self.declare_parameter("streaming", True, ParameterDescriptor(description="False stops the mock Motive"))
        for name, description in _FAULTS.items():
            self.declare_parameter(name, "", ParameterDescriptor(description=description))
        self._simulated = SimulatedFleet(self.scenario, self._real, self.seed, self._flaws)
        self._ids = _streaming_ids(self.fleet)
        self._motive: MockMotive | None = None
        self._status = StatusFeed(self, on_reset=self._carry_to)
        self._truth = self.create_publisher(geometry.PoseArray, "rehearsal/truth", 1)
        self._carried_until = 0.0
        self._reported: dict[str, Pose] = {}
        self._pose_topics, self._localisers = {}, {}
        for base, simulated in zip(self.fleet.robots, self._simulated.bases, strict=True):
            obey = partial(self._command, base.name, simulated)
            self.create_subscription(getattr(geometry, base.type), base.cmd_vel, obey, NEWEST)
            if base.pose_topic:
                self._pose_topics[base.name] = self.create_publisher(geometry.PoseStamped, base.pose_topic, 1)
            elif base.base_frame:
                from ambush_sim.rehearsal.localiser import Localiser, TrackedFrame

                if self.fleet.has_localiser(base):
                    self._localisers[base.name] = Localiser(self, base, simulated.pose)
                else:
                    self._pose_topics[base.name] = TrackedFrame(self, base)
        self._surroundings, self._resets = self._new_surroundings(), 0
        self._sensors = self._surroundings and Sensors(self, self._surroundings, self._flaws)
        self._stepped_at = time.monotonic()
        self.every(1 / FRAME_RATE, self._tick)

    def close(self) -> None:
        self._switch_motive(on=False)
        self.get_logger().info(
            f"{self._simulated.collisions} collisions; the least gap was {self._simulated.least_gap:.3f} m"
        )

    def _flaw(self, name: str, description: str) -> float:
        value = self.parameter(name, getattr(Flaws, name), description)
        if not 0 <= value <= 1:
            raise InputError(f"parameter {name}: should be from 0 to 1 (found {value})")
        return value

    def _tick(self) -> None:
        simulated, now = self._simulated, time.monotonic()
        elapsed, self._stepped_at, around = now - self._stepped_at, now, self._surroundings
        simulated.step(now, elapsed, self._status.conditions.removed, around.discs if around else None)
        if around and self._sensors:
            self._step_surroundings(around, elapsed)
            self._sensors.tick(self.get_parameter("blind").value)
        self._switch_motive(on=self.get_parameter("streaming").value)
        self._stream()
        if self._truth.get_subscription_count():
            poses = poses_to_ros(around.poses if around else [base.pose for base in simulated.bases])
            self._truth.publish(geometry.PoseArray(header=self.header(), poses=poses))
        level, message = (WARN, "a robot has collided") if simulated.collisions else (OK, "rehearsing")
        self.report(level, message, collisions=simulated.collisions, least_gap=round(simulated.least_gap, 4))

    def _switch_motive(self, on: bool) -> None:
        if on and self._motive is None and self.fleet.motive is not None:
            names = {self._ids[b.name]: b.body if isinstance(b.body, str) else b.name for b in self.fleet.robots}
            port, flaws = self.fleet.motive.command_port, self._flaws
            self._motive = MockMotive(names, port=port, latency=flaws.latency, loss=flaws.loss, seed=self.seed)
        elif not on and self._motive is not None:
            self._motive.close()
            self._motive = None

    def _new_surroundings(self) -> Surroundings | None:
        present = self.parameter("intruders", True, "Simulate the evaders that the fleet does not have")
        intruders = {robot.name for robot in self.scenario.robots} - {base.name for base in self.fleet.robots}
        built = as_built(self.scenario, self.fleet)
        return Surroundings(built, intruders, self.seed, present) if self.fleet.senses or built.bystanders else None

    def _step_surroundings(self, around: Surroundings, elapsed: float) -> None:
        around.place({base.name: at.body for base, at in zip(self.fleet.robots, self._simulated.bases, strict=True)})
        if self._resets != self._status.resets:
            self._resets = self._status.resets
            around.begin_round(self._status.round.seed)
        around.step(elapsed, self._status.conditions, self._status.running)

    def _carry_to(self, starts: np.ndarray) -> None:
        self._carried_until = time.monotonic() + CARRYING
        start_of = dict(zip((robot.name for robot in self.scenario.robots), starts.tolist(), strict=True))
        for real, simulated in zip(self._real.robots, self._simulated.bases, strict=True):
            x, y, heading = start_of[real.name]
            simulated.put(Pose(x, y, heading))
            if localiser := self._localisers.get(real.name):
                localiser.amcl.put(Pose(x, y, heading - real.yaw_offset))

    def _has(self, robot: str, fault: str) -> bool:
        return self.get_parameter(fault).value == robot

    def _command(self, robot: str, base: SimulatedBase, message: geometry.Twist | geometry.TwistStamped) -> None:
        if not self._has(robot, "deaf"):
            base.send(time.monotonic(), twist_from_ros(message))

    def _stream(self) -> None:
        bodies = []
        for base, real, simulated in zip(self.fleet.robots, self._real.robots, self._simulated.bases, strict=True):
            name = base.name
            if name not in self._reported or not self._has(name, "frozen"):
                self._reported[name] = simulated.pose if name in self._localisers else simulated.measure()
            pose = self._reported[name]
            placement = from_map(pose, self.fleet.frame, real.yaw_offset)
            tracked = not self._has(name, "hidden") and time.monotonic() > self._carried_until
            bodies.append(body := RigidBody(self._ids[name], *placement, tracked=tracked))
            if not body.tracked or self._motive is None:
                continue
            if name in self._pose_topics:
                header = self.header()
                header.frame_id = self.fleet.frame.id or "world"
                self._pose_topics[name].publish(geometry.PoseStamped(header=header, pose=_to_ros(body)))
            elif name in self._localisers:
                turned = pose._replace(heading=pose.heading - real.yaw_offset)
                self._localisers[name].publish(turned, localising=not self._has(name, "unlocalised"))
        if self._motive is not None:
            self._motive.stream(bodies)


def _streaming_ids(fleet: Fleet) -> dict[str, int]:
    """By robot: the id that the fleet file asks for, or else an unused one."""
    taken = {base.body for base in fleet.robots}
    unused = (number for number in itertools.count(1) if number not in taken)
    return {base.name: base.body if isinstance(base.body, int) else next(unused) for base in fleet.robots}


def _to_ros(body: RigidBody) -> geometry.Pose:
    position = geometry.Point(**dict(zip("xyz", body.position, strict=True)))
    return geometry.Pose(
        position=position, orientation=geometry.Quaternion(**dict(zip("xyzw", body.rotation, strict=True)))
    )


def main() -> int:
    return run_node(Rehearsal)
