"""Hand-made frames, checked by the colour of the pixel at a place in the arena."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.team import Conditions, Order, Plan, Role, WorldState
from ambush.view import style
from ambush.view.animation import save_gif
from ambush.view.painter import Painter

SCENARIO = Scenario(
    workspace={
        "boundary": [[0, 0], [10, 0], [10, 10], [0, 10]],
        "obstacles": [
            {"polygon": [[4, 4], [6, 4], [6, 6], [4, 6]]},
            {"name": "crate", "circle": {"center": [9, 3], "radius": 0.5}},
        ],
    },
    pursuers=[{"name": "a", "sight": 1, "model": "unicycle"}, {"name": "b", "sight": 1}, {"name": "c", "sight": 1}],
    evaders=[{"name": "e"}, {"name": "f", "sight": 1}],
    events=[{"at": 20, "vanish": "crate"}],
).with_source(r"$\not maths$.yaml")
STATE = WorldState(
    0.0, np.array([[1, 1], [9, 5.5], [8, 1.0]]), np.array([[1.7, 1], [9, 9.0]]), headings=np.full(5, np.pi / 2)
)
PLAN = Plan(
    t=0,
    orders=tuple(Order(role, (3, 9)) for role in (Role.ATTACKER, Role.HIDER, Role.SEARCHER)),
    gates=(((5, 0), (5, 4)),),
    capture_graphs=(((6.2, 7), (7, 7), (7, 8), (6.2, 8)),),
)


def painted(*states):
    """A function from a place to its colour in the last state's picture."""
    painter = Painter(SCENARIO, [Frame(state, PLAN) for state in states], zoom=2)
    image = painter.paint(len(states) - 1)

    def colour_at(*place):
        x, y = painter.canvas.axes.transData.transform(place)
        return "#" + bytes(image.getpixel((int(x), int(image.height - y)))).hex()

    return colour_at


def tint(colour):
    return np.subtract(style.rgb(colour), style.rgb(style.FLOOR))


def test_roles_gates_graphs_and_views_are_drawn():
    at = painted(STATE)
    assert [at(*place) for place in STATE.pursuers] == [style.ROLES[role] for role in ("attacker", "hider", "searcher")]
    assert (at(5, 2), at(5, 5), at(9, 3)) == (style.GATE, style.WALL, style.MUTED)
    assert at(1, 1.17) == style.ROLES["attacker"] != at(1, 0.83)  # its heading
    assert (at(1.7, 1), at(9, 9)) == (style.EVADER, "#ffffff")  # seen, and unseen
    assert at(6.5, 6.5) == style.FLOOR  # behind the block
    for place, colour in (((2, 5), style.SIGHT), ((6.5, 7.5), style.CAPTURE_GRAPH), ((8.6, 6.3), style.PURSUER_SIGHT)):
        np.testing.assert_allclose(*(v / np.linalg.norm(v) for v in (tint(at(*place)), tint(colour))), atol=0.1)


def test_events_change_the_picture():
    conditions = Conditions(*map(frozenset, (["a"], ["b"], ["crate"], ["e"])))
    at = painted(replace(STATE, conditions=conditions))
    assert at(1, 1) == at(9, 3) == at(2, 5) == style.FLOOR
    assert at(9.08, 5.5) == style.FAILED


def test_a_trail_follows_a_robot():
    earlier = replace(STATE, t=-0.5, pursuers=STATE.pursuers + np.array([[0, 0], [0, 2], [0, 0]]))
    assert painted(STATE)(9, 7) == style.FLOOR
    np.testing.assert_allclose(style.rgb(painted(earlier, STATE)(9, 7)), style.rgb(style.ROLES["hider"]), atol=0.2)


@pytest.mark.parametrize(("times", "milliseconds"), [([0], 2000), ([0, 0.05, 0.1, 0.15], 2600)])
def test_an_animation_runs_in_real_time_and_rests_at_its_ends(tmp_path, times, milliseconds):
    frames = [Frame(replace(STATE, t=t, pursuers=STATE.pursuers + t), Plan(0, ())) for t in times]
    save_gif(tmp_path / "a.gif", SCENARIO, frames)
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == len(times)
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(gif)) == milliseconds
