"""The fleet file: for each robot of a scenario, where its pose comes from and how its base is commanded."""

import os
import re
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ambush.scenario import InputError, KeyFault, Pursuer, Robot, Scenario, read_yaml, suggest, validate
from ambush.scenario.bases import BASES
from ambush.scenario.fields import Angle, Count, Length, Model, Name, Number, Point, Rate, check_version
from ambush.scenario.lidar import Lidar, Mount
from ambush.scenario.robots import PRESET_REACH, Speed

VERSION = 1
MAX_ROBOTS = 256
NO_YAW = 1e-4  # rad: 1 cm in 100 m
MASS_KEYS = ("acceleration", "turn_acceleration", "delay", "reverse_speed")
USUAL_COMMAND_TIMEOUT = 0.5  # s, as diff_drive_controller's
USUAL_LIDAR = Lidar(range=8)  # of a pursuer with a scan_topic, if the scenario gives it none
WHEEL_KEYS = ("wheel_separation", "wheel_speed")
# In m, for AMCL with Nav2's stock settings in a small room: the error that it stays under for 99% of the time, and
# more than the deviation that it reports there, which is about five times its usual error.
LOCALISER_DEFAULTS = {"pose_error": 0.15, "max_deviation": 0.6}


def _topic(name: str) -> str:
    if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
        raise ValueError(f"{name!r} is not a ROS topic name, such as /robot1/cmd_vel")
    return name


def _frame(name: str) -> str:
    if not re.fullmatch(r"/?[^\s/]\S*", name):
        raise ValueError(f"{name!r} is not a TF frame, such as base_link")
    return name.removeprefix("/")


def _address(value: Any) -> IPv4Address:
    try:
        return IPv4Address(str(value))
    except ValueError:
        raise ValueError(f"should be an IPv4 address such as 127.0.0.1 (found {value!r:.60})") from None


def _body(value: Any) -> Any:
    if (type(value) is int and 0 <= value < 2**31) or (isinstance(value, str) and value):
        return value
    raise ValueError(f"should be a rigid body's name or its streaming id (found {value!r:.60})")


Topic = Annotated[str, Field(max_length=200), AfterValidator(_topic)]
Frame = Annotated[str, Field(max_length=200), AfterValidator(_frame)]
Address = Annotated[IPv4Address, BeforeValidator(_address)]
Port = Annotated[Count, Field(ge=1, le=65535)]


class Motive(Model):
    """Motive's streaming settings."""

    server: Address
    local: Address | None = None  # None: the interface that faces the server
    multicast: bool = False
    group: Address = IPv4Address("239.255.42.99")
    command_port: Port = 1510
    data_port: Port = 1511

    @model_validator(mode="after")
    def _check(self) -> "Motive":
        if self.server.is_multicast or self.server.is_unspecified:
            raise KeyFault(["server"], "should be the address of the computer that runs Motive")
        if not self.group.is_multicast:
            raise KeyFault(["group"], f"{self.group} is not a multicast address")
        return self


class MocapFrame(Model):
    """Where the capture system's axes lie on the map."""

    up: Literal["y", "z"]
    origin: Point = (0.0, 0.0)
    yaw: Angle = 0.0
    id: Frame | None = None  # the frame_id of its pose topics; None: the first that is not a robot's own


MAP_AXES = MocapFrame(up="z")


