"""The game and its controls, on SDL's dummy screen. Real keys under Xvfb are in ambush_bringup/test/human."""

import ctypes
import time
from pathlib import Path

import pytest

from ambush.cli import main
from ambush.scenario import Scenario

pygame = pytest.importorskip("pygame")
from pygame._sdl2 import controller  # noqa: E402

from ambush.view.live import game  # noqa: E402
from ambush.view.live.controls import Command  # noqa: E402
from ambush.view.live.game import Game, Phase  # noqa: E402
from ambush.view.live.window import Window  # noqa: E402


def room(time_limit=30, evaders=1):
    return Scenario(
        workspace={"boundary": [[0, 0], [6, 0], [6, 4], [0, 4]]},
        pursuers=[{"name": "p0", "start": [0.5, 2]}],
        evaders=[{"name": f"e{number}", "start": [2 + 2 * number, 2]} for number in range(evaders)],
        time_limit=time_limit,
    )


@pytest.fixture(autouse=True)
def _dummy_screen(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "1")
    monkeypatch.setattr(game, "COUNTDOWN", 0.2)
    yield
    controller.quit()
    pygame.quit()


def press(key, scancode=0):
    pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=key, scancode=scancode))


def play_until(playing, phase):
    deadline = time.monotonic() + 300
    while playing.tick() and playing.round.phase is not phase:
        assert time.monotonic() < deadline
    return playing.round


@pytest.mark.parametrize("evaders", [1, 2])
def test_standing_still_ends_in_capture_and_enter_plays_again(evaders):
    playing = Game(room(evaders=evaders), "global", seed=3, planner="chase")
    assert play_until(playing, Phase.COUNTDOWN).captions().banner == "1"
    over = play_until(playing, Phase.OVER)
    assert over.captions().banner == f"Captured after {over.state.t:.1f} s"
    assert over.state.evaders[0].tolist() == [2, 2]

    press(pygame.K_RETURN)
    again = play_until(playing, Phase.COUNTDOWN)
    assert (again.seed, again.state.t, again.caught) == (4, 0, False)
    press(pygame.K_ESCAPE)
    assert not playing.tick()


def test_running_away_at_the_evaders_speed_wins_a_short_round():
    playing = Game(room(time_limit=1), "evader", seed=0, planner="chase")
    press(pygame.K_RIGHT, pygame.KSCAN_RIGHT)
    over = play_until(playing, Phase.OVER)
    assert over.captions().banner == "You escaped!"
    assert over.state.evaders[0] == pytest.approx((3.6, 2), abs=0.1)


def test_a_pause_holds_the_clock():
    playing = Game(room(), "evader", seed=0, planner="chase")
    play_until(playing, Phase.RUNNING)
    press(pygame.K_SPACE)
    paused_at = play_until(playing, Phase.PAUSED).state.t
    for _ in range(20):
        playing.tick()
    assert playing.round.state.t == paused_at
    press(pygame.K_RETURN)
    assert play_until(playing, Phase.OVER).caught


def test_losing_the_focus_lets_go_of_the_keys():
    window = Window(room(), "evader", "test", steered=True)
    press(pygame.K_w, pygame.KSCAN_W)
    press(pygame.K_LEFT, pygame.KSCAN_LEFT)
    window.commands()
    assert window.controls.stick(deadman=True) == (-1, 1)
    pygame.event.post(pygame.event.Event(pygame.WINDOWFOCUSLOST))
    window.commands()
    assert window.controls.stick() is None


def test_a_gamepad_steers_only_with_its_deadman_and_not_once_unplugged():
    maps = Path("/proc/self/maps")
    libraries = (
        [line.split()[-1] for line in maps.read_text().splitlines() if "libSDL2-2" in line] if maps.exists() else []
    )
    if not libraries:
        pytest.skip("cannot find SDL, to plug in its virtual gamepad")
    sdl, window = ctypes.CDLL(libraries[0]), Window(room(), "evader", "test", steered=True)
    sdl.SDL_JoystickOpen.restype = ctypes.c_void_p
    index = sdl.SDL_JoystickAttachVirtual(1, 6, 15, 0)  # a game controller with 6 axes and 15 buttons
    pad = ctypes.c_void_p(sdl.SDL_JoystickOpen(index))
    window.commands()

    sdl.SDL_JoystickSetVirtualAxis(pad, pygame.CONTROLLER_AXIS_LEFTY, -32768)
    window.commands()
    assert (window.controls.stick(), window.controls.stick(deadman=True)) == ((0, 1), None)
    for button in (pygame.CONTROLLER_BUTTON_LEFTSHOULDER, pygame.CONTROLLER_BUTTON_START):
        sdl.SDL_JoystickSetVirtualButton(pad, button, 1)
    assert window.commands() == [Command.START]
    assert window.controls.stick(deadman=True) == (0, 1)
    sdl.SDL_JoystickDetachVirtual(index)
    window.commands()
    assert window.controls.stick() is None


def test_play_without_a_display_says_so(monkeypatch, capsys):
    monkeypatch.setenv("SDL_VIDEODRIVER", "offscreen")
    assert main(["play"]) == 2
    assert "cannot open a window: there is no display" in capsys.readouterr().err
