"""The built-in simulator."""

import math
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseArray, PoseStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from ambush.motion import Body
from ambush.sim import World
from ambush.sim.lidar import Lidars
from ambush_planner.cmd_vel import STOP, CommandFeed, cmd_vel_type
from ambush_planner.conversions import pose_to_ros, poses_from_ros, time_from_ros, time_to_ros
from ambush_planner.node import FRAME, OK, WARN, AmbushNode, run_node
from ambush_planner.observer import StatusFeed
from ambush_planner.perception.conversions import scan_to_ros
from ambush_planner.topics import Latest


class Simulator(AmbushNode):
    """Subscribes every <robot>/cmd_vel, ambush/status and ambush/last_poses.

    Publishes /clock, every <robot>/pose and each lidar's <pursuer>/scan.

    It begins once it has heard the mission node, with the clock and the poses that that last saw, if any. So a restart
    moves no robot. Each tick is one period of simulated time, which therefore slows down on a busy machine.
    """

    def __init__(self) -> None:
        super().__init__("simulator")
        names = [robot.name for robot in self.scenario.robots]
        kind = cmd_vel_type(self)
        World(self.scenario, self.seed, judge=False).step([STOP] * len(names))  # loads the kernels
        self._world = World(self.scenario, self.seed, judge=False)
        self._time: float | None = None
        self._status = StatusFeed(self, on_reset=self._place)
        self._last_poses = Latest(self, PoseArray, "ambush/last_poses")
        # The last gate vouches for a command for two ticks, so a robot whose controller stalls must stop after them.
        lasts = self.positive("command_timeout", 2 * self.period, "Seconds after which a robot with no command stops")
        self._commands = [
            CommandFeed(self, f"{name}/cmd_vel", kind, partial(self._renew, k), math.inf)
            for k, name in enumerate(names)
        ]
        # In steps, so that the time-out is in simulated time.
        self._most_steps, self._steps = math.ceil(round(lasts / self.period, 6)), np.zeros(len(names), int)
        self._poses = [self.create_publisher(PoseStamped, f"{name}/pose", 1) for name in names]
        self._lidars = Lidars(self.scenario, self.seed)
        self._scans = {
            p.name: self.create_publisher(LaserScan, f"{p.name}/scan", 1) for p in self.scenario.pursuers if p.lidar
        }
        if self._scans:
            Lidars(self.scenario).scans(self._world.state, self._world.bystanders.positions)  # loads the kernels
        self._clock_topic = self.create_publisher(Clock, "/clock", 1)
        self.every(self.period, self._tick)

    def _tick(self) -> None:
        if self._time is None:
            if fault := self._status.fault() or (self._last_poses.message is None and "no ambush/last_poses yet"):
                self.report(WARN, f"waiting: {fault}")
                return
            self._time = self._restore(self._last_poses.message)
        self._world.conditions = self._status.conditions
        self._steps += 1
        feeds = zip(self._commands, self._steps <= self._most_steps, strict=True)
        self._world.step([feed.twist if holds else STOP for feed, holds in feeds], self.period)
        self._time += self.period
        header = Header(stamp=time_to_ros(self._time), frame_id=FRAME)
        for publisher, body in zip(self._poses, self._world.bodies, strict=True):
            x, y = body.position
            publisher.publish(PoseStamped(header=header, pose=pose_to_ros(x, y, body.heading)))
        if self._scans:
            self._publish_scans(header)
        self._clock_topic.publish(Clock(clock=header.stamp))  # last, since the other nodes tick on it
        self.report(OK, "simulating", collisions=self._world.collisions)

    def _publish_scans(self, header: Header) -> None:
        scans = self._lidars.scans(self._world.state, self._world.bystanders.positions)
        for pursuer, scan in zip(self.scenario.pursuers, scans, strict=True):
            if scan and pursuer.lidar:
                own = Header(stamp=header.stamp, frame_id=f"{pursuer.name}/laser")
                self._scans[pursuer.name].publish(scan_to_ros(own, *scan, pursuer.lidar))

    def _renew(self, robot: int, _command: object) -> None:
        self._steps[robot] = 0

    def _place(self, poses: np.ndarray) -> None:
        for index, (x, y, heading) in enumerate(poses.tolist()):
            if math.isfinite(x + y + heading):
                self._world.bodies[index] = Body(np.array([x, y]), heading, np.zeros(2))

    def _restore(self, last: PoseArray) -> float:
        self._place(poses_from_ros(last.poses))
        self._last_poses.close()
        return time_from_ros(last.header.stamp)


def main() -> int:
    return run_node(Simulator)
