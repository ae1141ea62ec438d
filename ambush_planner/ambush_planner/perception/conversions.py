"""Scans, discs and tracks to ROS messages and back."""

import math
from array import array
from collections.abc import Sequence

import numpy as np
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from ambush.perception import Track
from ambush.scenario import Lidar, Scenario
from ambush_msgs import msg
from ambush_planner.conversions import time_from_ros


def scan_to_ros(header: Header, angles: np.ndarray, ranges: np.ndarray, lidar: Lidar) -> LaserScan:
    """A scan that was taken at one instant."""
    return LaserScan(
        header=header,
        angle_min=float(angles[0]),
        angle_max=float(angles[-1]),
        angle_increment=float(angles[1] - angles[0]),
        scan_time=1 / lidar.rate,
        range_min=float(lidar.min_range),
        range_max=float(lidar.range),
        ranges=_floats(ranges),
    )


def discs_to_ros(header: Header, discs: np.ndarray) -> msg.Discs:
    """From (K, 3) discs of one radius, or (K, 2) points."""
    return msg.Discs(header=header, radius=float(discs[:, 2:].max(initial=0.0)), xy=_floats(discs[:, :2]))


def discs_from_ros(message: msg.Discs) -> np.ndarray:
    """(K, 3): x, y and radius, less any that is not finite."""
    places = np.array(message.xy[: len(message.xy) // 2 * 2], float).reshape(-1, 2)
    discs = np.column_stack([places, np.full(len(places), message.radius)])
    return discs[np.isfinite(discs).all(axis=1)]


def tracks_to_ros(header: Header, tracks: Sequence[Track], t: float, scenario: Scenario) -> msg.Tracks:
    """`t` is the header's time on the tracks' own clock."""
    rows = [
        msg.Track(
            number=track.number,
            evader="" if track.evader is None else scenario.evaders[track.evader].name,
            age=float(t - track.seen_at),
            position=track.position,
            velocity=track.velocity,
            error=float(track.error),
            confidence=float(track.confidence),
            captors=[scenario.pursuers[index].name for index in track.captors],
        )
        for track in tracks
    ]
    return msg.Tracks(header=header, tracks=rows)


def tracks_from_ros(message: msg.Tracks, scenario: Scenario) -> tuple[Track, ...]:
    """Their times are ROS times."""
    evaders = {evader.name: index for index, evader in enumerate(scenario.evaders)}
    return tuple(
        Track(
            number=track.number,
            seen_at=time_from_ros(message.header.stamp) - track.age,
            position=tuple(track.position.tolist()),
            velocity=tuple(track.velocity.tolist()),
            error=track.error,
            confidence=track.confidence,
            evader=evaders.get(track.evader),
            captors=tuple(index for index, pursuer in enumerate(scenario.pursuers) if pursuer.name in track.captors),
        )
        for track in message.tracks
        if math.isfinite(sum(track.position) + sum(track.velocity) + track.error + track.confidence)
    )


def _floats(values: np.ndarray) -> array:
    return array("f", values.astype(np.float32).tobytes())
