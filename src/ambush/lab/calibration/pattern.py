"""The commands of a calibration."""

import math
from typing import NamedTuple

from ambush.motion import Twist

LEG = 0.4  # m
SHORTEST_LEG, LONGEST_LEG = 1.2, 3.0  # s
REST = 1.5  # s of zero commands after each step
SILENCE = 2.5  # s with no command at all, after the last step
OVERSHOOT, DRIFT = 1.25, 0.1  # a factor and metres, for wheels that are off


class Step(NamedTuple):
    """One command, held from `begins` to `ends` seconds into the pattern."""

    twist: Twist
    begins: float
    ends: float


class Pattern:
    """Out and back twice, each leg and turn at full and at half speed.

    Then an arc at the full speed and turn rate together, and last a slow turn that is never told to stop.
    """

    def __init__(self, speed: float, turn_rate: float) -> None:
        self.speed, self.turn_rate = speed, turn_rate
        leg, about = min(max(LEG / speed, SHORTEST_LEG), LONGEST_LEG), math.pi / turn_rate
        moves = [
            (Twist(forward=speed), leg),
            (Twist(turn=turn_rate), about),
            (Twist(forward=speed / 2), 2 * leg),
            (Twist(turn=-turn_rate), about),
            (Twist(forward=speed / 2), 2 * leg),
            (Twist(turn=turn_rate / 2), 2 * about),
            (Twist(forward=speed), leg),
            (Twist(forward=speed, turn=turn_rate), leg),
            (Twist(turn=-turn_rate / 2), 1.5),
        ]
        self.steps: list[Step] = []
        for twist, lasts in moves:
            begins = self.steps[-1].ends + REST if self.steps else REST / 2
            self.steps.append(Step(twist, begins, begins + lasts))
        self.silent_until = self.steps[-1].ends + SILENCE
        self.duration = self.silent_until + REST
        self.reach = OVERSHOOT * speed * leg + DRIFT  # m: the robot's centre stays this near to where it began

    def command(self, t: float) -> Twist | None:
        """What to send `t` seconds in. None is nothing at all."""
        if self.steps[-1].ends <= t < self.silent_until:
            return None
        return next((step.twist for step in self.steps if step.begins <= t < step.ends), Twist())
