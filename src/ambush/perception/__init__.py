"""From scans and detections to tracks and unmapped obstacles."""

from ambush.perception.scan import RawScan, Scan, detection_range, place_scan, read_scans

__all__ = ["RawScan", "Scan", "detection_range", "place_scan", "read_scans"]
