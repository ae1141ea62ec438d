"""From scans and detections to tracks and unmapped obstacles."""

from ambush.perception.perceiver import Percept, Perception, Track, warm_up_perception
from ambush.perception.scan import RawScan, Scan, detection_range, place_scan, read_scans

__all__ = [
    "Percept",
    "Perception",
    "RawScan",
    "Scan",
    "Track",
    "detection_range",
    "place_scan",
    "read_scans",
    "warm_up_perception",
]
