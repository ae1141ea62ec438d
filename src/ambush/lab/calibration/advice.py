"""A calibration's figures as lines of the fleet file."""

import math

from ambush.lab.calibration.fit import Figures
from ambush.lab.calibration.pattern import SILENCE, Pattern
from ambush.lab.fleet import Base

KEPT_UP = 0.95  # of the speed that was asked for
SATURATED = 0.9  # of its speed on a straight, below which a wheel's limit has slowed it in the arc
TIMEOUT_ALLOWANCE = 0.05  # s for the error of its measurement


def advice(base: Base, pattern: Pattern, figures: Figures) -> str:
    """YAML, with the warnings as comments."""
    lines = [
        f"# For {base.name}'s entry in the fleet file:",
        f"yaw_offset: {math.remainder(base.yaw_offset + figures.yaw_offset, math.tau):.3f}",
        f"delay: {figures.delay:.3f}",
        f"acceleration: {figures.acceleration:.2f}",
        f"turn_acceleration: {figures.turn_acceleration:.2f}",
        _top("max_speed", figures.speed, pattern.speed),
        _top("max_turn_rate", figures.turn_rate, pattern.turn_rate),
        *_wheels(base, min(figures.speed, pattern.speed), figures),
    ]
    if math.isfinite(figures.runs_on):
        lines.append(f"command_timeout: {figures.runs_on + TIMEOUT_ALLOWANCE:.2f}")
    else:
        lines.append(f"# WARNING: {base.name} does not stop when commands cease: it still turned after {SILENCE:g} s.")
        lines.append("# Run the watchdog on its own computer, and calibrate again.")
    return "\n".join(lines)


def _wheels(base: Base, max_speed: float, figures: Figures) -> list[str]:
    """The outer wheel's speed in the arc is speed + turn rate * separation / 2."""
    speed, turn_rate = figures.arc
    if speed > SATURATED * figures.speed or turn_rate <= 0:
        return []
    if base.wheel_separation:
        as_commanded = max_speed / figures.speed  # wheels that run fast take no higher a command for it
        return [f"wheel_speed: {max((speed + turn_rate * base.wheel_separation / 2) * as_commanded, max_speed):.3f}"]
    return [f"wheel_separation: {2 * (figures.speed - speed) / turn_rate:.3f}", f"wheel_speed: {max_speed:.3f}"]


def _top(key: str, reached: float, asked: float) -> str:
    note = "  # the most that was tried" if reached > KEPT_UP * asked else ""
    return f"{key}: {min(reached, asked):.3f}{note}"