class Base(Model):
    """One real robot."""

    name: Name
    body: Annotated[int | str, BeforeValidator(_body)] | None = None
    pose_topic: Topic | None = None
    base_frame: Frame | None = None
    map_frame: Frame = "map"
    tf_topic: Topic = "/tf"
    covariance_topic: Topic | None = None
    scan_topic: Topic | None = None
    mount: Mount | None = None  # None: from TF
    pose_error: Annotated[Number, Field(ge=0, le=1)] = 0.0
    max_deviation: Length = 0.2
    yaw_offset: Angle = 0.0
    cmd_vel: Topic
    type: Literal["Twist", "TwistStamped"]
    drive: Literal["differential", "holonomic"] = "differential"
    base: str | None = None
    max_speed: Speed
    max_turn_rate: Rate
    radius: Length | None = None
    acceleration: Rate | None = None
    turn_acceleration: Rate | None = None
    delay: Annotated[Number, Field(ge=0, le=2)] | None = None
    reverse_speed: Annotated[Number, Field(ge=0, le=100)] | None = None
    command_timeout: Annotated[Number, Field(gt=0, le=5)] | None = None
    wheel_separation: Length | None = None
    wheel_speed: Speed | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        defaults: dict[str, Any] = dict(LOCALISER_DEFAULTS) if data.get("base_frame") else {}
        if isinstance(name := data.get("base"), str):
            if name not in BASES:
                raise KeyFault(["base"], f"no base is called {name!r:.60}; {suggest(name, BASES)}")
            defaults |= BASES[name].robot_keys() | BASES[name].wheel_keys()
            defaults |= {"max_speed": defaults.pop("speed"), "max_turn_rate": defaults.pop("turn_rate")}
            if isinstance(stated := data.get("max_speed"), int | float):
                defaults["wheel_speed"] = max(defaults["wheel_speed"], stated)
        return defaults | data

    @model_validator(mode="after")
    def _check(self) -> "Base":
        if [self.body, self.pose_topic, self.base_frame].count(None) != 2:
            raise ValueError("give exactly one of body, pose_topic and base_frame")
        if self.covariance_topic and not self.base_frame:
            raise KeyFault(["covariance_topic"], "needs base_frame; a pose_topic carries its own covariance")
        if self.mount and not self.scan_topic:
            raise KeyFault(["mount"], "needs scan_topic")
        if given := [key for key in ("base", *MASS_KEYS, *WHEEL_KEYS) if getattr(self, key) is not None]:
            if self.drive == "holonomic":
                raise KeyFault([given[0]], "needs drive: differential")
            if self.acceleration is None:
                raise KeyFault(["acceleration"], f"is required with {given[0]}; calibrate measures it")
        if self.wheel_speed is not None and self.wheel_separation is None:
            raise KeyFault(["wheel_speed"], "needs wheel_separation")
        if self.wheel_speed is not None and self.wheel_speed < self.max_speed:
            raise KeyFault(["wheel_speed"], f"is less than the max_speed of {self.max_speed:g}; lower that too")
        return self

    def limit(self, robot: Robot, margin: float) -> dict[str, Any]:
        """The keys of the scenario's robot as this base plays it: no faster, with its mass, and grown by the margin."""
        keys = robot.model_dump()
        keys["speed"], keys["turn_rate"] = min(robot.speed, self.max_speed), min(robot.turn_rate, self.max_turn_rate)
        keys["radius"] = max(robot.radius, self.radius or 0.0) + margin + self.pose_error
        if self.base and isinstance(robot, Pursuer) and "capture_radius" not in robot.model_fields_set:
            keys["capture_radius"] = round(2 * keys["radius"] + PRESET_REACH, 3)
        if isinstance(robot, Pursuer):
            lidar = (robot.lidar or USUAL_LIDAR).model_dump() | self.model_dump(include={"mount"}, exclude_none=True)
            keys["lidar"] = lidar if self.scan_topic else None
        if self.acceleration is not None:
            keys["model"] = "differential"
            keys.pop("wheel_acceleration", None)  # it is then the base's acceleration
        elif self.drive == "differential" and robot.model != "differential":
            keys["model"] = "unicycle"
        if keys["model"] == "differential":
            keys.setdefault("command_timeout", USUAL_COMMAND_TIMEOUT)
        if self.wheel_separation:
            keys |= {"wheel_separation": self.wheel_separation, "wheel_speed": self.wheel_speed or self.max_speed}
        return keys | self.model_dump(include={*MASS_KEYS, "command_timeout"}, exclude_none=True)


