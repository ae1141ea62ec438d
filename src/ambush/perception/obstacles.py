"""The memory of what stands still and is not on the map."""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array
from ambush.perception.scan import Scan

CELL = 0.07  # m
RADIUS = 0.05  # m; the discs of neighbouring cells overlap
SETTLING_TIME = 0.8  # s for which a cell must give returns to count as an obstacle
SETTLING_HITS = 3
UNSETTLED_LIFE = 3.0  # s
SEEN_THROUGH = 0.15  # m by which beams must pass a cell to show that it is empty
MISSES = 5  # scans in a row that must see through an obstacle's cell
MOST_CELLS = 5000
_FIELDS = [("key", "i8"), ("xy", "f8", 2), ("first", "f8"), ("last", "f8"), ("hits", "i8"), ("misses", "i8")]


class ObstacleMemory:
    """`discs` (K, 3) are the x, y and radius of the cells that count as obstacles. It is replaced when they change."""

    def __init__(self) -> None:
        self.discs = np.empty((0, 3))
        self._cells = np.empty(0, _FIELDS)  # in the order of their keys
        self._shown = np.empty(0, np.int64)

    def update(self, scan: Scan, points: Array, vacated: Array) -> None:
        """Take in (P, 2) returns from things that may be obstacles. Whatever is in the (V, 3) discs is none."""
        cells = self._cells
        if not len(cells) and not len(points):
            return
        cells["misses"] += scan.clear_beyond(cells["xy"]) > SEEN_THROUGH
        index = np.floor(points / CELL).astype(np.int64)
        keys, first = np.unique((index[:, 0] << 32) + index[:, 1], return_index=True)
        is_new = np.searchsorted(cells["key"], keys) == np.searchsorted(cells["key"], keys, side="right")
        new = np.zeros(int(is_new.sum()), _FIELDS)
        new["key"], new["first"] = keys[is_new], scan.t
        cells = np.insert(cells, np.searchsorted(cells["key"], new["key"]), new) if len(new) else cells
        hit = np.searchsorted(cells["key"], keys)
        cells["hits"][hit] += 1
        cells["xy"][hit] += (points[first] - cells["xy"][hit]) / cells["hits"][hit, None]
        cells["last"][hit], cells["misses"][hit] = scan.t, 0

        settled = (cells["hits"] >= SETTLING_HITS) & (cells["last"] - cells["first"] >= SETTLING_TIME - 1e-9)
        pending = (cells["misses"] == 0) & (scan.t - cells["last"] < UNSETTLED_LIFE)
        kept = np.where(settled, cells["misses"] < MISSES, pending)
        for x, y, radius in vacated.tolist():
            kept &= np.hypot(*(cells["xy"] - (x, y)).T) > radius
        if len(cells) > MOST_CELLS:
            kept[np.argsort(np.where(kept, -cells["last"], math.inf))[MOST_CELLS:]] = False
        self._cells, shown = cells[kept], cells[kept & settled]
        if not np.array_equal(shown["key"], self._shown):
            self._shown, self.discs = shown["key"], np.column_stack([shown["xy"], np.full(len(shown), RADIUS)])

    def covers(self, points: Array) -> bool:
        """Whether most of (K, 2) points are on an obstacle."""
        gaps = np.linalg.norm(points[:, None] - self.discs[:, :2], axis=2).min(axis=1, initial=math.inf)
        return bool(np.mean(gaps < CELL + RADIUS) > 0.5)
