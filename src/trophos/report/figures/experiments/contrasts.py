"""Each point's effect: its difference from the baseline, with an interval."""

import math
import textwrap
from collections.abc import Iterator, Sequence

import pandas as pd

from trophos.report.coverage import Coverage
from trophos.report.figures.metrics.rows import Rows
from trophos.report.figures.style import (
    COLOURS,
    NARROW_NOTE,
    QUIET,
    Drawing,
    axis_label,
    footnote,
    legend_title,
    message_drawing,
    panel_note,
    plain,
    row_labels,
    series_of,
    share_legend,
)
from trophos.report.wording import column_of, count_span, point


def contrast_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    results = coverage.results
    baseline = results.provenance["baseline"]
    sampled = results.provenance["sampled"]
    rows = results.contrasts
    rows = rows[rows.metric.map(column_of).isin(results.provenance["main_metrics"]) & (rows.n > 0)]
    moves = (rows[["difference", "ci_low", "ci_high"]].fillna(0) != 0).any(axis=1)
    metrics = list(rows.metric[moves].unique())
    if not metrics:
        words = "No main metric differs from the baseline in any replicate."
        yield message_drawing("contrasts", words if len(rows) else "No replicate has both values.")
        return
    metrics = [metric for metric in results.summary.metric.unique() if metric in metrics]
    by_row, by_series = _arrangement(rows, list(baseline), swept, sampled)
    rows = rows.assign(row=row_labels(rows, by_row), mean=rows.difference)
    rows["partial"] = rows.n < coverage.replicates
    order = [label for label, _ in series_of(rows, by_series)]
    layout = Rows(list(rows.row.unique()), len(order), nameless=bool(sampled))
    hues = [label for label, _ in series_of(results.summary, by_series)]  # as in other figures
    hues = hues if len(hues) <= len(COLOURS) else order
    for suffix, shown in layout.pages(metrics):
        partial = bool(rows.partial[rows.metric.isin(shown)].any())
        title = "point" if sampled else legend_title(by_row)
        figure, grid = layout.panels(len(shown), title, partial)
        for axes, metric in zip(grid, shown, strict=True):
            part = rows[rows.metric == metric]
            axes.axvline(0, color=QUIET, linewidth=0.7)
            for label, values in series_of(part, by_series):
                layout.draw(axes, values, order.index(label), label, hues.index(label))
            axes.set_xlabel(axis_label(f"change in {coverage.label(metric)}"))
            panel_note(axes, _pairs_note(part, coverage.replicates), NARROW_NOTE)
        share_legend(figure, grid, legend_title(by_series))
        key = _key(coverage, rows, layout, shown, partial)
        footnote(figure, key)
        caption = f"Effects. {key}{_unmoved(rows, metrics)}"
        yield Drawing("contrasts" + suffix, caption, figure)


def _arrangement(
    rows: pd.DataFrame, treatments: list[str], swept: Sequence[str], sampled: list[str]
) -> tuple[list[str], list[str]]:
    """Choose the columns that make the rows, and those that make the series."""
    others = [name for name in swept if name not in treatments]
    choices = [(treatments, others), (others, treatments)]
    if sampled:
        choices = [(sampled, [name for name in swept if name not in sampled])]
    elif others and len(rows.drop_duplicates(treatments)) == 1:
        return others, []
    for by_row, by_series in choices:
        if math.prod(rows[name].nunique(dropna=False) for name in by_series) <= len(COLOURS):
            return by_row, by_series
    return [*treatments, *others], []


def _key(
    coverage: Coverage, rows: pd.DataFrame, layout: Rows, metrics: Sequence[str], partial: bool
) -> str:
    baseline = coverage.results.provenance["baseline"]
    treated = rows[list(baseline)].drop_duplicates().to_dict("records")
    subject = f"The value at {plain(point(treated[0]), 120)}" if len(treated) == 1 else "Each value"
    key = f"{subject} less that at {plain(point(baseline), 120)}, replicate by replicate."
    if coverage.replicates > 1:
        key += " Bars are 95% intervals of the mean."
    key += layout.key
    if partial:
        key += " A hollow point leaves out replicates that lack either value."
    if any(metric.endswith("persistence") for metric in metrics):
        key += " Persistence counts only the species present when its integration starts."
    return key


def _pairs_note(rows: pd.DataFrame, replicates: int) -> str:
    return f"n = {count_span(rows.n)} of {replicates:,} pairs" if rows.n.min() < replicates else ""


def _unmoved(rows: pd.DataFrame, drawn: Sequence[str]) -> str:
    moved = set(map(column_of, drawn))
    columns = [column for column in rows.metric.map(column_of).unique() if column not in moved]
    words = textwrap.shorten(", ".join(columns), 400, placeholder=" …")
    return f" Not drawn, since they never differ: {words}." if columns else ""
