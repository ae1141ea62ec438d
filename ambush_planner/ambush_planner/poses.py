"""Where the robots are, and whether that can be trusted."""

import math

import numpy as np
from geometry_msgs.msg import PoseStamped

from ambush.team import Conditions, WorldState
from ambush_planner.conversions import pose_from_ros, time_from_ros
from ambush_planner.node import AmbushNode
from ambush_planner.settings import has_limited_view
from ambush_planner.topics import Latest

UNKNOWN = (math.nan, math.nan, math.nan)
MAX_SKEW = 1.0  # s: a stamp further off than this is from another clock, not just late
WALL_CLOCK_EPOCH = 1e9  # s: no simulation runs this long, and no wall clock is this early


class PoseFeed:
    """One robot's pose. On a `sighting` topic NaN means unseen; on a `pose` topic it is a fault."""

    def __init__(self, node: AmbushNode, name: str, topic: str = "pose") -> None:
        self.name = name
        self.pose = UNKNOWN  # the last good one
        self._timeout = node.timeout
        self._may_be_unseen = topic == "sighting"
        self._finite = True
        self._latest = Latest(node, PoseStamped, f"{name}/{topic}", self._receive)

    @property
    def known(self) -> bool:
        return not math.isnan(self.pose[0])

    def age(self, now: float) -> float:
        """By its arrival or by its stamp, whichever is more. At most the time-out, past which it is a fault."""
        if self._latest.message is None:
            return self._timeout
        return min(max(self._latest.age, now - time_from_ros(self._latest.message.header.stamp)), self._timeout)

    def fault(self, now: float) -> str | None:
        """Why the pose cannot be trusted at ROS time `now`."""
        if self._latest.message is None:
            return f"no pose of {self.name} on {self._latest.topic}"
        if self._latest.age > self._timeout:
            return f"the pose of {self.name} is stale"
        if not self._finite:
            return f"the pose of {self.name} is not finite"
        stamp = time_from_ros(self._latest.message.header.stamp)
        if not -MAX_SKEW <= now - stamp <= MAX_SKEW + self._latest.age:
            return f"the pose of {self.name} is stamped by a different clock: {_clock_cause(now, stamp)}"
        if now - stamp > self._timeout:
            return f"the pose of {self.name} is stale: it arrives late, or its stamp is frozen"
        return None

    def _receive(self, message: PoseStamped) -> None:
        pose = pose_from_ros(message.pose)
        self._finite = math.isfinite(sum(pose))
        if self._finite:
            self.pose = pose
        elif self._may_be_unseen:
            self.pose, self._finite = UNKNOWN, True


def _clock_cause(now: float, stamp: float) -> str:
    if now == 0:
        return "use_sim_time is set, but no /clock has come"
    if stamp == 0:
        return "its stamp is zero"
    if stamp < WALL_CLOCK_EPOCH < now:
        return "it is in simulated time and this node is not; set use_sim_time"
    if now < WALL_CLOCK_EPOCH < stamp:
        return "it is in wall time and this node has use_sim_time set"
    return f"it is {'ahead' if stamp > now else 'behind'} by over {MAX_SKEW:g} s; synchronise the machines' clocks"


class Poses:
    """Every robot's pose, in the scenario's order.

    With `pursuers_view`, in a scenario that limits their sight, evaders come from the mission's sightings instead.
    So an unseen evader's position never enters the process.
    """

    def __init__(self, node: AmbushNode, *, pursuers_view: bool = False) -> None:
        scenario = node.scenario
        evader_topic = "sighting" if pursuers_view and has_limited_view(scenario) else "pose"
        self.feeds = [PoseFeed(node, pursuer.name) for pursuer in scenario.pursuers]
        self.feeds += [PoseFeed(node, evader.name, evader_topic) for evader in scenario.evaders]
        self._node = node
        self._pursuers = len(scenario.pursuers)

    def array(self) -> np.ndarray:
        """(N+M, 3): x, y and heading, NaN where never known."""
        return np.array([feed.pose for feed in self.feeds])

    def state(self, t: float, conditions: Conditions) -> WorldState:
        poses = self.array()
        pursuers, evaders = np.split(poses[:, :2].copy(), [self._pursuers])
        return WorldState(t=t, pursuers=pursuers, evaders=evaders, conditions=conditions, headings=poses[:, 2].copy())

    def faults(self, conditions: Conditions) -> list[str]:
        """What is wrong with the poses that matter. A failed pursuer stays put, so its last pose will do."""
        now, gone = self._node.now(), conditions.absent | conditions.captured
        needed = (f for f in self.feeds if f.name not in gone and not (f.name in conditions.failed and f.known))
        return [fault for feed in needed if (fault := feed.fault(now))]
