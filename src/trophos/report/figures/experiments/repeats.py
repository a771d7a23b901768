"""Before and after: a metric that `as` has measured more than once."""

from collections.abc import Iterator, Sequence

import pandas as pd

from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    NARROW_NOTE,
    NOTE_HEIGHT,
    Drawing,
    axis_label,
    evenly_picked,
    footnote,
    in_pages,
    legend_title,
    mean_with_interval,
    panel_note,
    panels,
    plain,
    series_of,
    share_legend,
    side_by_side,
)
from trophos.report.wording import column_of, metric_label
from trophos.results.columns import SIZES

INCOMPARABLE = ("persistence",)  # each is a share of the species at its own start
SPACING = 0.25  # of the gap between two measurements, that a point's series spread over


def repeat_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    measures = _measures(coverage)
    settings = [label for label, _ in series_of(coverage.results.summary, swept)]
    shown = [settings[place] for place in evenly_picked(len(settings))]
    for suffix, metrics in in_pages(list(measures)):
        partial = any((measures[metric].n < coverage.replicates).any() for metric in metrics)
        figure, grid = panels(len(metrics), 4, width=2.4, height=2.3 + NOTE_HEIGHT * partial)
        for axes, metric in zip(grid, metrics, strict=True):
            rows = measures[metric]
            moments = list(rows.moment.unique())
            for label, part in series_of(rows, swept):
                if label in shown:
                    series = shown.index(label)
                    x = part.moment.map(moments.index) + side_by_side(series, len(shown), SPACING)
                    mean_with_interval(axes, x, part, series, label=label)
            axes.set_xticks(range(len(moments)), [plain(moment, 14) for moment in moments])
            axes.set_xlim(-0.4, len(moments) - 0.6)
            is_share = bool(rows.share_of_all.notna().any())
            label = metric_label(metric, is_share=is_share) + coverage.bound(metric)
            axes.set_ylabel(axis_label(label))
            panel_note(axes, _note(rows, coverage.replicates), NARROW_NOTE)
        share_legend(figure, grid, legend_title(swept))
        key = ""
        if coverage.replicates > 1:
            key += "Bars are 95% intervals of each mean, not of the change."
        if partial:
            key += " Where n falls short, the means are over different replicates."
        if len(shown) < len(settings):
            key += f" Shown are {len(shown)} of {len(settings):,} points."
        footnote(figure, key)
        yield Drawing("before_after" + suffix, f"Each measure, as it changes. {key}", figure)


def _measures(coverage: Coverage) -> dict[str, pd.DataFrame]:
    """Gather each repeated metric's rows of the summary, in order, each with its `moment`."""
    about = coverage.results.provenance
    summary = coverage.results.summary
    columns = summary.metric.map(column_of)
    sizes = [column.name for column in SIZES]
    measures = {}
    for name, repeats in about["repeats"].items():
        if name in INCOMPARABLE or (name not in sizes and repeats[0] not in about["main_metrics"]):
            continue
        parts = []
        for column in repeats:
            unnamed = "final" if column == repeats[-1] else "unnamed"
            rows = summary[columns == column]
            moment = column.removesuffix(name).rstrip("_") or unnamed
            parts.append(rows.assign(moment=moment, metric=rows.metric.str.replace(column, name)))
        for metric, rows in pd.concat(parts).groupby("metric", sort=False):
            if rows["mean"].nunique() > 1:
                measures[str(metric)] = rows
    return measures


def _note(rows: pd.DataFrame, replicates: int) -> str:
    fewest = rows.groupby("moment", sort=False).n.min()
    short = [f"{n:,} ({moment})" for moment, n in fewest.items() if n < replicates]
    return f"Of {replicates:,} replicates, n is as low as {', '.join(short)}" if short else ""
