"""From trials to the cells of a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ambush.bench.intervals import Estimate, mean_interval, share_interval
from ambush.bench.journal import Record

Cell = dict[str, Any]  # one planner in one setting; flat, as a row of summary.csv
MEASURES = ("time", "plan_cpu_ms", "replans", "prepare_s", "peak_mb")


def summarise(records: Sequence[Record], settings: Sequence[str], planners: Sequence[str]) -> list[Cell]:
    """A cell for each setting and planner that has any trials."""
    return [cell for name in settings for cell in _row([r for r in records if r.setting == name], planners)]


def _row(records: Sequence[Record], planners: Sequence[str]) -> Iterator[Cell]:
    first = {record.seed: record.time for record in records if record.planner == planners[0]}
    for planner in planners:
        if own := [record for record in records if record.planner == planner]:
            cell = _cell(own)
            if planner != planners[0] and (gaps := [r.time - first[r.seed] for r in own if r.seed in first]):
                cell |= _columns("time_gap", mean_interval(gaps))
            yield cell


def _cell(records: Sequence[Record]) -> Cell:
    captures = sum(record.captured for record in records)
    cell: Cell = {"setting": records[0].setting, "planner": records[0].planner, "trials": len(records)}
    cell |= {"captures": captures, "collisions": sum(record.collisions for record in records)}
    cell |= _columns("success", share_interval(captures, len(records)))
    for name in MEASURES:
        if values := [value for record in records if (value := getattr(record, name)) is not None]:
            cell |= _columns(name, mean_interval(values))
            deviation = float(np.std(values, ddof=1)) if len(values) > 1 else None
            cell |= {f"{name}_std": deviation, f"{name}_min": min(values), f"{name}_max": max(values)}
    return cell


def _columns(name: str, estimate: Estimate) -> Cell:
    values = (None if math.isnan(value) else value for value in estimate)
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
