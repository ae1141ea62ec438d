"""The mission node's end of homing."""

from concurrent.futures import Future, wait
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseArray

from ambush.mission.homing import Homing
from ambush.team import Conditions
from ambush_planner.background import in_background
from ambush_planner.conversions import poses_to_ros
from ambush_planner.node import AmbushNode
from ambush_planner.rounds import WAYPOINTS_TOPIC


class WaypointPublisher:
    """Runs `Homing` on another thread, since routes on a large map take long, and publishes ambush/waypoints."""

    def __init__(self, node: AmbushNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(PoseArray, WAYPOINTS_TOPIC, 1)
        self._homing: Homing | None = None
        self._step: Future[np.ndarray] | None = None
        self._message = PoseArray()

    def begin(self, conditions: Conditions, starts: np.ndarray) -> None:
        self._homing = Homing(self._node.scenario, conditions, starts)
        self._step, self._message = None, PoseArray()

    def tick(self, poses: np.ndarray, unmapped: np.ndarray) -> str | None:
        """Given the (N+M, 3) poses and (K, 3) discs that are in the way. Returns how homing ended, once it has."""
        assert self._homing is not None
        self._step = self._step or in_background(partial(self._homing.waypoints, self._node.steady(), poses, unmapped))
        if wait([self._step], self._node.period / 5).done:
            self._message.poses, self._step = poses_to_ros(self._step.result()), None
        self._message.header = self._node.header()
        self._publisher.publish(self._message)
        return self._homing.outcome
