"""A sample's sensitivities, and the means behind them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.report.coverage import Coverage
from trophos.report.figures.metrics.rows import Rows
from trophos.report.figures.style import (
    BLACK,
    COLOURS,
    MARKERS,
    MOST_PANELS,
    NARROW_NOTE,
    NOTE_HEIGHT,
    Drawing,
    axis_label,
    footnote,
    in_pages,
    legend_title,
    panel_note,
    panels,
    series_of,
    share_legend,
)

LOG_SKEW = 0.25  # values whose median lies this far down their span were sampled on a log scale


def sample_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    sampled = coverage.results.provenance["sampled"]
    others = [name for name in swept if name not in sampled]
    yield from _sensitivity(coverage, sampled, others)
    for place, parameter in enumerate(sampled[:MOST_PANELS], 1):
        yield from _clouds(f"metrics_{place}", coverage, parameter, others)


def _sensitivity(
    coverage: Coverage, sampled: Sequence[str], others: Sequence[str]
) -> Iterator[Drawing]:
    table = coverage.results.sensitivity
    rows = table[table.metric.isin(coverage.varying.metric)]
    groups = series_of(rows, others)
    shown = groups[: len(COLOURS)]
    size = int(table.n.max())
    by_metric = rows.groupby("metric", sort=False)
    metrics = [metric for metric, part in by_metric if part.correlation.notna().any()]
    names = [coverage.parameter_label(name).replace("_", " ") for name in sampled]
    layout = Rows(names, len(shown))
    for suffix, page in layout.pages(metrics):
        on_page = rows[rows.metric.isin(page)]
        partial = bool((on_page.n < size).any())
        figure, grid = layout.panels(len(page), "", partial)
        for axes, metric in zip(grid, page, strict=True):
            for series, (label, group) in enumerate(shown):
                _bars(axes, group[group.metric == metric], series, len(shown), label)
            axes.axvline(0, color=BLACK, linewidth=0.7)
            axes.set_xlim(-1.05, 1.05)
            axes.set_xlabel(axis_label(f"correlation with {coverage.label(metric)}"))
            fewest = int(rows.n[rows.metric == metric].min())
            if fewest < size:
                panel_note(axes, f"as few as {fewest:,} of {size:,} points", NARROW_NOTE)
        share_legend(figure, grid, legend_title(others))
        key = (
            f"Partial rank correlations over the means at {size:,} points, with 95% intervals. "
            "They show only effects that go one way, within the sampled ranges."
        )
        if on_page.correlation.isna().any():
            key += " × marks one that is undefined."
        if len(groups) > len(shown):
            key += f" Shown are the first {len(shown)} of {len(groups):,} settings."
        footnote(figure, key)
        yield Drawing("sensitivity" + suffix, f"Which parameters matter. {key}", figure)


def _bars(axes: Axes, rows: pd.DataFrame, series: int, count: int, label: str) -> None:
    """`rows` has one for each parameter, in order."""
    height = 0.75 / count
    y = np.arange(len(rows)) + height * (series - (count - 1) / 2)
    axes.barh(y, rows.correlation, height, color=COLOURS[series], label=label)
    axes.hlines(y, rows.ci_low, rows.ci_high, "#333333", linewidth=0.9)
    undefined = y[rows.correlation.isna().to_numpy()]
    axes.plot(0 * undefined, undefined, "x", color=COLOURS[series])


def _clouds(
    name: str, coverage: Coverage, parameter: str, others: Sequence[str]
) -> Iterator[Drawing]:
    varying = coverage.varying
    settings = len(series_of(varying, others))
    by_series = others if settings <= len(COLOURS) else []
    for suffix, metrics in in_pages(list(varying.metric.unique())):
        partial = bool((varying.n[varying.metric.isin(metrics)] < coverage.replicates).any())
        figure, grid = panels(len(metrics), height=2.6 + NOTE_HEIGHT * partial)
        for axes, metric in zip(grid, metrics, strict=True):
            rows = varying[varying.metric == metric]
            for series, (label, part) in enumerate(series_of(rows, by_series)):
                look: dict[str, Any] = {"color": COLOURS[series], "markersize": 2.5, "alpha": 0.7}
                axes.plot(part[parameter], part["mean"], MARKERS[series], label=label, **look)
            axes.set_xscale("log" if _looks_logarithmic(rows[parameter]) else "linear")
            axes.set_xlabel(axis_label(coverage.parameter_label(parameter)))
            axes.set_ylabel(axis_label(coverage.label(metric)))
            panel_note(axes, coverage.note(rows))
        share_legend(figure, grid, legend_title(by_series))
        key = "Each dot is the mean at one point of the sample; the other parameters vary too."
        footnote(figure, key)
        yield Drawing(name + suffix, f"Means against {parameter}. {key}", figure)


def _looks_logarithmic(values: pd.Series) -> bool:
    low, high = values.min(), values.max()
    return bool(low > 0 and values.median() - low < LOG_SKEW * (high - low))
