"""Richness by trophic level, averaged over replicates."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from trophos.report.coverage import Coverage
from trophos.report.figures.style import (
    BLACK,
    MARKERS,
    NOTE_HEIGHT,
    Drawing,
    evenly_picked,
    legend_title,
    model_look,
    panel_note,
    panels,
    series_of,
    share_legend,
    whole_ticks,
)
from trophos.report.replicates import summed
from trophos.report.wording import point, with_count

MOST_LINEAR_LEVELS = 30  # loops can lift a few species to levels in the hundreds
OBSERVED = {"color": BLACK, "marker": "x"}


def level_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    """A level that a web lacks counts as 0."""
    values = "richness", "amplification"
    totals = summed(coverage.results, "levels", [*swept, "level"], values, sound_only=True)
    placed = totals.dropna(subset="level")
    value = next((name for name in values if placed[name].notna().any()), None)
    if value is None:
        return
    points = coverage.results.summary.query("metric == 'richness'").assign(point=0, undefined=0)
    points = points.assign(n=coverage.replicates - points.failed - points.diverged)
    rows = placed.dropna(subset=value).assign(point=0).merge(points, on=["point", *swept])
    groups = series_of(rows, swept)
    picked = evenly_picked(len(groups))
    omitted = _omitted(len(picked), len(groups), len(points))
    if omitted and len(picked) == 1:  # one line has no legend
        omitted += f" The line is for {point(groups[0][1][list(swept)].to_dict('records')[0])}."
    note = f"{coverage.note(points)} {omitted}".strip()
    figure, (axes,) = panels(height=3.3 + NOTE_HEIGHT * bool(note))
    _draw_lines(axes, coverage, [groups[place] for place in picked], swept, value)
    panel_note(axes, note)
    share_legend(figure, axes, legend_title([coverage.parameter_label(n) for n in swept]))
    yield Drawing("levels", _caption(coverage, totals, value, omitted), figure)


def _draw_lines(
    axes: Axes,
    coverage: Coverage,
    lines: Sequence[tuple[str, pd.DataFrame]],
    swept: Sequence[str],
    value: str,
) -> None:
    models = iter(map(model_look, range(len(lines))))
    by_model = list(swept) == [coverage.results.provenance["null_model"]]
    top = int(max(line.level.max() for _, line in lines))
    for series, (label, line) in enumerate(lines):
        n = int(line.n.iloc[0])
        means = (line.set_index("level")[value] / n).sort_index()
        if value == "richness":
            means = means.reindex(range(1, top + 1), fill_value=0)
        look: dict[str, Any] = {"marker": MARKERS[series]}
        if by_model:
            look = OBSERVED if line[swept[0]].iloc[0] == "observed" else next(models)
        axes.plot(means, label=with_count(label, n, coverage.replicates), **look)
    axes.set(xlabel="trophic level, rounded", ylabel=_quantity(coverage, value))
    axes.set_ylim(bottom=0 if value == "richness" else None)
    if top > MOST_LINEAR_LEVELS and value == "richness":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        whole_ticks(axes.xaxis)


def _quantity(coverage: Coverage, value: str) -> str:
    return f"mean {value}" if coverage.replicates > 1 else value


def _caption(coverage: Coverage, totals: pd.DataFrame, value: str, omitted: str) -> str:
    is_mean = coverage.replicates > 1
    caption = f"{_quantity(coverage, value)} by trophic level.".capitalize()
    if is_mean and value == "richness":
        caption += " A web counts as 0 at a level that it lacks."
    if is_mean:
        caption += " The spread between replicates is not shown."
    if omitted:
        caption += f" {omitted}"
    if unfed := int(totals.richness[totals.level.isna()].sum()):
        caption += (
            f" Left out are the species with no path from a basal one, which have no level: "
            f"{unfed:,} of {int(totals.richness.sum()):,} over all replicates."
        )
    return caption


def _omitted(shown: int, with_levels: int, points: int) -> str:
    if shown == points:
        return ""
    words = f"Shown are {shown} of {points:,} sweep points"
    if with_levels < points:
        words += f"; at {points - with_levels:,}, no web that counts has a level"
    return f"{words}."
