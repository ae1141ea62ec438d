"""Where the robots are, and whether that can be trusted."""

import math

import numpy as np
from geometry_msgs.msg import PoseStamped

from ambush.team import Conditions, WorldState
from ambush_planner.conversions import pose_from_ros, time_from_ros
from ambush_planner.frames import FrameCheck
from ambush_planner.node import FRAME, AmbushNode
from ambush_planner.settings import has_limited_view
from ambush_planner.topics import Latest

UNKNOWN = (math.nan, math.nan, math.nan)
JUST_ARRIVED = 0.09  # s
SYNCHRONISE = "synchronise the computers' clocks, with chrony for example"
WALL_CLOCK_EPOCH = 1e9  # s: no simulation runs this long, and no wall clock is this early


class PoseFeed:
    """One robot's pose. On a `sighting` topic NaN means unseen; on a `pose` topic it is a fault."""

    def __init__(self, node: AmbushNode, name: str, topic: str = "pose") -> None:
        self.name = name
        self.pose = UNKNOWN  # the last good one
        self.held_at = -math.inf  # when it was measured, in the node's `steady` time
        self._node, self._timeout = node, node.timeout
        self._may_be_unseen = topic == "sighting"
        self._flaw = ""  # of the newest message
        self._frames = FrameCheck()
        self._latest = Latest(node, PoseStamped, f"{name}/{topic}", self._receive)

    @property
    def known(self) -> bool:
        return not math.isnan(self.pose[0])

    @property
    def just_arrived(self) -> bool:
        return self._latest.age < JUST_ARRIVED

    def age(self, now: float) -> float:
        """Seconds since its arrival or its stamp, whichever is more. Infinite if none has come."""
        if self._latest.message is None:
            return math.inf
        return max(self._latest.age, now - time_from_ros(self._latest.message.header.stamp))

    def fault(self, now: float) -> str | None:
        """Why the pose cannot be trusted at ROS time `now`."""
        if self._latest.message is None:
            return f"no pose of {self.name} on {self._latest.topic}"
        if (waited := self._latest.age) > self._timeout:
            return f"the pose of {self.name} is stale"
        if self._flaw:
            return f"the pose of {self.name} {self._flaw}"
        stamp = time_from_ros(self._latest.message.header.stamp)
        if abs(now - stamp) <= self._timeout:
            return None
        if cause := _wrong_kind_of_clock(now, stamp):
            return f"the pose of {self.name} is stamped by a different clock: {cause}"
        if stamp > now:
            return f"the pose of {self.name} is stamped {stamp - now:.1f} s ahead of this clock; {SYNCHRONISE}"
        if (late := now - stamp - waited) < self._timeout / 2:
            return f"the pose of {self.name} is stale"
        return (
            f"the pose of {self.name} is stale: it is stamped {late:.1f} s behind this clock. "
            f"Unless it arrives late or its stamp is frozen, {SYNCHRONISE}"
        )

    def _receive(self, message: PoseStamped) -> None:
        pose = pose_from_ros(message.pose)
        if objection := self._frames.objection(message.header.frame_id):
            self._flaw = f"{objection}; publish it in {FRAME!r}"
        elif math.isfinite(sum(pose)):
            # A simulator's poses come just before its clock. Otherwise a stamp from the future is a clock's error.
            late = self._node.now() - time_from_ros(message.header.stamp)
            self.held_at = self._node.steady() - max(late, -self._timeout if self._node.simulated else 0.0)
            self.pose, self._flaw = pose, ""
        elif self._may_be_unseen:
            self.pose, self._flaw = UNKNOWN, ""
        else:
            self._flaw = "is not finite"


def _wrong_kind_of_clock(now: float, stamp: float) -> str | None:
    if now == 0:
        return "use_sim_time is set, but no /clock has come"
    if stamp == 0:
        return "its stamp is zero"
    if stamp < WALL_CLOCK_EPOCH < now:
        return "it is in simulated time and this node is not; set use_sim_time"
    if now < WALL_CLOCK_EPOCH < stamp:
        return "it is in wall time and this node has use_sim_time set"
    return None


class Poses:
    """Every robot's pose, in the scenario's order.

    With `pursuers_view`, evaders that are tracked or may be out of sight come from their sightings instead. So an
    unseen evader's position never enters the process. An evader that is not driven has nothing but sightings.
    """

    def __init__(self, node: AmbushNode, *, pursuers_view: bool = False) -> None:
        scenario = node.scenario
        hidden = {evader.name for evader in scenario.evaders} if has_limited_view(scenario) else scenario.tracked
        sighted = hidden if pursuers_view else node.undriven
        self.feeds = [PoseFeed(node, pursuer.name) for pursuer in scenario.pursuers]
        self.feeds += [PoseFeed(node, e.name, "sighting" if e.name in sighted else "pose") for e in scenario.evaders]
        self._node = node
        self._pursuers = len(scenario.pursuers)

    def array(self) -> np.ndarray:
        """(N+M, 3): x, y and heading, NaN where never known."""
        return np.array([feed.pose for feed in self.feeds])

    def of_the_driven(self) -> np.ndarray:
        """`array`, with NaN for those that cannot be sent to a start."""
        return np.array([UNKNOWN if feed.name in self._node.undriven else feed.pose for feed in self.feeds])

    def ages(self, steady: float) -> np.ndarray:
        """(N+M,) seconds at this `steady` time, and at most the time-out."""
        return np.clip([steady - feed.held_at for feed in self.feeds], 0.0, self._node.timeout)

    def state(self, t: float, conditions: Conditions) -> WorldState:
        poses = self.array()
        pursuers, evaders = np.split(poses[:, :2].copy(), [self._pursuers])
        return WorldState(t=t, pursuers=pursuers, evaders=evaders, conditions=conditions, headings=poses[:, 2].copy())

    def doubtful(self) -> set[str]:
        """The robots whose last pose, though not yet stale, may be standing in for one that was dropped."""
        return {feed.name for feed in self.feeds if not feed.just_arrived}

    def faults(self, conditions: Conditions) -> list[str]:
        """What is wrong with the poses that matter. A failed pursuer stays put, so its last pose will do."""
        now, gone = self._node.now(), conditions.absent | conditions.captured
        needed = (f for f in self.feeds if f.name not in gone and not (f.name in conditions.failed and f.known))
        return [fault for feed in needed if (fault := feed.fault(now))]
