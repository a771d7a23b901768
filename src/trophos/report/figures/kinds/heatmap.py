"""`heatmap`: means over two columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize

from trophos.report.figures.fonts import text_width
from trophos.report.figures.kinds.contents.groups import SIZE, grouped
from trophos.report.figures.kinds.contents.naming import mean_words, role_words, value_words
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.layout.frames import GAP, NAME_SHARE, ROW, thinned_note
from trophos.report.figures.kinds.layout.scales import Facets, colour_bar, levels_of, places_of
from trophos.report.figures.kinds.layout.sheet import (
    AXIS_ROOM,
    USUAL,
    Grid,
    Sheet,
    fitted,
    sentence,
)
from trophos.report.figures.style import MOST_DOTTED_CELLS, NO_VALUE, Drawing, is_numeric

MOST_CELLS = 1_000_000
MOST_VECTOR_CELLS = 10_000
BAR_ROOM = 45.0


@dataclass(frozen=True)
class Side:
    """The values along x or y."""

    levels: list[Any]
    names: list[str]
    numeric: bool

    @classmethod
    def of(cls, selection: Selection, values: pd.Series, role: str, grid: Grid) -> "Side":
        levels = levels_of(selection, role, values)
        room = 0.7 * NAME_SHARE * grid.width
        numeric = is_numeric(values.infer_objects())
        levels = levels[::-1] if role == "y" and not numeric else levels  # names read downwards
        names = [fitted(words, room, USUAL, 1) for words in value_words(selection, levels)]
        return cls(levels, names, numeric)

    @property
    def widest(self) -> float:
        return max((text_width(name, USUAL) for name in self.names), default=0)

    @property
    def is_uneven(self) -> bool:
        if len(self.levels) < 3 or not self.numeric:
            return False
        return not np.allclose(np.diff(self.levels), self.levels[1] - self.levels[0], 1e-3, 0)

    def put_ticks(self, axes: Sequence[Axis], length: float, each: float, **look: Any) -> str:
        """Write as many names as fit in `length`, and say so if that loses some."""
        every = max(math.ceil(len(self.names) * (each + GAP) / max(length, each + GAP)), 1)
        for axis in axes:
            axis.set_ticks(range(0, len(self.names), every), self.names[::every], **look)
        return "" if self.numeric else thinned_note(every)


def heatmap(selection: Selection) -> Drawing:
    chosen = selection.chosen
    groups = grouped(selection, str(chosen.value), ("x", "y", "facet"))
    table = groups.table
    facets = Facets.of(selection, table)
    grid = Grid(chosen, facets.count)
    across, up = (Side.of(selection, table[role], role, grid) for role in "xy")
    cells = len(across.levels) * len(up.levels)
    if cells > MOST_CELLS:
        raise chosen.refuse("x", f"it would have {cells:,} cells; use a scatter")
    sheet, thinned = _sheet(grid, facets, across, up)
    scale, hidden = _scale(selection, table["mean"])
    for axes, panel in zip(sheet.panels, facets.split(table), strict=True):
        _cells(axes, panel, across.levels, up.levels, scale)
        sheet.say_if_empty(axes, not np.isfinite(panel["mean"]).any())
    x_words, y_words = (role_words(selection, role) for role in "xy")
    value = mean_words(selection, "value")
    filled = np.isfinite(table["mean"]).sum()
    sheet.label_axes(x_words, y_words)
    if filled:
        colour_bar(sheet, scale, value)
    note = _reach(table)
    if across.is_uneven or up.is_uneven:
        note += "Cells are evenly spaced, whatever their values. "
    if groups.partial and cells <= MOST_DOTTED_CELLS:
        note += "A dot marks a cell that leaves out some replicates. "
    if filled < cells * facets.count:
        note += "A grey cell has no value. "
    subject = sentence(f"{value} over {x_words} and {y_words}")
    note += hidden + groups.note + thinned
    return sheet.finish(subject, note, {"": groups.numbers(selection)})


def _sheet(grid: Grid, facets: Facets, across: Side, up: Side) -> tuple[Sheet, str]:
    width = grid.panel_width - (BAR_ROOM + up.widest) / grid.columns
    is_turned = not across.numeric and (across.widest + GAP) * len(across.names) > width
    below = across.widest if is_turned else 0
    height = max(0.9 * width, 0 if up.numeric else ROW * len(up.names))
    above = 2 * USUAL if facets.titles else 0
    sheet = Sheet(grid, facets.titles, height + below / grid.rows + above)
    x_axes, y_axes = [axes.xaxis for axes in sheet.panels], [axes.yaxis for axes in sheet.panels]
    each = USUAL if is_turned else across.widest
    note = across.put_ticks(x_axes, width, each, rotation=90 if is_turned else 0)
    return sheet, note + up.put_ticks(y_axes, (sheet.height - AXIS_ROOM - below) / grid.rows, USUAL)


def _scale(selection: Selection, means: pd.Series) -> tuple[ScalarMappable, str]:
    shown = means[np.isfinite(means)]
    norm: Normalize = Normalize(shown.min(), shown.max()) if len(shown) else Normalize(0, 1)
    note = ""
    if selection.chosen.log and (shown > 0).any():
        norm = LogNorm(shown[shown > 0].min(), shown.max())
        note = "A mean at or below 0 is grey too. " if (shown <= 0).any() else ""
    elif selection.is_share(str(selection.chosen.value)):
        norm = Normalize(0, 1)
    if limits := selection.chosen.limits.get("value"):
        norm = type(norm)(limits[0], limits[1])
        if not shown.between(*limits).all():
            note += "A mean beyond the colour bar has its end's colour. "
    return ScalarMappable(norm, "viridis"), note


def _cells(axes: Axes, rows: pd.DataFrame, across: list, up: list, scale: ScalarMappable) -> None:
    axes.set_facecolor(NO_VALUE)
    axes.spines[:].set_visible(False)
    if not len(rows):
        return
    column, row = places_of(rows.x, across), places_of(rows.y, up)
    means = np.full((len(up), len(across)), np.nan)
    means[row, column] = rows["mean"]
    edges = (np.arange(len(levels) + 1) - 0.5 for levels in (across, up))
    colours: dict[str, Any] = {"norm": scale.norm, "cmap": scale.cmap}
    axes.pcolormesh(*edges, means, **colours, rasterized=means.size > MOST_VECTOR_CELLS)
    if means.size <= MOST_DOTTED_CELLS:
        partial = ((rows.n > 0) & (rows.n < rows[SIZE])).to_numpy()
        axes.plot(column[partial], row[partial], "wo", markersize=2, mec="black", mew=0.3)


def _reach(table: pd.DataFrame) -> str:
    """Colours cannot show intervals, so say how wide they get."""
    reach = np.maximum(table.ci_high - table["mean"], table["mean"] - table.ci_low)
    if not np.isfinite(reach).any():
        return ""
    widest = reach[np.isfinite(reach)].max()
    return f"Means; their 95% intervals reach up to about {widest:.2g} either way. "
