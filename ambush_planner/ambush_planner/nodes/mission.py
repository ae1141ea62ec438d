"""The mission node: it owns the state, judges capture and writes the logs."""

import math
import time
from dataclasses import replace

import numpy as np
from geometry_msgs.msg import PoseArray, PoseStamped
from std_srvs.srv import Trigger

from ambush.mission.commands import Commands, commands_now, too_close_to_begin
from ambush.mission.rounds import Rounds
from ambush.mission.state_machine import StateMachine
from ambush.scenario import InputError
from ambush.scenario.clock import clock_warnings
from ambush.sim import Frame, Result
from ambush.team import WorldState, observe
from ambush_msgs import msg
from ambush_msgs.msg import Round, RoundResult, Status
from ambush_msgs.srv import ApplyEvent
from ambush_planner.conversions import pose_to_ros, poses_to_ros
from ambush_planner.interlock import Interlocks
from ambush_planner.mission.conversions import round_from_ros, round_to_ros, status_from_ros, status_to_ros
from ambush_planner.mission.waypoints import WaypointPublisher
from ambush_planner.node import OK, WARN, AmbushNode, run_node
from ambush_planner.observer import PlanFeed
from ambush_planner.perception.feeds import UNMAPPED_TOPIC, DiscsFeed, TracksFeed
from ambush_planner.poses import UNKNOWN, Poses
from ambush_planner.rounds import BACKUP_TOPIC, COMMANDS_TOPIC, ROUND_TOPIC, SHUT_DOWN, belongs_to, not_yet_placed
from ambush_planner.settings import digest, has_limited_view
from ambush_planner.topics import LATCHED, Heartbeat

LINGER = 0.5  # s between the end and the exit, for the last status to reach everyone


