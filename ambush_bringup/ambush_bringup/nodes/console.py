"""The web console on a ROS mission."""

import time
from dataclasses import replace
from pathlib import Path
from typing import cast, get_args

from rclpy.time import Time
from sensor_msgs.msg import Joy
from std_msgs.msg import Header

from ambush.console.access import DEFAULT_HOST, DEFAULT_PORT, AccessFile, Role, check_url
from ambush.console.announcement import announce
from ambush.console.background import Background
from ambush.console.mission import Command, Phase, Snapshot, Stick
from ambush.console.scores import Scores
from ambush.console.server import Server
from ambush.geometry import terrain_for
from ambush.mission.state_machine import NOT_READY
from ambush.view.live.joystick import load_mapping
from ambush.view.live.sight import View
from ambush_bringup.console.calls import Calls
from ambush_bringup.console.health import Health
from ambush_msgs.msg import Commands, Round, Status
from ambush_planner.mission.conversions import round_from_ros
from ambush_planner.node import OK, AmbushNode, run_node
from ambush_planner.observer import Observer, PlanFeed
from ambush_planner.perception.feeds import PerceptFeed
from ambush_planner.rounds import COMMANDS_TOPIC, SHUT_DOWN
from ambush_planner.topics import LATCHED, Latest

SLOW_PERIOD = 0.25  # s between updates of the health and the rounds
FROZEN = 0.5  # s after which this node's own picture no longer counts as live
FAREWELL = 2.5  # s to wait, on a signal, to learn whether the mission is ending too
_PHASES = {
    Status.WAITING: Phase.WAITING,
    Status.RUNNING: Phase.RUNNING,
    Status.PAUSED: Phase.PAUSED,
    Status.CAPTURED: Phase.CAPTURED,
    Status.TIMED_OUT: Phase.ESCAPED,
    Round.HOMING: Phase.HOMING,
}
_ASKED: tuple[Command, ...] = ("start", "home", "reset")  # the commands that the mission may refuse


class Console(AmbushNode):
    """Subscribes every <robot>/pose, ambush/status, ambush/round, ambush/commands, ambush/plan and /diagnostics.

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
        access = self.parameter("access_file", "", "A file that keeps the links valid through a restart")
        nodes = self.parameter("nodes", list[str](), "The nodes that should be running")
        respawn = self.parameter("respawn", False, "The launch restarts a node that dies")
        check_url("parameter url", url)
        self._layout = load_mapping(self.parameter("joy_mapping", "", "A joystick mapping file"))
        self._joy = self.create_publisher(Joy, "joy", 1) if steers else None
        self._view = view if steers else None
        self._player: str | None = None
        self._away = True
        self._commands = Latest(self, Commands, COMMANDS_TOPIC, qos=LATCHED)
        self._calls = Calls(self)
        self._observer, self._plans, self._percepts = Observer(self), PlanFeed(self), PerceptFeed(self)
        self._monitor = Health(self, self._observer, nodes, respawn)
        self._scores = Scores(self.scenario, self._view)
        terrain_for(self.scenario).workspace.sees((0, 0), (0, 0))  # loads the kernel, so that no page has to wait
        self._update_slowly()
        self._update()
        self.every(SLOW_PERIOD, self._update_slowly)
        self.every(self.period, self._update)

        self._server = server = Server(self, host, port, url, AccessFile(Path(access)) if access else None)
        roles: tuple[Role, ...] = ("operator", "driver") if steers else ("operator",)
        announce(server.access, roles, "console_host:=0.0.0.0", solo=steers)  # not logged: /rosout is for all to read
        self._serving = Background(server.serve)
        self.every(SLOW_PERIOD, lambda: self._serving.watch(0))
        self.report(OK, f"serving at {server.access.url}")

    def snapshot(self) -> Snapshot:
        taken, snapshot = self._latest
        if time.monotonic() - taken < FROZEN:
            return snapshot
        everyone = frozenset(robot.name for robot in snapshot.scenario.robots)
        return replace(snapshot, phase=Phase.OFFLINE, reason="the console's node is held up", stale=everyone, health=())

    async def command(self, name: Command) -> str | None:
        return await self._calls.call(name)

    def steer(self, player: str | None, stick: Stick | None, away: bool) -> None:
        if not self._away and (away or player != self._player) and self._latest[1].phase is Phase.RUNNING:
            self._calls.send_stop()  # or the pursuers would capture an evader that nobody drives
        self._player, self._away = player, away
        if self._joy is not None:
            axes, buttons = self._layout.write(stick)
            header = Header(stamp=Time(nanoseconds=time.time_ns()).to_msg())  # simulated time could stand still
            self._joy.publish(Joy(header=header, axes=axes, buttons=buttons))

    def close(self) -> None:
        deadline = time.monotonic() + FAREWELL
        while self.executor and not self._mission_has_ended() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=self.period)
        self._server.ends_with_mission = self._mission_has_ended()
        self._serving.close()

    def _mission_has_ended(self) -> bool:
        return "mission" in self._monitor.stopped() or getattr(self._commands.message, "start", "") == SHUT_DOWN

    def _update_slowly(self) -> None:
        self._checks = self._monitor.checks()
        self._rounds = tuple(map(self._scores.round_of, round_from_ros(self._observer.status.round).results))

    def _update(self) -> None:
        status, now, scores = self._observer.status, self.now(), self._scores
        round_, reason, fault = status.round, status.message.reason, self._monitor.mission_fault
        if self.scenario.evaders[0].name in status.conditions.captured:
            scores.captured_at.setdefault(round_.number, status.message.time)
        elif status.running:
            scores.note_player(round_.number, self._player)
        commands = None if fault else self._commands.message
        # The problems say what holds the mission up, and better than its reason does.
        problems = self._monitor.problems()
        held_up = reason == NOT_READY or (status.message.state == Status.PAUSED and not status.message.held)
        snapshot = Snapshot(
            scenario=self.scenario,
            phase=Phase.OFFLINE if fault else _PHASES.get(status.message.state, Phase.OFFLINE),
            state=self._observer.state(),
            plan=None if self._plans.fault() or status.homing else self._plans.plan,
            percept=self._percepts.percept(),
            view=self._view,
            refusals={name: getattr(commands, name, "the mission cannot be heard") for name in _ASKED},
            next=(commands and commands.next) or None,
            under_way=bool(round_.began) and all(result.number != round_.number for result in round_.results),
            player=scores.last_player.get(round_.number),
            reason="" if fault or (held_up and problems) else reason,
            note=f"Round {round_.number}",
            survived=scores.captured_at.get(round_.number, status.time),
            problems=problems,
            stale=frozenset(feed.name for feed in self._observer.poses.feeds if feed.fault(now)),
            health=self._checks,
            rounds=self._rounds,
            table=Path(round_.summary) if round_.summary else None,
            hardware=not self.simulated,
        )
        self._latest = time.monotonic(), snapshot


def main() -> int:
    return run_node(Console)
