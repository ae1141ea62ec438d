"""Set a rehearsal's faults, and watch its true poses."""

import math
import time
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseArray
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from ambush_planner.conversions import pose_from_ros, time_from_ros
from ambush_testing.probe import Probe

CONFIG = Path(__file__).resolve().parents[3] / "config"


class Lab:
    def __init__(self, probe: Probe) -> None:
        self._probe = probe
        self._truth = probe.record("rehearsal/truth", PoseArray)
        probe.wait_for(lambda: len(self._truth) > 1, "the rehearsal's true poses")

    @property
    def poses(self) -> np.ndarray:
        """(N+M, 3): x, y and heading."""
        return _poses(self._truth[-1][1])

    def contacts(self) -> dict[str, float]:
        """The collisions and the least gap so far, by the true poses, once the robots are at rest."""
        self.wait_for_rest()
        self._probe.diagnostics.pop("/rehearsal", None)
        figures = self._probe.wait_for(lambda: self._probe.figures("rehearsal"), "the rehearsal's figures")
        return {"collisions": int(figures["collisions"]), "least_gap": float(figures["least_gap"])}

    def forget(self) -> None:
        """Drop all but the newest true poses, which a long run would otherwise heap up."""
        del self._truth[:-2]

    def set(self, **parameters: object) -> None:
        request = SetParameters.Request(
            parameters=[Parameter(k, value=v).to_parameter_msg() for k, v in parameters.items()]
        )
        assert all(
            result.successful for result in self._probe.call("rehearsal/set_parameters", request, SetParameters).results
        )

    def last_motion(self) -> float:
        """The wall-clock time at which any robot last moved or turned; minus infinity if none ever has."""
        messages = [message for _, message in self._truth.copy()]
        for earlier, later in zip(messages[-2::-1], messages[::-1], strict=False):
            if not np.array_equal(_poses(earlier), _poses(later), equal_nan=True):  # an absent intruder is NaN
                return time_from_ros(later.header.stamp)
        return -math.inf

    def wait_for_motion(self) -> None:
        since = time.time()
        self._probe.wait_for(lambda: self.last_motion() > since, "the robots to move")

    def wait_for_rest(self) -> None:
        self._probe.wait_for(
            lambda: time_from_ros(self._truth[-1][1].header.stamp) - self.last_motion() > 0.7, "the robots to stop"
        )


def _poses(message: PoseArray) -> np.ndarray:
    return np.array([pose_from_ros(pose) for pose in message.poses])
