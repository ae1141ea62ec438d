"""Real robots' limits, for the `base` key. docs/driving.md gives each figure's source."""

from typing import Any, NamedTuple


class Base(NamedTuple):
    """A differential-drive robot, in SI units. `estimated` names the figures that its maker does not state."""

    speed: float
    reverse_speed: float
    turn_rate: float
    acceleration: float
    turn_acceleration: float
    delay: float
    command_timeout: float
    radius: float
    mass: float
    wheel_separation: float
    estimated: tuple[str, ...]

    def robot_keys(self) -> dict[str, Any]:
        """The scenario keys that the preset stands for, but for its `wheel_keys`."""
        not_keys = ("mass", "wheel_separation", "estimated")
        return {key: value for key, value in self._asdict().items() if key not in not_keys}

    def wheel_keys(self) -> dict[str, Any]:
        return {"wheel_separation": self.wheel_separation, "wheel_speed": self.speed}


# A TurtleBot3 never stops by itself, so its time-out is that of the watchdog which must run on it.
# A Burger's data sheet says 0.22 m/s and 2.84 rad/s, but its motors reject a wheel speed above 0.2097 m/s.
_BURGER = Base(
    speed=0.209, reverse_speed=0.209, turn_rate=2.6, acceleration=1.0, turn_acceleration=6.0, delay=0.15,
    command_timeout=0.3, radius=0.11, mass=1.0, wheel_separation=0.16,
    estimated=("acceleration", "turn_acceleration", "delay", "command_timeout", "radius"),
)  # fmt: skip
# With its safety features on, a Create 3 refuses to back up for more than a moment.
_CREATE3 = Base(
    speed=0.306, reverse_speed=0.0, turn_rate=1.9, acceleration=0.9, turn_acceleration=7.725, delay=0.15,
    command_timeout=0.5, radius=0.171, mass=3.0, wheel_separation=0.233,
    estimated=("delay", "command_timeout", "mass"),
)  # fmt: skip

BASES = {
    "turtlebot3-burger": _BURGER,
    "turtlebot3-waffle": _BURGER._replace(
        speed=0.26, reverse_speed=0.26, turn_rate=1.82, turn_acceleration=4.0, radius=0.25, mass=1.8,
        wheel_separation=0.287,
    ),
    "turtlebot4": _CREATE3._replace(mass=3.945, estimated=("delay", "command_timeout")),
    "create3": _CREATE3,
}  # fmt: skip
