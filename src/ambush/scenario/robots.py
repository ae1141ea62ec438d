"""Pursuers and evaders. The defaults are the paper's simulation settings."""

import math
from typing import Annotated, Literal

from pydantic import Field

from ambush.scenario.fields import Angle, Length, Model, Name, Number, Point, Rate

Speed = Annotated[Number, Field(ge=0.001, le=100)]
Sight = Annotated[Number, Field(gt=0, le=10_000)]


class Robot(Model):
    name: Name
    speed: Speed
    radius: Length = 0.1
    start: Point | None = None
    heading: Angle | None = None
    model: Literal["point", "unicycle", "double-integrator"] = "point"
    turn_rate: Rate = math.pi
    heading_gain: Rate = 3.0
    acceleration: Rate = 5.0
    velocity_gain: Rate = 10.0


class Pursuer(Robot):
    speed: Speed = 1.0
    capture_radius: Length = 0.4
    sight: Sight | None = None  # None: it always knows where the evaders are


class Evader(Robot):
    speed: Speed = 1.6
    turn_rate: Rate = math.tau
    sight: Sight = 10.0
    policy: Annotated[str, Field(min_length=1, max_length=64)] = "complex"
    view: Literal["sight", "global"] = "sight"
