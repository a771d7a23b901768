"""The figures of Haerter, Mitarai and Sneppen 2017."""

import matplotlib
import numpy as np
import pandas as pd

from trophos.papers.drawing import curve, of_kind, titled, web_in_order
from trophos.papers.haerter2017.stability_claims import MIN_DECAY
from trophos.papers.rows import Studies, counts_of, runs, sustainable, web_name, with_levels
from trophos.report.figures.kinds.choice import Chosen
from trophos.report.figures.style import (
    BLACK,
    COLOURS,
    GREY,
    MARKERS,
    Drawing,
    panels,
    share_legend,
    whole_ticks,
)

SNAPSHOTS = (5, 15, 49)
FEWEST_WEBS = 10  # that must reach a size for its mean to be drawn
FOLLOWED = 15  # the addition whose density is traced


def _growing_web(studies: Studies) -> Drawing:
    history = studies["growing_web"].history
    figure, grid = panels(4, columns=4, width=2.7, height=3.2)
    for axes, size in zip(grid, SNAPSHOTS, strict=False):
        species = history[history.addition == size]
        eaters = species.dropna(subset="resource")
        links = pd.DataFrame(
            {"resource": eaters.resource, "consumer": eaters.species_id, "weight": 1.0}
        )
        web_in_order(axes, species, links, area=260 * species.density.max())
        axes.set_ylim(0.5, history.level.max() + 0.5)
    shades = matplotlib.colormaps["cividis"](np.linspace(0, 1, history.species_id.max() + 1))
    for number, line in history.groupby("species_id"):
        grid[3].semilogy(line.addition, line.density, ".", color=shades[number], markersize=3)
    grid[3].plot(
        history.groupby("addition").density.mean(), color=COLOURS[3], linewidth=2, label="mean"
    )
    followed = history[history.species_id == FOLLOWED - 1]
    grid[3].plot(followed.addition, followed.density, color=GREY, lw=1, label=f"species {FOLLOWED}")
    sizes = history.addition.unique()
    grid[3].plot(sizes, 1 / sizes, "--", color=BLACK, linewidth=1, label="1 / richness")
    grid[3].set(xlabel="species richness", ylabel="density", ylim=(history.density.min() / 3, None))
    grid[3].legend(loc="lower center", ncols=3, fontsize=6.5, columnspacing=0.8, handlelength=1.4)
    titled(grid, *(f"{size} species" for size in SNAPSHOTS))
    return Drawing(
        "growing_web",
        "One web grows at β = 1 and α_min = 0.02 (after Fig. 3a to c). Areas show densities, and "
        "colours run from the earliest species (dark) to the latest. Each addition shifts the "
        "densities of many residents (d).",
        figure,
    )


def _growth(studies: Studies) -> Drawing:
    rows = runs(studies, "growth").query("richness == max_species")
    rows = rows.assign(evenness=rows.diversity / rows.richness)
    webs = rows.groupby("point").richness.transform("size")
    rows = rows[webs >= min(FEWEST_WEBS, rows.replicate.max() + 1)]
    figure, grid = panels(3)
    labels = {
        "total_biomass": "total biomass",
        "lyapunov_value": "V at equilibrium",
        "evenness": "diversity per species, D / S",
    }
    for axes, (column, label) in zip(grid, labels.items(), strict=True):
        for series, (efficiency, part) in enumerate(rows.groupby("efficiency")):
            groups = part.groupby("richness")[column]
            axes.plot(groups.mean(), label=f"β = {efficiency:g}")
            axes.fill_between(
                groups.mean().index,
                groups.quantile(0.1),
                groups.quantile(0.9),
                color=COLOURS[series],
                alpha=0.2,
                linewidth=0,
            )
        axes.set(xlabel="species richness", ylabel=label, ylim=(0, None))
    grid[0].legend()
    titled(grid)
    return Drawing(
        "growth",
        "Biomass, the Lyapunov function and diversity as webs grow, at α_min = 0.02 (after Fig. 3d "
        "and e). Lines are means over the webs that reach each size; bands span the 10th to 90th "
        "percentiles. The zigzag is the alternation between resource and consumer limitation.",
        figure,
    )


