"""Frame rate of `ambush play` while the planner works. It needs a display: without one, run it under xvfb-run."""

import argparse
import random
import time

import numpy as np
import pygame

from ambush.scenario import load_scenario
from ambush.view.live.arena import View
from ambush.view.live.game import Game, Phase

ARROWS = (pygame.KSCAN_LEFT, pygame.KSCAN_RIGHT, pygame.KSCAN_UP, pygame.KSCAN_DOWN)


def play(scene: str, view: View, seconds: float) -> tuple[np.ndarray, float]:
    """The length of each frame while rounds run, and the game time that passed in them. Keys are held at random."""
    game, rng = Game(load_scenario(scene), view, seed=0, planner="hmcts"), random.Random(0)
    frames: list[float] = []
    played = 0.0
    while sum(frames) < seconds:
        if game.round.phase is Phase.OVER:
            pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=pygame.K_RETURN, scancode=0))
        elif rng.random() < 0.1:
            kind = rng.choice((pygame.KEYDOWN, pygame.KEYUP))
            pygame.event.post(pygame.event.Event(kind, key=0, scancode=rng.choice(ARROWS)))
        running, t, began = game.round.phase is Phase.RUNNING, game.round.state.t, time.perf_counter()
        game.tick()
        if running:
            frames.append(time.perf_counter() - began)
            played += game.round.state.t - t
    game.close()
    return np.array(frames), played


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", nargs="?", default="complex")
    parser.add_argument("--seconds", type=float, default=20.0)
    args = parser.parse_args()
    for view in ("evader", "global"):
        frames, played = play(args.scene, view, args.seconds)
        worst_second = np.bincount(np.cumsum(frames).astype(int))[:-1].min()
        print(
            f"{view}: {1 / frames.mean():.0f} frames a second, {worst_second} in the worst second; "
            f"longest frame {1000 * frames.max():.0f} ms; game time ran at {played / frames.sum():.0%} of real time"
        )


if __name__ == "__main__":
    main()
