"""Draw a web by trophic level, and its interaction matrix, from tables of species and links."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap

from trophos.base.types import Bools, Floats, Ints
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    plain,
    whole_ticks,
)
from trophos.report.figures.webs.routes import ALONG, MOST_ROUTED, routes

MOST_NAMES = 30
MOST_LINKS = 20_000
MOST_CELLS = 1000
WEAK = 0.1  # of the greatest weight
LEAST_RISE = 0.1  # in levels, that shows which way a link runs
LINK = "#444444"
SWEEPS = 12  # that move each species towards its partners
MOST_RULED_LEVELS = 14  # in a matrix; lines between more would hide it


def link_ends(species: pd.DataFrame, links: pd.DataFrame) -> tuple[Ints, Ints]:
    """Give each link's resource and consumer as rows of `species`."""
    index = pd.Index(species.species_id)
    return index.get_indexer(links.resource), index.get_indexer(links.consumer)


def positions(species: pd.DataFrame, links: pd.DataFrame) -> Floats:
    """Place each species at its level, those without one at 0, and near its partners."""
    y = species.level.astype(float).fillna(0).to_numpy()
    band = np.floor(y + 0.5)
    size = len(y)
    resources, consumers = link_ends(species, links)
    ends, others = np.append(resources, consumers), np.append(consumers, resources)
    x = np.linspace(0, 1, size)
    for _ in range(SWEEPS):
        pull = (np.bincount(ends, x[others], size) + x) / (np.bincount(ends, minlength=size) + 1)
        for row in np.unique(band):
            members = np.flatnonzero(band == row)
            in_order = members[np.argsort(pull[members], kind="stable")]
            x[in_order] = (np.arange(len(members)) + 0.5) / len(members)
    return np.column_stack([x, y])


def draw_links(axes: Axes, place: Floats, first: Ints, second: Ints, **look: Any) -> list[Floats]:
    every = 1 + len(first) // MOST_LINKS
    paths = routes(axes, place, first[::every], second[::every])
    axes.add_collection(LineCollection(paths, **look))
    return paths


def level_axes(axes: Axes) -> None:
    axes.set(xticks=[], xlim=(-0.03, 1.03), ylabel="trophic level")
    axes.spines.bottom.set_visible(False)
    whole_ticks(axes.yaxis)


def name_species(axes: Axes, species: pd.DataFrame, place: Floats) -> None:
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
    for name, (x, y) in zip(species.name, place, strict=True):
        axes.annotate(
            plain(name, 22),
            (x, y),
            (5, 6),
            textcoords="offset points",
            fontsize=7.5,
            rotation=25,
            bbox=backing,
            zorder=5,
        )
    axes.margins(y=0.12)


def strong_links(links: pd.DataFrame) -> Bools:
    """Panels that share a scale of weights bring their own column `greatest`."""
    weight = links.weight.astype(float).abs()
    return np.asarray((weight / links.get("greatest", weight.max())).fillna(1) > WEAK)


def needs_arrows(species: pd.DataFrame, links: pd.DataFrame) -> Bools:
    """Mark the links of a small web that do not rise from prey to consumer."""
    level = species.level.astype(float).fillna(0).to_numpy()
    first, second = link_ends(species, links)
    unclear = (level[second] < level[first] + LEAST_RISE) & (first != second)
    return np.asarray(unclear & strong_links(links) & (len(links) <= MOST_ROUTED))


def _arrow(axes: Axes, path: Floats) -> None:
    path = np.linspace(path[0], path[1], len(ALONG)) if len(path) == 2 else path
    head = {"arrowstyle": "-|>", "color": LINK, "lw": 0.3, "mutation_scale": 6}
    past_middle = len(path) * 3 // 5
    axes.annotate(
        "", path[past_middle + 1], path[past_middle], arrowprops=head | {"shrinkA": 0, "shrinkB": 0}
    )


def draw_web(
    axes: Axes, species: pd.DataFrame, links: pd.DataFrame, areas: Any, colours: Any
) -> Floats:
    """Draw species at their levels, and weak links faintly. Give their places across."""
    strong = strong_links(links)
    place = positions(species, links[strong])
    first, second = link_ends(species, links)
    faint = {"colors": GREY, "alpha": link_opacity(len(links)) / 2}
    draw_links(axes, place, first[~strong], second[~strong], linewidths=0.5, **faint)
    dark = {"colors": LINK, "alpha": link_opacity(2 * strong.sum())}
    paths = draw_links(axes, place, first[strong], second[strong], linewidths=0.5, **dark)
    for link in np.flatnonzero(needs_arrows(species, links)[strong]):
        _arrow(axes, paths[link])
    outline: dict[str, Any] = {"edgecolors": BLACK, "linewidths": 0.4, "zorder": 3}
    axes.scatter(place[:, 0], place[:, 1], s=areas, c=colours, **outline)
    axes.margins(y=0.1)
    level_axes(axes)
    return place[:, 0]


def link_opacity(links: int) -> float:
    return float(np.clip(60 / max(links, 1) ** 0.8, 0.1, 0.8))


def draw_matrix(axes: Axes, species: pd.DataFrame, links: pd.DataFrame) -> Floats:
    """Show the nonzero entries, ordered by level; give each species' place in that order."""
    size = len(species)
    rank = species.level.fillna(np.inf).rank(method="first").to_numpy(int) - 1
    side = min(size, MOST_CELLS)
    resources, consumers = (rank[end] * side // size for end in link_ends(species, links))
    feeds = (links.link_type != "concomitant_one_way").to_numpy()
    image = np.zeros((side, side))
    image[resources, consumers] = 1
    image[consumers[feeds], resources[feeds]] = 2
    colours = ListedColormap(["white", ORANGE, BLUE])
    axes.imshow(
        image,
        colours,
        vmin=0,
        vmax=2,
        origin="lower",
        extent=(0, size, 0, size),
        interpolation="nearest",
    )
    _mark_levels(axes, species)
    axes.spines[:].set_visible(True)
    return np.asarray(rank + 0.5)


def _mark_levels(axes: Axes, species: pd.DataFrame) -> None:
    """Rule a matrix between its levels, and number those that are wide enough."""
    levels, counts = np.unique(np.floor(species.level.dropna() + 0.5), return_counts=True)
    if len(levels) <= MOST_RULED_LEVELS:
        for edge in np.cumsum(counts)[:-1]:
            axes.axhline(edge, color=GREY, linewidth=0.5)
            axes.axvline(edge, color=GREY, linewidth=0.5)
    wide = counts >= len(species) / 25
    middles = (np.cumsum(counts) - counts / 2)[wide]
    labels = [f"{level:.0f}" for level in levels[wide]]
    axes.set_xticks(middles, labels)
    axes.set_yticks(middles, labels)
    axes.tick_params(length=0)
