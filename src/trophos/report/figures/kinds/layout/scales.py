"""Turn a column's values into places, colours and panels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D

from trophos.base.errors import counted
from trophos.report.figures.kinds.contents.groups import on_log_scale
from trophos.report.figures.kinds.contents.naming import facet_titles, role_words, value_words
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.layout.sheet import NO_KEY, Key, Sheet
from trophos.report.figures.style import (
    BLUE,
    COLOURS,
    MARKERS,
    is_numeric,
    log_ticks,
    spaced_by_ratio,
)

BAR_BREADTH = 9.0  # points
MOST_TICKED = 7
LINES = ("-", "--", ":")
MOST_TOLD_APART = len(COLOURS) * len(LINES)


def levels_of(selection: Selection, role: str, values: pd.Series) -> list[Any]:
    """List a column's values: swept text in the study's order, and all else sorted."""
    name = selection.chosen.columns.get(role, "")
    found = values.dropna().drop_duplicates().tolist()
    listed = list(selection.offered[name].values) if name in selection.offered else found
    if listed and all(isinstance(value, str) for value in found):
        order = {value: place for place, value in enumerate(listed)}
        found.sort(key=order.__getitem__)
    else:
        found.sort()
    return [*found, None] if values.isna().any() else found


def places_of(values: pd.Series, levels: Sequence[Any]) -> np.ndarray:
    """Give each value's place among its levels."""
    known = pd.Index([level for level in levels if level is not None], dtype=object)
    return np.where(values.isna(), len(levels) - 1, known.get_indexer(values.astype(object)))


@dataclass(frozen=True)
class Facets:
    levels: list[Any]
    titles: list[str]

    @classmethod
    def of(cls, selection: Selection, table: pd.DataFrame) -> "Facets":
        if "facet" not in table or not len(table):
            return cls([], [])
        levels = levels_of(selection, "facet", table["facet"])
        return cls(levels, facet_titles(selection, levels))

    @property
    def count(self) -> int:
        return max(len(self.levels), 1)

    def split(self, table: pd.DataFrame) -> list[pd.DataFrame]:
        if not self.levels:
            return [table]
        places = places_of(table["facet"], self.levels)
        return [table[places == place] for place in range(self.count)]


@dataclass(frozen=True)
class Colours:
    """A few values get a legend, many numbers a colour bar, and many names one colour."""

    levels: list[Any]
    words: list[str]
    title: str = ""
    scale: ScalarMappable | None = None

    @classmethod
    def of(cls, selection: Selection, table: pd.DataFrame, title: str | None = None) -> "Colours":
        if "color" not in table or not len(table):
            return cls([], [])
        values = table["color"].infer_objects()
        levels = levels_of(selection, "color", values)
        title = role_words(selection, "color") if title is None else title
        if len(levels) > len(COLOURS) and is_numeric(values) and np.isfinite(values).all():
            norm = LogNorm if on_log_scale(selection, "color") else Normalize
            return cls(levels, [], title, ScalarMappable(norm(levels[0], levels[-1]), "viridis"))
        named = len(levels) <= MOST_TOLD_APART
        return cls(levels, value_words(selection, levels) if named else [], title)

    @property
    def count(self) -> int:
        return max(len(self.levels), 1)

    @cached_property
    def note(self) -> str:
        if self.words or self.scale or not self.levels:
            return ""
        return f" The {self.count:,} values of {self.title} are too many to tell apart by colour."

    def look(self, place: int) -> dict[str, Any]:
        if self.scale:
            colour = self.scale.to_rgba(self.levels[place])
            return {"color": colour, "marker": "o", "linestyle": "-"}
        if self.note:
            return {"color": (BLUE, 0.35), "marker": "o", "linestyle": "-"}
        return distinct_look(place)

    def split(self, table: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
        if not self.levels:
            yield 0, table
            return
        for place, part in table.groupby(places_of(table["color"], self.levels)):
            yield int(place), part

    def key(self, sheet: Sheet, **changes: Any) -> Key:
        """Give the legend, or else add the colour bar."""
        if self.scale:
            colour_bar(sheet, self.scale, self.title)
        handles = [Line2D([], [], **self.look(place) | changes) for place in range(len(self.words))]
        return Key(list(zip(handles, self.words, strict=True)), self.title) if handles else NO_KEY


def distinct_look(place: int) -> dict[str, Any]:
    """Past the palette's end colours come again, with another marker and line."""
    turn, hue = divmod(place, len(COLOURS))
    marker = MARKERS[(hue + turn) % len(MARKERS)]
    return {"color": COLOURS[hue], "marker": marker, "linestyle": LINES[turn % len(LINES)]}


def colour_bar(sheet: Sheet, scale: ScalarMappable, title: str) -> None:
    bar = sheet.figure.colorbar(scale, ax=sheet.panels, pad=0.02, aspect=sheet.height / BAR_BREADTH)
    sheet.fit(bar.ax.yaxis.label, title, bar.ax)
    if isinstance(scale.norm, LogNorm):
        log_ticks(bar.ax.yaxis)


def set_log(axis: Axis, values: Any, are_settings: bool = False) -> str:
    """Put an axis on a log scale that spans some values. Say if it cannot show them all.

    A few swept values each get a tick.
    """
    values = np.asarray(values, float)
    shown = values[np.isfinite(values) & (values > 0)]
    if not len(shown):
        return " No value is above 0, so the axis is not a log one." if len(values) else ""
    low, high = np.log10([shown.min(), shown.max()])
    margin = max(0.05 * (high - low), 0.05)
    name = axis.axis_name  # type: ignore[attr-defined]
    ends = 10 ** np.clip([low - margin, high + margin], -300, 300)
    axis.axes.set(**{f"{name}lim": ends})
    axis.axes.set(**{f"{name}scale": "log"})
    log_ticks(axis)
    distinct = np.unique(shown)
    if are_settings and len(distinct) <= MOST_TICKED and spaced_by_ratio(distinct):
        axis.set_ticks(distinct)
        axis.set_ticks([], minor=True)
    if hidden := int((values <= 0).sum()):
        return f" The log scale of {name} cannot show {counted(hidden, 'value')} at or below 0."
    return ""
