"""Poses that ROS has already, from a topic or from TF, put through the same filter as the OptiTrack bridge's."""

from typing import TYPE_CHECKING

from ambush.lab.fleet import Base
from ambush.lab.tracking import UntrustedPose
from ambush.scenario import InputError
from ambush_planner.lab.fleet_node import FleetNode, PoseOutlet
from ambush_planner.lab.pose_sources import TfSource, TopicSource
from ambush_planner.node import OK, WARN, run_node
from ambush_planner.poses import SYNCHRONISE
from ambush_planner.tf2 import NEEDS_TF2, has_tf2

if TYPE_CHECKING:
    from ambush_planner.lab.transforms import TfTree

NOTABLE_OFFSET = 0.25  # s


class PoseRelay(FleetNode):
    """Subscribes each robot's `pose_topic` or `tf_topic`, and its cmd_vel. Publishes its <robot>/pose."""

    def __init__(self) -> None:
        super().__init__("pose_relay")
        self._has_tf2 = has_tf2()
        self._trees: dict[str, TfTree] = {}
        self._routes = [(self._source(b), PoseOutlet(self, b)) for b in self.fleet.robots if b.body is None]
        self._offsets: dict[str, float] = {}  # by robot, as last reported
        self.every(1 / self.fleet.pose_rate, self._tick)

    def _source(self, base: Base) -> TopicSource | TfSource:
        if base.pose_topic is None:
            if (tree := self._tree(base.tf_topic)) is None:
                raise InputError(f"{base.name}: base_frame: {NEEDS_TF2}")
            return TfSource(self, base, self.fleet, tree)
        source = TopicSource(self, base, self.fleet, lambda: self._tree(base.tf_topic))
        if source.topic.name in {self.resolve_topic_name(f"{other.name}/pose") for other in self.fleet.robots}:
            raise InputError(f"{base.name}: pose_topic: {source.topic.name} is where the checked poses go")
        return source

    def _tree(self, topic: str) -> "TfTree | None":
        """Made on first use, since /tf is busy."""
        if self._has_tf2 and topic not in self._trees:
            from ambush_planner.lab.transforms import TfTree

            self._trees[topic] = TfTree(self, topic, sum(base.tf_topic == topic for base in self.fleet.robots))
        return self._trees.get(topic)

    def _tick(self) -> None:
        for source, outlet in self._routes:
            try:
                if report := source.poll():
                    outlet.offer(report)
            except UntrustedPose as objection:
                outlet.drop(objection)
            outlet.withdraw_if_lost()
        problems = [
            text
            for source, outlet in self._routes
            if (text := outlet.problem(source.silence) or self._clock_warning(outlet.base.name, source.clock_offset))
        ]
        dropped = sum(outlet.dropped for _, outlet in self._routes)
        self.report(WARN if problems else OK, "; ".join(problems) or "relaying", dropped_poses=dropped)

    def _clock_warning(self, robot: str, offset: float) -> str:
        """The poses are still used. The figure is kept while it is about right, so that the log stays quiet."""
        if abs(offset - self._offsets.setdefault(robot, 0.0)) > NOTABLE_OFFSET:
            self._offsets[robot] = offset
        if abs(shown := self._offsets[robot]) <= NOTABLE_OFFSET:
            return ""
        return (
            f"{robot}: its stamps are {abs(shown):.1f} s {'behind' if shown > 0 else 'ahead of'} this clock, "
            f"which would hide a constant delay: {SYNCHRONISE}"
        )


def main() -> int:
    return run_node(PoseRelay)
