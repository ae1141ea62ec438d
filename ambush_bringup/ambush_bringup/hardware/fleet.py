"""The fleet file: for each robot of a scenario, where its pose comes from and how its base is commanded."""

import os
import re
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ambush.scenario import InputError, KeyFault, Robot, Scenario, read_yaml, validate
from ambush.scenario.fields import Angle, Count, Model, Name, Number, Point, Rate
from ambush.scenario.robots import Speed

VERSION = 1
MAX_ROBOTS = 256


def _topic(name: str) -> str:
    if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
        raise ValueError(f"{name!r} is not a ROS topic name, such as /robot1/cmd_vel")
    return name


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


class Base(Model):
    """One real robot."""

    name: Name
    body: Annotated[int | str, BeforeValidator(_body)] | None = None
    pose_topic: Topic | None = None
    yaw_offset: Angle = 0.0
    cmd_vel: Topic
    type: Literal["Twist", "TwistStamped"]
    drive: Literal["differential", "holonomic"] = "differential"
    max_speed: Speed
    max_turn_rate: Rate

    @model_validator(mode="after")
    def _check(self) -> "Base":
        if (self.body is None) == (self.pose_topic is None):
            raise ValueError("give exactly one of body and pose_topic")
        return self

    def limit(self, robot: Robot, margin: float) -> dict[str, Any]:
        """The scenario's robot, cut down to what this base can do and grown by the margin."""
        return {
            **robot.model_dump(),
            "speed": min(robot.speed, self.max_speed),
            "turn_rate": min(robot.turn_rate, self.max_turn_rate),
            "model": "unicycle" if self.drive == "differential" else robot.model,
            "radius": robot.radius + margin,
        }


class Fleet(Model):
    version: Count = VERSION
    motive: Motive | None = None
    frame: MocapFrame
    pose_rate: Annotated[Number, Field(ge=20, le=240)] = 30.0
    reaction_time: Annotated[Number, Field(ge=0.05, le=5)] = 0.5
    margin: Annotated[Number, Field(ge=0, le=1)] = 0.02
    robots: Annotated[tuple[Base, ...], Field(min_length=1, max_length=MAX_ROBOTS)]

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        if isinstance(data, dict) and (version := data.get("version", VERSION)) not in (VERSION, str(VERSION)):
            raise KeyFault(["version"], f"this release reads fleet version {VERSION} (found {version!r:.20})")
        return data

    @model_validator(mode="after")
    def _check(self) -> "Fleet":
        if self.motive is None and any(base.body is not None for base in self.robots):
            raise KeyFault(["motive"], "is required when a robot has a body")
        for key in ("name", "body", "pose_topic", "cmd_vel"):
            values = [getattr(base, key) for base in self.robots]
            for index, value in enumerate(values):
                if value is not None and value in values[:index]:
                    raise KeyFault(["robots", index, key], f"{value!r} is used twice")
        outputs = {f"{base.name}/pose" for base in self.robots}
        for index, base in enumerate(self.robots):
            if base.pose_topic in outputs:
                raise KeyFault(["robots", index, "pose_topic"], "is where the checked poses go; use another topic")
        return self


def load_fleet(path: str | os.PathLike, scenario: Scenario) -> Fleet:
    """Read a fleet file and keep the scenario's robots, in the scenario's order."""
    fleet = validate(Fleet, read_yaml(Path(path).expanduser()), path)
    bases = {base.name: base for base in fleet.robots}
    for robot in scenario.robots:
        if robot.name not in bases:
            raise InputError(f"{path}: robots: none is named {robot.name!r}, which {scenario.source} needs")
    return fleet.model_copy(update={"robots": tuple(bases[robot.name] for robot in scenario.robots)})


def limit_scenario(scenario: Scenario, fleet: Fleet) -> Scenario:
    """The scenario as this fleet can play it, so that the planner plans with the limits that the wheels have."""
    bases = {base.name: base for base in fleet.robots}
    data = scenario.model_dump()
    for key, team in (("pursuers", scenario.pursuers), ("evaders", scenario.evaders)):
        data[key] = [bases[robot.name].limit(robot, fleet.margin) for robot in team]
    source = f"{scenario.source}, with the fleet's margin of {fleet.margin:g} m on each radius"
    return validate(Scenario, data, source).with_source(source)
