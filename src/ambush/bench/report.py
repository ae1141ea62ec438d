"""A benchmark's files: two CSVs, the plots, and one HTML page that holds all it needs."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from ambush.bench.journal import Record
from ambush.bench.plots import plot
from ambush.bench.summary import Cell
from ambush.bench.sweeps import Columns
from ambush.bench.tables import HEADINGS, as_csv, measures_in, text_rows
from ambush.files import write_file

LEGEND = (
    "Every planner plays the same seeds. Ranges, ± and whiskers are 95% confidence intervals. A miss counts as the "
    "time limit. The time gap is to the first planner, paired by seed. Plan is processor time for each replan."
)
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2630; max-width: 70em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1.5em 0; font-variant-numeric: tabular-nums }
th, td { padding: .2em .7em; text-align: right; white-space: nowrap }
tr > :nth-child(-n+2) { text-align: left }
tr.first { border-top: 1px solid #b4bac3 }
img { display: block; max-width: 100%; margin: 1em 0 }
"""


def write_report(
    folder: Path,
    title: str,
    notes: Sequence[str],
    records: Sequence[Record],
    cells: list[Cell],
    columns: Columns | None = None,
) -> None:
    write_file(folder / "trials.csv", as_csv(trial_rows(records, columns or {})))
    write_file(folder / "summary.csv", as_csv(cells))
    images = plots_of(cells)
    for name, image in images.items():
        write_file(folder / f"{name}.png", image)
    lines = ['<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">', f"<title>{escape(title)}</title>"]
    lines += [f"<style>{STYLE}</style>", f"<h1>{escape(title)}</h1>"]
    lines += [f"<p>{escape(note)}</p>" for note in (*notes, LEGEND)]
    write_file(folder / "report.html", "\n".join([*lines, results_html(cells, images), "</html>\n"]))


def trial_rows(records: Sequence[Record], columns: Columns) -> list[dict[str, Any]]:
    return [r.model_dump() | {"captured": int(r.captured)} | columns.get(r.setting, {}) for r in records]


def plots_of(cells: list[Cell]) -> dict[str, bytes]:
    return {name: plot(cells, name) for name in measures_in(cells) if name not in ("time_gap", "replans")}


def results_html(cells: list[Cell], images: dict[str, bytes]) -> str:
    """The table and the plots."""
    headings, *rows = text_rows(cells)
    lines = ["<table>", f"<tr>{''.join(f'<th>{escape(text)}</th>' for text in headings)}</tr>"]
    for row, above in zip(rows, [[""], *rows], strict=False):
        opening = "<tr>" if row[0] == above[0] else '<tr class="first">'
        lines.append(f"{opening}{''.join(f'<td>{escape(text)}</td>' for text in row)}</tr>")
    lines.append("</table>")
    for name, image in images.items():
        lines.append(f'<img alt="{HEADINGS[name]}" src="data:image/png;base64,{base64.b64encode(image).decode()}">')
    return "\n".join(lines)