def _levels(studies: Studies) -> Drawing:
    rows = with_levels(studies, "saturation").query("min_decay == 0.01")
    field = with_levels(studies, "estuaries").query("version == 'free'").set_index("web")
    figure, grid = panels(3)
    for axes, efficiency in zip(grid, (1.0, 0.2), strict=False):
        counts = counts_of(rows[rows.efficiency == efficiency]).loc[:, :9]
        axes.bar(counts.columns, counts.mean(), yerr=counts.std(), error_kw={"linewidth": 0.8})
    for series, (web, values) in enumerate(counts_of(field).iterrows()):
        grid[2].plot(
            values[values > 0], marker=MARKERS[series], linewidth=0.9, label=web_name(str(web))
        )
    for axes in grid:
        axes.set(
            xlabel="trophic level",
            ylabel="species",
            ylim=(0, None),
            xlim=(0.3, 9.7),
            xticks=range(1, 10),
        )
        whole_ticks(axes.yaxis)
    grid[2].legend(fontsize=7)
    titled(grid, "model, β = 1", "model, β = 0.2", "free-living field webs")
    return Drawing(
        "richness_by_level",
        "Richness by trophic level in saturated model webs at α_min = 0.01 (mean and standard "
        "deviation), and in seven estuaries (after Fig. 4).",
        figure,
    )


def _saturation(studies: Studies) -> Drawing:
    study = studies["saturation"]
    labels = {"x": "efficiency, β", "y": "richness at saturation"}
    drawing = of_kind(
        study,
        "Mean richness when no further species fits, with 95% intervals (after Fig. 5). Dotted "
        "lines mark 1 / α_min. At β = 1 exactly, many additions would bring a density to precisely "
        "zero, so webs saturate earlier than just below it.",
        Chosen(
            "saturation", "line", x="efficiency", y="richness", color="min_decay", labels=labels
        ),
    )
    for colour, decay in zip(COLOURS, sorted(study.summary.min_decay.unique()), strict=False):
        drawing.figure.axes[0].axhline(1 / decay, color=colour, linestyle=":", linewidth=0.9)
    return drawing


def _weak_web(studies: Studies) -> Drawing:
    study = studies["weak_web"]
    return of_kind(
        study,
        f"A web of {len(study.species)} species with {len(study.links):,} links (after Fig. 6). "
        "The strong links form a tree; the faint ones are a thousand times weaker or more.",
        Chosen("weak_web", "web", width=183),
    )


def _weak_links(studies: Studies) -> Drawing:
    rows = runs(studies, "weak_links").assign(sustainable=sustainable)
    figure, grid = panels(2, width=3.4, height=3.2)
    for axes, column in zip(grid, ("feasible", "sustainable"), strict=True):
        settings = rows.groupby(["efficiency", "between"])
        for series, ((efficiency, between), part) in enumerate(settings):
            label = f"β = {efficiency:g}, {between} levels"
            curve(axes, part, "strength", column, series, label=label)
        axes.axvline(MIN_DECAY, color=GREY, linestyle=":", zorder=0)
        axes.annotate(r"$\alpha_\mathrm{min}$", (0.019, 0.45), ha="right", color=BLACK)
        axes.set(
            xscale="log",
            xlabel="greatest strength of weak links",
            ylabel="share of webs",
            ylim=(-0.03, 1.03),
        )
    titled(grid, "feasible", "feasible and not unstable")
    share_legend(figure, grid[0])
    return Drawing(
        "weak_links",
        "Saturated webs with weak links added between adjacent levels or all species. Links that "
        "skip levels cost feasibility first and, below full efficiency, cost stability even when "
        "very weak. Shares with 95% intervals.",
        figure,
    )


def _morphing(studies: Studies) -> Drawing:
    rows = runs(studies, "morphing").assign(sustainable=sustainable)
    figure, grid = panels(2, width=3.4, height=3.2)
    labels = {
        "sustainable": "share that is not unstable",
        "least_decay": "least decay of a consumer",
    }
    for axes, (column, label) in zip(grid, labels.items(), strict=True):
        for series, (efficiency, part) in enumerate(rows.groupby("efficiency")):
            curve(axes, part, "strength", column, series, label=f"β = {efficiency:g}")
        axes.set(xscale="log", xlabel="greatest strength of added links", ylabel=label)
    grid[0].set_ylim(-0.03, 1.03)
    grid[1].axhline(0, color=GREY, linestyle=":", zorder=0)
    grid[1].legend()
    titled(grid)
    return Drawing(
        "morphing",
        "Links between all species of saturated webs, with decay rates shifted so that the "
        "equilibrium stays. Whether it stays stable rests on the efficiency (a). Strong links need "
        "decay rates below 0, and so consumers that live without food (b). Means with 95% "
        "intervals.",
        figure,
    )


FIGURES = (_growing_web, _growth, _levels, _saturation, _weak_web, _weak_links, _morphing)
