"""An episode as a GIF, or one frame of it as a PNG."""

import math
import os
from collections.abc import Sequence

import numpy as np
from PIL import Image

from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.view.canvas import save
from ambush.view.painter import Painter

FRAME_MS = 50
LONGEST = 20.0  # s of animation; a longer episode is sped up
_FIRST_MS, _LAST_MS = 500, 2000
_PALETTE_SAMPLES = 8


def save_gif(path: str | os.PathLike, scenario: Scenario, frames: Sequence[Frame]) -> None:
    """Real time, unless the robots are slow or the episode is long; then the picture says how much faster it runs."""
    start, end = frames[0].state.t, frames[-1].state.t
    slowness = round(1 / max(pursuer.speed for pursuer in scenario.pursuers))
    speed_up = max(1, slowness, math.ceil((end - start) / LONGEST))
    painter = Painter(scenario, frames, speed_up=speed_up)
    shown = [*map(painter.index_at, np.arange(start, end - 1e-9, speed_up * FRAME_MS / 1000)), len(frames) - 1]

    # One palette for all frames is quicker, smaller and free of flicker.
    samples = np.unique(np.linspace(0, len(frames) - 1, _PALETTE_SAMPLES).astype(int))
    mosaic = Image.fromarray(np.vstack([np.asarray(painter.paint(index)) for index in samples]))
    palette = mosaic.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    first, *rest = (painter.paint(index).quantize(palette=palette, dither=Image.Dither.NONE) for index in shown)
    durations = [_FIRST_MS, *[FRAME_MS] * len(rest)]
    durations[-1] = _LAST_MS
    save(path, first, "GIF", save_all=True, append_images=rest, duration=durations if rest else _LAST_MS, loop=0)


def save_frame(path: str | os.PathLike, scenario: Scenario, frames: Sequence[Frame], t: float) -> None:
    painter = Painter(scenario, frames, zoom=2)
    save(path, painter.paint(painter.index_at(t)), "PNG")
