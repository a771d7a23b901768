"""The figures on the rules themselves: Figs 1 to 4."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from trophos.papers.drawing import curve, titled, web_in_order, web_of_point
from trophos.papers.rows import Studies, counts_of, with_levels
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    Drawing,
    panels,
    share_legend,
    whole_ticks,
)

LOOKS: dict[str, dict[str, Any]] = {
    "no pairing": {"color": GREY, "marker": ".", "markersize": 2},
    "consumer-limited": {"color": BLUE, "marker": "o"},
    "resource-limited": {"color": ORANGE, "marker": "s"},
}


def _small_webs(studies: Studies) -> Drawing:
    figure, grid = panels(5, columns=5, width=2.1, height=3.3)
    titles = []
    shown = [("excluded_counts", 0), ("excluded_counts", 1), ("generalist", 0), ("generalist", 1)]
    for axes, (name, point) in zip(grid, shown, strict=False):
        row, species, links = web_of_point(studies[name], point)
        web_in_order(axes, species, links, area=600)
        titles.append(f"d = {row.lack_of_niches}")
    web_in_order(grid[4], studies["eight_tree"].species, studies["eight_tree"].links, area=250)
    for axes in grid:
        axes.set(ylim=(0.6, 4.4), yticks=range(1, 5), ylabel="")
    grid[0].set_ylabel("trophic level")
    titled(grid, *titles[:3], f"+ generalist, {titles[3]}", "eight species")
    return Drawing(
        "small_webs",
        "Small webs on one nutrient, and their lack of niches, d. Two sets of level counts that "
        "the rules exclude (a, b; after Fig. 1b). A web with a species too many at level 4, and "
        "the generalist, in yellow, that mends it (c, d; after Fig. 4). The tree that is assembled "
        "in Fig. 3, with areas for densities and colours from the first species, dark, to the last "
        "(e).",
        figure,
    )


def _staircase(axes: Axes, rows: pd.DataFrame) -> None:
    allowed = rows.lack_of_niches == 0
    kinds = {
        "no pairing": ~allowed,
        "consumer-limited": allowed & (rows.level_balance == 0),
        "resource-limited": allowed & (rows.level_balance == 1),
    }
    for name, chosen in kinds.items():
        part = rows[chosen]
        points = pd.DataFrame({"x": part[1] + part[3], "y": part[2]}).drop_duplicates()
        axes.plot(points.x, points.y, linestyle="", label=name, **LOOKS[name])


def _level_counts(studies: Studies) -> Drawing:
    rows = with_levels(studies, "level_counts")
    length = (counts_of(rows) > 0).sum(axis=1)
    allowed = rows.lack_of_niches == 0
    figure, grid = panels(3, height=3.1)
    for axes, levels, label in zip(grid, (2, 3), ("$n_1$", "$n_1 + n_3$"), strict=False):
        _staircase(axes, rows[length == levels])
        axes.set(
            xlabel=f"species at odd levels, {label}",
            ylabel="species at level 2, $n_2$",
            xlim=(0, 12),
        )
    four = rows[allowed & (length == 4)].melt(
        value_vars=[1, 2, 3, 4], var_name="level", value_name="count"
    )
    curve(grid[2], four, "level", "count", 6)
    grid[2].set(xlabel="trophic level", ylabel="mean richness of allowed webs", ylim=(0, None))
    whole_ticks(grid[2].xaxis)
    titled(grid, "two levels", "three levels", "four levels")
    share_legend(figure, grid[0])
    return Drawing(
        "allowed_level_counts",
        "Which level counts can coexist on one nutrient (after Fig. 2). Counts of 1 to 10 were "
        "drawn for each level, with every possible link. Webs with a pairing lie on a staircase "
        "(a, b), and with four levels they are richest in the middle (c).",
        figure,
    )


def _additions(studies: Studies) -> Drawing:
    study = studies["eight_additions"]
    figure, grid = panels(16, columns=8, width=1.3, height=2.2)
    for stage, (top, bottom) in enumerate(zip(grid[:8], grid[8:], strict=True), 1):
        during = f"addition == {stage} and time > 0"
        for species, line in study.trajectory.query(during).groupby("species_id"):
            colour = COLOURS[species]
            top.loglog(line.time, line.density, color=colour, linewidth=0.9, label=species + 1)
        values = study.lyapunov.query(during)
        bottom.semilogx(values.time, values.lyapunov - values.lyapunov.iloc[-1], color=BLACK)
        bottom.set_ylim(-0.2, 8)
        top.set(ylim=(2e-6, 2), title=f"+ species {stage}", xticks=[1, 1e2, 1e4], xticklabels=[])
        bottom.set(xlabel="time", xticks=[1, 1e2, 1e4])
        for axes in (top, bottom):
            axes.minorticks_off()
            axes.tick_params(labelleft=stage == 1, labelsize=7)
    grid[0].set_ylabel("density")
    grid[8].set_ylabel("V less its final value")
    share_legend(figure, grid[7], "species")
    return Drawing(
        "eight_additions",
        "Eight species enter one by one at a density of 0.0001 (after Fig. 3c). Time restarts "
        "with each. Densities swing widely (top), while the Lyapunov function only falls (bottom).",
        figure,
    )


FIGURES = (_small_webs, _level_counts, _additions)
