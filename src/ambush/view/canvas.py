"""What all figures share: a page that fits the map, the walls and a legend."""

import io
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike
from PIL import Image

from ambush.files import write_file
from ambush.fonts import drawable
from ambush.scenario import Obstacle, Scenario, Workspace
from ambush.view import style

_HEADER, _FOOTER, _MARGIN = 38, 50, 14  # page units, which are pixels at zoom 1
_MAP_BOX = np.array([860, 532])
_NARROWEST = 560
_FRAME = 5  # the boundary wall's thickness
_TITLE_LENGTH = 26


class Canvas:
    """A figure with no window. One point is one page unit, so line widths and font sizes are in pixels.

    It shows the arena, and any (K, 2) points `beyond` it.
    """

    def __init__(self, scenario: Scenario, zoom: float = 1.0, margin: int = _MARGIN, beyond: ArrayLike = ()) -> None:
        shown = np.vstack([scenario.workspace.boundary, np.reshape(beyond, (-1, 2))])
        low, high = shown.min(axis=0), shown.max(axis=0)
        self.unit = float(((high - low) / (_MAP_BOX - 2 * _FRAME)).max())  # m in a page unit
        size = np.ceil((high - low) / self.unit + 2 * _FRAME - 1e-6)
        self.page = np.array([max(size[0] + 2 * margin, _NARROWEST), size[1] + _HEADER + _FOOTER + margin - _MARGIN])
        self.figure = Figure(figsize=tuple(self.page / 72), dpi=72 * zoom, facecolor=style.BACKGROUND)
        self.agg = FigureCanvasAgg(self.figure)
        corner = np.array([(self.page[0] - size[0]) // 2, _FOOTER + margin - _MARGIN])
        self.axes = self.figure.add_axes((*(corner / self.page), *(size / self.page)))
        start = low - _FRAME * self.unit
        self.axes.set(xlim=(start[0], start[0] + size[0] * self.unit), ylim=(start[1], start[1] + size[1] * self.unit))
        self.axes.set_axis_off()
        self.axes.add_patch(PathPatch(path_of(shapely.Polygon(scenario.workspace.boundary)), fc=style.FLOOR, lw=0))
        self._zones: list[Artist] = []
        if scenario.keep_out:
            zones = shapely.union_all([self.shape_of(zone) for zone in scenario.keep_out])
            patch = PathPatch(path_of(zones), fill=False, hatch="//", ec=style.MUTED, lw=1, label="keep-out")
            self._zones.append(self.axes.add_patch(patch))
        self.heading(_shortened(scenario.title), 0.0, weight="bold")

    def heading(self, text: str, across: float, **options: Any) -> Any:
        """Text above the map, at the left (0), in the middle or at the right (1)."""
        x = (_MARGIN + across * (self.page[0] - 2 * _MARGIN)) / self.page[0]
        align = {0.0: "left", 1.0: "right"}.get(across, "center")
        text, families = drawable(text)
        options = {"size": 14, "color": style.TEXT, "parse_math": False, "family": families, **options}
        return self.figure.text(x, 1 - 26 / self.page[1], text, ha=align, **options)

    def mark_axes(self) -> None:
        """Show the coordinates, in metres. They need a margin of 36."""
        self.axes.set_axis_on()
        self.axes.set_frame_on(False)
        self.axes.tick_params(colors=style.MUTED, labelsize=10, length=3)

    def walls(self, workspace: Workspace, removed: frozenset[str]) -> Path:
        """Everything solid, with a frame around the boundary."""
        inside = shapely.Polygon(workspace.boundary)
        outside = inside.buffer(_FRAME * self.unit, join_style="mitre", mitre_limit=1.5)
        solids = [self.shape_of(obstacle) for obstacle in workspace.obstacles if obstacle.name not in removed]
        return path_of(outside.difference(inside.difference(shapely.union_all(solids or [shapely.Polygon()]))))

    def shape_of(self, obstacle: Obstacle) -> shapely.Polygon:
        """Curves are drawn smooth, and not as the few pieces that the planner uses."""
        return obstacle.shape(tolerance=self.unit / 20)

    def legend(self, entries: Sequence[Artist]) -> None:
        entries = [*entries, *self._zones]
        columns = len(entries) if len(entries) * 112 < self.page[0] else -(-len(entries) // 2)
        self.figure.legend(
            handles=entries,
            loc="center",
            bbox_to_anchor=(0.5, _FOOTER / 2 / self.page[1]),
            ncols=columns,
            frameon=False,
            fontsize=11,
            labelcolor=style.TEXT,
            handlelength=1.4,
            handletextpad=0.5,
            columnspacing=1.5,
        )

    def image(self) -> Image.Image:
        return Image.fromarray(np.asarray(self.agg.buffer_rgba())).convert("RGB")


def dot(label: str, colour: str, marker: str = "o") -> Line2D:
    """A legend's entry."""
    return Line2D([], [], ls="", marker=marker, ms=9, mfc=colour, mew=0, label=label)


def path_of(shape: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def encoded(image: Image.Image, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def save(path: str | os.PathLike, image: Image.Image, kind: str) -> None:
    write_file(path, encoded(image, kind))


def _shortened(title: str) -> str:
    return title if len(title) <= _TITLE_LENGTH else f"{title[: _TITLE_LENGTH - 1]}\u2026"
