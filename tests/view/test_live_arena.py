import numpy as np
import pytest
import shapely

from ambush.scenario import load_scenario
from ambush.team import Conditions, Order, Plan, Role, Stage, WorldState
from ambush.view import style

pygame = pytest.importorskip("pygame")
from ambush.view.live.arena import SHADOW, Arena  # noqa: E402

SIZE = (400, 400)
OFFICE = load_scenario("office")
FREE = OFFICE.workspace.free_space()


def picture(arena, pursuers, evader, plan=None, conditions=None):
    surface = pygame.Surface(SIZE)
    state = WorldState(0.0, np.array(pursuers, float), np.array([evader]), conditions or Conditions(), np.zeros(4))
    arena.draw(surface, state, plan)
    return pygame.surfarray.array3d(surface)


def colour_at(arena, image, point):
    x, y = arena.to_pixels(point)
    return "#" + bytes(image[int(x), int(y) + 3]).hex()  # below the line that shows the heading


def plan_with(*roles):
    orders = tuple(Order(role, (2.5, 1.7), 0.5, Stage.APPROACH, 0) for role in roles)
    ring = ((0.4, 0.4), (4.6, 0.4), (4.6, 4.6))
    return Plan(t=0.0, orders=orders, gates=(ring[:2],), capture_graphs=(ring,), certified=False, trigger="", serial=1)


def arena_of(view):
    pygame.font.init()
    return Arena(OFFICE, view, SIZE)


def test_a_hidden_pursuer_changes_not_one_pixel_of_the_evaders_view():
    arena, rng = arena_of("evader"), np.random.default_rng(0)
    places = rng.uniform(0, 5, (3000, 2))
    places = places[shapely.contains_xy(FREE.buffer(-0.1), *places.T)]
    plan, seen_count = plan_with(Role.ATTACKER, Role.HIDER, Role.HIDER), 0
    for evader, *pursuers in places[:600].reshape(-1, 4, 2):
        lines = [shapely.LineString([evader, pursuer]) for pursuer in pursuers]
        seen = np.array([line.length <= 2.5 and FREE.covers(line) for line in lines])
        image = picture(arena, pursuers, evader, plan)
        assert np.array_equal(image, picture(arena, np.where(seen[:, None], pursuers, np.nan), evader))
        for pursuer in np.array(pursuers)[seen]:
            assert colour_at(arena, image, pursuer) in (style.ROLES["attacker"], style.EVADER, style.BACKGROUND)
        seen_count += seen.sum()
    assert 50 < seen_count < 400


def test_shadows_lie_behind_walls_and_beyond_sight():
    arena = arena_of("evader")
    image = picture(arena, np.full((3, 2), np.nan), (0.4, 1.5))
    lit, behind_a_wall, too_far = (colour_at(arena, image, point) for point in [(0.4, 3.5), (1.5, 1.5), (0.4, 4.3)])
    assert (behind_a_wall, too_far) == (SHADOW, SHADOW)
    assert lit != SHADOW
    assert colour_at(arena, image, (2.5, 2.4)) == style.WALL


@pytest.mark.parametrize("evader", [(np.nan, np.nan), (2.5, 2.4), (-1.0, 1.0)], ids=["unknown", "in a wall", "outside"])
def test_an_evader_that_is_nowhere_sees_nobody(evader):
    arena = arena_of("evader")
    pursuers = [(0.4, 1.0), (2.5, 1.8), (2.6, 2.4)]
    assert np.array_equal(picture(arena, pursuers, evader), picture(arena, np.full((3, 2), np.nan), evader))


def test_the_global_view_shows_everyone_in_their_roles_colours():
    arena, pursuers = arena_of("global"), [(0.4, 2.5), (4.6, 3.0), (1.6, 4.6)]
    plan = plan_with(Role.ATTACKER, Role.HIDER, Role.IDLE)
    image = picture(arena, pursuers, (3.5, 0.2), plan, Conditions(failed=frozenset({"p2"})))
    assert [colour_at(arena, image, point) for point in [*pursuers, (3.5, 0.2)]] == [
        style.ROLES["attacker"],
        style.ROLES["hider"],
        style.FAILED,
        style.EVADER,
    ]


def test_of_two_evaders_the_players_is_marked(arena):
    scenario = arena(walls=(), pursuers=({},), evaders=({}, {}))
    state = WorldState(0.0, np.array([(1.0, 1.0)]), np.array([(3.0, 3.0), (4.5, 3.0)]), Conditions())
    pygame.font.init()
    drawing, surface = Arena(scenario, "evader", SIZE, steered=True), pygame.Surface(SIZE)
    drawing.draw(surface, state, None)
    marks = np.argwhere((pygame.surfarray.array3d(surface) == pygame.Color(style.TEXT)[:3]).all(axis=2))
    assert len(marks) > 20
    assert np.hypot(*(marks - drawing.to_pixels(state.evaders[0])).T).max() < 40
