"""An episode as CSV, with a row for each robot at each tick."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator

from ambush.scenario import Scenario
from ambush.sim import Frame
from ambush.sim.log import Log
from ambush.team import Role, poses_on_field

COLUMNS = ("t", "robot", "side", "status", "x", "y", "heading", "role", "stage", "goal_x", "goal_y")


def as_csv(log: Log) -> str:
    """What is not known, or does not apply, is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for frame in log.frames:
        rows = _rows(log.scenario, frame)
        writer.writerows(
            [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row] for row in rows
        )
    return text.getvalue()


def _rows(scenario: Scenario, frame: Frame) -> Iterator[list]:
    state, orders = frame.state, frame.plan.orders
    for index, (robot, (x, y, heading)) in enumerate(
        zip(scenario.robots, poses_on_field(scenario, state).tolist(), strict=True)
    ):
        side = "pursuer" if index < len(scenario.pursuers) else "evader"
        statuses = (key for key in ("absent", "failed", "captured") if robot.name in getattr(state.conditions, key))
        task: list = [None] * 4
        if index < len(orders):
            order = orders[index]
            task = [order.role.value, *([None] * 3 if order.role == Role.IDLE else [order.stage.value, *order.goal])]
        yield [
            state.t,
            robot.name,
            side,
            next(statuses, "active"),
            x,
            y,
            None if state.headings is None else heading,
            *task,
        ]
