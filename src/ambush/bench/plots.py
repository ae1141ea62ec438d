"""One measure of a suite as grouped bars, with confidence intervals."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ambush.bench.summary import Cell
from ambush.bench.tables import HEADINGS
from ambush.fonts import drawable

COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#cc79a7", "#7d8795", "#d55e00", "#f0e442")  # colour-blind safe
WIDE_RANGE = 50  # a ratio of costs beyond which the axis is logarithmic


def plot(cells: Sequence[Cell], measure: str) -> bytes:
    """A PNG image."""
    settings, planners = (list(dict.fromkeys(cell[key] for cell in cells)) for key in ("setting", "planner"))
    width, unit = 0.8 / len(planners), 100 if measure == "success" else 1
    with matplotlib.rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}):
        figure = Figure(figsize=(max(8.0, min(1.2 * len(settings), 200)), 3.4), dpi=110, layout="constrained")
        axes, bars = figure.add_subplot(axisbelow=True), []
        for rank, planner in enumerate(planners):
            own = [cell for cell in cells if cell["planner"] == planner]
            x = np.array([settings.index(cell["setting"]) for cell in own]) - 0.4 + (rank + 0.5) * width
            value, low, high = (
                unit * np.array([cell.get(measure + end) for cell in own], float) for end in ("", "_low", "_high")
            )
            errors, colour = np.abs([value - low, high - value]).tolist(), COLOURS[rank % len(COLOURS)]
            bars.append(axes.bar(x, value, 0.92 * width, yerr=errors, color=colour, error_kw={"linewidth": 0.9}))
        values = [cell[measure] for cell in cells if measure in cell]
        if measure == "plan_cpu_ms" and max(values) > WIDE_RANGE * min(values) > 0:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
        else:
            axes.set_ylim(0, 102 if measure == "success" else None)
        labels = [drawable(textwrap.fill(name, 12, break_long_words=False)) for name in settings]
        axes.set_xticks(range(len(settings)), [text for text, _ in labels], fontsize=9)
        for tick, (_, families) in zip(axes.get_xticklabels(), labels, strict=True):
            tick.set_fontfamily(families)
        axes.set_ylabel(HEADINGS[measure])
        axes.grid(axis="y", alpha=0.3)
        axes.legend(bars, planners, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        image = io.BytesIO()
        figure.savefig(image, format="png")
    return image.getvalue()
