"""The figures of Bastolla, Lässig, Manrubia and Valleriani 2005."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from trophos.papers.bastolla2005.claims import FIELD, setting
from trophos.papers.claim import Studies, runs
from trophos.papers.drawing import curve, means, titled, web_name
from trophos.report.figures.style import (
    BLACK,
    COLOURS,
    MARKERS,
    Drawing,
    mean_with_interval,
    panels,
    whole_ticks,
)

SETTINGS = {f"p_copy={value},": rf"$p_\mathrm{{copy}}$ = {value}" for value in ("0", "0.4", "0.8")}
RANGES = {"signed": "ξ from −1 to 1", "positive": "ξ from 0 to 1"}


def figures(studies: Studies) -> Iterator[Drawing]:
    for draw in (_productivity, _overlap, _richness, _profile, _chain):
        yield draw(studies)


def _against_level_one(axes: Axes, studies: Studies, column: str) -> None:
    for series, (name, label) in enumerate(RANGES.items(), 3):
        rows = runs(studies, "inheritance").query(f"mutation_range == '{name}'")
        x, y = (means(rows, "p_copy", c) for c in ("level_one_richness", column))
        mean_with_interval(axes, x["mean"], y, series, linestyle="", label=label)
        axes.hlines(y["mean"], x.ci_low, x.ci_high, colors=COLOURS[series], linewidth=0.9)
    axes.set_xlabel("species at level one, $S_1$")
    axes.legend()


def _productivity(studies: Studies) -> Drawing:
    rows = studies["speciation"].productivity.query("mutation_range == 'signed'")
    figure, (left, right) = panels(2, width=3.8, height=3.2)
    for series, (text, label) in enumerate(SETTINGS.items()):
        counts = setting(rows, text).groupby("productivity").sightings.sum()
        density = counts / counts.sum() / (counts.index[1] - counts.index[0])
        left.semilogy(
            density.where(density > 0).loc[0.5:1.5],
            marker=MARKERS[series],
            markersize=3,
            label=label,
        )
    left.set(xlabel="productivity over its mean, p / ⟨p⟩", ylabel="probability density")
    left.legend(loc="upper left")
    _against_level_one(right, studies, "productivity_variance")
    right.set(ylabel="variance of p / ⟨p⟩", ylim=(0, None))
    titled((left, right))
    return Drawing(
        "productivity",
        "Productivity at level one (after Fig. 1): its distribution in the paper's three settings "
        "(a), and its variance against richness as p_copy runs from 0 to 0.8, for both readings of "
        "the range of mutations (b; 95% intervals).",
        figure,
    )


def _density(rows: pd.DataFrame) -> pd.Series:
    counts = rows[rows.overlap > 0].groupby("overlap").pairs.sum()
    width = counts.index[0]
    return (counts / max(counts.sum(), 1) / width).set_axis(counts.index - width / 2)


def _overlap(studies: Studies) -> Drawing:
    rows, field = (
        studies["speciation"].overlaps.query("mutation_range == 'signed'"),
        studies["field_overlap"].overlaps,
    )
    figure, grid = panels(3, width=3.4, height=3.1)
    for text, label in SETTINGS.items():
        grid[0].plot(_density(setting(rows, text)), drawstyle="steps-mid", label=label)
    _against_level_one(grid[1], studies, "stationary_zero_overlap")
    grid[1].set(ylabel="share of zero overlaps", ylim=(0, 1.02))
    for web in FIELD:
        grid[2].plot(
            _density(field[field.generate.str.contains(web)]),
            drawstyle="steps-mid",
            label=web_name(web),
        )
    grid[2].plot(
        _density(setting(rows, "p_copy=0.72")),
        drawstyle="steps-mid",
        color=BLACK,
        linestyle="--",
        label="model",
    )
    for axes in grid[::2]:
        axes.set(xlabel="overlap, q", ylabel="probability density")
        axes.legend(loc="upper left")
    titled(grid, "model", "model", "field")
    return Drawing(
        "overlap",
        "Predation overlap, with zeros left out of the distributions (after Figs 2 and 3): above "
        "level one in the model (a), the share of zeros as p_copy varies (b), and three field webs "
        "beside the model at p_copy = 0.72 (c). Model diets are small, so few values occur.",
        figure,
    )


def _richness(studies: Studies) -> Drawing:
    figure, grid = panels(4, width=3.5)
    curve(
        grid[0],
        runs(studies, "immigration").assign(rate=lambda r: 1 / r.interval),
        "rate",
        "mean_richness",
    )
    curve(grid[1], runs(studies, "supply"), "supply", "mean_richness")
    for series, (name, label) in enumerate(RANGES.items(), 3):
        rows = runs(studies, "inheritance").query(f"mutation_range == '{name}'")
        curve(grid[2], rows, "p_copy", "mean_richness", series, label=label)
    for series, (text, label) in enumerate(
        {"area_rate=0": "constant immigration", "base_rate=0": "immigration ∝ √A"}.items(), 1
    ):
        curve(
            grid[3],
            setting(runs(studies, "area"), text),
            "area",
            "mean_richness",
            series,
            label=label,
        )
    labels = (
        r"immigration rate, $1 / T_\mathrm{mig}$",
        "resources, $R / N_c$",
        r"$p_\mathrm{copy}$",
        "area, A",
    )
    for place, (axes, label) in enumerate(zip(grid, labels, strict=True)):
        axes.set(
            xlabel=label,
            ylabel="stationary richness",
            xscale="linear" if place == 2 else "log",
            ylim=(0, None),
        )
    grid[2].legend()
    grid[3].legend()
    titled(grid)
    return Drawing(
        "stationary_richness",
        "Mean richness in the second half of 10,000 arrivals, with 95% intervals over runs, "
        "against "
        "immigration (a), resources (b), inheritance of links (c) and area (d).",
        figure,
    )


def _profile(studies: Studies) -> Drawing:
    rows = studies["profile"].levels.query("variability == 0.1")
    figure, grid = panels(3)
    for axes, links in zip(grid, ("random", "clustered"), strict=False):
        for series, (competition, part) in enumerate(
            rows[rows.links == links].groupby("competition")
        ):
            closed, full = (part[part.model == model] for model in ("closed_form", "mean_field"))
            axes.plot(
                closed.level, closed.richness, color=COLOURS[series], label=f"λ = {competition:g}"
            )
            axes.plot(full.level, full.richness, MARKERS[series], color=COLOURS[series])
    simulated = studies["speciation"].profile.query("mutation_range == 'signed'")
    for series, (text, label) in enumerate(SETTINGS.items()):
        part = setting(simulated, text)
        grid[2].plot(
            part.groupby("level").mean_richness.sum() / part.replicate.nunique(),
            marker=MARKERS[series],
            label=label,
        )
    for axes in grid:
        axes.set(xlabel="trophic level", ylabel="species", ylim=(0, None))
        axes.legend()
        whole_ticks(axes.xaxis)
    titled(grid, "random links", "clustered links", "simulation")
    return Drawing(
        "biodiversity_profile",
        "Richness by level from Eqs 9 and 10 (lines) and the full mean-field model (symbols), at "
        "Δ₀ = 0.1 (a, b), and in the simulated stationary state (c).",
        figure,
    )


def _chain(studies: Studies) -> Drawing:
    figure, (axes,) = panels()
    for series, (supply, part) in enumerate(studies["chain"].levels.groupby("supply")):
        axes.semilogy(
            part.level,
            part.amplification - 1,
            marker=MARKERS[series],
            label=f"$p_0$ = {supply:,.0f}",
        )
    axes.set(xlabel="trophic level", ylabel=r"amplification less one, $\Delta_l / \Delta_0 - 1$")
    axes.legend()
    whole_ticks(axes.xaxis)
    return Drawing(
        "amplification",
        "How much a relative change in the resource's growth rate grows along a food chain "
        "(Eq. 15). "
        "It matters only near the top, where productivity nears the cost of living and the "
        "chain ends.",
        figure,
    )
