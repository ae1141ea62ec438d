"""Pursuers and evaders. The defaults are the paper's simulation settings."""

import math
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from ambush.scenario.bases import BASES
from ambush.scenario.errors import KeyFault, suggest
from ambush.scenario.fields import Angle, Length, Model, Name, Number, Point, Rate
from ambush.scenario.lidar import Lidar

Speed = Annotated[Number, Field(ge=0.001, le=100)]
Sight = Annotated[Number, Field(gt=0, le=10_000)]
AnyRobot = TypeVar("AnyRobot", bound="Robot")

WHEEL_KEYS = {"wheel_speed": "speed", "wheel_acceleration": "acceleration"}  # each is at least the other
DIFFERENTIAL_KEYS = ("turn_acceleration", "delay", "reverse_speed", "wheel_separation", *WHEEL_KEYS)
LONGEST_BRAKING = 10.0  # s
PRESET_REACH = 0.2  # m by which a capture radius that is left out exceeds the nearest that a pursuer may come


def _overridden(keys: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
    """Whoever states a higher speed or acceleration says that the wheels can give it."""
    outdone = [
        key
        for key, whole in WHEEL_KEYS.items()
        if isinstance(stated.get(whole), int | float) and stated[whole] > keys.get(key, math.inf)
    ]
    return keys | {key: stated[WHEEL_KEYS[key]] for key in outdone} | stated


class Robot(Model):
    name: Name
    speed: Speed
    radius: Length = 0.1
    start: Point | None = None
    heading: Angle | None = None
    model: Literal["point", "unicycle", "double-integrator", "differential"] = "point"
    turn_rate: Rate = math.pi
    heading_gain: Rate = 3.0
    acceleration: Rate = 5.0
    velocity_gain: Rate = 10.0
    base: str | None = None
    turn_acceleration: Rate | None = None
    delay: Annotated[Number, Field(ge=0, le=2)] | None = None  # from a pose's time until the wheels act on it
    reverse_speed: Annotated[Number, Field(ge=0, le=100)] | None = None
    command_timeout: Annotated[Number, Field(gt=0, le=5)] | None = None  # for which the base obeys its last command
    wheel_separation: Length | None = None  # with it, each wheel has the next two limits
    wheel_speed: Speed | None = None
    wheel_acceleration: Rate | None = None

    @property
    def has_heading(self) -> bool:
        """Whether it can only drive the way that it faces."""
        return self.model in ("unicycle", "differential")

    def changed(self: AnyRobot, **keys: Any) -> AnyRobot:
        """A checked copy with other values. A new `base` replaces the limits; a new `model` drops those it lacks."""
        return self.model_validate(self.keys_with(**keys))

    def keys_with(self, **keys: Any) -> dict[str, Any]:
        """The keys of `changed`, not yet checked."""
        kept = self.model_dump()
        replaced = [*BASES[keys["base"]].robot_keys(), *DIFFERENTIAL_KEYS, "model"] if keys.get("base") in BASES else []
        if keys.get("model", "differential") != "differential":
            replaced += DIFFERENTIAL_KEYS
        return _overridden({key: kept[key] for key in kept if key not in replaced}, keys)

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_preset(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(name := data.get("base"), str):
            return data
        if name not in BASES:
            raise KeyFault(["base"], f"no base is called {name!r:.60}; {suggest(name, BASES)}")
        preset = {"model": "differential", **BASES[name].robot_keys(), **BASES[name].wheel_keys()}
        if "capture_radius" in cls.model_fields:
            preset["capture_radius"] = round(2 * preset["radius"] + PRESET_REACH, 3)
        if data.get("model", "differential") != "differential":
            preset = {key: value for key, value in preset.items() if key not in DIFFERENTIAL_KEYS}
        return _overridden(preset, data)

    @model_validator(mode="after")
    def _check_limits(self) -> "Robot":
        if self.model != "differential":
            for key in DIFFERENTIAL_KEYS:
                if getattr(self, key) is not None:
                    raise KeyFault([key], f"needs model: differential (found {self.model})")
            return self
        for key, whole in WHEEL_KEYS.items():
            if (limit := getattr(self, key)) is not None and self.wheel_separation is None:
                raise KeyFault([key], "needs wheel_separation")
            if limit is not None and limit < getattr(self, whole):
                raise KeyFault([key], f"{limit:g} is less than the {whole} of {getattr(self, whole):g}; lower that too")
        for key, top, rate in (
            ("acceleration", self.speed, self.acceleration),
            ("turn_acceleration", self.turn_rate, self.turn_acceleration),
        ):
            if rate is not None and top / rate > LONGEST_BRAKING:
                cause = f"at {rate:g}, the robot needs {top / rate:.3g} s to stop; the limit is {LONGEST_BRAKING:g} s"
                raise KeyFault([key], cause)
        return self

    @model_serializer(mode="wrap")
    def _without_unused_limits(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # Nodes compare digests of their scenarios, so one that uses none of these keys must not show them.
        optional = ("lidar", "keep_distance", "legs", "reports_pose", "base", "command_timeout", *DIFFERENTIAL_KEYS)
        return {key: value for key, value in dump(self).items() if value is not None or key not in optional}


class Pursuer(Robot):
    speed: Speed = 1.0
    capture_radius: Length = 0.4
    sight: Sight | None = None  # None: it always knows where the evaders are
    lidar: Lidar | None = None
    keep_distance: Length | None = None  # between its centre and an evader's, within which it drives no nearer

    def reach_for(self, evader_radius: float) -> float:
        """The capture radius that it needs against an evader of this size, with room to spare."""
        return round(max(self.radius + evader_radius, self.keep_distance or 0.0) + PRESET_REACH, 3)


class Evader(Robot):
    speed: Speed = 1.6
    turn_rate: Rate = math.tau
    sight: Sight = 10.0
    policy: Annotated[str, Field(min_length=1, max_length=64)] = "complex"
    view: Literal["sight", "global"] = "sight"
    legs: bool | None = None  # a simulated lidar sees two legs, and not a disc
    reports_pose: bool | None = None  # None: it does unless a pursuer has a lidar
