"""Makes Gazebo or Stage look like the built-in simulator."""

import time
from functools import partial

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from ambush_planner.cmd_vel import STOP, CommandFeed, CommandPublisher
from ambush_planner.conversions import pose_from_ros, pose_to_ros, time_from_ros
from ambush_planner.node import FRAME, OK, WARN, AmbushNode, run_node
from ambush_planner.topics import Latest


class Adapter(AmbushNode):
    """Passes each <robot>/cmd_vel on to <robot>/base_cmd_vel, and each <robot>/ground_truth on to <robot>/pose.

    Gazebo obeys its last command for ever, so a robot whose commands have stopped is sent zero. /clock follows the
    poses' stamps: Gazebo's own ticks at every physics step, which would keep every node busy.
    """

    def __init__(self) -> None:
        super().__init__("adapter")
        names = [robot.name for robot in self.scenario.robots]
        self._bases = {name: CommandPublisher(self, f"{name}/base_cmd_vel", "twist") for name in names}
        self._commands = {
            name: CommandFeed(self, f"{name}/cmd_vel", "twist", partial(self._pass_command, name)) for name in names
        }
        self._poses = {name: self.create_publisher(PoseStamped, f"{name}/pose", 1) for name in names}
        self._truths = {
            name: Latest(self, Odometry, f"{name}/ground_truth", partial(self._pass_pose, name)) for name in names
        }
        self._clock_topic = self.create_publisher(Clock, "/clock", 1)
        self._time = 0.0
        self._lap = (time.monotonic(), self._time)
        self.every(self.period, self._stop_idle_robots)
        self.every(1.0, self._report)

    def close(self) -> None:
        for base in self._bases.values():
            base.send(STOP)

    def _pass_command(self, name: str, _message: object) -> None:
        self._bases[name].send(self._commands[name].twist)

    def _pass_pose(self, name: str, truth: Odometry) -> None:
        stamp = truth.header.stamp
        now = time_from_ros(stamp)
        # One robot's report may trail another's. A longer way back, the world has been reset.
        if not self._time - self.timeout <= now <= self._time:
            self._time = now
            self._clock_topic.publish(Clock(clock=stamp))
        pose = pose_to_ros(*pose_from_ros(truth.pose.pose))
        self._poses[name].publish(PoseStamped(header=Header(stamp=stamp, frame_id=FRAME), pose=pose))

    def _stop_idle_robots(self) -> None:
        # Over and over, since a simulator that starts late or is paused would miss a single zero.
        for name, commands in self._commands.items():
            if commands.twist == STOP:
                self._bases[name].send(STOP)

    def _report(self) -> None:
        (wall, simulated), self._lap = self._lap, (time.monotonic(), self._time)
        if silent := [name for name, truth in self._truths.items() if truth.age > self.timeout]:
            self.report(WARN, f"no ground truth of {', '.join(silent)}: the simulator is starting, paused or gone")
        else:
            self.report(OK, "relaying", real_time_factor=round((self._time - simulated) / (self._lap[0] - wall), 2))


def main() -> int:
    return run_node(Adapter)
