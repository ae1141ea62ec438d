"""An episode as a GIF, or one frame of it as a PNG."""

import math
import os
from collections.abc import Sequence

import numpy as np
from PIL import Image

from ambush.files import write_file
from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.view.canvas import encoded, save
from ambush.view.painter import Painter

FRAME_MS = 50
LONGEST = 20.0  # s of animation; a longer episode is sped up
_FIRST_MS, _LAST_MS = 500, 2000
_PALETTE_SAMPLES = 12
_FLAT_COLOURS = 64


def save_gif(path: str | os.PathLike, scenario: Scenario, frames: Sequence[Frame]) -> None:
    write_file(path, as_gif(scenario, frames))


def as_gif(scenario: Scenario, frames: Sequence[Frame]) -> bytes:
    """A GIF in real time. If the robots are slow or the episode is long, it is sped up and shows the factor."""
    start, end = frames[0].state.t, frames[-1].state.t
    slowness = round(1 / max(pursuer.speed for pursuer in scenario.pursuers))
    speed_up = max(1, slowness, math.ceil((end - start) / LONGEST))
    painter = Painter(scenario, frames, speed_up=speed_up)
    shown = [*map(painter.index_at, np.arange(start, end - 1e-9, speed_up * FRAME_MS / 1000)), len(frames) - 1]

    samples = np.unique(np.linspace(0, len(frames) - 1, _PALETTE_SAMPLES).astype(int))
    palette = _palette([painter.paint(index) for index in samples])
    first, *rest = (painter.paint(index).quantize(palette=palette, dither=Image.Dither.NONE) for index in shown)
    durations = [_FIRST_MS, *[FRAME_MS] * len(rest)]
    durations[-1] = _LAST_MS
    return encoded(first, "GIF", save_all=True, append_images=rest, duration=durations if rest else _LAST_MS, loop=0)


def save_frame(path: str | os.PathLike, scenario: Scenario, frames: Sequence[Frame], t: float) -> None:
    """Write the frame at `t` seconds as a PNG."""
    painter = Painter(scenario, frames, zoom=2)
    save(path, painter.paint(painter.index_at(t)), "PNG")


def _palette(samples: list[Image.Image]) -> Image.Image:
    """One palette for all frames, which is quick, small and free of flicker.

    The commonest colours are the flat areas, and are kept exactly. The rest of it covers the edges.
    """
    mosaic = Image.fromarray(np.vstack([np.asarray(sample) for sample in samples]))
    counted: list = mosaic.getcolors(1 << 24) or []
    colours = [colour for _, colour in sorted(counted, reverse=True)]
    spread = Image.fromarray(np.array([colours], np.uint8)).quantize(255 - _FLAT_COLOURS, Image.Quantize.MAXCOVERAGE)
    chosen: list = []
    for colour in [*colours[:_FLAT_COLOURS], *np.reshape(spread.getpalette() or [], (-1, 3))]:
        # Pillow matches colours to six bits a channel, so a near twin would stand in for an exact colour.
        if not chosen or np.abs(np.subtract(chosen, colour)).max(axis=1).min() > 6:
            chosen.append(colour)
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.array(chosen[:255], np.uint8).tobytes())
    return palette
