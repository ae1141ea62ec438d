"""Cells as text, and rows as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import Any

from ambush.bench.summary import Cell

HEADINGS = {
    "success": "Captured (%)",
    "time": "Time (s)",
    "time_gap": "Time gap (s)",
    "plan_cpu_ms": "Plan (ms)",
    "replans": "Replans",
    "prepare_s": "Preparation (s)",
    "peak_mb": "Peak memory (MB)",
}


def measures_in(cells: Sequence[Cell]) -> list[str]:
    return [name for name in HEADINGS if any(name in cell for cell in cells)]


def text_rows(cells: Sequence[Cell]) -> list[list[str]]:
    """The headings, and then a row for each cell."""
    measures = measures_in(cells)
    rows = [["Setting", "Planner", "Trials", *(HEADINGS[name] for name in measures), "Collisions"]]
    for cell in cells:
        figures = [_figure(cell, name) for name in measures]
        rows.append([cell["setting"], cell["planner"], str(cell["trials"]), *figures, str(cell["collisions"])])
    return rows


def as_text(cells: Sequence[Cell]) -> str:
    rows = text_rows(cells)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<<" + ">" * (len(widths) - 2)
    return "\n".join("  ".join(map("{:{}{}}".format, row, sides, widths)) for row in rows)


def _figure(cell: Cell, name: str) -> str:
    if name not in cell:
        return ""
    value, high = cell[name], cell[f"{name}_high"]
    if name == "success":
        return f"{100 * value:.1f} ({100 * cell['success_low']:.0f}-{100 * high:.0f})"
    digits = 0 if name in ("replans", "peak_mb") else 2 if abs(value) < 1 else 1
    return f"{value:.{digits}f}" + ("" if high is None else f" ± {high - value:.{digits}f}")


def as_csv(rows: Sequence[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """A name must not become a spreadsheet's formula."""
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")):
        return f"'{value}"
    return round(value, 6) if isinstance(value, float) else value
