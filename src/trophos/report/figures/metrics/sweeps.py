"""Each main metric against the swept parameters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophos.report.coverage import Coverage
from trophos.report.figures.metrics.rows import Rows
from trophos.report.figures.style import (
    COLOURS,
    MARKERS,
    NARROW_NOTE,
    NOTE_HEIGHT,
    SHARE_LIMITS,
    WIDE_NOTE,
    Drawing,
    axis_label,
    footnote,
    in_pages,
    is_numeric,
    legend_title,
    mean_with_interval,
    numeric_axis,
    panel_note,
    panels,
    plain,
    series_of,
    share_legend,
    side_by_side,
    slanted_names,
)
from trophos.report.wording import setting, short_labels, varying_entry

MOST_UPRIGHT = 10  # named values along x; more get a row each
MOST_COUNTS = 8  # hollow points in a panel that each get their n


@dataclass(frozen=True)
class Layout:
    coverage: Coverage
    rows: pd.DataFrame  # of the summary, with the bars' ends as `ci_low` and `ci_high`
    along: str
    others: Sequence[str]  # each setting of these is a series
    bars: str  # what they show
    pooled: bool = False  # over the remaining parameters

    @cached_property
    def labels(self) -> list[str]:
        """The values of `along` in words, unless they are numbers."""
        values = self.rows[self.along]
        return [] if is_numeric(values) else list(values.map(setting).unique())


def sweep_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    """Put the parameter with the most values along x, with a line for each setting of the rest."""
    rows = coverage.varying
    model = coverage.results.provenance["null_model"]
    counts = {name: rows[name].nunique(dropna=False) for name in swept}
    along = max(swept, key=lambda name: (counts[name], is_numeric(rows[name])))
    others = [name for name in swept if name != along]
    if not model:
        label, numbers = varying_entry(along, rows[along])
        swept = [label if name == along else name for name in swept]
        rows = rows.assign(**{label: numbers})
        along = label
    fits = math.prod(counts[name] for name in others) <= len(COLOURS)
    if fits and model:
        layout = Layout(coverage, _spread(coverage), along, others, _spread_words(rows, model))
        yield from _pages("metrics", f"Means against {along}.", layout)
    elif fits and coverage.replicates == 1:
        layout = Layout(coverage, rows, along, others, "Each point is one replicate.")
        yield from _pages("metrics", f"Values against {along}.", layout)
    elif fits:
        bars = "Bars are 95% intervals of the mean, where n is above 1."
        layout = Layout(coverage, rows, along, others, bars)
        yield from _pages("metrics", f"Means against {along}.", layout)
    elif not model:  # an average over the observed web and its models would mean nothing
        bars = "Bars span the means of the sweep points that are averaged."
        for place, name in enumerate(swept, 1):
            caption = f"Means against {name}, averaged over the sweep points that have a value."
            layout = Layout(coverage, rows, name, [], bars, pooled=True)
            yield from _pages(f"metrics_{place}", caption, layout)


def _spread(coverage: Coverage) -> pd.DataFrame:
    """Give the rows with the spread of each model's webs for bars, and the observed web's range."""
    results = coverage.results
    keys = [*results.swept, "metric"]
    rows = coverage.varying.merge(results.comparison[[*keys, "model_low", "model_high"]], "left")
    observed = rows[results.provenance["null_model"]] == "observed"
    interval = rows.share_of_all.notna() & ~(observed & (rows["min"] == rows["max"]))
    return rows.assign(
        ci_low=rows.ci_low.where(interval, rows["min"].where(observed, rows.model_low)),
        ci_high=rows.ci_high.where(interval, rows["max"].where(observed, rows.model_high)),
    )


def _spread_words(rows: pd.DataFrame, model: str) -> str:
    words = "Bars span the central 95% of a model's webs."
    if (rows.sd[rows[model] == "observed"] > 0).any():
        words += " The observed web's span all its replicates."
    if rows.share_of_all.notna().any():
        words += " For a share they are its 95% interval."
    return words


def _pages(name: str, caption: str, layout: Layout) -> Iterator[Drawing]:
    coverage = layout.coverage
    listing = Rows(layout.labels, len(series_of(layout.rows, layout.others)))
    sideways = len(layout.labels) > MOST_UPRIGHT
    pages = listing.pages if sideways else in_pages
    for suffix, metrics in pages(list(layout.rows.metric.unique())):
        rows = layout.rows[layout.rows.metric.isin(metrics)]
        key = layout.bars + listing.key
        if (rows.n < coverage.replicates).any():
            key += (
                " A hollow point leaves out some replicates; where all are left out, there is none."
            )
        if any(coverage.parameter_label(swept) != swept for swept in coverage.results.swept):
            key += " The webs depart from the connectance asked for."
        figure = _figure(replace(layout, rows=rows), metrics, listing if sideways else None)
        footnote(figure, key)
        yield Drawing(name + suffix, f"{caption} {key}", figure)


def _figure(layout: Layout, metrics: Sequence[str], listing: Rows | None) -> Figure:
    coverage = layout.coverage
    named = layout.coverage.parameter_label
    noted = bool((layout.rows.n < coverage.replicates).any())
    if listing:
        figure, grid = listing.panels(len(metrics), axis_label(layout.along), noted)
    else:
        ticks = [plain(label, 60) for label in short_labels(layout.labels)]
        extra = 0.04 * max((len(part) for tick in ticks for part in tick.split(" + ")), default=0)
        height = 2.6 + extra + NOTE_HEIGHT * noted
        figure, grid = panels(len(metrics), width=3.1 + extra, height=height)
    for axes, metric in zip(grid, metrics, strict=True):
        rows = layout.rows[layout.rows.metric == metric]
        infinite = not np.isfinite(rows["mean"][rows.n > 0]).all()
        note = coverage.note(rows)
        if infinite:
            note += " An infinite value leaves no mean."
        panel_note(axes, note.strip(), NARROW_NOTE if listing else WIDE_NOTE)
        rows = _pooled(rows, layout.along) if layout.pooled else rows
        if listing:
            _draw_rows(axes, rows, layout, listing)
        else:
            _draw_series(axes, rows, layout)
        values = axes.xaxis if listing else axes.yaxis
        values.set_label_text(axis_label(coverage.label(metric)))
        if rows.share_of_all.notna().any():
            (axes.set_xlim if listing else axes.set_ylim)(SHARE_LIMITS)
    share_legend(figure, grid, legend_title([named(name) for name in layout.others]))
    return figure


def _draw_rows(axes: Axes, rows: pd.DataFrame, layout: Layout, listing: Rows) -> None:
    partial = rows["mean"].notna() & (rows.n < layout.coverage.replicates)
    rows = rows.assign(row=rows[layout.along].map(setting), partial=partial)
    for series, (label, part) in enumerate(series_of(rows, layout.others)):
        listing.draw(axes, part, series, label, hue=series)


def _pooled(rows: pd.DataFrame, along: str) -> pd.DataFrame:
    pooled = rows.groupby(along, sort=False, dropna=False).agg(
        mean=("mean", "mean"),
        ci_low=("mean", "min"),
        ci_high=("mean", "max"),
        n=("n", "min"),
        share_of_all=("share_of_all", "mean"),
    )
    return pooled.reset_index()


def _draw_series(axes: Axes, rows: pd.DataFrame, layout: Layout) -> None:
    labels = layout.labels
    groups = series_of(rows, layout.others)
    replicates = layout.coverage.replicates
    few = (rows["mean"].notna() & (rows.n < replicates)).sum() <= MOST_COUNTS and not layout.pooled
    for series, (label, part) in enumerate(groups):
        if labels:
            shift = side_by_side(series, len(groups), 0.6)
            x = part[layout.along].map(setting).map(labels.index) + shift
            look = {"linestyle": "", "marker": MARKERS[series]}
        else:
            part = part.sort_values(layout.along)
            x = part[layout.along]
            look = {}
        mean_with_interval(axes, x, part, series, label=label, **look)
        partial = part["mean"].notna() & (part.n < replicates)
        _hollow_points(axes, part[partial].assign(x=x[partial]), series, with_counts=few)
    if labels:
        names = [plain(label, 60).replace(" + ", "\n+ ") for label in short_labels(labels)]
        slanted_names(axes, names)
    else:
        numeric_axis(axes, layout.rows[layout.along])
    axes.set_xlabel(axis_label(layout.coverage.parameter_label(layout.along)))


def _hollow_points(axes: Axes, rows: pd.DataFrame, series: int, with_counts: bool) -> None:
    hollow: dict[str, Any] = {"color": COLOURS[series], "markerfacecolor": "white"}
    axes.plot(rows.x, rows["mean"], MARKERS[series], markersize=5, zorder=3, **hollow)
    if with_counts:
        for row in rows.itertuples():
            axes.annotate(
                f"n = {row.n:,}", (row.x, row.mean), (4, 4), textcoords="offset points", fontsize=7
            )
