"""One round's state machine. It knows no topics: the node feeds it time, poses and blockers."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ambush.geometry import terrain_for
from ambush.mission.status import Status
from ambush.perception import Track
from ambush.scenario import InputError, Robot, Scenario, suggest
from ambush.sim import event_has_room
from ambush.team import Conditions, WorldState, captors

NEWS_DELAY = 0.15  # s from a pose until the robots act on an event
TOUCH = 0.001  # m: bodies nearer than this are in contact
APART = 0.01  # m: a contact has ended
NOT_READY, READY = "getting ready", "ready for ambush/start"


def not_ready(blockers: Sequence[str]) -> str:
    """A refusal for these blockers; empty if there are none."""
    return "not ready: " + "; ".join(blockers) if blockers else ""


class StateMachine:
    def __init__(self, scenario: Scenario, autostart: bool) -> None:
        self.state, self.reason = Status.WAITING, NOT_READY
        self.time = 0.0
        self.conditions = Conditions.initial(scenario)
        self.blockers: Sequence[str] = (NOT_READY,)
        self.collisions = 0
        self._scenario = scenario
        self._autostart = autostart
        self._held = False
        self._before_homing = self.state
        self._events_until = -math.inf
        self._pending: list[tuple[str, str]] = []
        self._contacts: set[tuple[str, str]] = set()
        self._judged: WorldState | None = None
        workspace = terrain_for(scenario, self.conditions.removed).workspace
        workspace.sees((0, 0), (0, workspace.clearance((0, 0))))  # loads the kernels, so that no tick has to

    @property
    def running(self) -> bool:
        return self.state == Status.RUNNING

    @property
    def homing(self) -> bool:
        return self.state == Status.HOMING

    @property
    def in_play(self) -> Conditions:
        """The conditions that hold for the robots now: a captured evader drives home too."""
        return replace(self.conditions, captured=frozenset()) if self.homing else self.conditions

    @property
    def over(self) -> bool:
        return self.state in (Status.CAPTURED, Status.TIMED_OUT)

    def start_refusal(self) -> str:
        """Why a start makes no sense now; empty if it does."""
        if self.homing:
            return "the robots are driving home; wait, or call ambush/stop"
        if self.over:
            return "the mission is over; call ambush/reset for a new round"
        return "the round is running" if self.running else not_ready(self.blockers)

    def start(self) -> str | None:
        """Returns why not, if it cannot. To start a running round again does no harm."""
        if not self.running and (refusal := self.start_refusal()):
            return refusal
        self.state, self.reason, self._held = Status.RUNNING, "started", False
        return None

    def home(self) -> None:
        """Begin homing. A round that has begun is left paused, and autostart does not resume it."""
        before, self.state = self.state, Status.HOMING
        self._held = self._held or before != Status.WAITING
        self._before_homing = Status.PAUSED if before == Status.RUNNING else before
        self.reason = "the robots are driving to their starts"

    def end_homing(self, reason: str) -> None:
        self.state, self.reason = self._before_homing, reason

    def stop(self) -> None:
        self._held = True
        if self.homing:
            self.end_homing("stop was called")
        if self.running or self.state == Status.PAUSED:
            self.state, self.reason = Status.PAUSED, "stop was called"

    def check(self, blockers: Sequence[str]) -> None:
        """Pause for a blocker. Only autostart resumes unasked, and never after the operator's stop."""
        self.blockers = tuple(blockers)
        if self.homing:
            if blockers:
                self._held = True
                self.end_homing("homing has stopped: " + "; ".join(blockers))
        elif self.running and blockers:
            self.state, self.reason = Status.PAUSED, "; ".join(blockers)
        elif not self.running and not blockers and self._autostart and not self._held:
            self.start()
        elif self.state == Status.WAITING and self.reason in (NOT_READY, READY):
            self.reason = NOT_READY if blockers else READY

    def advance(
        self, elapsed: float, world: WorldState, doubtful: Collection[str] = (), tracks: Sequence[Track] = ()
    ) -> WorldState:
        """Let time pass and judge the poses. Returns the world with the new time and conditions.

        The whole step is judged, unless `elapsed` is 0, as after a pause. The robots named in `doubtful` neither
        capture nor are captured. A tracked evader is captured only on the word of one of the `tracks`.
        """
        self.time = min(self.time + elapsed, self._scenario.time_limit)
        self._pending += [(e.kind, e.name) for e in self._scenario.events if self._events_until < e.at <= self.time]
        self._events_until = self.time
        self._apply_pending(world)
        world = replace(world, t=self.time, conditions=self.conditions)
        self._count_contacts(world)
        sure = replace(world, conditions=replace(self.conditions, failed=self.conditions.failed.union(doubtful)))
        before, self._judged = self._judged, None if doubtful else sure
        unjudged = self._scenario.tracked.union(doubtful)
        caught = {evader: by for evader, by in captors(self._scenario, sure, before).items() if evader not in unjudged}
        caught |= self._captors_of(tracks)
        self.conditions = replace(self.conditions, captured=self.conditions.captured.union(caught))
        if len(self.conditions.captured) == len(self._scenario.evaders):
            deeds = ", ".join(f"{pursuer} captured {evader}" for evader, pursuer in caught.items())
            self.state, self.reason = Status.CAPTURED, f"{deeds} at {self.time:.2f} s"
        elif self.time >= self._scenario.time_limit:
            self.state, self.reason = Status.TIMED_OUT, f"the limit of {self.time:g} s has passed"
        return replace(world, conditions=self.conditions)

    def apply(self, kind: str, name: str, world: WorldState) -> bool:
        """An event. False if it must wait for a robot to get out of its way; InputError if it cannot happen."""
        pursuers = [pursuer.name for pursuer in self._scenario.pursuers]
        obstacles = [obstacle.name for obstacle in self._scenario.workspace.obstacles if obstacle.name]
        subjects = {"join": pursuers, "fail": pursuers, "appear": obstacles, "vanish": obstacles}
        if self.over:
            raise InputError(f"the mission is over: {self.reason}")
        if self.homing:
            raise InputError("the robots are driving home; call ambush/stop first")
        if kind not in subjects:
            raise InputError(f"kind: {kind!r:.70} is unknown; {suggest(kind, subjects)}")
        if name not in subjects[kind]:
            raise InputError(f"name: nothing named {name!r:.70} can {kind}; {suggest(name, subjects[kind])}")
        self._pending.append((kind, name))
        self._apply_pending(world)
        return (kind, name) not in self._pending

    def status(self) -> Status:
        return Status(
            state=self.state,
            reason=self.reason,
            blockers=() if self.over else tuple(self.blockers),
            held=self._held,
            time=self.time,
            collisions=self.collisions,
            pending=tuple(f"{kind} {name}" for kind, name in self._pending),
            conditions=self.in_play,
        )

    def resume(self, status: Status) -> None:
        """Carry on from the last status of an earlier mission node."""
        self.state, self.reason = status.state, status.reason
        if self.running:
            self.state, self.reason = Status.PAUSED, "the mission node was restarted"
        self.time, self.collisions, self._held = status.time, status.collisions, self._held or status.held
        self.conditions = status.conditions
        self._events_until = status.time or -math.inf
        self._pending = [(kind, name) for kind, name in map(str.split, status.pending)]

    def _captors_of(self, tracks: Sequence[Track]) -> dict[str, str]:
        scenario, conditions = self._scenario, self.conditions
        return {
            scenario.evaders[track.evader].name: scenario.pursuers[index].name
            for track in tracks
            for index in track.captors
            if track.evader is not None and track.evader in conditions.at_large(scenario)
            if conditions.active(scenario)[index]
        }

    def _apply_pending(self, world: WorldState) -> None:
        """In order for each name."""
        waiting: list[tuple[str, str]] = []
        for kind, name in self._pending:
            if any(name == other for _, other in waiting) or not self._has_room(kind, name, world):
                waiting.append((kind, name))
            else:
                self.conditions = self.conditions.after(kind, name)
        self._pending = waiting

    def _has_room(self, kind: str, name: str, world: WorldState) -> bool:
        """The others count as larger by the way that they may drive before they hear of the event."""

        if kind == "join" and np.isnan(world.pursuers[[p.name for p in self._scenario.pursuers].index(name)]).any():
            return False

        def grown(team: Sequence[Robot]) -> tuple[Robot, ...]:
            growth = [0.0 if kind == "join" and robot.name == name else robot.speed * NEWS_DELAY for robot in team]
            return tuple(r.model_copy(update={"radius": r.radius + g}) for r, g in zip(team, growth, strict=True))

        teams = {"pursuers": grown(self._scenario.pursuers), "evaders": grown(self._scenario.evaders)}
        return event_has_room(
            self._scenario.model_copy(update=teams), replace(world, conditions=self.conditions), kind, name
        )

    def _count_contacts(self, world: WorldState) -> None:
        workspace = terrain_for(self._scenario, self.conditions.removed).workspace
        present = [
            (pursuer, position)
            for pursuer, position in zip(self._scenario.pursuers, world.pursuers, strict=True)
            if pursuer.name not in self.conditions.absent
        ]
        gaps = {(robot.name, ""): workspace.clearance(at) - robot.radius for robot, at in present}
        for (one, here), (other, there) in combinations(present, 2):
            gaps[one.name, other.name] = float(np.linalg.norm(here - there)) - one.radius - other.radius
        contacts = {pair for pair, gap in gaps.items() if gap < (APART if pair in self._contacts else TOUCH)}
        self.collisions += len(contacts - self._contacts)
        self._contacts = contacts
