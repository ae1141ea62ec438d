"""The web console on a ROS mission."""

import time
from dataclasses import replace
from typing import cast, get_args

from rclpy.time import Time
from sensor_msgs.msg import Joy
from std_msgs.msg import Header

from ambush.console.access import DEFAULT_HOST, DEFAULT_PORT, Role, check_url
from ambush.console.announcement import announce
from ambush.console.background import Background
from ambush.console.mission import Command, Phase, Snapshot, Stick
from ambush.console.server import Server
from ambush.geometry import terrain_for
from ambush.view.live.joystick import load_mapping
from ambush.view.live.sight import View
from ambush_bringup.console.calls import Calls
from ambush_bringup.console.health import Health
from ambush_bringup.console.scores import Scores
from ambush_msgs.msg import Round, Status
from ambush_planner.node import OK, AmbushNode, run_node
from ambush_planner.observer import Observer, PlanFeed

SLOW_PERIOD = 0.25  # s between updates of the health and the rounds
FROZEN = 0.5  # s after which this node's own picture no longer counts as live
_PHASES = {
    Status.WAITING: Phase.WAITING,
    Status.RUNNING: Phase.RUNNING,
    Status.PAUSED: Phase.PAUSED,
    Status.CAPTURED: Phase.CAPTURED,
    Status.TIMED_OUT: Phase.ESCAPED,
    Round.HOMING: Phase.HOMING,
}
_REASONS = {"stop was called": "Stop was pressed", "ready for ambush/start": "Ready to start", "started": ""}


class Console(AmbushNode):
    """Subscribes every <robot>/pose, ambush/status, ambush/round, ambush/plan and /diagnostics.

    Calls ambush/start, ambush/stop, ambush/home and ambush/reset. With `publish_joy`, publishes joy from the
    driver's page. It is the server's `Mission`, so `snapshot`, `command` and `steer` run on the server's thread.
    """

    def __init__(self) -> None:
        super().__init__("console")
        host = self.parameter("host", DEFAULT_HOST, "The address to listen on")
        port = self.parameter("port", DEFAULT_PORT, "The port to listen on; 0 takes any that is free")
        url = self.parameter("url", "", "The address that browsers use, if a proxy stands in front")
        view = cast(View, self.parameter("view", "evader", "What the driver is shown", get_args(View)))
        steers = self.parameter("publish_joy", False, "Publish joy from the driver's page")
        check_url("parameter url", url)
        self._layout = load_mapping(self.parameter("joy_mapping", "", "A joystick mapping file"))
        self._joy = self.create_publisher(Joy, "joy", 1) if steers else None
        self._view = view if steers else None
        self._player: str | None = None
        self._calls = Calls(self)
        self._observer, self._plans = Observer(self), PlanFeed(self)
        self._monitor = Health(self, self._observer)
        self._scores = Scores(self.scenario, self._observer.status, self._view)
        terrain_for(self.scenario).workspace.sees((0, 0), (0, 0))  # loads the kernel, so that no page has to wait
        self._update_slowly()
        self._update()
        self.every(SLOW_PERIOD, self._update_slowly)
        self.every(self.period, self._update)

        server = Server(self, host, port, url)
        roles: tuple[Role, ...] = ("operator", "driver") if steers else ("operator",)
        announce(server.access, roles, "console_host:=0.0.0.0", solo=steers)  # not logged: /rosout is for all to read
        self._server = Background(server.serve)
        self.every(SLOW_PERIOD, lambda: self._server.watch(0))
        self.report(OK, f"serving at {server.access.url}")

    def snapshot(self) -> Snapshot:
        taken, snapshot = self._latest
        if time.monotonic() - taken < FROZEN:
            return snapshot
        everyone = frozenset(robot.name for robot in snapshot.scenario.robots)
        return replace(snapshot, phase=Phase.OFFLINE, reason="the console's node is held up", stale=everyone, health=())

    async def command(self, name: Command) -> str | None:
        return await self._calls.call(name)

    def steer(self, player: str | None, stick: Stick | None) -> None:
        self._player = player
        if self._joy is not None:
            axes, buttons = self._layout.write(stick)
            header = Header(stamp=Time(nanoseconds=time.time_ns()).to_msg())  # simulated time could stand still
            self._joy.publish(Joy(header=header, axes=axes, buttons=buttons))

    def close(self) -> None:
        self._server.close()

    def _update_slowly(self) -> None:
        self._checks, self._rounds = self._monitor.checks(), self._scores.rounds()

    def _update(self) -> None:
        status, now = self._observer.status, self.now()
        self._scores.update(self._player)
        problems, reason = self._monitor.problems(), status.message.reason
        repeated = status.fault() or any(problem.cause in reason for problem in problems)
        snapshot = Snapshot(
            scenario=self.scenario,
            phase=Phase.OFFLINE if status.fault() else _PHASES.get(status.message.state, Phase.OFFLINE),
            state=self._observer.state(),
            plan=None if self._plans.fault() or status.homing else self._plans.plan,
            view=self._view,
            commands=get_args(Command),
            reason="" if repeated else _REASONS.get(reason, reason),
            note=f"Round {status.round.number}",
            survived=self._scores.survived,
            problems=problems,
            stale=frozenset(feed.name for feed in self._observer.poses.feeds if feed.fault(now)),
            health=self._checks,
            rounds=self._rounds,
        )
        self._latest = time.monotonic(), snapshot


def main() -> int:
    return run_node(Console)
