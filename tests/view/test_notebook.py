import base64
import io
import re

import numpy as np
from PIL import Image, ImageColor

import ambush
from ambush.view import style


def test_a_scenario_draws_its_walls_and_robots(arena):
    colours = {colour for _, colour in Image.open(io.BytesIO(arena()._repr_png_())).getcolors(1 << 24)}
    assert {ImageColor.getrgb(style.WALL), ImageColor.getrgb(style.EVADER)} <= colours


def test_a_played_episode_is_an_animation(arena):
    episode = ambush.Episode(arena(time_limit=0.2), planner="chase").play()
    assert np.allclose([frame.state.t for frame in episode.frames], [0, 0.05, 0.1, 0.15, 0.2])
    gif = base64.b64decode(re.search(r'base64,([^"]+)"', episode._repr_html_())[1])
    assert Image.open(io.BytesIO(gif)).n_frames == 5
