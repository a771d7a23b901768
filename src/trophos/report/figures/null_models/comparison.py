"""An observed web beside its null models: every metric, each on a scale of its own."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trophos.base.errors import counted
from trophos.report.comparisons import EFFORT, MOST_WEBS, Compared, compared_webs, model_notes
from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    BLACK,
    QUIET,
    STRIPE,
    Drawing,
    model_look,
    plain,
)
from trophos.report.wording import at, number
from trophos.results.comparison import TIE

SIGNIFICANT = 0.05
OBSERVED_VALUES = ("observed", "observed_min", "observed_max")
MODEL_VALUES = ("min", "model_low", "model_mean", "model_high", "max")
# The figure is laid out by hand, in inches from its left and top.
WIDTH = 8.2
LINE = 0.135
GAP = 0.09
TOP = 0.55
OBSERVED_AT = 2.55
STRIP = (3.4, 6.0)
P_AT = 6.75
TEXT: dict[str, Any] = {"fontsize": 8, "va": "center"}
SMALL: dict[str, Any] = TEXT | {"fontsize": 7}


def comparison_figures(coverage: Coverage) -> Iterator[Drawing]:
    webs = compared_webs(coverage)
    for place, web in enumerate(webs[:MOST_WEBS], 1):
        name = f"comparison_{place}" if web.where else "comparison"
        yield Drawing(name, _caption(web, coverage.replicates), _figure(web, coverage))


def metric_name(metric: str, coverage: Coverage) -> str:
    return plain(metric.replace("_", " ").replace("=", ": "), 30) + coverage.bound(metric)


def least_p(replicates: int) -> str:
    least = min(1, 2 / (replicates + 1))
    words = (
        "However large the departure, p is at least 2 / (n + 1): "
        f"{least:.2g} for {counted(replicates, 'web')}."
    )
    if least >= SIGNIFICANT:
        words += f" So none can be marked here; that takes {round(2 / SIGNIFICANT)} replicates."
    return words


def too_few(replicates: int) -> list[str]:
    """Give what a figure itself must say if no p can be marked."""
    return [least_p(replicates)] if 2 / (replicates + 1) >= SIGNIFICANT else []


def _caption(web: Compared, replicates: int) -> str:
    caption = (
        f"The observed web beside each model{at(web.where)}. Each measure has "
        "its own linear scale, between the grey numbers. A thick bar spans the central 95% of a "
        "model's webs and a thin line all of them; the symbol marks their mean. p tests whether "
        f"the observed web could be one of them. It is two-sided, bold below {SIGNIFICANT}, and "
        "not corrected for the number of measures, which are not independent. "
        f"{least_p(replicates)}"
    )
    if web.rows.left_out.any():
        caption += (
            " Where n is given, the bar and p hold only for the webs that have a value, which may "
            "be a biased sample: chains, for one, go uncounted in the most tangled webs."
        )
    if web.varying:
        caption += (
            f" The observed value is a mean over replicates for {', '.join(web.varying)}; a grey "
            "band spans them, and p is from all of them."
        )
    return caption


def _figure(web: Compared, coverage: Coverage) -> Figure:
    models = list(web.rows.model.unique())
    measures = [rows for _, rows in web.rows.groupby("metric", sort=False)]
    heights = [GAP + LINE * (1 if _remark(rows) else len(models)) for rows in measures]
    notes = [*model_notes(web, coverage), *web.cautions, *too_few(coverage.replicates)]
    footer = [line for note in notes for line in textwrap.wrap(note.replace("`", ""), 150)]
    top = TOP + LINE * (len(models) // 4) + 1.5 * LINE * bool(web.where)
    height = top + sum(heights) + LINE * (len(footer) + 1.5)
    figure = Figure(figsize=(WIDTH, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    _head(axes, web, models, top)
    y = top
    for place, (rows, room) in enumerate(zip(measures, heights, strict=True)):
        if place % 2 == 0:
            axes.fill_between([0.05, WIDTH - 0.05], y, y + room, color=STRIPE, linewidth=0)
        _measure(axes, rows, y + room / 2, room, coverage)
        y += room
    for place, line in enumerate(footer, 1):
        axes.text(0.1, y + LINE * place, plain(line, 200), color=QUIET, **SMALL)
    return figure


def _head(axes: Axes, web: Compared, models: Sequence[str], top: float) -> None:
    handles = [Line2D([], [], color=BLACK, marker="|", markersize=10, linewidth=0)]
    handles += [
        Line2D([], [], linewidth=2.4, **model_look(series)) for series in range(len(models))
    ]
    labels = ["observed", *(plain(model.replace("_", " ")) for model in models)]
    corner = {"bbox_to_anchor": (0.05, top - 1.6 * LINE), "bbox_transform": axes.transData}
    axes.legend(handles, labels, loc="lower left", ncols=4, borderaxespad=0, **corner)
    axes.text(0.1, LINE, plain(web.where, 110), fontsize=10, va="center")
    for x, words, side in (
        (0.1, "measure", "left"),
        (OBSERVED_AT, "observed", "right"),
        (sum(STRIP) / 2, "each model's webs: mean, central 95%, range", "center"),
        (P_AT, "p", "left"),
    ):
        axes.text(x, top - 0.8 * LINE, words, ha=side, fontweight="bold", **TEXT)


def _remark(rows: pd.DataFrame) -> str:
    """Give the words that stand for a metric in which there is nothing to draw."""
    if rows.metric.iloc[0] == EFFORT:
        return "the effort of finding a model's web; not a measure"
    ends = rows[["min", "max"]].to_numpy(float)
    alike = np.isclose(ends, rows.observed.iloc[0], rtol=TIE, atol=0).all()
    return "the same in every web" if alike and not rows.left_out.any() else ""


def _measure(axes: Axes, rows: pd.DataFrame, y: float, room: float, coverage: Coverage) -> None:
    """Draw one metric's row, centred on `y`."""
    observed = rows.observed.iloc[0]
    replicates = coverage.replicates
    axes.text(0.1, y, metric_name(rows.metric.iloc[0], coverage), **TEXT)
    axes.text(OBSERVED_AT, y, "–" if pd.isna(observed) else number(observed), ha="right", **TEXT)
    if remark := _remark(rows):
        axes.text(sum(STRIP) / 2, y, remark, ha="center", color=QUIET, **TEXT)
        return
    places = _on_strip(axes, rows, y)
    axes.plot([places.observed.iloc[0]] * 2, [y - 0.42 * room, y + 0.42 * room], BLACK, zorder=4)
    spanned = places.observed_min.iloc[0], places.observed_max.iloc[0]
    axes.fill_between(spanned, y - 0.42 * room, y + 0.42 * room, color="#d5d9dc", linewidth=0)
    for series, (row, own) in enumerate(zip(rows.itertuples(), places.itertuples(), strict=True)):
        line = y + LINE * (series - (len(rows) - 1) / 2)
        look = model_look(series)
        axes.plot([own.min, own.max], [line, line], look["color"], linewidth=0.6)
        axes.plot([own.model_low, own.model_high], [line, line], look["color"], linewidth=2.4)
        axes.plot([own.model_mean, P_AT - 0.08], [line, line], linestyle="", markersize=4.5, **look)
        words = "–" if pd.isna(row.p_value) else f"{row.p_value:.2g}"
        if row.n < replicates:
            words += f"  (n = {row.n:,} of {replicates:,})"
        weight = "bold" if row.p_value < SIGNIFICANT else "normal"
        axes.text(P_AT, line, words, fontweight=weight, **SMALL)


def _on_strip(axes: Axes, rows: pd.DataFrame, y: float) -> pd.DataFrame:
    """Label the ends of a metric's scale, and give its values' places on it."""
    values = rows[[*OBSERVED_VALUES, *MODEL_VALUES]].astype(float)
    values = values.where(np.isfinite(values))
    low, high = values.min(axis=None), values.max(axis=None)
    if not high - low > TIE * abs(high):
        words = "no value in any web" if pd.isna(low) else f"{low:.3g} wherever there is a value"
        if pd.notna(low) and not rows.n.any():
            words = "no value in a model's web"
        axes.text(sum(STRIP) / 2 + 0.1, y, words, color=QUIET, **SMALL)
        return values * 0 + sum(STRIP) / 2
    axes.text(STRIP[0] - 0.1, y, f"{low:.3g}", ha="right", color=QUIET, **SMALL)
    axes.text(STRIP[1] + 0.1, y, f"{high:.3g}", color=QUIET, **SMALL)
    return STRIP[0] + (values - low) / (high - low) * (STRIP[1] - STRIP[0])
