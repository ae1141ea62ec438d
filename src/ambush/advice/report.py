"""The advice's files: a scenario, two pictures, and one HTML page that holds all it needs."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ambush.advice import pictures, wording
from ambush.advice.advisor import Advice
from ambush.bench.report import STYLE
from ambush.files import write_file
from ambush.scenario.writing import as_yaml
from ambush.view.canvas import save

METHOD = (
    "Every team plays the same seeds from {seed} on, with the planner {planner}, from its own starting places, against "
    "an evader that looks ahead. Ranges and ± are 95% confidence intervals. A miss counts as the time limit. "
    "These are simulated episodes with exact poses: a real floor, or a person as the evader, may differ."
)


class Files(NamedTuple):
    scenario_file: Path
    report: Path
    starts_picture: Path
    escapes_picture: Path
    journal: Path

    @classmethod
    def inside(cls, folder: Path) -> Files:
        names = ("scenario.yaml", "report.html", "starts.png", "escapes.png", "journal.jsonl")
        return cls(*(folder / name for name in names))


def write_files(advice: Advice, files: Files, notes: Sequence[str] = ()) -> None:
    """All but the journal. `notes` are what was assumed in reading the scenario."""
    scenario = as_yaml(advice.shown.scenario, [wording.setting(advice.question), wording.answer(advice)[0]])
    write_file(files.scenario_file, scenario)
    save(files.starts_picture, pictures.starts_picture(advice.shown), "PNG")
    save(files.escapes_picture, pictures.escapes_picture(advice), "PNG")
    write_file(files.report, _page(advice, files, scenario, notes))


def _page(advice: Advice, files: Files, scenario: str, notes: Sequence[str]) -> str:
    question, name = advice.question, files.scenario_file.name
    title, (headline, *details) = f"AMBUSH advice: {question.scenario.title}", wording.answer(advice)
    rows = [_row("th", wording.HEADINGS), *(_row("td", wording.row(team)) for team in advice.teams)]
    commands = [f"ambush run {name} --planner {question.planner} --seed {question.first_seed} --gif chase.gif"]
    commands += [
        f"ambush run {name} --planner {question.planner} --seed {miss.seed} --gif escape.gif"
        for miss in advice.shown.escapes[:1]
    ]
    commands.append(f"ros2 launch ambush_bringup sim.launch.py scenario:=$PWD/{name} planner:={question.planner}")
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        _tag("title", title),
        f"<style>{STYLE}img {{ max-height: 90vh }} pre, .wide {{ overflow-x: auto }}</style>",
        _tag("h1", title),
        _tag("p", wording.setting(question)),
        _tag("h2", headline),
        *(_tag("p", line) for line in (*details, *(f"Note: {note}" for note in notes))),
        '<div class="wide"><table>', *rows, "</table></div>",
        _tag("p", METHOD.format(seed=question.first_seed, planner=question.planner)),
        _tag("h2", "Where to start"),
        _image(files.starts_picture, "The starting places, and where the captures were"),
        _tag("h2", "Where the evader gets away"),
        _tag("p", "Each dot is the evader in an episode that it survived. Where they are darkest, it spent most time."),
        _image(files.escapes_picture, "The evader's places in the episodes that it survived"),
        _tag("h2", "Play it"),
        f'<p>Save <a download="{name}" href="data:text/yaml;charset=utf-8,{quote(scenario)}">{name}</a>, then:</p>',
        _tag("pre", "\n".join(commands)),
        "</html>\n",
    ])  # fmt: skip


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _row(kind: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(_tag(kind, cell) for cell in cells)}</tr>"


def _image(path: Path, description: str) -> str:
    encoded = base64.b64encode(path.read_bytes()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
