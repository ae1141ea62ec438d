"""What a notebook shows for a scenario and an episode."""

import base64
from collections.abc import Sequence

from ambush.scenario import Scenario
from ambush.sim import Frame, World
from ambush.sim.episode import NO_PLAN
from ambush.view.animation import as_gif
from ambush.view.canvas import encoded
from ambush.view.painter import Painter


def scenario_png(scenario: Scenario) -> bytes:
    """The map, with the robots where seed 0 starts them."""
    return encoded(Painter(scenario, [Frame(World(scenario).state, NO_PLAN)]).paint(0), "PNG")


def episode_html(scenario: Scenario, frames: Sequence[Frame]) -> str:
    gif = base64.b64encode(as_gif(scenario, frames)).decode()
    return f'<img alt="The pursuit, as an animation" src="data:image/gif;base64,{gif}">'
