"""Each main metric's distribution, in a study without a sweep."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.base.types import Floats
from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    BLUE,
    GREY,
    NOTE_HEIGHT,
    Drawing,
    axis_label,
    in_pages,
    panel_note,
    panels,
    plain,
    whole_bins,
    whole_ticks,
)
from trophos.report.replicates import batches
from trophos.report.wording import column_of

MOST_SAMPLED = 1_000_000
BINS = 30


def distribution_figures(coverage: Coverage) -> Iterator[Drawing]:
    results = coverage.results
    replicates = coverage.replicates
    names = list(dict.fromkeys(coverage.varying.metric.map(column_of)))
    wanted = [*names, "status", *results.provenance["outcomes"]]
    runs = next(batches(results, "runs", wanted, MOST_SAMPLED)).to_pandas()
    wrecked = (runs[results.provenance["outcomes"]] == "diverged").any(axis=1)
    usable = (runs.status == "ok") | wrecked
    summary = dict(list(results.summary.groupby(results.summary.metric.map(column_of))))
    for suffix, shown in in_pages(names):
        partial = any(summary[name].n.min() < replicates for name in shown)
        figure, grid = panels(len(shown), height=2.6 + NOTE_HEIGHT * partial)
        for axes, name in zip(grid, shown, strict=True):
            rows = summary[name]
            if rows.share_of_all.notna().all():
                _counts(axes, rows, replicates)
            else:
                counted = usable & ~wrecked if rows.diverged.any() else usable
                _histogram(axes, runs[name][counted].astype(float).to_numpy())
            note = coverage.note(rows.head(1))
            if not np.isfinite(rows["mean"]).all():
                note += " Infinite values are not drawn."
            panel_note(axes, note.strip())
            axes.set(xlabel=axis_label(name + coverage.bound(name)), ylabel="replicates")
            whole_ticks(axes.yaxis)
        caption = f"Distributions over the {replicates:,} replicates"
        caption += ", less those that a panel says it leaves out." if partial else "."
        if len(runs) < replicates:
            caption += f" Histograms take only the first {len(runs):,}."
        yield Drawing("distributions" + suffix, caption, figure)


def _counts(axes: Axes, rows: pd.DataFrame, replicates: int) -> None:
    """Draw a bar for each category, and a grey one for the replicates that have none."""
    n = int(rows.n.iloc[0])
    counts = {
        row.metric.partition("=")[2] or "true": round(row.mean * n) for row in rows.itertuples()
    }
    if "=" not in rows.metric.iloc[0]:
        counts = {"false": n - counts["true"]} | counts
    colours = [BLUE] * len(counts)
    if n < replicates:
        counts["left out"] = replicates - n
        colours.append(GREY)
    labels = [plain(label) for label in counts]
    axes.bar(range(len(counts)), list(counts.values()), 0.6, color=colours, tick_label=labels)


def _histogram(axes: Axes, values: Floats) -> None:
    values = values[np.isfinite(values)]
    edges: Any = whole_bins(values)
    if edges is not None:
        whole_ticks(axes.xaxis)
    axes.hist(
        values, BINS if edges is None else edges, color=BLUE, edgecolor="white", linewidth=0.4
    )
