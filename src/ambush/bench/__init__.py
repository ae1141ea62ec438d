"""The benchmark: seeded trials on many cores or machines, and what they add up to."""

from ambush.bench.intervals import Estimate, mean_interval, share_interval
from ambush.bench.parallel import parallel_map

__all__ = ["Estimate", "mean_interval", "parallel_map", "share_interval"]
