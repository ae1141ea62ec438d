"""Nav2's map format: a YAML file and a picture, read by map_server's rules."""

import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from PIL import Image
from pydantic import BaseModel, Field, field_validator

from ambush.scenario.errors import InputError, validate
from ambush.scenario.fields import Coordinate, Number
from ambush.scenario.reading import read_yaml

MAX_PIXELS = 50_000_000
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF", "WEBP")  # PPM covers PGM
_Share = Annotated[Number, Field(ge=0, le=1)]


class _MapFile(BaseModel):
    """Other keys are ignored, as they are by Nav2."""

    image: Annotated[str, Field(min_length=1)]
    resolution: Annotated[Number, Field(ge=0.001, le=10)]
    origin: tuple[Coordinate, Coordinate, Number]
    occupied_thresh: _Share
    free_thresh: _Share
    negate: bool
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @field_validator("negate", mode="before")
    @classmethod
    def _nonzero(cls, value: Any) -> Any:
        return value != 0 if isinstance(value, int) else value

    @field_validator("mode", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value


@dataclass(frozen=True)
class OccupancyGrid:
    """Cell (x, y) is the unit square from (x, y) to (x + 1, y + 1), and `free[y, x]` says whether it is free."""

    free: np.ndarray
    resolution: float
    origin: tuple[float, float, float]

    @property
    def _rotation(self) -> np.ndarray:
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cos, -sin], [sin, cos]])

    def to_world(self, cells: np.ndarray) -> np.ndarray:
        return cells * self.resolution @ self._rotation.T + self.origin[:2]

    def to_cells(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin[:2]) @ self._rotation / self.resolution


def read_map(path: str | os.PathLike) -> OccupancyGrid:
    """The cells that Nav2 would give an occupancy of 0. Unknown and partly occupied cells are not free."""
    spec = validate(_MapFile, read_yaml(path), path)
    picture = Path(path).parent / spec.image
    if not os.path.isfile(picture):
        raise InputError(f"{path}: image: no such file: {picture}")
    try:
        grey, opaque = _read_picture(picture)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: image: cannot read {picture}: {error}") from None
    return OccupancyGrid(_free_cells(spec, grey, opaque)[::-1], spec.resolution, spec.origin)


def files_of(path: Path) -> tuple[Path, Path]:
    """A map's YAML file and its picture."""
    return path, path.parent / validate(_MapFile, read_yaml(path), path).image


def _read_picture(path: Path) -> tuple[np.ndarray, np.ndarray | bool]:
    """Grey levels from 0 to 255, and which pixels are opaque."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # our limit is the lower
        image = Image.open(path, formats=_FORMATS)
    with image:
        if image.width * image.height > MAX_PIXELS:
            raise ValueError(f"{image.width} x {image.height} pixels is more than the limit of {MAX_PIXELS:,}")
        if image.mode.startswith("I"):  # 16 bits, which convert() would clip and not scale
            return np.asarray(image, np.float32) / 257, True
        if image.mode == "L" and "transparency" not in image.info:
            return np.asarray(image, np.float32), True
        pixels = np.asarray(image.convert("RGBA"))
    return pixels[..., :3].mean(axis=2, dtype=np.float32), pixels[..., 3] == 255


def _free_cells(spec: _MapFile, grey: np.ndarray, opaque: np.ndarray | bool) -> np.ndarray:
    if spec.mode == "raw":
        return grey < 0.5
    occupancy = grey / 255 if spec.negate else 1 - grey / 255
    free = occupancy <= spec.free_thresh
    if spec.mode == "scale":  # what rounds to 0 out of 100
        free |= occupancy < spec.free_thresh + (spec.occupied_thresh - spec.free_thresh) / 200
    return free & (occupancy < spec.occupied_thresh) & opaque
