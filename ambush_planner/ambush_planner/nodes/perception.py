"""The perception node: from the pursuers' scans and a tracker's detections to tracks and unmapped obstacles."""

import math

import numpy as np
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from ambush.lab.fleet import as_built, load_fleet
from ambush.perception import Percept, Perception, Scan, warm_up_perception
from ambush.perception.history import PoseHistory
from ambush_msgs import msg
from ambush_planner.conversions import pose_to_ros, time_to_ros
from ambush_planner.driver import CONSENT_LASTS
from ambush_planner.interlock import Interlock
from ambush_planner.node import FRAME, OK, WARN, AmbushNode, run_node
from ambush_planner.observer import StatusFeed
from ambush_planner.perception.conversions import discs_to_ros, tracks_to_ros
from ambush_planner.perception.feeds import TRACKS_TOPIC, UNMAPPED_TOPIC
from ambush_planner.perception.sources import DetectionSource, ScanSource
from ambush_planner.poses import UNKNOWN, PoseFeed
from ambush_planner.topics import LATCHED

UNMAPPED_PERIOD = 0.3  # s between two messages, at least: each makes the controllers rebuild their maps


class PerceptionNode(AmbushNode):
    """Subscribes ambush/status, ambush/round, the scans, the detections, and the poses of all but tracked evaders.

    Publishes ambush/tracks, ambush/unmapped, ambush/interlock, each lidar's <pursuer>/returns, and each tracked
    evader's <evader>/sighting.
    """

    def __init__(self) -> None:
        super().__init__("perception")
        scenario, path = self.scenario, self.parameter("fleet", "", "The fleet file, if the robots are not simulated")
        fleet = load_fleet(path, scenario) if path else None
        bases = {base.name: base for base in fleet.robots} if fleet else {}
        self._built = as_built(scenario, fleet) if fleet else scenario
        self._pose_error = max((base.pose_error for base in bases.values()), default=0.0)
        warm_up_perception(self._built)

        lidars = {index: pursuer for index, pursuer in enumerate(self._built.pursuers) if pursuer.lidar}
        self._scans = {index: ScanSource(self, pursuer, bases.get(pursuer.name)) for index, pursuer in lidars.items()}
        self._returns = {index: self.create_publisher(msg.Discs, f"{p.name}/returns", 1) for index, p in lidars.items()}
        self._detections = DetectionSource(self, fleet.detections_topic) if fleet and fleet.detections_topic else None
        self._detections_error = fleet.detections_error if fleet else 0.0
        self._poses = {
            k: PoseFeed(self, r.name) for k, r in enumerate(scenario.robots) if r.name not in scenario.tracked
        }
        self._histories = {index: PoseHistory() for index in self._poses}
        self._sightings = {
            index: self.create_publisher(PoseStamped, f"{evader.name}/sighting", 1)
            for index, evader in enumerate(scenario.evaders)
            if evader.name in scenario.tracked
        }
        self._tracks = self.create_publisher(msg.Tracks, TRACKS_TOPIC, 1)
        self._unmapped = self.create_publisher(msg.Discs, UNMAPPED_TOPIC, LATCHED)
        self._status = StatusFeed(self)
        self._interlock = Interlock(self, "perception", CONSENT_LASTS * self.timeout)
        self._begin_round()
        self.each_tick(self._tick)

    def close(self) -> None:
        self._interlock.update(["has shut down"])

    def _begin_round(self) -> None:
        self._perception = Perception(self._built, dismiss=False, pose_error=self._pose_error)
        self._resets, self._last_seen = self._status.resets, dict.fromkeys(self._sightings, UNKNOWN)
        self._published: tuple[float, np.ndarray | None] = (-math.inf, None)

    def _tick(self) -> None:
        if self._resets != self._status.resets:
            self._begin_round()
        for index, feed in self._poses.items():
            self._histories[index].add(feed.held_at, feed.pose)
        scans = self._new_scans()
        if self._detections and (detected := self._detections.poll()):
            self._perception.add_detections(*detected, self._detections_error)
        t, conditions, times = self.steady(), self._status.conditions, [scan.t for scan in scans if scan]
        poses = self._poses_at(sum(times) / len(times) if times else t)
        # A real pursuer that has not joined stands somewhere, and shows in the scans.
        absent = conditions.absent - {feed.name for feed in self._poses.values() if feed.known}
        self._publish(t, self._perception.update(t, poses, scans, conditions.removed, absent, conditions.captured))
        self._report()

    def _new_scans(self) -> list[Scan | None]:
        """Each goes to its robot's controller at once."""
        scans: list[Scan | None] = [None] * len(self.scenario.pursuers)
        for index, source in self._scans.items():
            if scan := source.poll(self._histories[index]):
                scans[index], stamp = scan, time_to_ros(self.now() - (self.steady() - scan.t))
                self._returns[index].publish(discs_to_ros(Header(stamp=stamp, frame_id=FRAME), scan.points))
        return scans

    def _poses_at(self, t: float) -> np.ndarray:
        """(N+M, 3), NaN for a robot whose pose cannot be trusted. A failed one stays where it was last seen."""
        poses, now = np.full((len(self.scenario.robots), 3), math.nan), self.now()
        for index, feed in self._poses.items():
            if not feed.fault(now):
                poses[index] = self._histories[index].at(t)
            elif feed.name in self._status.conditions.failed | self._status.conditions.absent:
                poses[index] = feed.pose
        return poses

    def _publish(self, t: float, percept: Percept) -> None:
        header, pursued = self.header(), {track.evader: track for track in percept.tracks}
        self._tracks.publish(tracks_to_ros(header, percept.tracks, t, self.scenario))
        for index, publisher in self._sightings.items():
            pose = UNKNOWN
            if track := pursued.get(index):
                (x, y), (vx, vy) = percept.evaders[index].tolist(), track.velocity
                pose = self._last_seen[index] = (x, y, math.atan2(vy, vx))
            elif self.scenario.evaders[index].name in self._status.conditions.captured:
                pose = self._last_seen[index]
            publisher.publish(PoseStamped(header=header, pose=pose_to_ros(*pose)))
        if percept.obstacles is not self._published[1] and t - self._published[0] >= UNMAPPED_PERIOD:
            self._published = (t, percept.obstacles)
            self._unmapped.publish(discs_to_ros(header, percept.obstacles))

    def _report(self) -> None:
        active = self._status.conditions.active(self.scenario)
        faults = [fault for index, source in self._scans.items() if active[index] and (fault := source.fault())]
        notes = [source.shortfall for source in self._scans.values() if source.shortfall]
        if self._detections and self._detections.problem:
            (notes if self._scans else faults).append(self._detections.problem)
        self._interlock.update(faults)
        self.report(WARN if faults or notes else OK, "; ".join(faults + notes) or "watching")


def main() -> int:
    return run_node(PerceptionNode)
