"""The keyboard and gamepads, as one stick and a few commands."""

import enum

import pygame
from pygame._sdl2 import controller

_FULL_SCALE = 32767


class Command(enum.Enum):
    START = enum.auto()
    STOP = enum.auto()
    QUIT = enum.auto()


_KEYS = {
    pygame.K_RETURN: Command.START,
    pygame.K_KP_ENTER: Command.START,
    pygame.K_SPACE: Command.STOP,
    pygame.K_ESCAPE: Command.QUIT,
}
_BUTTONS = {pygame.CONTROLLER_BUTTON_START: Command.START, pygame.CONTROLLER_BUTTON_B: Command.STOP}
# By place rather than by letter, so that WASD is the same four keys in every layout.
_DIRECTIONS = {
    (1, 0): {pygame.KSCAN_RIGHT, pygame.KSCAN_D},
    (-1, 0): {pygame.KSCAN_LEFT, pygame.KSCAN_A},
    (0, 1): {pygame.KSCAN_UP, pygame.KSCAN_W},
    (0, -1): {pygame.KSCAN_DOWN, pygame.KSCAN_S},
}


class Controls:
    """Give it every pygame event. Gamepads may come and go."""

    def __init__(self) -> None:
        controller.init()
        self._held: set[int] = set()
        self._pads: list[controller.Controller] = []

    def handle(self, event: pygame.event.Event) -> Command | None:
        if event.type == pygame.QUIT:
            return Command.QUIT
        if event.type == pygame.KEYDOWN:
            self._held.add(event.scancode)
            return _KEYS.get(event.key)
        if event.type == pygame.CONTROLLERBUTTONDOWN:
            return _BUTTONS.get(event.button)
        if event.type == pygame.KEYUP:
            self._held.discard(event.scancode)
        elif event.type == pygame.WINDOWFOCUSLOST:  # the release would go to another window
            self._held.clear()
        elif event.type == pygame.JOYDEVICEADDED and controller.is_controller(event.device_index):
            self._pads.append(controller.Controller(event.device_index))
        elif event.type == pygame.JOYDEVICEREMOVED:
            self._pads = [pad for pad in self._pads if pad.attached()]
        return None

    def stick(self, deadman: bool = False) -> tuple[float, float] | None:
        """(right, up), each from -1 to 1, or None if nobody steers.

        With `deadman`, a gamepad counts only while its left shoulder button is held. A key is its own deadman.
        """
        if held := [direction for direction, keys in _DIRECTIONS.items() if keys & self._held]:
            return float(sum(right for right, _ in held)), float(sum(up for _, up in held))
        sticks = [
            (_axis(pad, pygame.CONTROLLER_AXIS_LEFTX), -_axis(pad, pygame.CONTROLLER_AXIS_LEFTY))
            for pad in self._pads
            if not deadman or pad.get_button(pygame.CONTROLLER_BUTTON_LEFTSHOULDER)
        ]
        return max(sticks, key=lambda stick: abs(complex(*stick)), default=None)


def _axis(pad: controller.Controller, axis: int) -> float:
    return max(-1.0, pad.get_axis(axis) / _FULL_SCALE)
