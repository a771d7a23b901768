"""The share of random matrices that are stable, against their complexity."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    COLOURS,
    SHARE_LIMITS,
    Drawing,
    footnote,
    in_pages,
    is_numeric,
    legend_title,
    mean_with_interval,
    panels,
    series_of,
    share_legend,
)

STABLE = "stability=stable"
MOST_SERIES = 4 * len(COLOURS)
WIDE_RANGE = 15  # of complexities, past which their axis is logarithmic
CLEAR_RANGE = 1.05  # of complexities, for a parameter to count as changing them


def complexity_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    """Draw only where `stability` judged the very matrix that `random_matrix` drew."""
    made_by = coverage.results.provenance.get("made_by", [])
    name, _, alias = "".join(made_by).partition(" as ")
    if name != "random_matrix" or not swept:
        return
    points = _points(coverage, swept, f"{alias}_" if alias else "")
    if not len(points) or (groups := _series(points, coverage, swept)) is None:
        return
    title, series = groups
    for suffix, labels in in_pages(list(series)[:MOST_SERIES], len(COLOURS)):
        figure, (axes,) = panels(width=6, height=3.7)
        for place, label in enumerate(labels):
            _draw(axes, series[label].sort_values("complexity"), place, label)
        _axes(axes, points)
        share_legend(figure, axes, title)
        key = "Each point is at the mean complexity of its replicates; bars are 95% intervals."
        if points.threshold.notna().any():
            key += " Dashed: the theory's threshold for large matrices (Allesina and Tang 2012);"
            key += " if that varies along a curve, where the curve passes it."
        else:
            key += " No threshold is drawn, since the theory does not hold on a given web."
        if len(series) > MOST_SERIES:
            key += f" Shown are the first {MOST_SERIES} of {len(series):,} curves."
        footnote(figure, key)
        yield Drawing(f"complexity{suffix}", f"Stability against complexity. {key}", figure)


def _points(coverage: Coverage, swept: Sequence[str], prefix: str) -> pd.DataFrame:
    """Give each sweep point's share of stable replicates, with its complexity and threshold."""
    by_metric = dict(list(coverage.results.summary.groupby("metric")))
    needed = {"complexity": f"{prefix}complexity", "threshold": f"{prefix}critical_complexity"}
    if not {STABLE, *needed.values()} <= by_metric.keys():
        return pd.DataFrame()
    stable = by_metric[STABLE]
    points = stable[list(swept)].assign(
        mean=stable.share_of_all, ci_low=stable.share_of_all_low, ci_high=stable.share_of_all_high
    )
    means = {name: by_metric[metric]["mean"].to_numpy() for name, metric in needed.items()}
    return points.assign(**means).dropna(subset=["complexity", "mean"])


def _series(
    points: pd.DataFrame, coverage: Coverage, swept: Sequence[str]
) -> tuple[str, dict[str, pd.DataFrame]] | None:
    """Run the curves along the number with the most values that changes the complexity."""
    numbers = [name for name in swept if is_numeric(points[name])]
    for along in sorted(numbers, key=lambda name: -points[name].nunique()):
        moving = coverage.results.provenance["sampled"] or [along]
        others = [name for name in swept if name not in moving]
        series = dict(series_of(points, others))
        curves = (curve.complexity for curve in series.values())
        if any(curve.max() > CLEAR_RANGE * curve.min() for curve in curves):
            return legend_title(others), series
    return None


def _draw(axes: Axes, points: pd.DataFrame, series: int, label: str) -> None:
    mean_with_interval(axes, points.complexity, points, series, label=label, markersize=3)
    for threshold in _thresholds(points.dropna(subset="threshold")):
        axes.axvline(threshold, linestyle="--", color=COLOURS[series], linewidth=0.9, zorder=1)


def _thresholds(points: pd.DataFrame) -> list[float]:
    """Give a curve's one threshold, or else the complexities at which it passes its points' own."""
    if points.threshold.max() <= CLEAR_RANGE * points.threshold.min():
        return [float(points.threshold.median())]
    x = points.complexity.to_numpy()
    excess = (points.complexity - points.threshold).to_numpy()
    passing = np.flatnonzero(np.diff(excess > 0))
    return list(x[passing] - excess[passing] * np.diff(x)[passing] / np.diff(excess)[passing])


def _axes(axes: Axes, points: pd.DataFrame) -> None:
    shown = points[["complexity", "threshold"]].to_numpy(float)
    if 0 < WIDE_RANGE * np.nanmin(shown) < np.nanmax(shown):
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="complexity, σ√(SC) / d", ylabel="share stable", ylim=SHARE_LIMITS)
