"""Species ranked by what their loss does to the others."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet
import scipy
from matplotlib.axes import Axes

from trophos.report.coverage import Coverage
from trophos.report.figures.metrics.rows import MOST_NAMED, Rows
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    ORANGE,
    Drawing,
    footnote,
    heading,
    legend_title,
    message_drawing,
    row_labels,
    shortened,
)
from trophos.report.replicates import batches, by_setting
from trophos.report.wording import at, point, with_count
from trophos.results.tables import Results

BATCH = 2**18
MOST_SPECIES = 30
MOST_POINTS = 8  # that get a ranking each; more share one figure of their first species
SELDOM = 0.25  # of the replicates: a species that is there in fewer is ranked last
MEASURES = {
    "secondary_count": ("other species lost", BLUE),
    "mean_biomass_change": ("change in total biomass", ORANGE),
}


def knockout_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    results = coverage.results
    for table in results.tables:
        if not set(MEASURES).issubset(parquet.read_schema(results.path(table)).names):
            continue
        ranked = _ranked(results, table, swept)
        if not len(ranked):
            words = "No replicate had species to knock out and densities to start from."
            yield message_drawing(table, words)
            continue
        points = by_setting(ranked, swept)
        if len(points) > MOST_POINTS:
            yield _leaders(table, [rows for _, rows in points], swept, coverage.replicates)
            continue
        for place, (values, rows) in enumerate(points, 1):
            name = f"{table}_{place}" if swept else table
            yield _ranking(name, rows, point(values), coverage.replicates)


def _ranked(results: Results, table: str, swept: Sequence[str]) -> pd.DataFrame:
    """Give each species' means over replicates, with intervals, the most harmful loss first."""
    keys = [*swept, "name"]
    sums = []
    for batch in batches(results, table, [*keys, *MEASURES], BATCH):
        rows = batch.to_pandas().dropna(subset=list(MEASURES))
        squares = {f"{name}_squared": rows[name].astype(float) ** 2 for name in MEASURES}
        rows = rows[[*keys, *MEASURES]].assign(n=1, **squares)
        sums.append(rows.groupby(keys, sort=False, dropna=False).sum())
    if not sums:
        return pd.DataFrame()
    totals = pd.concat(sums).groupby(level=keys, sort=False, dropna=False).sum().reset_index()
    errors = scipy.special.stdtrit(totals.n - 1, 0.975) / np.sqrt(totals.n)
    for name in MEASURES:
        totals[name] = mean = totals[name] / totals.n
        variance = (totals[f"{name}_squared"] - totals.n * mean**2).clip(0) / (totals.n - 1)
        totals[f"{name}_error"] = errors * np.sqrt(variance)
    totals["point"] = totals.groupby(list(swept), sort=False, dropna=False).ngroup() if swept else 0
    totals["shift"] = totals.mean_biomass_change.abs()
    totals["usual"] = totals.n >= SELDOM * totals.groupby("point").n.transform("max")
    order = ["usual", "secondary_count", "shift"]
    return totals.sort_values(["point", *order], ascending=[True] + [False] * len(order))


def _ranking(name: str, rows: pd.DataFrame, where: str, replicates: int) -> Drawing:
    shown = rows.head(MOST_SPECIES)
    labels = [_label(row, replicates) for row in shown.itertuples()]
    figure, grid = Rows(labels).panels(len(MEASURES), "species removed", noted=False)
    _bars(grid, shown)
    heading(figure, where)
    key = _key(shown, replicates)
    if len(rows) > len(shown):
        key += f" Shown are the first {len(shown)} of {len(rows):,} species."
    footnote(figure, key)
    return Drawing(name, f"What follows each species' loss{at(where)}. {key}", figure)


def _leaders(
    name: str, points: Sequence[pd.DataFrame], swept: Sequence[str], replicates: int
) -> Drawing:
    """Show the species that ranks first at each point."""
    shown = pd.concat([rows.head(1) for rows in points[:MOST_NAMED]])
    places = row_labels(shown, swept)
    labels = [
        f"{shortened(place, 34)}: {_label(row, replicates)}"
        for place, row in zip(places, shown.itertuples(), strict=True)
    ]
    figure, grid = Rows(labels).panels(len(MEASURES), legend_title(swept), noted=False)
    _bars(grid, shown)
    key = f"Each row has the species that ranks first at that point. {_key(shown, replicates)}"
    if len(points) > len(shown):
        key += f" Shown are {len(shown)} of {len(points):,} points."
    footnote(figure, key)
    return Drawing(name, f"The most harmful loss. {key}", figure)


def _label(row: Any, replicates: int) -> str:
    return with_count(shortened(row.name, 40), row.n, replicates)


def _bars(grid: Sequence[Axes], rows: pd.DataFrame) -> None:
    y = np.arange(len(rows))
    for axes, (name, (words, colour)) in zip(grid, MEASURES.items(), strict=True):
        mean = rows[name]
        error = rows[f"{name}_error"]
        axes.barh(y, mean, 0.7, color=colour)
        axes.hlines(y, mean - error, mean + error, BLACK, linewidth=0.9)
        axes.axvline(0, color=BLACK, linewidth=0.7)
        axes.set_xlabel(words)
    grid[0].set_xlim(0, max(grid[0].get_xlim()[1], 1))


def _key(rows: pd.DataFrame, replicates: int) -> str:
    key = "Both are beside a run with none removed."
    key += " Biomass is a time average, and counts the loss of the species itself."
    if replicates > 1:
        key += " Bars are means over replicates, with 95% intervals."
    if (rows.n < replicates).any():
        key += " n counts the replicates in which it could be knocked out, with no blow-up."
        key += " A species with none is not listed."
    if not rows.usual.all():
        key += " Those that were seldom there come last."
    if replicates > 1 and rows.name.str.isdecimal().all():
        key += (
            " If the webs are drawn at random, an id is not the same species from one to the next."
        )
    return key
