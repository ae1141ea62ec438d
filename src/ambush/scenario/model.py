"""The scenario: a workspace, two teams, a clock and timed events."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated, Any, Literal

import shapely
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    ValidationError,
    field_validator,
    model_serializer,
    model_validator,
)

from ambush.scenario.errors import KeyFault, suggest
from ambush.scenario.fields import Count, Model, Name, Number, check_version, or_empty
from ambush.scenario.lidar import Bystander
from ambush.scenario.robots import Evader, Pursuer, Robot
from ambush.scenario.workspace import MAX_OBSTACLES, MAX_VERTICES, Obstacle, Workspace

VERSION = 1
MAX_PURSUERS = 32
MAX_EVADERS = 16
MAX_EVENTS = 1_000
MAX_UNMAPPED = 200
MAX_BYSTANDERS = 32
MAX_TIME = 86_400
_KINDS = ("join", "fail", "appear", "vanish")
_SLACK = 1e-9


class Event(Model):
    """At `at` seconds a pursuer joins or fails, or an obstacle appears or vanishes."""

    at: Annotated[Number, Field(ge=0, le=MAX_TIME)]
    join: Name | None = None
    fail: Name | None = None
    appear: Name | None = None
    vanish: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> "Event":
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise ValueError("give exactly one of join, fail, appear and vanish")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def name(self) -> str:
        return getattr(self, self.kind)


class Search(Model):
    """The tree search's settings. One that is left out is the planner's to choose.

    `horizon` and `interval` are in paces: the time in which an average pursuer drives a metre.
    """

    nodes: Annotated[Count, Field(ge=1, le=1_000_000)] | None = None  # in one search's tree
    rollouts: Annotated[Count, Field(ge=1, le=1024)] | None = None  # in one evaluation of a node
    horizon: Annotated[Number, Field(ge=0.5, le=100)] | None = None  # of a rollout
    interval: Annotated[Number, Field(gt=0, le=100)] | None = None  # between searches
    confidence: Annotated[Number, Field(ge=0, le=10)] | None = None  # standard errors by which a change must win
    order: Literal["likeliest", "random"] | None = None  # in which `paper` expands its tree
    deadline: Annotated[Number, Field(gt=0, le=3600)] | None = None  # s of wall time for one search

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # Nodes compare digests of their scenarios, so one that uses none of these keys must not show them.
        optional = ("rollouts", "horizon", "interval", "confidence", "order")
        return {key: value for key, value in dump(self).items() if value is not None or key not in optional}


class Scenario(Model):
    """One pursuit problem. `dt`, the simulation's step, and `time_limit` are in seconds."""

    version: Count = VERSION
    workspace: Workspace
    pursuers: Annotated[tuple[Pursuer, ...], Field(min_length=1, max_length=MAX_PURSUERS)]
    evaders: Annotated[tuple[Evader, ...], Field(min_length=1, max_length=MAX_EVADERS)]
    dt: Annotated[Number, Field(ge=0.001, le=1)] = 0.05
    time_limit: Annotated[Number, Field(gt=0, le=MAX_TIME)] = 30.0
    events: Annotated[tuple[Event, ...], Field(max_length=MAX_EVENTS), BeforeValidator(or_empty)] = ()
    search: Search = Search()
    unmapped: Annotated[tuple[Obstacle, ...], Field(max_length=MAX_UNMAPPED), BeforeValidator(or_empty)] = ()
    bystanders: Annotated[tuple[Bystander, ...], Field(max_length=MAX_BYSTANDERS), BeforeValidator(or_empty)] = ()
    keep_out: Annotated[tuple[Obstacle, ...], Field(max_length=MAX_OBSTACLES), BeforeValidator(or_empty)] = ()
    _source: str = PrivateAttr("scenario")
    _files: tuple[Path, ...] = PrivateAttr(())
    _map_file: Path | None = PrivateAttr(None)
    _notes: tuple[str, ...] = PrivateAttr(())

    @property
    def robots(self) -> tuple[Robot, ...]:
        """The pursuers, then the evaders: the order of every array with one row for each robot."""
        return (*self.pursuers, *self.evaders)

    @property
    def has_lidars(self) -> bool:
        return any(pursuer.lidar for pursuer in self.pursuers)

    @property
    def tracked(self) -> frozenset[str]:
        """The evaders that report no pose to the team, which has only scans or detections of them."""
        usual = not self.has_lidars
        return frozenset(e.name for e in self.evaders if not (usual if e.reports_pose is None else e.reports_pose))

    def as_simulated(self) -> "Scenario":
        """The scenario with its `unmapped` obstacles among the walls. A simulator knows this one, and no team does."""
        if not self.unmapped:
            return self
        workspace = self.workspace.model_copy(update={"obstacles": (*self.workspace.obstacles, *self.unmapped)})
        return self.model_copy(update={"workspace": workspace, "unmapped": ()})

    @property
    def source(self) -> str:
        """Where the scenario came from, for messages. It plays no part in equality."""
        return self._source

    @property
    def title(self) -> str:
        """A short printable name for headings: the file's, or the folder's for a file that is only called `map`."""
        paths = [Path(part) for part in self._source.split(" on ")]
        name = " on ".join((path.stem == "map" and path.parent.name) or path.stem for path in paths)
        return "".join(letter if letter.isprintable() else " " for letter in name)

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from, which no output may overwrite."""
        return self._files

    @property
    def map_file(self) -> Path | None:
        """The YAML file of the Nav2 map that the workspace was made from, if any."""
        return self._map_file

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader assumed or left out, as sentences for the user."""
        return self._notes

    def with_source(
        self, source: object, files: Iterable[Path] = (), map_file: Path | None = None, notes: Iterable[str] = ()
    ) -> "Scenario":
        """A copy that says where it came from."""
        copy = self.model_copy()
        copy._source, copy._files, copy._map_file, copy._notes = str(source), tuple(files), map_file, tuple(notes)
        return copy

    def _repr_png_(self) -> bytes:
        """A notebook's picture of it."""
        return resolve_name("ambush.view.notebook:scenario_png")(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__[key] for key in Scenario.model_fields))

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        return check_version(data, VERSION)

    @model_validator(mode="before")
    @classmethod
    def _fill_in_capture_radii(cls, data: Any) -> Any:
        """One that is left out allows for a preset's size against these evaders, and for `keep_distance`."""
        pursuers, evaders = (data.get(team) if isinstance(data, dict) else None for team in ("pursuers", "evaders"))
        if not (isinstance(pursuers, list | tuple) and isinstance(evaders, list | tuple)):
            return data
        if len(pursuers) > MAX_PURSUERS or not 0 < len(evaders) <= MAX_EVADERS:
            return data
        try:
            return data | {"pursuers": [_with_reach(keys, evaders) for keys in pursuers]}
        except ValidationError:  # it will be met again, under its key
            return data

    @field_validator("events")
    @classmethod
    def _in_order(cls, events: tuple[Event, ...]) -> tuple[Event, ...]:
        return tuple(sorted(events, key=lambda event: event.at))

    @model_validator(mode="after")
    def _check(self) -> "Scenario":
        _check_names(self)
        _check_events(self)
        _check_reach(self)
        _check_keep_out(self)
        _check_starts(self.as_simulated())
        _check_routes(self.as_simulated())
        return self

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # Nodes compare digests of their scenarios, so one that uses none of these keys must not show them.
        optional = ("unmapped", "bystanders", "keep_out")
        return {key: value for key, value in dump(self).items() if value or key not in optional}


