"""Cumulative distributions of the numbers of prey, of predators and of both."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from trophos.report.figures.style import (
    COLOURS,
    MARKERS,
    MOST_MARKED,
    Drawing,
    footnote,
    legend_title,
    panels,
    series_of,
    share_legend,
    whole_ticks,
)
from trophos.report.replicates import summed, tables_like
from trophos.results.tables import Results

LABELS = {"prey": "prey, k", "predators": "predators, k", "both": "prey and predators, k"}
# Curves can coincide, as a web's and its rewirings' do, so later ones let earlier ones show.
LINES: list[dict[str, Any]] = [
    {"linestyle": style, "markersize": size}
    for style, size in (("-", 4), ("--", 2), (":", 2), ("-.", 2))
]


def degree_figures(results: Results, swept: Sequence[str]) -> Iterator[Drawing]:
    for table, prefix in tables_like(results, "degrees").items():
        keys = [*swept, "direction", "degree"]
        own = results.summary[results.summary.metric == f"{prefix}max_generality"]
        has_wrecks = bool(own.diverged.any())  # degrees from before a blow-up are sound
        pooled = summed(results, table, keys, ["species_count"], sound_only=has_wrecks)
        if not (series := series_of(pooled, swept)):
            continue
        figure, grid = panels(len(LABELS), width=2.6)
        for axes, (direction, label) in zip(grid, LABELS.items(), strict=True):
            for place, (name, rows) in enumerate(series[: len(COLOURS)]):
                _curve(axes, rows[rows.direction == direction], place, name)
            axes.set(xlabel=label, yscale="log")
            whole_ticks(axes.xaxis)
        _share_y(grid)
        share_legend(figure, grid, legend_title(swept))
        key = (
            "An exponential tail is a straight line. A cannibal link is one prey and one predator."
        )
        if results.provenance["study"]["replicates"] > 1:
            key += " The species of all replicates are pooled."
        if len(series) > len(COLOURS):
            key += f" Shown are the first {len(COLOURS)} of {len(series):,} points."
        footnote(figure, key)
        yield Drawing(table, f"Cumulative degree distributions. {key}", figure)


def _curve(axes: Axes, rows: pd.DataFrame, series: int, label: str) -> None:
    counts = rows.set_index("degree").species_count
    shares = counts.sort_index(ascending=False).cumsum() / counts.sum()
    marker = MARKERS[series] if len(shares) <= MOST_MARKED else ""
    look = LINES[series % len(LINES)]
    axes.plot(shares, label=label, color=COLOURS[series], marker=marker, **look)


def _share_y(grid: Sequence[Axes]) -> None:
    first, *others = grid
    for axes in others:
        axes.sharey(first)
    first.autoscale(axis="y")
    first.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    first.yaxis.set_major_formatter("{x:g}")
    first.yaxis.set_minor_formatter(NullFormatter())
    first.set_ylabel("share of species with k or more")
