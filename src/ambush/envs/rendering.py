"""An environment's pictures, as arrays or in a window."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np

from ambush.compiled import Array
from ambush.scenario import Scenario
from ambush.sim import Frame

if TYPE_CHECKING:
    from ambush.view.painter import Painter

MODES = ["rgb_array", "human"]
TRAIL = 100  # frames


class Renderer:
    """Draws the present frame as `ambush run --gif` does. In the mode `human`, every frame is shown as it comes."""

    def __init__(self, scenario: Scenario, mode: str | None) -> None:
        if mode not in (None, *MODES):
            raise ValueError(f"render_mode should be one of {MODES}, not {mode!r}")
        self._scenario, self._mode = scenario, mode
        self._frames: deque[Frame] = deque(maxlen=TRAIL)
        self._painter: Painter | None = None
        self._clock: Any = None

    def begin(self, frame: Frame) -> None:
        self._frames.clear()
        self.add(frame)

    def add(self, frame: Frame) -> None:
        self._frames.append(frame)
        if self._mode == "human":
            self.render()

    def render(self) -> Array | None:
        if self._mode is None:
            return None
        if not self._frames:
            raise RuntimeError("there is nothing to draw before the first reset")
        from ambush.view.painter import Painter  # matplotlib is slow to import, and training needs none

        frames = list(self._frames)
        self._painter = self._painter or Painter(self._scenario, frames)
        self._painter.follow(frames)
        image = np.array(self._painter.paint(len(frames) - 1))
        if self._mode == "rgb_array":
            return image
        self._show(image)
        return None

    def close(self) -> None:
        if self._clock:
            import pygame

            pygame.display.quit()
            self._clock = None

    def _show(self, image: Array) -> None:
        try:
            import pygame
        except ImportError as error:
            raise ImportError("render_mode='human' needs pygame: pip install 'ambush-pursuit[play]'") from error
        if not self._clock:
            pygame.display.init()
            pygame.display.set_caption("AMBUSH")
            self._window, self._clock = pygame.display.set_mode(image.shape[1::-1]), pygame.time.Clock()
        pygame.event.pump()
        pygame.surfarray.blit_array(self._window, image.swapaxes(0, 1))
        pygame.display.flip()
        self._clock.tick(1 / self._scenario.dt)
