"""95% confidence intervals."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

QUANTILE = 0.975


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def share_interval(successes: int, trials: int) -> Estimate:
    """Wilson's interval, which stays honest at 0% and 100%."""
    z = float(ndtri(QUANTILE))
    centre = (successes + z * z / 2) / (trials + z * z)
    half = z * math.sqrt(successes * (trials - successes) / trials + z * z / 4) / (trials + z * z)
    return Estimate(
        successes / trials, centre - half if successes else 0.0, centre + half if successes < trials else 1.0
    )


def mean_interval(values: ArrayLike) -> Estimate:
    """Student's interval; its ends are NaN for a single value. For paired samples, pass their differences."""
    sample = np.asarray(values, float)
    count, mean = len(sample), float(sample.mean())
    half = float(stdtrit(count - 1, QUANTILE) * sample.std(ddof=1)) / math.sqrt(count) if count > 1 else math.nan
    return Estimate(mean, mean - half, mean + half)
