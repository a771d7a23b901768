"""Panels with named values along one axis. Long or many names get a row each, to stay level."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis

from trophos.report.figures.fonts import text_width
from trophos.report.figures.kinds.layout.sheet import AXIS_ROOM, LEADING, USUAL, Grid, Sheet, fitted
from trophos.report.figures.style import side_by_side

NAME_SHARE = 0.42  # of a figure's width, that the rows' names may take
ROW, SERIES_ROW = 11.0, 6.0  # points for a row, and for each series in it
MOST_SERIES = 8  # that heighten a row
MOST_UPRIGHT_LINES = 3
GAP = 4.0


@dataclass(frozen=True)
class Frame:
    """A panel, addressed by where along it and at what value, whichever way it lies."""

    axes: Axes
    sideways: bool = False

    @property
    def along(self) -> Axis:
        return self.axes.yaxis if self.sideways else self.axes.xaxis

    @property
    def values(self) -> Axis:
        return self.axes.xaxis if self.sideways else self.axes.yaxis

    def plot(self, along: Any, values: Any, **look: Any) -> None:
        self.axes.plot(*((values, along) if self.sideways else (along, values)), **look)

    def spans(self, along: Any, low: Any, high: Any, **look: Any) -> None:
        (self.axes.hlines if self.sideways else self.axes.vlines)(along, low, high, **look)

    def boxes(self, along: Any, low: Any, high: Any, breadth: float, **look: Any) -> None:
        self.axes.use_sticky_edges = False
        bar = self.axes.barh if self.sideways else self.axes.bar
        bar(along, high - low, breadth, low, **look)

    def limit_values(self, low: float, high: float) -> None:
        (self.axes.set_xlim if self.sideways else self.axes.set_ylim)(low, high)


@dataclass(frozen=True)
class Names:
    """The named values along an axis, and how many series share each."""

    words: Sequence[str]
    grid: Grid
    series: int = 1
    numbers: bool = False  # so that they may be thinned out, and stay upright

    @property
    def room(self) -> float:
        """The width that each has when upright."""
        return self.grid.panel_width / max(len(self.words), 1) - GAP

    @property
    def sideways(self) -> bool:
        if self.numbers:
            return False
        parts = (part for words in self.words for part in words.split() or [""])
        longest = max((text_width(words, USUAL) for words in self.words), default=0)
        too_long = longest > (MOST_UPRIGHT_LINES - 1) * self.room
        return too_long or any(text_width(part, USUAL) > self.room for part in parts)

    @property
    def panel_height(self) -> float | None:
        if not self.sideways:
            return None
        lines = max(words.count("\n") + 1 for words in self._level(2))
        row = max(ROW * lines, SERIES_ROW * min(self.series, MOST_SERIES) + GAP)
        return max(row * len(self.words), 6 * ROW) + 2 * USUAL

    def shift(self, place: int) -> float:
        """Give how far a series stands from the middle of its name."""
        return side_by_side(place, self.series, 0.8)

    def frames(self, sheet: Sheet) -> list[Frame]:
        """Put the names on a sheet's panels, leaving some out if they would collide."""
        count = len(self.words)
        frames = [Frame(axes, self.sideways) for axes in sheet.panels]
        ticks, every = self._ticks(sheet)
        sheet.is_turned = self.sideways
        first = -0.6
        last = max(count, 1) - 0.4
        for frame in frames:
            frame.along.set_ticks(range(0, count, every), ticks[::every])
            if self.sideways:
                frame.axes.set_ylim(last, first)
            else:
                frame.axes.set_xlim(first, last)
        return frames

    def note(self, sheet: Sheet) -> str:
        return "" if self.numbers else thinned_note(self._ticks(sheet)[1])

    def _ticks(self, sheet: Sheet) -> tuple[list[str], int]:
        """Give the names as they are written, and one of how many is."""
        if self.sideways:
            row = (sheet.height - AXIS_ROOM) / self.grid.rows / len(self.words)
            lines = 2 if row >= 2 * USUAL * LEADING else 1
            return self._level(lines), math.ceil(USUAL * LEADING / row)
        room = math.inf if self.numbers else self.room
        ticks = [fitted(words, room, USUAL, MOST_UPRIGHT_LINES) for words in self.words]
        widest = max((text_width(tick, USUAL) for tick in ticks), default=0)
        return ticks, math.ceil((widest + GAP) / (self.room + GAP))

    def label_axes(self, sheet: Sheet, along: str, values: str) -> None:
        sheet.label_axes(*((values, along) if self.sideways else (along, values)))

    def _level(self, lines: int) -> list[str]:
        return [fitted(words, NAME_SHARE * self.grid.width, USUAL, lines) for words in self.words]


def thinned_note(every: int) -> str:
    return f" Only one name in {every} fits on the axis." if every > 1 else ""
