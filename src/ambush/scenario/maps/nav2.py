"""A Nav2 map's picture as free, occupied and unknown cells. It follows map_server, but for the map saver's grey."""

import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from ambush.scenario.errors import InputError
from ambush.scenario.maps.map_file import MapFile, MapKeys, MapOptions, read_map_file

MAX_PIXELS = 50_000_000
SAVERS_FREE, SAVERS_UNKNOWN = 254, 205  # the grey levels that every map saver writes
_GREY_DRIFT = 5  # levels by which an editor or a lossy format may have shifted a grey
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF", "WEBP")  # PPM covers PGM
_LUMA = np.array([306, 601, 117], np.uint32)  # Rec. 601 in 1024ths, as in map_server's GraphicsMagick


@dataclass(frozen=True)
class OccupancyGrid:
    """Cell (x, y) is the unit square from (x, y) to (x + 1, y + 1), and `free[y, x]` says whether it is free.

    `unknown` marks what was never mapped, even where `unknown: free` lets it in.
    """

    file: MapFile
    free: np.ndarray
    unknown: np.ndarray
    transparent_area: float  # m2
    grey_area: float  # m2 of the saver's grey that is left out, though the thresholds would make it free

    @property
    def resolution(self) -> float:
        return self.file.keys.resolution

    @property
    def _rotation(self) -> np.ndarray:
        cos, sin = math.cos(self.file.keys.origin[2]), math.sin(self.file.keys.origin[2])
        return np.array([[cos, -sin], [sin, cos]])

    def area_of(self, cells: np.ndarray) -> float:
        """The square metres of a mask."""
        return np.count_nonzero(cells) * self.resolution**2

    def to_world(self, cells: np.ndarray) -> np.ndarray:
        return cells * self.resolution @ self._rotation.T + self.file.keys.origin[:2]

    def to_cells(self, points: np.ndarray) -> np.ndarray:
        return (points - self.file.keys.origin[:2]) @ self._rotation / self.resolution


def read_map(path: str | os.PathLike, options: MapOptions | None = None) -> OccupancyGrid:
    """The map of a YAML file, or of its picture. A partly occupied cell is not free."""
    file = read_map_file(path, options)
    keys = file.keys
    try:
        grey, transparent = _read_picture(file.picture)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{file.path}: image: cannot read {file.picture}: {error}") from None
    if keys.mode == "raw":
        transparent = np.zeros_like(transparent)
    free, unknown, savers_grey = (levels[grey] & ~transparent for levels in _meanings_of_levels(keys))
    unknown |= transparent
    mistaken = free & savers_grey
    if np.array_equal(mistaken, free):  # with no whiter floor, it is a drawing whose floor is grey
        mistaken = np.zeros_like(free)
    unknown |= mistaken
    free = free | unknown if keys.unknown == "free" else free & ~unknown
    if keys.speck_size:
        free = _without_specks(free, int(keys.speck_size / keys.resolution + 1e-6))
    areas = (np.count_nonzero(cells & ~free) * keys.resolution**2 for cells in (transparent, mistaken))
    return OccupancyGrid(file, free[::-1], unknown[::-1], *areas)


def occupied_cells(file: MapFile) -> np.ndarray:
    """Which cells of a map that `read_map` has read are wholly occupied, indexed as `OccupancyGrid.free` is."""
    (grey, transparent), keys = _read_picture(file.picture), file.keys
    if keys.mode == "raw":
        return (grey == 100)[::-1]
    darkness = np.arange(256) / 255 if keys.negate else 1 - np.arange(256) / 255
    return ((darkness >= keys.occupied_thresh)[grey] & ~transparent)[::-1]


def open_picture(path: Path) -> Image.Image:
    """A map's picture, with 8 bits to a channel."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # our limit is the lower
        image = Image.open(path, formats=_FORMATS)
    with image:
        if image.width * image.height > MAX_PIXELS:
            size = f"{image.width} x {image.height} pixels"
            raise ValueError(f"{size} is more than the limit of {MAX_PIXELS:,}; crop it, or use a coarser resolution")
        if image.mode.startswith("I"):  # 16 bits, which convert() would clip and not scale
            return Image.fromarray(((np.asarray(image, np.int32).clip(0, 65535) + 128) // 257).astype(np.uint8))
        return image.convert("L" if image.mode in ("L", "1") and "transparency" not in image.info else "RGBA")


def _read_picture(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Grey levels from 0 to 255, and which pixels are not wholly opaque."""
    pixels = np.asarray(open_picture(path))
    if pixels.ndim == 2:
        return pixels, np.zeros(pixels.shape, bool)
    return np.array([row[:, :3] @ _LUMA >> 10 for row in pixels], np.uint8), pixels[..., 3] < 255


def _meanings_of_levels(keys: MapKeys) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(256,) each: which grey levels are free by the thresholds, which are unknown, and which are the saver's grey."""
    levels, none = np.arange(256), np.zeros(256, bool)
    if keys.mode == "raw":
        return levels == 0, levels > 100, none
    whiteness = 255 - levels if keys.negate else levels
    occupancy = 1 - whiteness / 255
    free = (occupancy <= keys.free_thresh + 1e-9) | (whiteness >= SAVERS_FREE)  # a saver may write free_thresh: 0
    if keys.mode == "scale":  # what rounds to 0 out of 100
        free |= occupancy < keys.free_thresh + (keys.occupied_thresh - keys.free_thresh) / 200
    occupied = occupancy >= keys.occupied_thresh
    savers_grey = np.abs(whiteness - SAVERS_UNKNOWN) <= _GREY_DRIFT
    return free & ~occupied, ~free & ~occupied & (savers_grey | (keys.mode == "trinary")), savers_grey


def _without_specks(free: np.ndarray, widest: int) -> np.ndarray:
    """Frees every obstacle that fits in a square of so many cells, and touches no other."""
    labels, _ = ndimage.label(~free, np.ones((3, 3)))
    sides = [max(y.stop - y.start, x.stop - x.start) for y, x in ndimage.find_objects(labels)]
    return (np.array([0, *sides]) <= widest)[labels]
