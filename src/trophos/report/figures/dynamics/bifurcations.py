"""Bifurcation diagrams: each species' extremes against a swept parameter."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as compute
import pyarrow.parquet as parquet
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from trophos.report.figures.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    Drawing,
    axis_label,
    footnote,
    is_numeric,
    message_drawing,
    numeric_axis,
    panels,
    plain,
    slanted_names,
)
from trophos.report.replicates import by_setting
from trophos.report.wording import at, point, setting, varying_entry
from trophos.results.tables import Results

TABLE = "extremes"
MOST_SPECIES = 9
MOST_FIGURES = 8
MOST_STACKED = 3  # panels, each as wide as the figure
MOST_NAMED = 20  # values along x
FEW_VALUES = 30  # along x, which get larger dots
LARGE_DOT, SMALL_DOT = 12, 1.5  # square points
LOG_SPAN = 300  # the ratio of a panel's densities past which its axis is logarithmic
COLOURS = {"maximum": BLUE, "minimum": ORANGE, "fixed point": BLACK, "undecided": GREY}


def bifurcation_figures(results: Results, swept: Sequence[str]) -> Iterator[Drawing]:
    """Put the parameter with the most values along x, with a figure for each setting of others."""
    if not swept or len(results.provenance["sampled"]) > 1:
        return
    summary = results.summary
    along = max(swept, key=lambda name: (summary[name].nunique(), is_numeric(summary[name])))
    others = [name for name in swept if name != along]
    for table in (name for name in results.tables if f"_{name}".endswith(f"_{TABLE}")):
        prefix = table.removesuffix(TABLE)
        rows = _first_replicate(results, table, swept, f"{prefix}attractor")
        if not len(rows):
            yield message_drawing(f"{prefix}bifurcation", "Replicate 0 has no extremes anywhere.")
            continue
        parts = by_setting(rows, others)
        cut = ""
        if len(parts) > MOST_FIGURES:
            cut = f" Only {MOST_FIGURES} of {len(parts)} settings are drawn."
        for place, (values, part) in enumerate(parts[:MOST_FIGURES], 1):
            name = f"{prefix}bifurcation_{place}" if others else f"{prefix}bifurcation"
            yield _drawing(name, part, summary[along].drop_duplicates(), point(values), cut)


def _first_replicate(
    results: Results, table: str, swept: Sequence[str], verdict: str
) -> pd.DataFrame:
    """Give replicate 0's extremes, each with the `look` that its point's verdict gives it."""
    first = compute.field("replicate") == 0
    rows = parquet.read_table(results.path(table), filters=first).to_pandas()
    runs = parquet.read_table(results.path("runs"), columns=[*swept, verdict], filters=first)
    rows = rows.merge(runs.to_pandas(), on=list(swept))
    special = rows[verdict].map({"fixed_point": "fixed point", "undecided": "undecided"})
    return rows.assign(look=special.astype(object).where(special.notna(), rows["kind"]))


def _drawing(name: str, rows: pd.DataFrame, values: pd.Series, where: str, cut: str) -> Drawing:
    """`values` are all that the parameter takes, also where nobody is left."""
    along = str(values.name)
    label, numbers = varying_entry(along, values)
    named = not is_numeric(numbers)
    places = pd.Series(np.arange(len(values)) if named else numbers.to_numpy(), values.to_numpy())
    rows = rows.assign(x=rows[along].map(places))
    swings = np.log(rows.density).groupby(rows["name"], sort=False).agg(np.ptp)
    shown = swings[swings.index.isin(swings.nlargest(MOST_SPECIES).index)].index
    stacked = len(shown) <= MOST_STACKED
    shape: dict[str, Any] = {"columns": 1, "width": 6.4, "height": 2.1} if stacked else {}
    figure, grid = panels(len(shown), **shape)
    for axes, species in zip(grid, shown, strict=True):
        _panel(axes, rows[rows["name"] == species], few=len(values) <= FEW_VALUES)
        axes.set_title(f"species {species}" if species.isdecimal() else plain(species))
        if named:
            names = [plain(setting(value), 30) for value in values]
            slanted_names(axes, names, every=1 + len(values) // MOST_NAMED)
        else:
            numeric_axis(axes, numbers)
            axes.autoscale_view()
        if axes is grid[-1] or not stacked:
            axes.set_xlabel(axis_label(label))
    seen = {look: colour for look, colour in COLOURS.items() if (rows.look == look).any()}
    dots = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in seen.values()]
    figure.legend(dots, seen, loc="outside upper right", ncols=len(seen))
    key = _key(where, "undecided" in seen, len(shown), len(swings))
    footnote(figure, key)
    return Drawing(name, f"Each species' minima and maxima against {label}. {key}{cut}", figure)


def _key(where: str, has_undecided: bool, shown: int, species: int) -> str:
    key = f"Replicate 0{at(plain(where, 100))}. Each value is followed from its own start."
    key += " A species has no dot where it is extinct, or still only rises or only falls."
    if has_undecided:
        key += " Grey extremes may still belong to a transient."
    if species > shown:
        key += f" Shown are the {shown} of {species:,} species that vary most."
    return key


def _panel(axes: Axes, rows: pd.DataFrame, few: bool) -> None:
    dots = rows.sample(frac=1, random_state=0)  # so that neither kind hides the other
    colours = to_rgba_array(list(COLOURS.values()))[pd.Index(COLOURS).get_indexer(dots.look)]
    area = LARGE_DOT if few else SMALL_DOT
    axes.scatter(dots.x, dots.density, area, colours, linewidths=0, rasterized=not few)
    if rows.density.max() > LOG_SPAN * rows.density.min():
        axes.set_yscale("log")
    elif rows.density.max() < 1.01 * rows.density.min():  # or the axis would show only noise
        axes.set_ylim(0, 1.5 * rows.density.max())
    axes.set_ylabel("density")
