"""What each suite plays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ambush.scenario import Evader, Pursuer, Scenario, Search, Workspace, load_scenario, scene_names
from ambush.scenario.floors import office_floor
from ambush.scenario.generate import labyrinth

EVERY_METHOD = ("hmcts", "nare", "paper", "paper-nare", "shooting", "analytic", "geometric", "rl")
SWEPT_SCENE = "complex"
PAPER_RATIOS = (1.2, 1.4, 1.6, 1.8, 2.0)
EXPERT_MAPS = range(7000, 7010)
SCALE_MAP = 8000
WALLS_PER_SQUARE_METRE = 0.17  # as in `irregular`
HARD_MAP = 9300  # the first of those in `hard`, which neither tuning nor training may use
NODES_MAP = 9200
BRISK = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}


@dataclass(frozen=True)
class Setting:
    """A row of a suite's table. Seed k plays `scenarios[k % len(scenarios)]`."""

    name: str
    scenarios: tuple[Scenario, ...]


@dataclass(frozen=True)
class Suite:
    description: str
    settings: Callable[[], Iterator[Setting]]
    planners: tuple[str, ...] = EVERY_METHOD
    trials: int = 100
    isolated: bool = False  # each trial has a new process, so that its preparation and memory can be measured


def with_evaders(scenario: Scenario, **changes: Any) -> Scenario:
    return scenario.model_copy(update={"evaders": tuple(e.model_copy(update=changes) for e in scenario.evaders)})


def _team(count: int, **traits: Any) -> tuple[Pursuer, ...]:
    return tuple(Pursuer(name=f"p{index}", **traits) for index in range(count))


def _variant(name: str, scene: str = SWEPT_SCENE, count: int = 3, reach: float = 0.4, **evader: Any) -> Setting:
    scenario = load_scenario(scene).model_copy(update={"pursuers": _team(count, capture_radius=reach)})
    return Setting(name, (with_evaders(scenario, **evader),))


def _generated(seed: int, area: float = 100, walls: int = 12, count: int = 3) -> Scenario:
    """The time limit grows with the map's side."""
    side = math.sqrt(area)
    workspace, limit = labyrinth(seed, side, walls), round(3 * side)
    scenario = Scenario(workspace=workspace, pursuers=_team(count), evaders=(Evader(name="e0"),), time_limit=limit)
    return scenario.with_source(f"labyrinth {seed}")


def _table() -> Iterator[Setting]:
    return (Setting(name, (load_scenario(name),)) for name in ("basic", "complex", "irregular"))


def _scenes() -> Iterator[Setting]:
    return (Setting(name, (load_scenario(name),)) for name in scene_names())


def _pursuers() -> Iterator[Setting]:
    return (_variant(f"{count} pursuers", count=count) for count in range(2, 6))


def _speed() -> Iterator[Setting]:
    return (_variant(f"ratio {ratio}", speed=ratio) for ratio in (*PAPER_RATIOS, 2.5, 3.0))


def _evader() -> Iterator[Setting]:
    for policy in ("simple", "complex", "expert"):
        for ratio in PAPER_RATIOS[::2]:
            yield _variant(f"{policy}, ratio {ratio}", policy=policy, speed=ratio)


def _range() -> Iterator[Setting]:
    for ratio in PAPER_RATIOS[::2]:
        for reach in (0.4, 0.6, 0.8):
            yield _variant(f"{reach} m, ratio {ratio}", reach=reach, speed=ratio)


def _expert() -> Iterator[Setting]:
    maps = [_generated(seed) for seed in EXPERT_MAPS]
    for ratio in (1.6, 2.0):
        yield Setting(
            f"ratio {ratio}", tuple(with_evaders(m, policy="expert", view="global", speed=ratio) for m in maps)
        )


def _game(name: str, maps: list[Workspace], team: tuple[Pursuer, ...], limit: float, **evader: Any) -> Setting:
    evaders = (Evader(name="e0", **evader),)
    scenarios = (Scenario(workspace=m, pursuers=team, evaders=evaders, time_limit=limit) for m in maps)
    return Setting(name, tuple(scenario.with_source(name) for scenario in scenarios))