class Mission(AmbushNode):
    """Subscribes every <robot>/pose, ambush/plan, ambush/round_backup, ambush/interlock and ambush/tracks.

    Publishes ambush/status, ambush/round, ambush/commands, ambush/waypoints, ambush/last_poses and, where the
    pursuers' sight is limited, <evader>/sighting. Serves ambush/start, stop, home, reset and event.
    """

    def __init__(self) -> None:
        super().__init__("mission")
        scenario = self.scenario
        for note in (*scenario.notes, *clock_warnings(scenario)):
            self.get_logger().warning(note)
        self._autostart = self.parameter("autostart", False, "Run whenever nothing blocks it")
        self._machine = StateMachine(scenario, self._autostart)
        self._exit_on_finish = self.parameter("exit_on_finish", False, "Exit at the end: 0 on a capture, else 1")
        self._rounds = Rounds(
            scenario,
            self.seed,
            self.parameter("planner", "hmcts", "Its name, for the log"),
            self.parameter("log", "", "The first round's log; by default a new file in $ROS_HOME/ambush"),
            self.parameter("teleports", False, "The simulator puts the robots at their starts on a reset"),
        )
        if note := self._rounds.summary.note:
            self.get_logger().warning(note)
        required = self.parameter("interlocks", list[str](), "Whose consent is needed, besides the robots' drivers'")
        driven = [robot.name for robot in scenario.robots if robot.name not in self.undriven]
        self._interlocks = Interlocks(self, [*required, *driven])
        self._poses, self._tracks = Poses(self), TracksFeed(self)
        self._unmapped = DiscsFeed(self, UNMAPPED_TOPIC, scenario.has_lidars)
        self._backup: Round | None = None
        self._recovered = False  # it has asked the planner what an earlier mission node left
        self.create_subscription(Round, BACKUP_TOPIC, lambda message: setattr(self, "_backup", message), LATCHED)
        self._plans = PlanFeed(self)
        self._heartbeat = Heartbeat(clock=self.steady)
        self._statuses = self.create_publisher(Status, "ambush/status", LATCHED)
        self._round_topic = self.create_publisher(Round, ROUND_TOPIC, LATCHED)
        self._published_round: Round | None = None
        self._commands_topic = self.create_publisher(msg.Commands, COMMANDS_TOPIC, LATCHED)
        self._published_commands: Commands | None = None
        self._converted = (self._rounds.current, round_to_ros(self._rounds.current))
        self._digest = digest(scenario)
        self._waypoints = WaypointPublisher(self)
        self._last_poses = self.create_publisher(PoseArray, "ambush/last_poses", LATCHED)
        self._sightings = {
            index: self.create_publisher(PoseStamped, f"{evader.name}/sighting", 1)
            for index, evader in enumerate(scenario.evaders)
            if has_limited_view(scenario) and evader.name not in scenario.tracked
        }
        self._judged_at: float | None = None
        self._ended_at = math.inf
        for name, serve in {"start": self._start, "stop": self._stop, "home": self._home, "reset": self._reset}.items():
            self.create_service(Trigger, f"ambush/{name}", serve)
        self.create_service(ApplyEvent, "ambush/event", self._apply_event)
        self.each_tick(self._tick)

    @property
    def _round(self) -> Round:
        """The current round's message, which stays the same object until the round changes."""
        if self._converted[0] is not self._rounds.current:
            self._converted = (self._rounds.current, round_to_ros(self._rounds.current))
        return self._converted[1]

    def close(self) -> None:
        if self._machine.running or self._machine.homing:
            self._machine.check([SHUT_DOWN])
            self._publish_status()
        self._publish_commands(Commands(SHUT_DOWN, SHUT_DOWN, SHUT_DOWN, ""))
        self._rounds.end(RoundResult.ABANDONED, self._machine.status())  # unpublished, so a restart can resume it
        if self._exit_on_finish:
            self.exit_code = int(self._machine.state != Status.CAPTURED)
        self._rounds.record.close()

    def _tick(self) -> None:
        machine = self._machine
        self._check()
        world = self._poses.state(machine.time, machine.conditions)
        if machine.running:
            self._judge(world)
        elif self._judged_at is not None:
            self._judged_at = None
            self._rounds.update(pauses=self._round.pauses + (machine.state == Status.PAUSED))
        if machine.homing and (outcome := self._waypoints.tick(self._poses.of_the_driven(), self._in_the_way())):
            machine.end_homing(outcome)
        self._publish_sightings(world)
        self._publish_status()
        if machine.over and self._exit_on_finish:
            self._ended_at = min(self._ended_at, time.monotonic())
            if time.monotonic() - self._ended_at > LINGER:
                self.exit_code = 0

    def _recover(self) -> None:
        """Nothing starts without a plan, and the planner keeps an earlier node's state. So none is ever missed."""
        if self._plans.plan is None or (self._backup is None and self.count_publishers(BACKUP_TOPIC)):
            return
        self._recovered, status = True, self._plans.message.mission
        earlier = self._backup if self._backup and self._backup.log else None
        if earlier:
            self._rounds.resume(round_from_ros(earlier))
            self._interlocks.require(self._round.interlocks)
        if status.state and belongs_to(status, self._round):
            self._machine.resume(status_from_ros(status))

    def _check(self) -> None:
        if not self._recovered:
            self._recover()
        self._leave_abandoned_round()
        self._machine.check(self._blockers(self._machine.homing))

    def _blockers(self, homing: bool) -> list[str]:
        """What keeps the robots from driving home, or else from playing."""
        machine, round_ = self._machine, self._round
        conditions = replace(machine.conditions, captured=frozenset()) if homing else machine.conditions
        blockers = self._poses.faults(conditions)
        if fault := self._plans.fault():
            blockers.append(fault)
        elif not (self._recovered and (homing or belongs_to(self._plans.message.mission, round_))):
            blockers.append("no plan for this round yet")
        if not homing and machine.state == Status.WAITING:
            blockers += not_yet_placed(self.scenario, round_, self._poses.of_the_driven())
        if not (homing or blockers or machine.running or machine.time):
            world = self._poses.state(0.0, conditions)
            driven = replace(world, evaders=self._poses.of_the_driven()[len(world.pursuers) :, :2])
            blockers += too_close_to_begin(self.scenario, driven, self._rounds.starts)
        objections = self._interlocks.blockers(ignored=conditions.absent | conditions.failed | conditions.captured)
        return blockers + [f"{name}: {why}" for name, why in objections if why not in blockers]

    def _judge(self, world: WorldState) -> None:
        now, machine, plan = self.now(), self._machine, self._plans.plan
        assert plan is not None
        if not self._round.began:
            self._rounds.begin(self._poses.of_the_driven())
        elapsed = 0.0 if self._judged_at is None else max(now - self._judged_at, 0.0)
        self._judged_at = now
        world = machine.advance(elapsed, world, self._poses.doubtful(), self._tracks.tracks)
        frame, result = Frame(state=world, plan=plan), None
        if machine.over:
            result = Result(
                captured=machine.state == Status.CAPTURED,
                time=machine.time,
                replans=plan.serial,
                collisions=machine.collisions,
                plan_ms=self._plans.message.plan_ms,
            )
            self._rounds.end(machine.state, machine.status())
            self.get_logger().info(f"the log is {self._rounds.record.path}")
        self._rounds.record.write(frame, result)

    def _in_the_way(self) -> np.ndarray:
        """(K, 3): the x, y and radius of the unmapped obstacles, and of the evaders that cannot be sent home."""
        robots = zip(self.scenario.robots, self._poses.feeds, strict=True)
        standing = [
            (*feed.pose[:2], robot.radius) for robot, feed in robots if feed.known and feed.name in self.undriven
        ]
        return np.vstack([self._unmapped.discs, *standing])

    def _publish_sightings(self, world: WorldState) -> None:
        if not self._sightings:
            return
        feeds = self._poses.feeds[len(self.scenario.pursuers) :]
        sighted = (world if self._machine.homing else observe(self.scenario, world)).evaders
        for index, publisher in self._sightings.items():
            pose = UNKNOWN if math.isnan(sighted[index, 0]) else feeds[index].pose
            publisher.publish(PoseStamped(header=self.header(), pose=pose_to_ros(*pose)))

    def _publish_status(self) -> None:
        self._leave_abandoned_round()
        machine, rounds = self._machine, self._rounds
        if self._heartbeat.due((machine.state, machine.reason, machine.conditions, machine.blockers)):
            status = status_to_ros(machine.status())
            status.header, status.scenario = self.header(), self._digest
            self._statuses.publish(status)
            self._last_poses.publish(PoseArray(header=status.header, poses=poses_to_ros(self._poses.array())))
            self._publish_commands(self._commands())
            self._report(status)
        rounds.update(interlocks=tuple(self._interlocks.names))
        if self._recovered and self._round is not self._published_round:
            self._published_round = self._round
            self._round_topic.publish(self._round)

    def _commands(self) -> Commands:
        return commands_now(self._machine, self._blockers(homing=True), self._recovered)

    def _publish_commands(self, commands: Commands) -> None:
        if commands != self._published_commands:
            self._published_commands = commands
            self._commands_topic.publish(msg.Commands(**commands._asdict()))

    def _report(self, status: Status) -> None:
        round_, fault = self._round, self._rounds.fault
        self.report(
            WARN if status.blockers or fault else OK,
            "; ".join(filter(None, [f"{status.state}: {status.reason}", fault])),
            blockers="; ".join(status.blockers),
            time=round(status.time, 2),
            collisions=status.collisions,
            round=round_.number,
            log=round_.log,
            summary=round_.summary,
        )

    def _start(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._check()
        refusal = self._machine.start()
        self._publish_status()
        return Trigger.Response(success=refusal is None, message=refusal or "running")

    def _stop(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._machine.stop()
        self._publish_status()
        return Trigger.Response(success=True, message=self._machine.state)

    def _home(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._check()
        machine = self._machine
        if not machine.homing:
            if refusal := self._commands().home:
                return Trigger.Response(success=False, message=refusal)
            self._rounds.end(RoundResult.ABANDONED, machine.status())
            machine.home()
            self._waypoints.begin(machine.in_play, self._rounds.starts)
            self._publish_status()
        return Trigger.Response(success=True, message=machine.state)

    def _reset(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._check()
        if refusal := self._commands().reset:
            return Trigger.Response(success=False, message=refusal)
        self._next_round()
        self._publish_status()
        return Trigger.Response(success=True, message=f"round {self._round.number}")

    def _next_round(self) -> None:
        self._rounds.end(RoundResult.ABANDONED, self._machine.status())
        self._rounds.next(self.now())
        self._machine, self._judged_at, self._ended_at = StateMachine(self.scenario, self._autostart), None, math.inf

    def _leave_abandoned_round(self) -> None:
        """Once the robots of a round that Home abandoned have stopped, a new one waits for a start."""
        if self._machine.state == Status.PAUSED and self._rounds.ended:
            reason = self._machine.reason
            self._next_round()
            self._machine.stop()
            self._machine.reason = reason

    def _apply_event(self, request: ApplyEvent.Request, _response: ApplyEvent.Response) -> ApplyEvent.Response:
        machine = self._machine
        try:
            done = machine.apply(request.kind, request.name, self._poses.state(machine.time, machine.conditions))
        except InputError as error:
            return ApplyEvent.Response(success=False, message=str(error))
        self._publish_status()
        return ApplyEvent.Response(success=True, message="done" if done else "pending until there is room")


def main() -> int:
    return run_node(Mission)
