"""The figures on the seven estuaries, and on models of them: Figs 5 and 6."""

import numpy as np

from trophos.papers.drawing import curve, titled
from trophos.papers.haerter2016.field_claims import link_sets, with_versions
from trophos.papers.rows import Studies, runs, web_name, whole_level
from trophos.report.figures.style import (
    GREY,
    MARKERS,
    Drawing,
    panels,
    share_legend,
)

MODELS = {"observed": "field", "niche": "niche model", "cascade": "cascade model"}
LOSSES = {"starves": "by starvation", "forces": "by the assembly rules"}
TOP_LEVEL = 6  # higher ones are counted with it


def _link_sets(studies: Studies) -> Drawing:
    table = link_sets(with_versions(studies))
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
    rows = runs(studies, "parasites")
    omnivory = runs(studies, "omnivory")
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
        label = "at level 3" if confined else "at any level"
        curve(right, part, "count", "lack_of_niches", series, label=label)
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


def _field_levels(studies: Studies) -> Drawing:
    free = studies["estuaries"].levels.query("version == 'free'")
    parasites = studies["parasite_levels"].species.query("parasite")
    parasites = parasites.assign(level=whole_level(parasites), richness=1)
    figure, grid = panels(2, width=4.2, height=3.3)
    levels = range(1, TOP_LEVEL + 1)
    for axes, rows in zip(grid, (free, parasites), strict=True):
        counts = rows.groupby([rows.level.clip(upper=TOP_LEVEL), "web"]).richness.sum().unstack()
        counts = counts.reindex(levels).fillna(0)
        width = 0.8 / len(counts.columns)
        for series, (web, values) in enumerate(counts.items()):
            places = np.array(levels) - 0.4 + (series + 0.5) * width
            axes.bar(places, values, width, label=web_name(str(web)))
        ends = np.array(levels) - 0.45, np.array(levels) + 0.45
        axes.hlines(counts.mean(axis=1), *ends, colors=GREY, linewidth=2, label="mean")
        axes.set(xlabel="trophic level, rounded", ylabel="species")
        axes.set_xticks(levels, [*map(str, levels[:-1]), f"{TOP_LEVEL}+"])
    titled(grid, "free-living webs", "parasites")
    share_legend(figure, grid[0])
    return Drawing(
        "field_levels",
        "Richness by level in the seven estuaries (after Fig. 6a): the free-living webs, in which "
        "the even levels hold more than the odd ones (a), and the parasites once they are added "
        "(b).",
        figure,
    )


def _chains(studies: Studies) -> Drawing:
    rows = runs(studies, "estuary_models")
    levels = studies["estuary_models"].levels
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
        whole=whole_level(rows).clip(upper=5),
        starves=rows.starved > 0,
        forces=rows.forced_out > 0,
    )
    figure, grid = panels(2, width=3.4, height=3.2)
    for axes, version in zip(grid, ("free", "par"), strict=True):
        for series, (column, label) in enumerate(LOSSES.items()):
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


FIGURES = (_link_sets, _field_levels, _chains, _parasites, _removals)