class Fleet(Model):
    version: Count = VERSION
    motive: Motive | None = None
    frame: MocapFrame = MAP_AXES
    pose_rate: Annotated[Number, Field(ge=20, le=240)] = 30.0
    reaction_time: Annotated[Number, Field(ge=0.05, le=5)] = 0.5
    margin: Annotated[Number, Field(ge=0, le=1)] = 0.02
    detections_topic: Topic | None = None
    detections_error: Annotated[Number, Field(gt=0, le=1)] = 0.03  # m, as a standard deviation
    robots: Annotated[tuple[Base, ...], Field(min_length=1, max_length=MAX_ROBOTS)]

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        return check_version(data, VERSION)

    @model_validator(mode="after")
    def _check(self) -> "Fleet":
        for key in ("motive", "frame") if any(base.body is not None for base in self.robots) else ():
            if key not in self.model_fields_set or getattr(self, key) is None:
                raise KeyFault([key], "is required when a robot has a body")
        frames = [(base.tf_topic, base.base_frame) for base in self.robots]
        for index, (topic, frame) in enumerate(frames):
            if frame and (topic, frame) in frames[:index]:
                raise KeyFault(["robots", index, "base_frame"], f"{frame!r} is used twice on {topic}; set tf_topic")
        for key in ("name", "body", "pose_topic", "cmd_vel", "scan_topic"):
            values = [getattr(base, key) for base in self.robots]
            for index, value in enumerate(values):
                if value is not None and value in values[:index]:
                    raise KeyFault(["robots", index, key], f"{value!r} is used twice")
        outputs = {f"{base.name}/pose" for base in self.robots}
        for index, base in enumerate(self.robots):
            if base.pose_topic in outputs:
                raise KeyFault(["robots", index, "pose_topic"], "is where the checked poses go; use another topic")
        return self

    @property
    def senses(self) -> bool:
        """Whether it can find an evader that reports no pose."""
        return bool(self.detections_topic or any(base.scan_topic for base in self.robots))

    def has_localiser(self, base: Base) -> bool:
        """Whether its TF is a localiser's, such as AMCL's, and not the capture system's."""
        return base.base_frame is not None and base.map_frame != self.frame.id

    def axes_of(self, base: Base) -> MocapFrame:
        """The axes in which its source reports."""
        return MAP_AXES if self.has_localiser(base) else self.frame


def load_fleet(path: str | os.PathLike, scenario: Scenario) -> Fleet:
    """Read a fleet file and keep the scenario's robots, in its order. An evader that can be sensed needs no entry."""
    fleet = validate(Fleet, read_yaml(Path(path).expanduser()), path)
    bases = {base.name: base for base in fleet.robots}
    fleet = fleet.model_copy(update={"robots": tuple(bases[r.name] for r in scenario.robots if r.name in bases)})
    unsensed = "give the pursuers a scan_topic, or give a detections_topic"
    for robot in scenario.robots:
        if robot.name not in bases and (
            isinstance(robot, Pursuer) or getattr(robot, "reports_pose", None) or not fleet.senses
        ):
            hint = "" if isinstance(robot, Pursuer) or fleet.senses else f". If it reports no pose, {unsensed}"
            raise InputError(f"{path}: robots: none is named {robot.name!r}, which {scenario.source} needs{hint}")
    for evader in scenario.evaders:
        if evader.name in bases and bases[evader.name].scan_topic:
            raise InputError(f"{path}: robots: {evader.name}: scan_topic: only a pursuer takes one")
        if evader.reports_pose is False and not fleet.senses:
            raise InputError(f"{path}: {evader.name} has reports_pose: false in {scenario.source}, so {unsensed}")
    if scenario.map_file and (localised := [base.name for base in fleet.robots if fleet.has_localiser(base)]):
        _refuse_a_turned_map(scenario.map_file, localised[0])
    return fleet


def _refuse_a_turned_map(path: Path, robot: str) -> None:
    from ambush.scenario.maps.map_file import read_map_file  # its package is slow to import

    if abs(yaw := read_map_file(path).keys.origin[2]) > NO_YAW:
        raise InputError(
            f"{path}: origin: its yaw of {yaw:g} turns the walls, but AMCL ignores it, so the poses of {robot} would "
            "not fit them. Set the yaw to 0: AMCL's poses stay as they are"
        )


def limit_scenario(scenario: Scenario, fleet: Fleet) -> Scenario:
    """The scenario as this fleet can play it, so that the planner plans with the limits that the wheels have."""
    bases = {base.name: base for base in fleet.robots}
    data = scenario.model_dump()
    for key, team in (("pursuers", scenario.pursuers), ("evaders", scenario.evaders)):
        data[key] = [bases[r.name].limit(r, fleet.margin) if r.name in bases else r.model_dump() for r in team]
    for evader, keys in zip(scenario.evaders, data["evaders"], strict=True) if fleet.senses else ():
        keys["reports_pose"] = evader.name in bases and evader.reports_pose is not False
    source = f"{scenario.source}, with the fleet's limits and its margin of {fleet.margin:g} m on each radius"
    return validate(Scenario, data, source).with_source(source)


def as_built(scenario: Scenario, fleet: Fleet) -> Scenario:
    """A scenario that has the fleet's limits, with the radii that a lidar sees: those without the margins."""
    air = {base.name: fleet.margin + base.pose_error for base in fleet.robots}
    teams = {
        team: tuple(r.model_copy(update={"radius": r.radius - air.get(r.name, 0.0)}) for r in getattr(scenario, team))
        for team in ("pursuers", "evaders")
    }
    return scenario.model_copy(update=teams)
