"""The distributions of productivity and of overlap: Figs 1 to 3."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from trophos.papers.bastolla2005.overlap_claims import FIELD
from trophos.papers.bastolla2005.richness_figures import RATE
from trophos.papers.bastolla2005.settings import (
    FIGURE_1,
    FIGURE_3,
    SERIES,
    closest_to_paper,
    inheritance_runs,
    rate_runs,
)
from trophos.papers.drawing import curve, means, titled
from trophos.papers.rows import Studies, web_name
from trophos.report.figures.style import (
    BLACK,
    COLOURS,
    MARKERS,
    Drawing,
    mean_with_interval,
    panels,
)

COPIES = {copied: rf"$p_\mathrm{{copy}}$ = {copied:g}" for copied in FIGURE_1}
VARIANCE = "variance of p / ⟨p⟩"


def _against_level_one(axes: Axes, studies: Studies, column: str) -> None:
    for case, rows in inheritance_runs(studies).items():
        x = means(rows, "p_copy", "level_one_richness")
        y = means(rows, "p_copy", column)
        mean_with_interval(axes, x["mean"], y, SERIES[case], linestyle="", label=case)
        axes.hlines(y["mean"], x.ci_low, x.ci_high, colors=COLOURS[SERIES[case]], linewidth=0.9)
    axes.set_xlabel("species at level one, $S_1$")
    axes.legend()


def _productivity(studies: Studies) -> Drawing:
    case, rows = closest_to_paper(studies, "productivity")
    figure, grid = panels(3, width=3.5, height=3.2)
    for series, (copied, label) in enumerate(COPIES.items()):
        counts = rows[rows.p_copy == copied].groupby("productivity").effective_sightings.sum()
        density = counts / counts.sum() / (counts.index[1] - counts.index[0])
        shown = density.where(density > 0).loc[0.5:1.5]
        grid[0].semilogy(shown, marker=MARKERS[series], markersize=3, label=label)
    grid[0].set(xlabel="productivity over its mean, p / ⟨p⟩", ylabel="probability density")
    grid[0].legend(loc="upper left")
    _against_level_one(grid[1], studies, "effective_variance")
    grid[1].set(ylabel=VARIANCE, ylim=(0, None))
    for setting, part in rate_runs(studies).items():
        curve(grid[2], part, "rate", "effective_variance", SERIES[setting], label=setting)
    grid[2].set(xlabel=RATE, ylabel=VARIANCE, xscale="log", ylim=(0, None))
    grid[2].legend(loc="lower left")
    titled(grid, case)
    return Drawing(
        "productivity",
        "Effective productivity at level one (after Fig. 1): its distribution in the paper's three "
        "settings (a), its variance against richness as p_copy runs from 0 to 0.8 (b), and against "
        "the rate of immigration (c). Bars are 95% intervals.",
        figure,
    )


def _histogram(axes: Axes, rows: pd.DataFrame, **look: Any) -> None:
    counts = rows[rows.overlap > 0].groupby("overlap").pairs.sum()
    density = counts / max(counts.sum(), 1) / counts.index[0]
    axes.stairs(density, [0, *counts.index], linewidth=1.4, **look)


def _overlap(studies: Studies) -> Drawing:
    case, rows = closest_to_paper(studies, "overlaps")
    field = studies["field_overlap"].overlaps
    figure, grid = panels(3, width=3.4, height=3.1)
    for copied, label in COPIES.items():
        _histogram(grid[0], rows[rows.p_copy == copied], label=label)
    _against_level_one(grid[1], studies, "stationary_zero_overlap")
    grid[1].set(ylabel="share of zero overlaps", ylim=(0, 1.02))
    for web in FIELD:
        _histogram(grid[2], field[field.generate.str.contains(web)], label=web_name(web))
    model = rows[rows.p_copy == FIGURE_3]
    _histogram(grid[2], model, linestyle="--", color=BLACK, label=f"model, {case}")
    for axes in grid[::2]:
        axes.set(xlabel="overlap, q", ylabel="probability density")
        axes.legend(loc="upper left")
    titled(grid, f"model, {case}", "model", "field")
    return Drawing(
        "overlap",
        "Predation overlap, with zeros left out of the distributions (after Figs 2 and 3): above "
        "level one in the model (a), the share of zeros as p_copy varies (b), and three field webs "
        "beside the model at p_copy = 0.72 (c). Model diets are small, so few values occur.",
        figure,
    )


FIGURES = (_productivity, _overlap)
