"""The arena's camera, in Chromium: on the driver's page and in a replay of a map too large for a phone."""

import numpy as np
import pytest
from console_testing import PHONE, drawn_at, wait_for

from ambush.console.replay import replay_page
from ambush.sim import Frame
from ambush.sim.log import Log
from ambush.team import WorldState
from ambush.view import style

UNDER_OVERVIEW = 80  # rows of pixels
PURSUER = style.ROLES["attacker"]


@pytest.fixture
def hall(arena):
    return arena((30, 15), (), [{}])


def state_at(x, t=0.0):
    """The pursuer is 2 m to the evader's left."""
    return WorldState(t, np.array([(x - 2, 7.5)]), np.array([(x, 7.5)]))


def wait_for_view(page, canvas, scale, across=0.5):
    """Until a metre has `scale` pixels, and the evader is this share of the way across."""
    width = page.locator(canvas).bounding_box()["width"]

    def shown():
        pursuer, evader = (drawn_at(page, colour, canvas, UNDER_OVERVIEW) for colour in (PURSUER, style.EVADER))
        found = pursuer and evader and ((evader[0] - pursuer[0]) / 2, evader[0])
        return found == pytest.approx((scale, across * width), abs=3)

    wait_for(shown, period=0.05)


def test_the_drivers_view_follows_zooms_and_has_an_overview(browser, mission, hall):
    mission.change(scenario=hall, state=state_at(10), plan=None)
    page = browser.join(mission.access.link("driver"), device=PHONE)
    wait_for_view(page, "#arena", 45)
    mission.change(state=state_at(20))
    # The overview's dot is above the rows that the large view is judged by.
    wait_for(lambda: (dot := drawn_at(page, style.EVADER)) and dot[1] < drawn_at(page, style.EVADER, below=80)[1] - 10)
    wait_for_view(page, "#arena", 45)

    page.get_by_label("Zoom in").tap()
    wait_for_view(page, "#arena", 63)
    page.mouse.move(200, 300)
    page.mouse.down()
    page.mouse.move(275, 300)
    page.mouse.up()
    wait_for_view(page, "#arena", 63, across=0.7)
    page.get_by_label("Follow the evader").tap()
    wait_for_view(page, "#arena", 63)
    page.get_by_label("Show the whole map").tap()
    wait_for_view(page, "#arena", 12, across=0.66)


def test_a_replay_has_the_same_camera_and_a_long_slider(browser, hall, tmp_path):
    frames = [Frame(state_at(10 + 10 * t, t), None) for t in (0.0, 1.0)]
    html = tmp_path / "replay.html"
    html.write_text(replay_page(Log(hall, 0, "chase", frames, None)), encoding="utf-8")
    page = browser.open(html.as_uri(), PHONE)
    for key in ("Home", "End"):
        page.get_by_label("Time").press(key)
        wait_for_view(page, "canvas", 45)
    assert page.get_by_label("Time").bounding_box()["width"] > 300
