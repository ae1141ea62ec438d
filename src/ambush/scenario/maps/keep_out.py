"""A Nav2 keep-out mask as polygons."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from ambush.scenario.errors import InputError
from ambush.scenario.maps.nav2 import occupied_cells, read_map
from ambush.scenario.workspace import Workspace

MAX_RUNS = 30_000  # of occupied cells in a row
SLIVER = 0.005  # m


def read_keep_out(path: str | os.PathLike, workspace: Workspace) -> tuple[list[dict], list[Path]]:
    """The zones of a mask, as a scenario's `keep_out` lists them, and the files that were read.

    As in Nav2, only occupied cells forbid. A zone grows by up to a cell, and what lies in walls is left out.
    """
    grid = read_map(path)
    edges = np.diff(np.pad(occupied_cells(grid.file), ((0, 0), (1, 1))).astype(np.int8))
    (rows, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    if len(rows) > MAX_RUNS:
        cause = f"its zones make {len(rows):,} runs of pixels, and the limit is {MAX_RUNS:,}"
        raise InputError(f"{path}: {cause}; paint them on a blank picture, without the map's walls")
    marked = shapely.transform(shapely.union_all(shapely.box(starts, rows, ends, rows + 1)), grid.to_world)
    floor = workspace.free_space(frozenset(obstacle.name for obstacle in workspace.obstacles if obstacle.name))
    on_floor = (marked & floor).buffer(-SLIVER, join_style="mitre")
    if on_floor.is_empty:
        raise InputError(
            f"{path}: no occupied (black) cell of this mask lies on the floor; check its origin and negate"
        )
    zones = on_floor.buffer(SLIVER + grid.resolution / 2, join_style="mitre").simplify(grid.resolution / 2)
    polygons = [{"polygon": np.round(part.exterior.coords, 4).tolist()} for part in _without_holes(zones)]
    return polygons, [grid.file.path, grid.file.picture]


def _without_holes(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """Polygons that cover the shape. One with a hole is cut in two through it."""
    for part in shapely.get_parts(shape):
        if part.geom_type != "Polygon" or part.area < SLIVER**2:
            continue
        if not part.interiors:
            yield part
            continue
        x, (x0, y0, x1, y1) = part.interiors[len(part.interiors) // 2].centroid.x, part.bounds
        for half in (shapely.box(x0, y0, x, y1), shapely.box(x, y0, x1, y1)):
            yield from _without_holes(part & half)
