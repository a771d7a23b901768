"""The figures on the closed forms of Sections 4 to 6."""

from trophos.papers.bastolla2005.distribution_figures import COPIES
from trophos.papers.bastolla2005.settings import closest_to_paper
from trophos.papers.drawing import titled
from trophos.papers.rows import Studies, runs
from trophos.report.figures.style import COLOURS, MARKERS, Drawing, panels, whole_ticks


def _zero_overlaps(studies: Studies) -> Drawing:
    figure, (axes,) = panels()
    for series, (count, part) in enumerate(runs(studies, "zero_overlaps").groupby("prey_count")):
        colour = COLOURS[series]
        label = f"k = {count}"
        axes.plot(part.prey_pool, part.printed_zero_overlap, "--", color=colour)
        axes.plot(
            part.prey_pool,
            part.exact_zero_overlap,
            color=colour,
            marker=MARKERS[series],
            label=label,
        )
    axes.set(xlabel="possible prey, $S_1$", ylabel="chance of no shared prey", ylim=(0, 1))
    whole_ticks(axes.xaxis)
    axes.legend()
    return Drawing(
        "zero_overlaps",
        "The chance that two random diets of k prey share none: exact (solid), and by the printed "
        "formula (dashed).",
        figure,
    )


def _profile(studies: Studies) -> Drawing:
    rows = studies["profile"].levels.query("variability == 0.1")
    figure, grid = panels(3)
    for axes, links in zip(grid, ("random", "clustered"), strict=False):
        by_competition = rows[rows.links == links].groupby("competition")
        for series, (competition, part) in enumerate(by_competition):
            closed, full = (part[part.model == model] for model in ("closed_form", "mean_field"))
            axes.plot(
                closed.level, closed.richness, color=COLOURS[series], label=f"λ = {competition:g}"
            )
            axes.plot(full.level, full.richness, MARKERS[series], color=COLOURS[series])
    case, simulated = closest_to_paper(studies, "profile")
    for series, (copied, label) in enumerate(COPIES.items()):
        part = simulated[simulated.p_copy == copied]
        richness = part.groupby("level").mean_richness.sum() / part.replicate.nunique()
        grid[2].plot(richness, marker=MARKERS[series], label=label)
    for axes in grid:
        axes.set(xlabel="trophic level", ylabel="species", ylim=(0, None))
        axes.legend()
        whole_ticks(axes.xaxis)
    titled(grid, "random links", "clustered links", f"simulation, {case}")
    return Drawing(
        "biodiversity_profile",
        "Richness by level from Eqs 9 and 10 (lines) and the full mean-field model (symbols), at "
        "Δ₀ = 0.1 (a, b), and in the simulated stationary state (c).",
        figure,
    )


def _chain(studies: Studies) -> Drawing:
    chains = {
        f"γ = 1, η = 0.5, $p_0$ = {supply:,.0f}": part
        for supply, part in studies["chain"].levels.groupby("supply")
    }
    groups = [chains]
    if "chain_scan" in studies:
        scan = studies["chain_scan"].levels.groupby(["strength", "efficiency"])
        groups.append({f"γ = {gamma:g}, η = {eta:g}": part for (gamma, eta), part in scan})
    figure, grid = panels(len(groups), width=4.2, height=3.4)
    for axes, group in zip(grid, groups, strict=True):
        for series, (label, part) in enumerate(group.items()):
            axes.semilogy(part.level, part.amplification - 1, marker=MARKERS[series], label=label)
        axes.set(
            xlabel="trophic level", ylabel=r"amplification less one, $\Delta_l / \Delta_0 - 1$"
        )
        axes.legend(loc="lower right", ncols=2 if len(group) > 3 else 1)
        whole_ticks(axes.xaxis)
    titled(grid, "", "$p_0$ = 1,000")
    return Drawing(
        "amplification",
        "How much a relative change in the resource's growth rate grows along a food chain (Eq. "
        "15). It matters only near the top, where productivity nears the cost of living and the "
        "chain ends.",
        figure,
    )


FIGURES = (_zero_overlaps, _profile, _chain)