def _with_reach(keys: Any, evaders: Iterable[Any]) -> Any:
    if not isinstance(keys, dict) or "capture_radius" in keys or not (keys.get("base") or keys.get("keep_distance")):
        return keys
    pursuer = Pursuer.model_validate(keys)
    reach = pursuer.reach_for(max(Evader.model_validate(evader).radius for evader in evaders))
    return keys | {"capture_radius": max(reach, pursuer.capture_radius)}


def _keyed_robots(scenario: Scenario) -> Iterator[tuple[tuple[str, int], Robot]]:
    for team in ("pursuers", "evaders"):
        for index, robot in enumerate(getattr(scenario, team)):
            yield (team, index), robot


def _check_names(scenario: Scenario) -> None:
    obstacles = [(("workspace", "obstacles", i), item) for i, item in enumerate(scenario.workspace.obstacles)]
    unmapped = [(("unmapped", i), item) for i, item in enumerate(scenario.unmapped)]
    bystanders = [(("bystanders", i), item) for i, item in enumerate(scenario.bystanders)]
    groups: list[list[Any]] = [[*_keyed_robots(scenario), *bystanders], [*obstacles, *unmapped]]
    for group in groups:
        seen = set()
        for key, item in group:
            if item.name in seen and item.name is not None:
                raise KeyFault([*key, "name"], f"{item.name!r} is used twice")
            seen.add(item.name)


