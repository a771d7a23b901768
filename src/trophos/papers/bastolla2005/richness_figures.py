"""The figures on stationary richness, which the paper describes in words."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.papers.bastolla2005.settings import (
    DEFAULTS,
    LEVEL_ONE,
    PAPER,
    SCANNED,
    SERIES,
    area_runs,
    inheritance_runs,
    labelled,
    near,
    rate_runs,
    with_rate,
)
from trophos.papers.drawing import curve, means, titled
from trophos.papers.rows import Studies, runs
from trophos.report.figures.style import BLUE, GREY, Drawing, panels

RATE = r"immigration rate, $1 / T_\mathrm{mig}$"
RICHNESS = "stationary richness"


def _curves(
    axes: Axes, plain: pd.DataFrame, scan: pd.DataFrame | None, by: str, of: str, name: str
) -> None:
    """Draw richness at the defaults, where `of` is 1, and for each `of` under the paper's rules."""
    curve(axes, plain, by, "mean_richness", SERIES[DEFAULTS], label=f"{DEFAULTS}, {name} = 1")
    if scan is None:
        return
    for series, (value, part) in enumerate(scan.groupby(of)):
        curve(axes, part, by, "mean_richness", series, label=f"{PAPER}, {name} = {value:g}")


def _richness(studies: Studies) -> Drawing:
    figure, grid = panels(3, width=3.5, height=3.3)
    for axes, by, found in (
        (grid[0], "rate", rate_runs(studies)),
        (grid[2], "p_copy", inheritance_runs(studies)),
    ):
        for case, rows in found.items():
            curve(axes, rows, by, "mean_richness", SERIES[case], label=case)
    scan = with_rate(runs(studies, "paper_supply")) if "paper_supply" in studies else None
    _curves(grid[1], runs(studies, "supply"), scan, "supply", "rate", "rate")
    grid[0].set(xlabel=RATE, xscale="log", yscale="log")
    grid[1].set(xlabel="resources, $R / N_c$", xscale="log", ylim=(0, None))
    grid[2].set(xlabel=r"$p_\mathrm{copy}$", ylim=(0, None))
    for axes in grid:
        axes.set_ylabel(RICHNESS)
        axes.legend()
    titled(grid)
    return Drawing(
        "stationary_richness",
        "Mean richness in the second half of each run, with 95% intervals over runs, against "
        "immigration (a), resources (b) and the inheritance of links (c). A power law would be "
        "straight in a, and a logarithm in b. The paper's rules keep competition within levels, "
        "and redirect links only to other species.",
        figure,
    )


def _species_area(studies: Studies) -> Drawing:
    figure, (left, right) = panels(2, width=3.8, height=3.3)
    constant = runs(studies, "paper_area")
    rising = runs(studies, "paper_perimeter")
    _curves(left, area_runs(studies, rising=False), constant, "area", "base_rate", "$I_0$")
    _curves(right, area_runs(studies, rising=True), rising, "area", "area_rate", "k")
    left.set_ylim(0, None)
    right.set_yscale("log")
    for axes in (left, right):
        axes.set(xlabel="area, A", ylabel=RICHNESS, xscale="log")
        axes.legend()
    titled((left, right), "immigration $I_0$", "immigration k √A")
    return Drawing(
        "species_area",
        "Species-area curves, with 95% intervals over runs. The threshold of extinction is 1 / A. "
        "A logarithm would be straight in a, and a power law in b.",
        figure,
    )


def _level_one(studies: Studies) -> Drawing:
    rows = pd.concat([labelled(runs(studies, name)) for name in SCANNED])
    cases = list(rows.case.unique())
    figure, grid = panels(3, width=3.3, height=3)
    for axes, (copied, published) in zip(grid, LEVEL_ONE.items(), strict=True):
        found = means(rows[rows.p_copy == copied], "case", "level_one_richness").loc[cases]
        places = np.arange(len(cases))
        axes.axvspan(*near(published), color=GREY, alpha=0.2, lw=0)
        axes.axvline(published, color=GREY)
        axes.hlines(places, found.ci_low, found.ci_high, colors=BLUE, linewidth=0.9)
        axes.plot(found["mean"], places, "o", color=BLUE)
        axes.set_yticks(places, cases if axes is grid[0] else [""] * len(cases))
        axes.set(xlabel="species at level one, $S_1$", xlim=(0, None))
        axes.invert_yaxis()
    titled(grid, *(rf"$p_\mathrm{{copy}}$ = {copied:g}" for copied in LEVEL_ONE))
    return Drawing(
        "level_one",
        "Richness at level one in the three settings of Fig. 1, as each open choice is changed, "
        "with 95% intervals. Grey lines are the published values, and bands span 20% either way.",
        figure,
    )


def _bound(studies: Studies) -> Drawing:
    figure, (axes,) = panels(width=5.4)
    for case, rows in rate_runs(studies).items():
        for form, column, look in (
            ("raw", "within_bound_fraction", "--"),
            ("effective", "effective_bound_fraction", "-"),
        ):
            curve(axes, rows, "rate", column, SERIES[case], linestyle=look, label=f"{case}, {form}")
    axes.axhline(0.95, color=GREY, linestyle=":", zorder=0)
    axes.set(xlabel=RATE, xscale="log", ylabel="share of species within the bound")
    axes.legend()
    return Drawing(
        "coexistence_bound",
        "The share of species that meet Eq. 4, with raw and with effective rates. The dotted line "
        "is our criterion. Means with 95% intervals.",
        figure,
    )


FIGURES = (_richness, _species_area, _level_one, _bound)
