"""The figures that every study gets without asking."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from trophos.report.figures import kept
from trophos.report.figures.style import (
    BLUE,
    COLOURS,
    MARKERS,
    Drawing,
    axis_label,
    mean_with_interval,
    panels,
    plain,
    share_legend,
    whole_ticks,
)
from trophos.results.tables import Results

MOST_PANELS = 12
MOST_SAMPLED = 1_000_000


def study_figures(results: Results) -> Iterator[Drawing]:
    """Draw what suits the study: sweeps or distributions, levels, and any kept tables."""
    summary = results.summary
    swept = [name for name in results.swept if summary[name].nunique(dropna=False) > 1]
    main = summary[summary.metric.str.partition("=")[0].isin(results.provenance["main_metrics"])]
    main = main[main.metric.isin(main.metric[main.n > 0])]
    unused = main.metric.str.contains("=") & ~main.metric.isin(main.metric[main["mean"] > 0])
    main = main[~unused]
    if summary.failed.any() and not len(main):
        yield _nothing("Every replicate failed. The reasons are in runs.parquet.")
    elif len(main) and swept:
        yield from _sweeps(main, swept)
    elif len(main) and main.n.max() > 1:
        yield _distributions(results, main)
    yield from _levels(results, swept)
    yield from kept.figures(results)


def _nothing(message: str) -> Drawing:
    figure, (axes,) = panels()
    axes.text(0.5, 0.5, message, ha="center")
    axes.set_axis_off()
    return Drawing("metrics", message, figure)


def _sweeps(summary: pd.DataFrame, swept: Sequence[str]) -> Iterator[Drawing]:
    """Put the parameter with the most values along x, with a line for each setting of the rest."""
    counts = {name: summary[name].nunique(dropna=False) for name in swept}
    along = max(swept, key=lambda name: (counts[name], _is_numeric(summary[name])))
    others = [name for name in swept if name != along]
    if np.prod([counts[name] for name in others]) <= len(COLOURS):
        caption = f"Means against {along}, with 95% intervals. A point from one replicate has none."
        yield Drawing("metrics", caption, _against(summary, along, others))
        return
    for place, name in enumerate(swept):
        groups = summary.groupby(["metric", name], sort=False, dropna=False)["mean"]
        pooled = groups.agg(mean="mean", ci_low="min", ci_high="max").reset_index()
        caption = (
            f"Means against {name}, averaged over the other swept parameters. Bars span the sweep "
            "points' means; each point's own interval is in the summary."
        )
        yield Drawing(f"metrics_{place + 1}", caption, _against(pooled, name, []))


def _against(summary: pd.DataFrame, along: str, others: Sequence[str]) -> Any:
    metrics = list(summary.metric.unique())
    varying = [m for m in metrics if summary["mean"][summary.metric == m].nunique() > 1]
    metrics = metrics if len(metrics) <= MOST_PANELS else (varying or metrics)[:MOST_PANELS]
    numeric = _is_numeric(summary[along])
    labels = list(summary[along].map(_shown).unique())
    longest = max(len(part) for label in labels for part in plain(label, 60).split(" + "))
    extra = 0 if numeric else 0.04 * longest
    figure, grid = panels(len(metrics), width=3.1 + extra, height=2.6 + extra)
    for axes, metric in zip(grid, metrics, strict=True):
        groups = _series(summary[summary.metric == metric], others)
        for series, (label, rows) in enumerate(groups):
            if numeric:
                rows = rows.sort_values(along)
                mean_with_interval(axes, rows[along], rows, series, label=label)
            else:
                shift = 0.6 * (series - (len(groups) - 1) / 2) / len(groups)
                x = rows[along].map(_shown).map(labels.index) + shift
                mean_with_interval(
                    axes, x, rows, series, label=label, linestyle="", marker=MARKERS[series]
                )
        if numeric:
            _numeric_axis(axes, summary[along])
        else:
            shown = range(0, len(labels), 1 + len(labels) // 25)
            ticks = [plain(labels[place], 60).replace(" + ", "\n+ ") for place in shown]
            axes.set_xticks(shown, ticks, rotation=35, ha="right", rotation_mode="anchor")
            axes.set_xlim(-0.6, len(labels) - 0.4)
        axes.set(xlabel=axis_label(along), ylabel=_metric_label(metric))
        _value_axis(axes, summary[summary.metric == metric])
    share_legend(figure, grid[0], _legend_title(others))
    return figure


def _distributions(results: Results, summary: pd.DataFrame) -> Drawing:
    names = list(dict.fromkeys(summary.metric.str.partition("=")[0]))[:MOST_PANELS]
    batches = parquet.ParquetFile(results.path("runs")).iter_batches(
        MOST_SAMPLED, columns=[*names, "status"]
    )
    runs = next(batches).to_pandas()
    sample = f"the first {len(runs):,}" if len(runs) == MOST_SAMPLED else "all"
    runs = runs[runs.status == "ok"]
    figure, grid = panels(len(names))
    for axes, name in zip(grid, names, strict=True):
        values = runs[name].dropna().infer_objects()
        if _is_numeric(values):
            values = values[np.isfinite(values)]
        if (
            _is_numeric(values)
            and values.nunique() > 1
            and np.ptp(values) > 1e-12 * values.abs().max()
        ):
            bins: Any = 30
            if (values % 1 == 0).all():
                width = 1 + np.ptp(values) // 40
                bins = np.arange(values.min() - 0.5, values.max() + width, width)
                whole_ticks(axes.xaxis)
            axes.hist(values, bins=bins, color=BLUE, edgecolor="white", linewidth=0.4)
        else:
            counts = values.value_counts().groupby(plain).sum()
            axes.bar(range(len(counts)), counts, 0.5, color=BLUE, tick_label=list(counts.index))
            axes.set_xlim(-1, len(counts))
        axes.set(xlabel=axis_label(name), ylabel="replicates")
        whole_ticks(axes.yaxis)
    return Drawing("distributions", f"Distributions over {sample} replicates.", figure)


def _levels(results: Results, swept: Sequence[str]) -> Iterator[Drawing]:
    """Average `levels` over replicates, a batch at a time. A level that a web lacks counts as 0."""
    file = parquet.ParquetFile(results.path("levels"))
    values = [name for name in ("richness", "amplification") if name in file.schema_arrow.names]
    keys = [*swept, "level"]
    sums = [
        batch.to_pandas().groupby(keys, sort=False, dropna=False)[values].sum(min_count=1)
        for batch in file.iter_batches(2**19, columns=[*keys, *values])
    ]
    if not sums:
        return
    totals = pd.concat(sums).groupby(level=keys, sort=False, dropna=False).sum(min_count=1)
    totals = totals.reset_index().dropna(subset="level")
    value = next((name for name in values if totals[name].notna().any()), None)
    if value is None:
        return
    summary = results.summary.assign(point=0)
    webs = summary.groupby(["point", *swept], sort=False, dropna=False).n.max().reset_index()
    totals = totals.assign(point=0).merge(webs[webs.n > 0])
    groups = _series(totals, swept)
    if not groups:
        return
    picked = np.unique(np.linspace(0, len(groups) - 1, len(COLOURS)).round().astype(int))
    figure, (axes,) = panels()
    for series, place in enumerate(picked):
        label, rows = groups[place]
        rows = rows.sort_values("level")
        axes.plot(rows.level, rows[value] / rows.n, marker=MARKERS[series], label=label)
    axes.set(xlabel="trophic level", ylabel=f"mean {value}")
    axes.set_ylim(bottom=0 if value == "richness" else None)
    whole_ticks(axes.xaxis)
    share_legend(figure, axes, _legend_title(swept))
    part = f" Shown are {len(picked)} of {len(groups):,} sweep points." * (
        len(picked) < len(groups)
    )
    yield Drawing("levels", f"Mean {value} by trophic level.{part}", figure)


def _series(rows: pd.DataFrame, names: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    if not names:
        return [("all", rows)] if len(rows) else []
    groups = rows.groupby(list(names), sort=False, dropna=False)
    # The leading space keeps matplotlib from hiding a label that starts with an underscore.
    return [(" " + ", ".join(plain(_shown(v)) for v in key), group) for key, group in groups]


def _value_axis(axes: Axes, rows: pd.DataFrame) -> None:
    """Show shares from 0 to 1, and do not magnify a constant."""
    means = rows["mean"].dropna()
    if {"min", "max"} <= set(rows) and rows[["min", "max"]].dropna().isin([0, 1]).all(axis=None):
        axes.set_ylim(-0.04, 1.04)
    elif means.nunique() == 1 and means.iloc[0] > 0 and not (rows.ci_high > means.iloc[0]).any():
        axes.set_ylim(0, 1.1 * means.iloc[0])


def _numeric_axis(axes: Axes, values: pd.Series) -> None:
    points = np.unique(values)
    if len(points) > 2 and points[0] > 0 and points[-1] / points[0] >= 30:
        gaps = np.diff(points)
        if gaps.max() > 3 * gaps.min():
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))
            return
    if (points % 1 == 0).all():
        whole_ticks(axes.xaxis)


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and bool(values.notna().all())


def _shown(value: Any) -> str:
    if pd.isna(value):
        return "default"
    if isinstance(value, str) and value.startswith("["):  # a list, as JSON
        return value[1:-1].replace('"', "") or "none"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _metric_label(metric: str) -> str:
    _, found, category = metric.partition("=")
    return axis_label(f"share {category}" if found else metric)


def _legend_title(names: Sequence[str]) -> str:
    return textwrap.fill(", ".join(plain(name.replace("_", " ")) for name in names), 24)
