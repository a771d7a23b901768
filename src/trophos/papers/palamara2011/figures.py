"""The figures of Palamara, Zlatić, Scala and Caldarelli 2011."""

import networkx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from trophos.papers.drawing import curve, titled
from trophos.papers.palamara2011.dynamics_claims import with_complexity
from trophos.papers.rows import Studies, runs, web_name
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    Drawing,
    panels,
    share_legend,
)

MEASURES = {
    "clustering": "clustering",
    "diameter": "diameter",
    "path_ratio": "path ratio, $l_G / l_R$",
    "mean_weight": "mean weight",
}


def _graphs(studies: Studies) -> Drawing:
    edges = studies["classic_webs"].projection
    cases = [(web, side) for web in ("skipwith", "chesapeake") for side in ("prey", "predator")]
    figure, grid = panels(4, columns=4, width=2.6, height=2.8)
    for axes, (web, side) in zip(grid, cases, strict=True):
        own = edges[(edges.web == web) & (edges.graph == side)]
        _graph(axes, own, BLUE if side == "prey" else ORANGE)
    titled(grid, *(f"{web_name(web)}, {side}" for web, side in cases))
    return Drawing(
        "overlap_graphs",
        "Prey joined by shared predators, and predators joined by shared prey (after Fig. 3). Line "
        "width shows weight. Skipwith's graphs are nearly complete; Chesapeake's fall into groups.",
        figure,
    )


def _graph(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Put the nodes on a circle, with each closely knit group together."""
    edges = rows.dropna(subset="other_id").astype({"other_id": int})
    graph = networkx.from_pandas_edgelist(edges, "species_id", "other_id", "weight")
    graph.add_nodes_from(rows.species_id)
    groups = networkx.community.greedy_modularity_communities(graph, "weight")
    order = pd.Index([node for group in groups for node in sorted(group)])
    angle = 2 * np.pi * np.arange(len(order)) / len(order)
    place = np.column_stack([np.sin(angle), np.cos(angle)])
    ends = order.get_indexer(edges.species_id), order.get_indexer(edges.other_id)
    chords = list(np.stack([place[end] for end in ends], 1))
    widths = 0.3 + 2.5 * edges.weight
    axes.add_collection(LineCollection(chords, colors=GREY, linewidths=widths, alpha=0.55))
    axes.scatter(
        place[:, 0], place[:, 1], s=36, color=colour, edgecolors=BLACK, linewidths=0.4, zorder=3
    )
    axes.set_aspect("equal")
    axes.set_axis_off()


def _measures(studies: Studies) -> Drawing:
    rows, field = (
        runs(studies, name).assign(degree=lambda r: r.link_count / r.richness)
        for name in ("overlap_curves", "classic_webs")
    )
    rows["degree"] = rows.groupby("point").degree.transform("mean")
    models = rows.groupby(rows.generate.str.partition("(")[0])
    figure, grid = panels(4, width=3.5)
    for axes, (measure, label) in zip(grid, MEASURES.items(), strict=True):
        for side, line, fill in (("predator", "-", "full"), ("prey", "--", "none")):
            for series, (model, part) in enumerate(models):
                values = part.groupby("degree")[f"{side}_{measure}"]
                mean = values.mean()
                low = values.quantile(0.025)
                high = values.quantile(0.975)
                colour = COLOURS[series]
                axes.fill_between(mean.index, low, high, color=colour, alpha=0.13, linewidth=0)
                axes.plot(mean.index, mean, line, color=colour, label=f"{model}, {side}")
            axes.plot(
                field.degree,
                field[f"{side}_{measure}"],
                "o",
                color=BLACK,
                fillstyle=fill,
                label=f"field, {side}",
            )
        axes.set(xlabel="links per species", ylabel=label)
    titled(grid)
    share_legend(figure, grid[0])
    return Drawing(
        "overlap_measures",
        "Four measures of the overlap graphs against the web's mean degree (after Fig. 4). Lines "
        "are the means of model webs of 40 species, and bands span their central 95%; symbols are "
        "the seven field webs, of 25 to 92. The claims use models of each field web's own size.",
        figure,
    )


def _stability(studies: Studies) -> Drawing:
    rows = with_complexity(runs(studies, "complexity"))
    field = runs(studies, "classic_dynamics")
    figure, (axes,) = panels(width=5.6, height=3.4)
    for series, (filtered, part) in enumerate(rows.groupby(rows.require != "[]")):
        label = "niche webs with 0 < y < 10" if filtered else "all niche webs"
        curve(axes, part, "complexity", "bounded", series, label=label)
    degree = studies["classic_webs"].runs.set_index("web").eval("link_count / richness")
    shares = (field.outcome != "diverged").groupby(field.web).mean()
    axes.plot(degree[shares.index], shares, "*", color=COLOURS[3], markersize=9, label="field webs")
    for web, share in shares[shares > 0.5].items():
        axes.annotate(web_name(str(web)), (degree[web], share), (7, 1), textcoords="offset points")
    axes.set(xlabel="complexity, S·C", ylabel="share that does not diverge")
    axes.legend()
    return Drawing(
        "stability",
        "The share of webs whose populations stay bounded under the overlap kernel (after Fig. 5): "
        "niche webs of 50 species, with 95% intervals, and the seven field webs.",
        figure,
    )


FIGURES = (_graphs, _measures, _stability)
