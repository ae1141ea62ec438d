"""The mission's frames on TF. Import this module only where `has_tf2()`."""

import numpy as np
from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

from ambush_planner.conversions import transform_to_ros
from ambush_planner.node import FRAME, AmbushNode


class FramePublisher:
    """Links `map` to ambush/arena, at the arena's middle, and to each ambush/<robot>, all within the namespace.

    These names cannot clash with the robots' own trees.
    """

    def __init__(self, node: AmbushNode) -> None:
        self._node, self._prefix = node, f"{node.get_namespace()}/ambush".lstrip("/")
        self._moving, self._static = TransformBroadcaster(node), StaticTransformBroadcaster(node)
        self._sent_at = -1.0
        corners = np.array(node.scenario.workspace.boundary)
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        self._static.sendTransform(transform_to_ros(node.now(), FRAME, f"{self._prefix}/arena", (*middle, 0.0)))

    def publish(self, poses: np.ndarray) -> None:
        """(N+M, 3), NaN where unknown."""
        if (now := self._node.now()) != self._sent_at:  # listeners complain of a repeated stamp
            self._sent_at = now
            known = (pair for pair in zip(self._node.scenario.robots, poses, strict=True) if np.isfinite(pair[1]).all())
            self._moving.sendTransform(
                [transform_to_ros(now, FRAME, f"{self._prefix}/{r.name}", at) for r, at in known]
            )
