"""What other nodes hear from the perception node."""

import numpy as np

from ambush.motion import Drive
from ambush.perception import Percept, Track
from ambush_msgs import msg
from ambush_planner.conversions import time_from_ros
from ambush_planner.node import AmbushNode
from ambush_planner.perception.conversions import discs_from_ros, tracks_from_ros
from ambush_planner.topics import LATCHED, Latest

TRACKS_TOPIC, UNMAPPED_TOPIC, WHEREABOUTS_TOPIC = "ambush/tracks", "ambush/unmapped", "ambush/whereabouts"


class DiscsFeed:
    """`discs` (K, 3) are the newest on a latched topic. They stay the same object until others come."""

    def __init__(self, node: AmbushNode, topic: str, wanted: bool = True) -> None:
        self.discs = np.empty((0, 3))
        if wanted:
            Latest(node, msg.Discs, topic, self._receive, LATCHED)

    def _receive(self, message: msg.Discs) -> None:
        self.discs = discs_from_ros(message)


class TracksFeed:
    """Follows ambush/tracks, in a scenario that has any."""

    def __init__(self, node: AmbushNode) -> None:
        self._node = node
        self._latest = Latest(node, msg.Tracks, TRACKS_TOPIC) if node.scenario.tracked else None

    @property
    def tracks(self) -> tuple[Track, ...]:
        """None once the perception node has gone silent."""
        if self._latest is None or self._latest.age > self._node.timeout:
            return ()
        return tracks_from_ros(self._latest.message, self._node.scenario)


class PerceptFeed:
    """For those who draw: the tracks, the unmapped obstacles, and where an unseen evader may be."""

    def __init__(self, node: AmbushNode) -> None:
        scenario = node.scenario
        self._senses, self._evaders = scenario.has_lidars or bool(scenario.tracked), len(scenario.evaders)
        self._tracks, self._unmapped = TracksFeed(node), DiscsFeed(node, UNMAPPED_TOPIC, self._senses)
        self._whereabouts = DiscsFeed(node, WHEREABOUTS_TOPIC, self._senses)

    def percept(self) -> Percept | None:
        """None for a team that has no sensors."""
        if not self._senses:
            return None
        tracks, evaders = self._tracks.tracks, np.full((self._evaders, 2), np.nan)
        for track in tracks:
            if track.evader is not None:
                evaders[track.evader] = track.position
        return Percept(evaders, tracks, self._unmapped.discs, self._whereabouts.discs)


class ReturnsFeed:
    """Follows <robot>/returns: the robot's own scan, in the map frame."""

    def __init__(self, node: AmbushNode, robot: str) -> None:
        self._node, self._latest = node, Latest(node, msg.Discs, f"{robot}/returns")
        self._shown: msg.Discs | None = None

    def show(self, drive: Drive) -> None:
        """Give the drive the newest scan, if it is new."""
        if (message := self._latest.message) is not self._shown:
            self._shown = message
            age = max(self._node.now() - time_from_ros(message.header.stamp), self._latest.age)
            drive.see(self._node.steady() - age, discs_from_ros(message)[:, :2])
