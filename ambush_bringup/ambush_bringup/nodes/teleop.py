"""A person drives the evader."""

import math
import time

import numpy as np
from builtin_interfaces.msg import Time
from sensor_msgs.msg import Joy

from ambush.motion import Guidance, Twist
from ambush.team import WorldState
from ambush.view.live.joystick import BadJoy, load_mapping
from ambush_planner.cmd_vel import STOP
from ambush_planner.driver import Driver
from ambush_planner.node import run_node
from ambush_planner.topics import Latest


class Teleop(Driver):
    """A Driver that subscribes joy. A message that does not fit the mapping pauses the mission, and says why."""

    def __init__(self) -> None:
        super().__init__("teleop", "evaders")
        self._layout = load_mapping(self.parameter("joy_mapping", "", "A joystick mapping file"))
        self._joy = Latest(self, Joy, "joy", self._receive)
        self._stick: tuple[float, float] | None = None
        self._misfit = ""
        self._was_silent = False
        self._stamp, self._heard_at = Time(), -math.inf

    def faults(self) -> list[str]:
        # An unplugged joystick goes silent with no last, neutral message.
        silent = time.monotonic() - self._heard_at > self._layout.timeout
        if silent:
            self._stick, self._misfit = None, ""
            if not self._was_silent:
                self.get_logger().warning(f"nothing new comes on {self._joy.topic}, so {self.robot.name} stands still")
        self._was_silent = silent
        return super().faults() + ([self._misfit] if self._misfit else [])

    def guidance(self, state: WorldState) -> Guidance:
        if self._stick is None:
            return STOP
        if self._layout.steering == "map":
            return np.array(self._stick) * self.robot.speed
        right, up = self._stick
        return Twist(up * self.robot.speed, 0.0, -right * self.robot.turn_rate)

    def _receive(self, message: Joy) -> None:
        if message.header.stamp == self._stamp != Time():  # a hung driver repeats itself; zero is no stamp at all
            return
        self._stamp, self._heard_at = message.header.stamp, time.monotonic()
        try:
            self._stick, self._misfit = self._layout.read(message.axes, message.buttons), ""
        except BadJoy as error:
            if str(error) != self._misfit:
                self.get_logger().error(str(error))
            self._stick, self._misfit = None, str(error)


def main() -> int:
    return run_node(Teleop)
