"""The window: the arena between a status bar and a bar of hints, with the input that it receives."""

from dataclasses import dataclass

import pygame

from ambush.scenario import InputError, Scenario
from ambush.team import Plan, WorldState
from ambush.view import style
from ambush.view.live.arena import Arena
from ambush.view.live.controls import Command, Controls
from ambush.view.live.sight import View

SIZE = (760, 840)
BAR = 40  # pixels
_PADDING = 12


@dataclass(frozen=True)
class Captions:
    """The window's texts."""

    status: str
    time: float
    hints: str
    banner: str = ""  # large, over the arena
    details: tuple[str, ...] = ()  # small lines at the arena's foot


class Window:
    def __init__(self, scenario: Scenario, view: View, title: str, steered: bool) -> None:
        try:
            pygame.display.init()
            pygame.display.set_caption(title)
            pygame.display.set_mode(_fitted(SIZE), pygame.RESIZABLE)
        except pygame.error as error:
            raise InputError(f"cannot open a window: {error}") from None
        pygame.font.init()
        self.controls = Controls()
        self._scenario, self._view, self._steered = scenario, view, steered
        self._arena: Arena | None = None
        self._small, self._medium, self._large = (pygame.font.Font(None, size) for size in (22, 30, 72))

    def commands(self) -> list[Command]:
        """Take in the waiting events."""
        return [command for event in pygame.event.get() if (command := self.controls.handle(event))]

    def draw(self, state: WorldState, plan: Plan | None, captions: Captions) -> None:
        screen = pygame.display.get_surface()
        assert screen is not None
        width, height = screen.get_size()
        screen.fill(style.BACKGROUND)
        if height > 2 * BAR:
            field = screen.subsurface(0, BAR, width, height - 2 * BAR)
            if self._arena is None or self._arena.size != field.get_size():
                self._arena = Arena(self._scenario, self._view, field.get_size(), self._steered)
            self._arena.draw(field, state, plan)
            self._draw_overlays(field, captions)
        timer = f"{captions.time:.1f} / {self._scenario.time_limit:g} s"
        _write(screen, self._medium, captions.status, midleft=(_PADDING, BAR // 2))
        _write(screen, self._medium, timer, midright=(width - _PADDING, BAR // 2))
        _write(screen, self._small, captions.hints, center=(width // 2, height - BAR // 2))
        pygame.display.flip()

    def close(self) -> None:
        pygame.quit()

    def _draw_overlays(self, field: pygame.Surface, captions: Captions) -> None:
        width, height = field.get_size()
        if captions.banner:
            text = self._large.render(captions.banner, True, style.BACKGROUND)
            _label(field, text, center=(width // 2, height // 2))
        if captions.details:
            wrap = max(width - 6 * _PADDING, 100)
            text = self._small.render("\n".join(captions.details), True, style.BACKGROUND, wraplength=wrap)
            _label(field, text, midbottom=(width // 2, height - 2 * _PADDING))


def _fitted(size: tuple[int, int]) -> tuple[int, int]:
    """`size`, or less on a small screen. Refuses the invisible screen that SDL falls back to without a display."""
    if pygame.display.get_driver() == "offscreen":
        raise pygame.error("there is no display (is DISPLAY set?)")
    width, height = pygame.display.get_desktop_sizes()[0]
    return min(size[0], width), min(size[1], height * 9 // 10)


def _write(surface: pygame.Surface, font: pygame.font.Font, text: str, **anchor: tuple[int, int]) -> None:
    image = font.render(text, True, style.TEXT)
    surface.blit(image, image.get_rect(**anchor))


def _label(surface: pygame.Surface, text: pygame.Surface, **anchor: tuple[int, int]) -> None:
    """Text on a translucent box, through which robots still show."""
    place = text.get_rect(**anchor)
    box = pygame.Surface(place.inflate(2 * _PADDING, 2 * _PADDING).size, pygame.SRCALPHA)
    pygame.draw.rect(box, pygame.Color(f"{style.TEXT}b0"), box.get_rect(), border_radius=_PADDING)
    surface.blit(box, box.get_rect(center=place.center))
    surface.blit(text, place)
