"""Each main metric over two swept numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    COLOURS,
    MOST_DOTTED_CELLS,
    NO_VALUE,
    NOTE_HEIGHT,
    Drawing,
    axis_label,
    footnote,
    heading,
    in_pages,
    is_numeric,
    panel_note,
    panels,
)
from trophos.report.replicates import by_setting
from trophos.report.wording import at, point

MOST_TICKS = 7


def heatmap_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    """Draw a figure for each setting of the other parameters, if they have only a few."""
    rows = coverage.varying
    numbers = [name for name in swept if is_numeric(rows[name])]
    others = [name for name in swept if name not in numbers]
    settings = math.prod(rows[name].nunique(dropna=False) for name in others)
    if len(numbers) != 2 or settings > len(COLOURS):
        return
    for place, (values, part) in enumerate(by_setting(rows, others), 1):
        name = f"heatmap_{place}" if others else "heatmap"
        for suffix, metrics in in_pages(list(rows.metric.unique())):
            shown = part[part.metric.isin(metrics)]
            yield _drawing(name + suffix, coverage, shown, numbers, point(values))


def _drawing(
    name: str, coverage: Coverage, rows: pd.DataFrame, numbers: Sequence[str], where: str
) -> Drawing:
    x, y = numbers
    partial = bool((rows.n < coverage.replicates).any())
    figure, grid = panels(rows.metric.nunique(), width=3.5, height=2.8 + NOTE_HEIGHT * partial)
    for axes, (metric, part) in zip(grid, rows.groupby("metric", sort=False), strict=True):
        means, counts = (part.pivot(index=y, columns=x, values=v) for v in ("mean", "n"))
        is_share = bool(part.share_of_all.notna().any())
        low, high = _limits(coverage.varying["mean"][coverage.varying.metric == metric], is_share)
        axes.set_facecolor(NO_VALUE)
        image = axes.imshow(means, origin="lower", aspect="auto", vmin=low, vmax=high)
        figure.colorbar(image, label=axis_label(coverage.label(str(metric))))
        if counts.size <= MOST_DOTTED_CELLS:
            up, along = np.nonzero((counts > 0) & (counts < coverage.replicates))
            axes.plot(
                along, up, "o", markersize=2.5, color="white", markeredgecolor="black", mew=0.4
            )
        _ticks(axes.xaxis, means.columns)
        _ticks(axes.yaxis, means.index)
        _label(axes, coverage, x, y)
        panel_note(axes, coverage.note(part))
    heading(figure, where)
    key = "Each cell is one sweep point; the cells are evenly spaced, whatever their values."
    if partial:
        key += " A dot marks a cell that leaves out some replicates; a grey cell has no value."
    footnote(figure, key)
    what = "Means" if coverage.replicates > 1 else "Values"
    return Drawing(name, f"{what} over {x} and {y}{at(where)}. {key}", figure)


def _limits(means: pd.Series, is_share: bool) -> tuple[float | None, float | None]:
    """Give a metric one scale in all its figures."""
    if is_share:
        return 0, 1
    finite = means[np.isfinite(means)]
    return (finite.min(), finite.max()) if len(finite) else (None, None)


def _ticks(axis: Any, values: pd.Index) -> None:
    shown = range(0, len(values), math.ceil(len(values) / MOST_TICKS))
    axis.set_ticks(shown, [f"{values[place]:.3g}" for place in shown], fontsize=7)


def _label(axes: Axes, coverage: Coverage, x: str, y: str) -> None:
    axes.set_xlabel(axis_label(coverage.parameter_label(x)))
    axes.set_ylabel(axis_label(coverage.parameter_label(y)))
