"""Panels with a named row for each of many points, so that the names stay level and legible."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophos.report.figures.style import (
    COLOURS,
    MARKERS,
    NOTE_HEIGHT,
    in_pages,
    plain,
    side_by_side,
    stripes,
)
from trophos.report.wording import short_labels

MOST_NAMED = 80
MOST_STACKED = 12  # rows, in a figure that has panels below one another
MOST_LETTERS = 70
COLUMNS = 4
ROW = 0.17  # inches
SERIES_ROW = 0.07  # inches
MARGIN = 1.0  # inches
WIDTH = 2.3  # inches
LETTER = 0.06  # inches
UNNAMED_HEIGHT = 3.2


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
        names = []
        if self.named:
            names = [plain(label, MOST_LETTERS) for label in short_labels(self.labels)]
        lines = math.ceil(count / COLUMNS)
        columns = math.ceil(count / lines)
        row = max(ROW, SERIES_ROW * self.series + 0.05, 0.9 / len(self.labels))
        height = MARGIN + row * len(names) if names else UNNAMED_HEIGHT
        width = max(WIDTH * columns, 4) + 0.4 + LETTER * max(map(len, names), default=0)
        size = width, lines * (height + NOTE_HEIGHT * noted) + 0.4
        figure = Figure(figsize=size, layout="constrained")
        grid = [figure.add_subplot(lines, columns, place + 1) for place in range(count)]
        for place, axes in enumerate(grid):
            _name_rows(axes, names, title, is_first=place % columns == 0)
        return figure, grid

    def draw(self, axes: Axes, values: pd.DataFrame, series: int, label: str, hue: int) -> None:
        """Draw `mean` with `ci_low` to `ci_high` in each `row`; hollow where `partial`."""
        if self.named:
            shift = side_by_side(series, self.series, 0.7)
            y = pd.Index(self.labels).get_indexer(values.row) + shift
        else:
            values = values.sort_values("mean", ascending=False)
            y = np.arange(1, len(values) + 1)
        colour = COLOURS[hue]
        size = 4 if self.named else 2
        look: dict[str, Any] = {"color": colour, "marker": MARKERS[hue], "markersize": size}
        axes.hlines(y, values.ci_low, values.ci_high, colour, linewidth=1 if self.named else 0.3)
        axes.plot(values["mean"].to_numpy(), y, linestyle="", label=label, **look)
        partial = values.partial.to_numpy()
        look |= {"markerfacecolor": "white", "linestyle": ""}
        axes.plot(values["mean"].to_numpy()[partial], y[partial], **look)


def _name_rows(axes: Axes, names: list[str], title: str, is_first: bool) -> None:
    """Only the first panel in a line has the names and the title written out."""
    if names:
        written = names if is_first else []
        axes.set_yticks(range(len(written)), written, fontsize=8)
        axes.set_ylim(len(names) - 0.5, -0.5)
    else:
        axes.invert_yaxis()
        title = f"{title}, by rank"
    axes.set_ylabel(title if is_first else "")
    stripes(axes, len(names))
