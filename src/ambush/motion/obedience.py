"""Whether a robot moves as it is told: its poses against those of an ideal base that is sent the same commands."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ambush.motion.differential import limits_of
from ambush.motion.models import Body, DelayLine, Twist, advance, rotated
from ambush.scenario import Robot

FROZEN = "has a frozen pose: it was told to move, and its pose repeats. Check its pose source and motors, then nudge it"
STALLED = "does not move as told: it may be stuck, docked or switched off, or not be receiving its commands"
DRIVEN = "moves without being told: another program may be sending it commands, or someone is moving it"
PUSHED = "is being pushed: it moves sideways, which its wheels cannot do"

Motion = tuple[float, float, float]  # forward, sideways and turn, as a distance or as a rate
FORWARD, SIDEWAYS, TURN = range(3)

# Motion is judged in intervals. A localiser's jump or a burst of lost commands spoils one or two: a fault takes more.
INTERVAL, INTERVALS, NEEDED = 0.25, 6, 4  # s; a fault shows in NEEDED of the last INTERVALS
LATE = 0.3  # s by which a base may lag behind its delay
WEAK_LAG = 0.3  # and more, as a share of its time to top speed
LEAST_SHARE, MOST_SHARE = 0.3, 1.4  # of the ideal base's motion
SLACK, TURN_SLACK = 0.0125, 0.06  # m and rad in an interval, for the poses' noise
SLACK_BY_TRAVEL, SLACK_BY_TURN = 0.3, 0.15  # m for each metre and radian: a marker's offset, a localiser's corrections
VEER = 2.0  # rad for each metre, from uneven wheels
FROZEN_AFTER, FROZEN_TRAVEL, FROZEN_TURN = 0.5, 0.02, 0.1  # a pose is frozen so many s after it missed so many m or rad
CREEP = 0.05  # of its top rates, below which a base need not move at all
LONGEST_GAP = 0.5  # s without a pose, after which judging starts again
FAULT_LASTS = 2.0  # s


class _Fix(NamedTuple):
    now: float
    stamp: float
    x: float
    y: float
    heading: float


class Obedience:
    """For one robot. Each tick, call `observe`, and then `note` with the command or `rest` if it is not in use.

    `pose_error` is the metres by which its poses may be wrong. While its pose repeats exactly, `unseen_travel` is the
    metres that it should have driven, and `unseen_for` the seconds for which it should have been moving.
    """

    def __init__(self, robot: Robot, pose_error: float = 0.0) -> None:
        self._robot, self._slack = robot, SLACK + pose_error / NEEDED
        self._memory = LATE + WEAK_LAG * _time_to_top_speed(robot)
        self._ideal, self._line = Body(np.zeros(2), 0.0, np.zeros(2)), DelayLine(robot.delay or 0.0)
        self._command, self._now, self._resting = Twist(), math.nan, True
        self._rates: deque[tuple[float, Motion]] = deque()  # the ideal base's, each with its time
        self._verdicts: deque[set[tuple[str, int, bool]]] = deque(maxlen=INTERVALS)
        self._last: _Fix | None = None
        self._began: _Fix | None = None  # of the present interval
        self._moved = [0.0, 0.0, 0.0]
        self._forget_the_unseen()
        self._found = (-math.inf, "")

    @property
    def fault(self) -> str | None:
        """What is wrong, as a sentence to follow the robot's name. A frozen pose is a fault until it changes."""
        if self._overdue > FROZEN_AFTER:
            return FROZEN
        return self._found[1] if self._now - self._found[0] < FAULT_LASTS else None

    def forgive(self) -> None:
        self._found = (-math.inf, "")

    def note(self, twist: Twist) -> None:
        self._command, self._resting = twist, False

    def rest(self) -> None:
        """It was told to stop, and may be carried about until its next command."""
        self._command, self._resting = Twist(), True

    def observe(self, now: float, stamp: float, pose: list[float]) -> None:
        """Take in the (x, y, heading) that held at `stamp`, which is NaN if unknown."""
        self._drive_the_ideal_base(now)
        last, fix = self._last, _Fix(now, stamp, *pose)
        if not math.isfinite(sum(pose)) or (last and stamp <= last.stamp + 1e-4):
            return
        self._last = fix
        if last is None or fix[2:] != last[2:]:
            self._forget_the_unseen()
        elif self._should_have_moved:
            self.unseen_for += stamp - last.stamp
            self._overdue += (stamp - last.stamp) * (self._missed > 1)
        if last is None or self._began is None or self._resting or stamp - last.stamp > LONGEST_GAP:
            self._verdicts.clear()
            self._began, self._moved = fix, [0.0, 0.0, 0.0]
            return
        turned = math.remainder(fix.heading - last.heading, math.tau)
        step = (*rotated((fix.x - last.x, fix.y - last.y), -last.heading - turned / 2), turned)
        self._moved = [moved + more for moved, more in zip(self._moved, step, strict=True)]
        if stamp - self._began.stamp >= INTERVAL - 1e-6:
            self._judge(self._began, fix)
            self._began, self._moved = fix, [0.0, 0.0, 0.0]

    def _forget_the_unseen(self) -> None:
        self.unseen_travel = self.unseen_for = self._missed = self._overdue = 0.0
        self._should_have_moved = False

    def _drive_the_ideal_base(self, now: float) -> None:
        since, self._now = self._now, now
        if not now > since:
            return
        elapsed = min(now - since, LONGEST_GAP)
        body = self._ideal._replace(position=np.zeros(2))
        acting = self._line.pass_on(since, self._command, elapsed)
        for command, duration in acting:
            body = advance(self._robot, body, command, duration)
        turned = math.remainder(body.heading - self._ideal.heading, math.tau)
        forward, sideways = rotated(body.position, turned / 2 - body.heading)
        self._ideal = body
        rates = forward / elapsed, sideways / elapsed, turned / elapsed
        self._rates.append((now, rates))
        if self._command.forward * forward < 0:  # a base that puts speed before turning may have stopped already
            self._rates.append((now, (0.0, *rates[1:])))
        while self._rates[0][0] < now - self._memory - INTERVAL - 2 * LONGEST_GAP:
            self._rates.popleft()
        if (travel := math.hypot(forward, sideways)) + abs(turned) > 1e-6:
            self.unseen_travel, self._should_have_moved = self.unseen_travel + travel, True
            # A base that only brakes harder than stated, or that cannot creep, misses nothing.
            if any(self._is_beyond_a_creep(command) for command, _ in acting):
                self._missed += max(travel / FROZEN_TRAVEL, abs(turned) / FROZEN_TURN)

    def _is_beyond_a_creep(self, command: Twist) -> bool:
        return max(math.hypot(*command[:TURN]) / self._robot.speed, abs(command.turn) / self._robot.turn_rate) > CREEP

    def _judge(self, began: _Fix, ended: _Fix) -> None:
        duration = ended.stamp - began.stamp
        rates = [rates for t, rates in self._rates if t > began.now - self._memory]
        if not self._rates or self._rates[0][0] > began.now - self._memory:  # it was at rest before its first command
            rates.append((0.0, 0.0, 0.0))
        spans = [(min(part) * duration, max(part) * duration) for part in zip(*rates, strict=True)]
        forward, sideways, turn = (max(-least, most) for least, most in spans)
        travel = math.hypot(forward, sideways)
        slack = self._slack + SLACK_BY_TURN * turn
        slacks = (slack + SLACK_BY_TRAVEL * sideways, slack + SLACK_BY_TRAVEL * forward, TURN_SLACK + VEER * travel)
        verdict = set()
        for part, (moved, (least, most), slack) in enumerate(zip(self._moved, spans, slacks, strict=True)):
            if moved > MOST_SHARE * max(most, 0.0) + slack or moved < MOST_SHARE * min(least, 0.0) - slack:
                verdict.add((PUSHED if part == SIDEWAYS and self._robot.has_heading else DRIVEN, part, moved > 0))
        # A base may trade one part for another, so it is stalled only if it makes too little of all that it should.
        owed = [max(least, -most, 0.0) for least, most in spans]
        made = [abs(moved) for moved in self._moved]
        due_travel, due_turn = math.hypot(*owed[:TURN]) > SLACK, owed[TURN] > 2 * TURN_SLACK
        still = math.hypot(*made[:TURN]) < LEAST_SHARE * math.hypot(*owed[:TURN])
        if (due_travel and still) or (due_turn and made[TURN] < LEAST_SHARE * owed[TURN] and (still or not due_travel)):
            verdict.add((STALLED, FORWARD, True))
        self._verdicts.append(verdict)
        if any(sum(finding in earlier for earlier in self._verdicts) >= NEEDED for finding in verdict):
            kinds = {kind for kind, _, _ in verdict}
            self._found = (ended.now, next(kind for kind in (PUSHED, DRIVEN, STALLED) if kind in kinds))


def _time_to_top_speed(robot: Robot) -> float:
    if robot.model == "differential":
        limits = limits_of(robot)
        return max(limits.speed / limits.acceleration, limits.turn_rate / limits.turn_acceleration)
    return robot.speed / robot.acceleration if robot.model == "double-integrator" else 0.0
