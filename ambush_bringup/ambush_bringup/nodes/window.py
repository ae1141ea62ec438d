"""The live window on a mission."""

import time
from typing import cast, get_args

from sensor_msgs.msg import Joy
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from ambush.view.live.arena import View
from ambush.view.live.controls import Command
from ambush.view.live.joystick import load_mapping
from ambush.view.live.window import Captions, Window
from ambush_msgs.msg import Status
from ambush_planner.conversions import time_to_ros
from ambush_planner.node import OK, AmbushNode, run_node
from ambush_planner.observer import Observer, PlanFeed

FRAME_RATE = 30.0
MAX_BLOCKERS = 8


class MissionWindow(AmbushNode):
    """Subscribes every <robot>/pose, ambush/status and, for the global view, ambush/plan.

    Calls ambush/start and ambush/stop. With `publish_joy`, publishes joy from the keyboard or a gamepad.
    """

    def __init__(self) -> None:
        super().__init__("window")
        view = cast(View, self.parameter("view", "global", "What the evader sees, or everything", get_args(View)))
        steers = self.parameter("publish_joy", False, "Publish joy from the keyboard or a gamepad")
        self._layout = load_mapping(self.parameter("joy_mapping", "", "A joystick mapping file"))
        self._joy = self.create_publisher(Joy, "joy", 1) if steers else None
        self._observer = Observer(self)
        self._plans = PlanFeed(self) if view == "global" else None
        self._calls = {
            Command.START: self.create_client(Trigger, "ambush/start"),
            Command.STOP: self.create_client(Trigger, "ambush/stop"),
        }
        self._window = Window(self.scenario, view, f"AMBUSH mission {self.get_namespace().strip('/')}".strip(), steers)
        self.every(1 / FRAME_RATE, self._tick)
        self.report(OK, f"showing the {view} view")

    def close(self) -> None:
        self._publish_joy(None)
        self._window.close()

    def _tick(self) -> None:
        for command in self._window.commands():
            if command is Command.QUIT:
                self.exit_code = 0
            elif self._calls[command].service_is_ready():  # a start must never be kept for later
                self._calls[command].call_async(Trigger.Request())
        self._publish_joy(self._window.controls.stick(deadman=True))
        self._window.draw(self._observer.state(), self._plans.plan if self._plans else None, self._captions())

    def _publish_joy(self, stick: tuple[float, float] | None) -> None:
        if self._joy is not None:
            axes, buttons = self._layout.write(stick)
            header = Header(stamp=time_to_ros(time.time()))  # simulated time may stand still
            self._joy.publish(Joy(header=header, axes=axes, buttons=buttons))

    def _captions(self) -> Captions:
        feed = self._observer.status
        status = feed.message
        hints = "Enter: start      Space: stop      Esc: quit"
        if self._joy is not None:
            hints = f"Arrows, WASD, or left shoulder and stick: move      {hints}"
        if fault := feed.fault():
            return Captions("No mission", feed.time, hints, details=(fault,))
        over = status.state in (Status.CAPTURED, Status.TIMED_OUT)
        details = () if feed.running else tuple(status.blockers[:MAX_BLOCKERS]) or (status.reason,)
        return Captions(status.state.capitalize(), feed.time, hints, status.state.capitalize() if over else "", details)


def main() -> int:
    return run_node(MissionWindow)
