"""The benchmark: seeded trials on many cores or machines, and what they add up to."""

from typing import TYPE_CHECKING, Any

from ambush.bench.intervals import Estimate, mean_interval, share_interval
from ambush.bench.parallel import parallel_map

if TYPE_CHECKING:
    from ambush.bench.comparison import compare

__all__ = ["Estimate", "compare", "mean_interval", "parallel_map", "share_interval"]


def __getattr__(name: str) -> Any:
    # On demand, so that the intervals need not wait for numba and matplotlib.
    if name == "compare":
        from ambush.bench.comparison import compare

        return compare
    raise AttributeError(f"module 'ambush.bench' has no attribute {name!r}")