def _check_events(scenario: Scenario) -> None:
    pursuers = [pursuer.name for pursuer in scenario.pursuers]
    obstacles = [obstacle.name for obstacle in scenario.workspace.obstacles if obstacle.name]
    for event in scenario.events:
        noun, names = ("pursuer", pursuers) if event.kind in ("join", "fail") else ("obstacle", obstacles)
        if event.name not in names:
            cause = f"{event.kind} at {event.at:g} s: no {noun} is named {event.name!r}; {suggest(event.name, names)}"
            raise KeyFault(["events"], cause)


def _check_reach(scenario: Scenario) -> None:
    """Capture is measured between centres, so it must be possible before the bodies touch."""
    for index, evader in enumerate(scenario.evaders):
        if all(pursuer.capture_radius <= pursuer.radius + evader.radius for pursuer in scenario.pursuers):
            cause = f"nobody can capture {evader.name}: a capture_radius must exceed the two robots' radii together"
            raise KeyFault(["evaders", index], cause)


def _check_keep_out(scenario: Scenario) -> None:
    if not scenario.keep_out:
        return
    shapes = [zone.shape() for zone in scenario.keep_out]
    if (vertices := int(shapely.get_num_coordinates(shapes).sum())) > MAX_VERTICES:
        raise KeyFault(["keep_out"], f"has {vertices:,} vertices, more than the limit of {MAX_VERTICES:,}")
    zones, largest = shapely.union_all(shapes), max(pursuer.radius for pursuer in scenario.pursuers)
    if (scenario.workspace.free_space() - zones).buffer(-largest).is_empty:
        raise KeyFault(["keep_out"], "leaves the pursuers no room")
    for index, pursuer in enumerate(scenario.pursuers):
        if pursuer.start and zones.distance(shapely.Point(pursuer.start)) < pursuer.radius - _SLACK:
            raise KeyFault(
                ["pursuers", index, "start"], f"{list(pursuer.start)} puts {pursuer.name} in a keep_out zone"
            )


def _check_starts(scenario: Scenario) -> None:
    first = {event.name: event.kind for event in reversed(scenario.events) if event.kind in ("appear", "vanish")}
    free = scenario.workspace.free_space(frozenset(name for name, kind in first.items() if kind == "appear"))
    if free.is_empty:
        raise KeyFault(["workspace", "obstacles"], "they leave no free space")
    placed: list[Robot] = []
    for key, robot in _keyed_robots(scenario):
        if robot.start is None:
            continue
        point = shapely.Point(robot.start)
        if not shapely.Polygon(scenario.workspace.boundary).covers(point):
            raise KeyFault([*key, "start"], f"{list(robot.start)} is outside the boundary")
        if not free.covers(point):
            raise KeyFault([*key, "start"], f"{list(robot.start)} is inside a wall")
        if (gap := free.boundary.distance(point)) < robot.radius - _SLACK:
            raise KeyFault([*key, "start"], f"is {gap:.3g} m from a wall, less than the radius of {robot.radius:g} m")
        for other in placed:
            if point.distance(shapely.Point(other.start)) < robot.radius + other.radius - _SLACK:
                raise KeyFault([*key, "start"], f"{robot.name} would overlap {other.name}")
        placed.append(robot)


def _check_routes(scenario: Scenario) -> None:
    for index, bystander in enumerate(scenario.bystanders):
        free = scenario.workspace.free_space()
        for k, point in enumerate(bystander.route):
            way = shapely.MultiPoint([bystander.route[max(k - 1, 0)], point]).convex_hull
            if not free.covers(way) or free.boundary.distance(way) < bystander.radius - _SLACK:
                cause = f"there is no room for {bystander.name} at {list(point)}, or on the straight way there"
                raise KeyFault(["bystanders", index, "route", k], cause)
