"""What is known of the world at one moment, and the rules of sight and capture."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ambush.compiled import Array
from ambush.geometry import terrain_for
from ambush.scenario import Scenario

LONGEST_STEP, OVER_SPEED = 2.0, 1.5  # times `dt`, and times the robots' speeds, in a step that is judged as a whole


@dataclass(frozen=True)
class Conditions:
    """What events and captures have changed, by name.

    An absent pursuer is not on the field. A failed one stands where it stopped and captures nothing.
    """

    absent: frozenset[str] = frozenset()
    failed: frozenset[str] = frozenset()
    removed: frozenset[str] = frozenset()  # obstacles
    captured: frozenset[str] = frozenset()

    @classmethod
    def initial(cls, scenario: Scenario) -> Conditions:
        """Whatever first joins or appears is missing until then."""

        def first_to(arrive: str, leave: str) -> frozenset[str]:
            first = {event.name: event.kind for event in reversed(scenario.events) if event.kind in (arrive, leave)}
            return frozenset(name for name, kind in first.items() if kind == arrive)

        return cls(absent=first_to("join", "fail"), removed=first_to("appear", "vanish"))

    def after(self, kind: str, name: str) -> Conditions:
        """`kind` is join, fail, appear, vanish or capture."""
        match kind:
            case "join":
                return replace(self, absent=self.absent - {name}, failed=self.failed - {name})
            case "fail":
                return replace(self, failed=self.failed | {name})
            case "appear":
                return replace(self, removed=self.removed - {name})
            case "vanish":
                return replace(self, removed=self.removed | {name})
            case "capture":
                return replace(self, captured=self.captured | {name})
        raise ValueError(f"no event is called {kind!r}")

    def after_events(self, scenario: Scenario, since: float, until: float) -> Conditions:
        """With the scenario's events of the interval (since, until]."""
        conditions = self
        for event in scenario.events:
            if since < event.at - 1e-9 <= until:
                conditions = conditions.after(event.kind, event.name)
        return conditions

    def active(self, scenario: Scenario) -> Array:
        """(N,): which pursuers take part."""
        return np.array([p.name not in self.absent and p.name not in self.failed for p in scenario.pursuers])

    def at_large(self, scenario: Scenario) -> list[int]:
        return [index for index, evader in enumerate(scenario.evaders) if evader.name not in self.captured]


@dataclass(frozen=True, eq=False)
class WorldState:
    t: float
    pursuers: Array  # (N, 2)
    evaders: Array  # (M, 2); a row of NaN for one that is not seen
    conditions: Conditions = field(default_factory=Conditions)
    headings: Array | None = None  # (N + M,)
    unmapped: Array = field(default_factory=lambda: np.empty((0, 3)))  # x, y and radius of discs that cover obstacles

    @property
    def positions(self) -> Array:
        """(N + M, 2), in the order of `Scenario.robots`."""
        return np.concatenate([self.pursuers, self.evaders])


def others_of(scenario: Scenario, state: WorldState, index: int) -> tuple[Array, Array]:
    """The numbers, and the (K, 3) x, y and radius, of the robots that are in robot `index`'s way."""
    found = {
        k: (x, y, robot.radius)
        for k, (robot, (x, y)) in enumerate(zip(scenario.robots, state.positions.tolist(), strict=True))
        if k != index and math.isfinite(x + y) and robot.name not in state.conditions.absent
    }
    return np.array(list(found), int), np.array(list(found.values())).reshape(-1, 3)


def poses_on_field(scenario: Scenario, state: WorldState) -> Array:
    """(N + M, 3): x, y and heading, with a row of NaN for a robot that is absent or not seen."""
    headings = np.zeros(len(scenario.robots)) if state.headings is None else state.headings
    poses = np.column_stack([state.positions, headings])
    poses[[robot.name in state.conditions.absent for robot in scenario.robots]] = math.nan
    return poses


def _first_within(scenario: Scenario, state: WorldState, evader: int, ranges: list[float]) -> int | None:
    """The first active pursuer with the evader inside its range and along a clear line."""
    near = (np.hypot(*(state.pursuers - state.evaders[evader]).T) < ranges) & state.conditions.active(scenario)
    for index in np.flatnonzero(near).tolist():
        if terrain_for(scenario, state.conditions.removed).workspace.sees(state.pursuers[index], state.evaders[evader]):
            return index
    return None


def _passed_within(scenario: Scenario, before: WorldState, state: WorldState, evader: int) -> int | None:
    """The first pursuer that had the evader in reach and in view during a step, if both went straight.

    A step that is too long for its robot to have driven is a jump of a pose, and shows nothing.
    """
    starts, ends = ((at.evaders[evader] - at.pursuers).tolist() for at in (before, state))
    for index, (pursuer, (x, y), (end_x, end_y)) in enumerate(zip(scenario.pursuers, starts, ends, strict=True)):
        dx, dy = end_x - x, end_y - y
        if not (length := math.hypot(dx, dy)) > 0:
            continue
        nearest, aside = -(x * dx + y * dy) / length**2, (x * dy - y * dx) / length
        half = math.sqrt(max(pursuer.capture_radius**2 - aside**2, 0.0)) / length
        first, last = max(nearest - half, 0.0), min(nearest + half, 1.0)
        if first < last and before.conditions.active(scenario)[index] and state.conditions.active(scenario)[index]:
            workspace = terrain_for(scenario, state.conditions.removed).workspace
            pairs = [np.array([at.pursuers[index], at.evaders[evader]]) for at in (before, state)]
            steps, elapsed = pairs[1] - pairs[0], min(state.t - before.t, LONGEST_STEP * scenario.dt)
            longest = OVER_SPEED * elapsed * np.array([pursuer.speed, scenario.evaders[evader].speed])
            seen = (workspace.sees(*pairs[0] + share * steps) for share in np.linspace(first, last, 7))
            if (np.hypot(*steps.T) <= longest).all() and any(seen):
                return index
    return None


def captors(scenario: Scenario, state: WorldState, before: WorldState | None = None) -> dict[str, str]:
    """For each evader that is being captured now, or has been since the state `before`, the pursuer that does it."""
    radii, found = [pursuer.capture_radius for pursuer in scenario.pursuers], {}
    for evader in state.conditions.at_large(scenario):
        captor = _first_within(scenario, state, evader, radii)
        if captor is None and before is not None:
            captor = _passed_within(scenario, before, state, evader)
        if captor is not None:
            found[scenario.evaders[evader].name] = scenario.pursuers[captor].name
    return found


def observe(scenario: Scenario, state: WorldState) -> WorldState:
    """The state as the team knows it: an evader at large that no pursuer sees has no position or heading."""
    active = state.conditions.active(scenario)
    if any(pursuer.sight is None and working for pursuer, working in zip(scenario.pursuers, active, strict=True)):
        return state
    sights = [pursuer.sight or 0.0 for pursuer in scenario.pursuers]
    unseen = [e for e in state.conditions.at_large(scenario) if _first_within(scenario, state, e, sights) is None]
    evaders, headings = state.evaders.copy(), None if state.headings is None else state.headings.copy()
    evaders[unseen] = math.nan
    if headings is not None:
        headings[len(state.pursuers) :][unseen] = math.nan
    return replace(state, evaders=evaders, headings=headings)
