"""The joystick mapping: which axes and button of a `Joy` message steer the evader, and how."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ambush.scenario import KeyFault, read_yaml, validate
from ambush.scenario.fields import Count, Model, Number, check_version
from ambush.view.live.stick import DEAD_ZONE, deflection

Index = Annotated[Count, Field(ge=0, le=127)]


class BadJoy(ValueError):
    """A `Joy` message that does not fit the mapping."""


class Mapping(Model):
    """The defaults are the left stick and left shoulder button of `game_controller_node`, where left and up are +1."""

    version: Count = 1
    steering: Literal["map", "robot"] = "map"  # the stick points across the map, or gives speed and turn
    sideways_axis: Index = 0
    forward_axis: Index = 1
    invert_sideways: bool = False
    invert_forward: bool = False
    deadman_button: Index = 9
    dead_zone: Annotated[Number, Field(ge=0, le=0.9)] = DEAD_ZONE
    timeout: Annotated[Number, Field(ge=0.05, le=2)] = 0.25

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        return check_version(data, 1)

    @model_validator(mode="after")
    def _check(self) -> "Mapping":
        if self.sideways_axis == self.forward_axis:
            raise KeyFault(["forward_axis"], "must differ from sideways_axis")
        return self

    def read(self, axes: Sequence[float], buttons: Sequence[int]) -> tuple[float, float] | None:
        """The stick as (right, up), no longer than 1; None while the deadman button is released."""
        for key, noun, values in (
            ("sideways_axis", "axes", axes),
            ("forward_axis", "axes", axes),
            ("deadman_button", "buttons", buttons),
        ):
            if (index := getattr(self, key)) >= len(values):
                raise BadJoy(f"Joy has {len(values)} {noun}, but the mapping's {key} is {index} (counting from 0)")
        right, up = self._flip(axes[self.sideways_axis], axes[self.forward_axis])
        if not math.isfinite(right + up):
            raise BadJoy("Joy has an axis that is not a finite number")
        return deflection(right, up, self.dead_zone) if buttons[self.deadman_button] else None

    def write(self, stick: tuple[float, float] | None) -> tuple[list[float], list[int]]:
        """The axes and buttons of a joystick held at `stick`, or let go."""
        axes = [0.0] * (max(self.sideways_axis, self.forward_axis) + 1)
        axes[self.sideways_axis], axes[self.forward_axis] = self._flip(*(stick or (0.0, 0.0)))
        return axes, [0] * self.deadman_button + [int(stick is not None)]

    def _flip(self, sideways: float, forward: float) -> tuple[float, float]:
        return sideways if self.invert_sideways else -sideways, -forward if self.invert_forward else forward


def load_mapping(path: str) -> Mapping:
    """The mapping in a file, or the default one if `path` is empty."""
    return validate(Mapping, read_yaml(Path(path).expanduser()), path) if path else Mapping()