def _mazes(first: int) -> list[Workspace]:
    return [labyrinth(first + k, 10, walls) for k, walls in enumerate((10, 12, 14, 17) * 2)]


def _held_out() -> Iterator[Setting]:
    """Against evaders that neither tuning nor training may meet."""
    mazes = _mazes(HARD_MAP)
    for policy in ("person", "trained"):
        yield _game(f"{policy}, ratio 2.5", mazes, _team(3), 30, policy=policy, speed=2.5)
        yield _game(f"{policy}, brisk", mazes, _team(3, **BRISK), 30, policy=policy, speed=1.6)


def _nodes() -> Iterator[Setting]:
    """The paper's usual game, and its baseline's order of expansion."""
    maps = _game("nodes", _mazes(NODES_MAP), _team(3), 30).scenarios
    for nodes in (5, 10, 20, 40):
        search = Search(nodes=nodes, order="random")
        yield Setting(f"{nodes} nodes", tuple(scenario.model_copy(update={"search": search}) for scenario in maps))


def _hard() -> Iterator[Setting]:
    mazes = _mazes(HARD_MAP)
    small, large = ([office_floor(HARD_MAP + k, size) for k in range(2)] for size in ((30, 20), (40, 25)))
    yield _game("ratio 3, sight", mazes, _team(3), 30, policy="complex", speed=3.0)
    yield _game("two, sight", mazes, _team(2), 30, policy="expert", speed=2.0)
    yield _game("brisk, sight", mazes, _team(3, **BRISK), 30, policy="expert", speed=2.0)
    yield _game("adversary, sight", mazes, _team(3), 30, policy="adversary", speed=2.4)
    yield _game("600 m2, sight", small, _team(3), 40, policy="complex", speed=3.0)
    yield _game("ratio 2.5, global", mazes, _team(3), 30, policy="expert", speed=2.5, view="global")
    yield _game("brisk, global", mazes, _team(3, **BRISK), 30, policy="expert", speed=1.6, view="global")
    yield _game("adversary, global", mazes, _team(3), 30, policy="adversary", speed=2.2, view="global")
    yield _game("1000 m2, global", large, _team(4), 40, policy="expert", speed=2.5, view="global")


def _scale() -> Iterator[Setting]:
    for count in (3, 5, 7, 10):
        yield _variant(f"irregular, {count} pursuers", "irregular", count)
    for area in (250, 500, 1000):
        walls = round(area * WALLS_PER_SQUARE_METRE)
        yield Setting(f"{area} m2, {walls} walls, 10 pursuers", (_generated(SCALE_MAP, area, walls, 10),))


SUITES = {
    "table": Suite("The paper's Table I: three labyrinths, 3 pursuers, a speed ratio of 1.6.", _table),
    "pursuers": Suite("From 2 to 5 pursuers, on the scene complex.", _pursuers),
    "speed": Suite("The evader's speed over the pursuers', on the scene complex.", _speed),
    "evader": Suite("Each kind of evader at three speed ratios, on the scene complex.", _evader),
    "range": Suite("Three capture radii at three speed ratios, on the scene complex.", _range),
    "scenes": Suite("Every bundled scene, beside plain chasing.", _scenes, ("hmcts", "chase"), trials=50),
    "hiders": Suite("The planner with and without its hiders.", _table, ("hmcts", "no-hiders")),
    "expert": Suite("The expert evader with a global view, on ten generated maps in turn.", _expert, ("hmcts",)),
    "hard": Suite("Hard games on labyrinths and floors of rooms.", _hard, ("hmcts", "no-hiders", "no-search"), 32),
    "held-out": Suite(
        "Hard games against evaders that the planner has never met.", _held_out, ("hmcts", "no-search"), 32
    ),
    "nodes": Suite("The paper's tree at four sizes, with and without NARE.", _nodes, ("paper", "paper-nare")),
    "scale": Suite("Time and memory against team size and map size.", _scale, ("hmcts",), trials=5, isolated=True),
}
