"""A benchmark's files: two CSVs, the plots, and one HTML page that holds all it needs."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape
from pathlib import Path

from ambush.bench.journal import Record
from ambush.bench.plots import plot
from ambush.bench.summary import Cell
from ambush.bench.tables import HEADINGS, as_csv, measures_in, text_rows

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


def write_report(folder: Path, title: str, notes: Sequence[str], records: Sequence[Record], cells: list[Cell]) -> None:
    rows = [record.model_dump() | {"captured": int(record.captured)} for record in records]
    (folder / "trials.csv").write_text(as_csv(rows), "utf-8")
    (folder / "summary.csv").write_text(as_csv(cells), "utf-8")
    images = {name: plot(cells, name) for name in measures_in(cells) if name not in ("time_gap", "replans")}
    for name, image in images.items():
        (folder / f"{name}.png").write_bytes(image)
    (folder / "report.html").write_text(_page(title, notes, cells, images), "utf-8")


def _page(title: str, notes: Sequence[str], cells: list[Cell], images: dict[str, bytes]) -> str:
    headings, *rows = text_rows(cells)
    lines = ['<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">', f"<title>{escape(title)}</title>"]
    lines += [f"<style>{STYLE}</style>", f"<h1>{escape(title)}</h1>"]
    lines += [f"<p>{escape(note)}</p>" for note in (*notes, LEGEND)]
    lines += ["<table>", f"<tr>{''.join(f'<th>{escape(text)}</th>' for text in headings)}</tr>"]
    for row, above in zip(rows, [[""], *rows], strict=False):
        opening = "<tr>" if row[0] == above[0] else '<tr class="first">'
        lines.append(f"{opening}{''.join(f'<td>{escape(text)}</td>' for text in row)}</tr>")
    lines.append("</table>")
    for name, image in images.items():
        lines.append(f'<img alt="{HEADINGS[name]}" src="data:image/png;base64,{base64.b64encode(image).decode()}">')
    return "\n".join([*lines, "</html>\n"])
