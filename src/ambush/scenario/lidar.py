"""A pursuer's lidar, and the people who are neither pursuers nor evaders."""

import math
from typing import Annotated

from pydantic import Field, model_validator

from ambush.scenario.errors import KeyFault
from ambush.scenario.fields import Angle, Count, Length, Model, Name, Number, Point

MAX_BEAMS = 20_000
Offset = Annotated[Number, Field(ge=-5, le=5)]


class Mount(Model):
    """The lidar's frame in its robot's. `yaw` is the direction of the beam whose angle is 0."""

    x: Offset = 0.0
    y: Offset = 0.0
    yaw: Angle = 0.0
    upside_down: bool = False


class Lidar(Model):
    """A planar lidar. `noise` is the standard deviation of a range, and `rate` is in scans a second."""

    range: Length
    min_range: Annotated[Number, Field(ge=0)] = 0.05
    rate: Annotated[Number, Field(ge=1, le=200)] = 10.0
    beams: Annotated[Count, Field(ge=16, le=MAX_BEAMS)] = 720
    field_of_view: Annotated[Number, Field(ge=0.5, le=6.3)] = math.tau
    noise: Annotated[Number, Field(ge=0, le=0.1)] = 0.015
    mount: Mount = Mount()

    @model_validator(mode="after")
    def _check(self) -> "Lidar":
        if self.min_range >= self.range:
            raise KeyFault(["min_range"], f"must be less than the range of {self.range:g} m")
        return self


class Bystander(Model):
    """A simulated person who walks to and fro along a `route`, or stands at its only point."""

    name: Name
    route: Annotated[tuple[Point, ...], Field(min_length=1, max_length=1000)]
    speed: Annotated[Number, Field(gt=0, le=10)] = 0.8
    radius: Length = 0.25
    legs: bool = True  # a lidar sees two legs, and not a disc
