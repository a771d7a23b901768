"""The figures of Haerter, Mitarai and Sneppen 2016."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from trophos.papers.claim import Studies, level_counts, runs, with_levels
from trophos.papers.drawing import curve, titled, web_name
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    ORANGE,
    Drawing,
    panels,
    share_legend,
    whole_ticks,
)
from trophos.report.figures.webs import draw_matrix

MODELS = {"observed": "field", "niche": "niche model", "cascade": "cascade model"}


def figures(studies: Studies) -> Iterator[Drawing]:
    for draw in (_level_counts, _additions, _matrices, _link_sets, _parasites, _chains, _removals):
        yield draw(studies)


def _level_counts(studies: Studies) -> Drawing:
    rows = with_levels(studies, "level_counts")
    length, allowed = (level_counts(rows) > 0).sum(axis=1), rows.lack_of_niches == 0
    figure, grid = panels(3, height=3.1)
    for axes, levels, label in zip(grid, (2, 3), ("$n_1$", "$n_1 + n_3$"), strict=False):
        for chosen, name, look in (
            (~allowed, "no pairing", {"color": GREY, "marker": ".", "markersize": 2}),
            (
                allowed & (rows.level_balance == 0),
                "consumer-limited",
                {"color": BLUE, "marker": "o"},
            ),
            (
                allowed & (rows.level_balance == 1),
                "resource-limited",
                {"color": ORANGE, "marker": "s"},
            ),
        ):
            part = rows[chosen & (length == levels)]
            points = pd.DataFrame({"x": part[1] + part[3], "y": part[2]}).drop_duplicates()
            axes.plot(points.x, points.y, linestyle="", label=name, **look)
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
        "Which level counts can coexist on one nutrient (after Fig. 2). Counts of 1 to 10 "
        "were drawn "
        "for each level, with every possible link. Webs with a pairing lie on a staircase (a, b), "
        "and with four levels they are richest in the middle (c).",
        figure,
    )


def _additions(studies: Studies) -> Drawing:
    study = studies["eight_additions"]
    figure, grid = panels(16, columns=8, width=1.3, height=2.2)
    for stage, (top, bottom) in enumerate(zip(grid[:8], grid[8:], strict=True), 1):
        for species, line in study.trajectory.query(f"addition == {stage} and time > 0").groupby(
            "species_id"
        ):
            top.loglog(
                line.time, line.density, color=COLOURS[species], linewidth=0.9, label=species + 1
            )
        values = study.lyapunov.query(f"addition == {stage} and time > 0")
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
        "with each. "
        "Densities swing widely (top), while the Lyapunov function only falls (bottom).",
        figure,
    )


def _matrices(studies: Studies) -> Drawing:
    study = studies["bahia_falsa"]
    lacks = study.runs.set_index("model").lack_of_niches
    figure, grid = panels(3, width=3.3, height=3.6)
    for axes, model in zip(grid, MODELS, strict=True):
        draw_matrix(
            axes, *(study[table][study[table].model == model] for table in ("species", "links"))
        )
        axes.set_xlabel("species, by trophic level")
    grid[0].set_ylabel("species, by trophic level")
    titled(grid, *(f"{name}, d = {lacks[model]}" for model, name in MODELS.items()))
    return Drawing(
        "interaction_matrices",
        "The free-living web of Bahia Falsa beside model webs with as many species and "
        "links (after "
        "Fig. 5a to c). Blue is a row's gain from prey, orange its loss to consumers. Only "
        "the field "
        "web has the empty blocks of sharp levels.",
        figure,
    )


def _link_sets(studies: Studies) -> Drawing:
    plain = runs(studies, "estuaries").pivot(
        index="web", columns="version", values="lack_of_niches"
    )
    table = plain.join(
        runs(studies, "concomitant").groupby(["web", "symmetric"]).lack_of_niches.mean().unstack()
    )
    figure, (axes,) = panels(width=5.2, height=3.6)
    for series, (web, values) in enumerate(table.iterrows()):
        shift = 0.025 * (series - 3)
        axes.plot(
            np.arange(4) + shift,
            values,
            marker=MARKERS[series],
            linewidth=0.9,
            label=web_name(str(web)),
        )
    axes.plot(range(4), table.mean(), color=GREY, linestyle="--", linewidth=2.2, label="mean")
    axes.set_xticks(
        range(4),
        ["free-living", "+ parasites", "+ one-way\nconcomitant", "a fifth of\nthose two-way"],
    )
    axes.set_ylabel("lack of niches, d")
    share_legend(figure, axes)
    return Drawing(
        "lack_of_niches",
        "The lack of niches in seven estuaries as link sets are added (after Fig. 5f). The last "
        "column is a mean over random choices of the two-way links.",
        figure,
    )


def _parasites(studies: Studies) -> Drawing:
    rows, omnivory = runs(studies, "parasites"), runs(studies, "omnivory")
    figure, (left, right) = panels(2, width=4, height=3.4)
    cases = {
        "any host": ("any", False),
        "hosts at one level": ("same_level", False),
        "hosts at levels 3 and 4": ("upper", False),
        "the same, 5% on parasites": ("upper", True),
    }
    for series, (label, (hosts, hyper)) in enumerate(cases.items()):
        part = rows[(rows.hosts == hosts) & ((rows.hyperparasitism > 0) == hyper)]
        curve(left, part, "links_per_parasite", "lack_of_niches", series, label=label)
    for series, (confined, part) in enumerate(omnivory.groupby(omnivory.at_level.notna()), 4):
        curve(
            right,
            part,
            "count",
            "lack_of_niches",
            series,
            label="at level 3" if confined else "at any level",
        )
    left.set(xlabel="links per parasite", ylabel="lack of niches, d", xticks=[1, 5, 10, 15, 20])
    right.set(xlabel="omnivorous links added", ylim=left.get_ylim())
    left.legend()
    right.legend()
    titled((left, right), "47 parasites", "omnivory")
    return Drawing(
        "parasites_and_omnivory",
        "What relieves a web with sharp levels of 9, 41, 35 and 25 species (a after Fig. 6g). Only "
        "links that bridge odd and even chains close the gap. Means with 95% intervals.",
        figure,
    )


def _chains(studies: Studies) -> Drawing:
    rows, levels = runs(studies, "estuary_models"), studies["estuary_models"].levels
    webs = list(rows.web.unique())
    figure, (left, right) = panels(2, width=4, height=3.6)
    for series, (model, name) in enumerate(MODELS.items()):
        counts = levels[levels.model == model].groupby("level").richness.sum()
        left.plot((counts / counts.sum()).loc[:10], marker=MARKERS[series], label=name)
        part = rows[rows.model == model]
        curve(right, part.assign(x=part.web.map(webs.index)), "x", "omnivory", series, linestyle="")
    left.set(xlabel="mean chain length to the base (trophic level)", ylabel="share of species")
    left.legend()
    right.set_xticks(
        range(len(webs)), map(web_name, webs), rotation=35, ha="right", rotation_mode="anchor"
    )
    right.set(ylabel="omnivory: sd of prey levels", ylim=(0, None))
    titled((left, right))
    return Drawing(
        "chains_and_omnivory",
        "The free-living webs against models with as many species and links: trophic levels pooled "
        "over the seven webs (a), and omnivory web by web (b).",
        figure,
    )


def _removals(studies: Studies) -> Drawing:
    rows = studies["estuaries"].removals
    rows = rows.assign(
        whole=np.floor(rows.level + 0.5).clip(upper=5),
        starves=rows.starved > 0,
        forces=rows.forced_out > 0,
    )
    figure, grid = panels(2, width=3.4, height=3.2)
    for axes, version in zip(grid, ("free", "par"), strict=True):
        for series, (column, label) in enumerate(
            {"starves": "by starvation", "forces": "by the assembly rules"}.items()
        ):
            curve(axes, rows[rows.version == version], "whole", column, series, label=label)
        axes.set(xlabel="trophic level of the species removed", ylim=(-0.03, 1))
        axes.set_xticks(range(1, 6), ["1", "2", "3", "4", "5+"])
    grid[0].set_ylabel("share of removals that cost others")
    grid[1].legend()
    titled(grid, "free-living webs", "with parasites")
    return Drawing(
        "secondary_extinctions",
        "How often the removal of one species causes further extinctions, pooled over the seven "
        "estuaries. Bars are 95% intervals that treat species as independent.",
        figure,
    )
