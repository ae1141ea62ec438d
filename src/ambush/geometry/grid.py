"""The occupancy grid on which the driven paths are planned."""

from __future__ import annotations

import copy
import math

import numpy as np
import shapely
from scipy import ndimage

from ambush.compiled import Array
from ambush.disk_cache import Arrays
from ambush.geometry.free_space import FreeSpace

FINEST, COARSEST = 0.04, 0.1  # m
USUAL_CELLS, MOST_CELLS = 15_000, 1_000_000
CLEARANCE_BEYOND_RADIUS = 0.5  # m; wider clearances are not told apart


class Grid:
    """Square cells of side `cell` (m). The centre of cell (i, j) is `origin + cell * (i, j)`.

    `clearance` (columns, rows) is the distance in metres from each centre to the walls, and 0 inside them. A cell's
    flat number is its index in `clearance.ravel()`.
    """

    def __init__(self, workspace: FreeSpace, largest_radius: float) -> None:
        x0, y0, x1, y1 = workspace.bounds
        area = (x1 - x0) * (y1 - y0)
        usual = min(max(math.sqrt(area / USUAL_CELLS), FINEST), COARSEST)
        self.cell = max(usual, math.sqrt(area / MOST_CELLS))
        # A blocked rim spares the searches their bounds checks.
        self.origin = np.array([x0, y0]) - self.cell / 2
        shape = math.ceil((x1 - x0) / self.cell) + 2, math.ceil((y1 - y0) / self.cell) + 2
        self.clearance = np.zeros(shape)
        self._reach = reach = largest_radius + CLEARANCE_BEYOND_RADIUS

        def measure() -> Arrays:
            centres = self.centres(np.arange(self.clearance.size))
            free = np.flatnonzero(workspace.contains(centres))
            self.clearance.flat[free] = workspace.gaps(centres[free], centres[free], reach)
            return {"clearance": self.clearance}

        self.clearance = workspace.cached(f"grid {reach!r}", measure)["clearance"]
        self._nearest_open: dict[float, Array] = {}

    def less(self, shape: shapely.Geometry, workspace: FreeSpace) -> Grid:
        """The grid of `workspace`, which is this one's with a shape cut out. Only the cells near it are measured."""
        grid, near = copy.copy(self), np.zeros(self.clearance.shape, bool)
        for bounds in shapely.bounds(shapely.get_parts(shape)).reshape(-1, 2, 2):
            corners = (bounds + self._reach * np.array([[-1], [1]]) - self.origin) / self.cell
            (i0, j0), (i1, j1) = np.maximum(corners, 0).astype(int)
            near[i0 : i1 + 2, j0 : j1 + 2] = True
        cells = np.flatnonzero(near & (self.clearance > 0))
        centres = self.centres(cells)
        grid.clearance, grid._nearest_open = self.clearance.copy(), {}
        grid.clearance.flat[cells] = workspace.gaps(centres, centres, self._reach) * workspace.contains(centres)
        return grid

    def centres(self, cells: Array) -> Array:
        """(K, 2) centres of flat cell numbers."""
        return self.origin + self.cell * np.stack(np.divmod(cells, self.clearance.shape[1]), axis=-1)

    def cells(self, points: Array) -> Array:
        """Flat numbers of the cells that hold (..., 2) points."""
        index = np.rint((points - self.origin) / self.cell).astype(np.int64)
        return np.ravel_multi_index((index[..., 0], index[..., 1]), self.clearance.shape, mode="clip")

    def nearest_open(self, radius: float) -> Array:
        """(cells,): for each cell, the flat number of the nearest one where a robot of this radius fits."""
        if radius not in self._nearest_open:
            i, j = ndimage.distance_transform_edt(self.clearance < radius, return_distances=False, return_indices=True)
            self._nearest_open[radius] = (i * self.clearance.shape[1] + j).ravel().astype(np.int64)
        return self._nearest_open[radius]
