"""The mission node: it owns the state, judges capture and writes the log."""

import math
import time

from geometry_msgs.msg import PoseArray, PoseStamped
from std_srvs.srv import Trigger

from ambush.scenario import InputError
from ambush.sim import Frame, Result
from ambush.team import WorldState, observe
from ambush_bringup.mission.record import Record
from ambush_bringup.mission.referee import Referee
from ambush_msgs.msg import Status
from ambush_msgs.srv import ApplyEvent
from ambush_planner.conversions import pose_to_ros
from ambush_planner.interlock import Interlocks
from ambush_planner.node import OK, WARN, AmbushNode, run_node
from ambush_planner.observer import PlanFeed
from ambush_planner.poses import UNKNOWN, Poses
from ambush_planner.settings import has_limited_view
from ambush_planner.topics import LATCHED, Heartbeat

LINGER = 0.5  # s between the end and the exit, for the last status to reach everyone


class Mission(AmbushNode):
    """Subscribes every <robot>/pose, ambush/plan and ambush/interlock.

    Publishes ambush/status, ambush/last_poses and, where the pursuers' sight is limited, <evader>/sighting.
    Serves ambush/start, ambush/stop and ambush/event.
    """

    def __init__(self) -> None:
        super().__init__("mission")
        scenario = self.scenario
        self._referee = Referee(scenario, self.parameter("autostart", False, "Run whenever nothing blocks it"))
        self._exit_on_finish = self.parameter("exit_on_finish", False, "Exit at the end: 0 on a capture, else 1")
        log = self.parameter("log", "", "The episode log's path; by default a new file in $ROS_HOME/ambush")
        self._record = Record(log, scenario, self.seed, self.parameter("planner", "hmcts", "Its name, for the log"))
        required = self.parameter("interlocks", list[str](), "Whose consent is needed, besides the robots' drivers'")
        self._interlocks = Interlocks(self, [*required, *(robot.name for robot in scenario.robots)])
        self._poses = Poses(self)
        self._plans = PlanFeed(self)
        self._heartbeat = Heartbeat()
        self._statuses = self.create_publisher(Status, "ambush/status", LATCHED)
        self._last_poses = self.create_publisher(PoseArray, "ambush/last_poses", LATCHED)
        hidden = scenario.evaders if has_limited_view(scenario) else ()
        self._sightings = [self.create_publisher(PoseStamped, f"{evader.name}/sighting", 1) for evader in hidden]
        self._judged_at: float | None = None
        self._ended_at = math.inf
        self.create_service(Trigger, "ambush/start", self._start)
        self.create_service(Trigger, "ambush/stop", self._stop)
        self.create_service(ApplyEvent, "ambush/event", self._apply_event)
        self.every(self.period, self._tick)

    def close(self) -> None:
        if self._referee.running:
            self._referee.check(["the mission node has shut down"])
            self._publish_status()
        if self._exit_on_finish:
            self.exit_code = int(self._referee.state != Status.CAPTURED)
        self._record.close()

    def _tick(self) -> None:
        referee = self._referee
        self._check()
        world = self._poses.state(referee.time, referee.conditions)
        if referee.running:
            self._judge(world)
        else:
            self._judged_at = None
        self._publish_sightings(world)
        self._publish_status()
        if referee.over and self._exit_on_finish:
            self._ended_at = min(self._ended_at, time.monotonic())
            if time.monotonic() - self._ended_at > LINGER:
                self.exit_code = 0

    def _check(self) -> None:
        """Nothing starts without a plan, and a plan brings an earlier node's status. So none is ever missed."""
        referee, earlier = self._referee, self._plans.message.mission
        if referee.state == Status.WAITING and earlier.state:
            referee.resume(earlier)
            self._record.keep_earlier_parts()
        conditions = referee.conditions
        blockers = self._poses.faults(conditions)
        if fault := self._plans.fault():
            blockers.append(fault)
        objections = self._interlocks.blockers(excused=conditions.absent | conditions.failed | conditions.captured)
        referee.check(blockers + [f"{name}: {why}" for name, why in objections if why not in blockers])

    def _judge(self, world: WorldState) -> None:
        now, referee, plan = self.now(), self._referee, self._plans.plan
        assert plan is not None
        elapsed = 0.0 if self._judged_at is None else max(now - self._judged_at, 0.0)
        self._judged_at = now
        frame, result = Frame(state=referee.advance(elapsed, world), plan=plan), None
        if referee.over:
            result = Result(
                captured=referee.state == Status.CAPTURED,
                time=referee.time,
                replans=plan.serial,
                collisions=referee.collisions,
                plan_ms=self._plans.message.plan_ms,
            )
            self.get_logger().info(f"the log is {self._record.path}")
        self._record.write(frame, result)

    def _publish_sightings(self, world: WorldState) -> None:
        if not self._sightings:
            return
        feeds = self._poses.feeds[len(self.scenario.pursuers) :]
        sighted = observe(self.scenario, world).evaders
        for publisher, feed, position in zip(self._sightings, feeds, sighted, strict=True):
            pose = UNKNOWN if math.isnan(position[0]) else feed.pose
            publisher.publish(PoseStamped(header=self.header(), pose=pose_to_ros(*pose)))

    def _publish_status(self) -> None:
        referee = self._referee
        if not self._heartbeat.due((referee.state, referee.reason, referee.conditions, referee.blockers)):
            return
        status = referee.status()
        status.header = self.header()
        self._statuses.publish(status)
        self._publish_last_poses()
        message = "; ".join(filter(None, [f"{status.state}: {status.reason}", self._record.fault]))
        figures = {"time": round(status.time, 2), "collisions": status.collisions, "log": self._record.path}
        level = WARN if status.blockers or self._record.fault else OK
        self.report(level, message, blockers="; ".join(status.blockers), **figures)

    def _publish_last_poses(self) -> None:
        """For a restarted simulator. Poses that were never known are NaN."""
        poses = [pose_to_ros(*feed.pose) for feed in self._poses.feeds]
        self._last_poses.publish(PoseArray(header=self.header(), poses=poses))

    def _start(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._check()
        refusal = self._referee.start()
        self._publish_status()
        return Trigger.Response(success=refusal is None, message=refusal or "running")

    def _stop(self, _request: Trigger.Request, _response: Trigger.Response) -> Trigger.Response:
        self._referee.stop()
        self._publish_status()
        return Trigger.Response(success=True, message=self._referee.state)

    def _apply_event(self, request: ApplyEvent.Request, _response: ApplyEvent.Response) -> ApplyEvent.Response:
        referee = self._referee
        try:
            done = referee.apply(request.kind, request.name, self._poses.state(referee.time, referee.conditions))
        except InputError as error:
            return ApplyEvent.Response(success=False, message=str(error))
        self._publish_status()
        return ApplyEvent.Response(success=True, message="done" if done else "pending until there is room")


def main() -> int:
    return run_node(Mission)
