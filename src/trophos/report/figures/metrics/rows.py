"""Panels with a named row for each of many points, so that the names stay level and legible."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophos.report.figures.style import COLOURS, MARKERS, NOTE_HEIGHT, in_pages, plain
from trophos.report.wording import short_labels

MOST_NAMED = 80
MOST_STACKED = 12  # rows, in a figure that has panels below one another
MOST_LETTERS = 70
COLUMNS = 4
ROW, SERIES_ROW, MARGIN, WIDTH, LETTER = 0.17, 0.07, 1.0, 2.3, 0.06  # inches
UNNAMED_HEIGHT = 3.2
STRIPE = "#f2f5f7"


@dataclass(frozen=True)
class Rows:
    """The rows' labels, and how many series share each row."""

    labels: Sequence[str]
    series: int = 1
    nameless: bool = False  # as the points of a sample are

    @property
    def named(self) -> bool:
        """Too many rows to name are sorted by value instead, in each panel anew."""
        return len(self.labels) <= MOST_NAMED and not self.nameless

    @property
    def key(self) -> str:
        if self.named:
            return ""
        return f" The {len(self.labels):,} rows are not named, and each series is sorted by value."

    def pages(self, metrics: Sequence[str]) -> Iterator[tuple[str, Sequence[str]]]:
        tall = self.named and len(self.labels) * self.series > 2 * MOST_STACKED
        return in_pages(metrics, COLUMNS) if tall else in_pages(metrics)

    def panels(self, count: int, title: str, noted: bool) -> tuple[Figure, list[Axes]]:
        """Start a figure. `noted` leaves room above each panel for what it leaves out."""
        names = (
            [plain(label, MOST_LETTERS) for label in short_labels(self.labels)]
            if self.named
            else []
        )
        lines = math.ceil(count / COLUMNS)
        columns = math.ceil(count / lines)
        row = max(ROW, SERIES_ROW * self.series + 0.05, 0.9 / len(self.labels))
        height = MARGIN + row * len(names) if names else UNNAMED_HEIGHT
        width = max(WIDTH * columns, 4) + 0.4 + LETTER * max(map(len, names), default=0)
        size = width, lines * (height + NOTE_HEIGHT * noted) + 0.4
        figure = Figure(figsize=size, layout="constrained")
        grid = [figure.add_subplot(lines, columns, place + 1) for place in range(count)]
        for place, axes in enumerate(grid):
            first = place % columns == 0
            if names:
                axes.set_yticks(range(len(names) * first), names * first, fontsize=8)
                axes.set_ylim(len(names) - 0.5, -0.5)
            else:
                axes.invert_yaxis()
            axes.set_ylabel((title if names else f"{title}, by rank") * first)
            for stripe in range(1, len(names), 2):
                axes.axhspan(stripe - 0.5, stripe + 0.5, color=STRIPE, linewidth=0, zorder=0)
        return figure, grid

    def draw(self, axes: Axes, values: pd.DataFrame, series: int, label: str, hue: int) -> None:
        """Draw `mean` with `ci_low` to `ci_high` in each `row`; hollow where `partial`."""
        if self.named:
            shift = 0.7 * (series - (self.series - 1) / 2) / self.series
            y = pd.Index(self.labels).get_indexer(values.row) + shift
        else:
            values = values.sort_values("mean", ascending=False)
            y = np.arange(1, len(values) + 1)
        colour, size = COLOURS[hue], 4 if self.named else 2
        look: dict[str, Any] = {"color": colour, "marker": MARKERS[hue], "markersize": size}
        axes.hlines(y, values.ci_low, values.ci_high, colour, linewidth=1 if self.named else 0.3)
        axes.plot(values["mean"].to_numpy(), y, linestyle="", label=label, **look)
        partial = values.partial.to_numpy()
        look |= {"markerfacecolor": "white", "linestyle": ""}
        axes.plot(values["mean"].to_numpy()[partial], y[partial], **look)
