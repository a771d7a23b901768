"""A web with its pairing and its surplus species, beside its interaction matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trophos.base.types import Bools, Ints
from trophos.report.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, RED, panels, plain
from trophos.report.figures.webs.drawing import (
    MOST_NAMES,
    draw_links,
    draw_matrix,
    level_axes,
    link_ends,
    link_opacity,
    name_species,
    positions,
)

SURPLUS: dict[str, Any] = {"color": RED, "marker": "D", "linewidths": 0}
KEYS: dict[str, dict[str, Any]] = {
    "pair or loop": {"color": GREEN, "linestyle": "-"},
    "paired with itself or a nutrient": {
        "color": GREEN,
        "marker": "o",
        "linewidth": 0,
        "fillstyle": "none",
    },
    "surplus species": {"color": RED, "marker": "D", "linewidth": 0},
    "gain from prey": {"color": BLUE, "marker": "s", "linewidth": 0},
    "loss to a consumer": {"color": ORANGE, "marker": "s", "linewidth": 0},
}


@dataclass(frozen=True)
class Marks:
    """The pairing, by rows of `species`."""

    paired: Ints
    partners: Ints  # of those
    alone: Bools  # paired with itself or a nutrient
    surplus: Bools
    area: float  # of a species' dot

    @classmethod
    def of(cls, species: pd.DataFrame) -> "Marks":
        has_partner = species.partner_id.notna().to_numpy()
        return cls(
            paired=np.flatnonzero(has_partner),
            partners=pd.Index(species.species_id).get_indexer(species.partner_id[has_partner]),
            alone=species.paired_as.isin(["self", "nutrient"]).to_numpy(),
            surplus=species.surplus.to_numpy(bool),
            area=float(np.clip(3000 / len(species), 4, 70)),
        )


def diagnosis_figure(title: str, species: pd.DataFrame, links: pd.DataFrame) -> Figure:
    """`species` also has the columns of the `pairing` table."""
    figure, (left, right) = panels(2, width=6.2, height=6)
    marks = Marks.of(species)
    _web(left, species, links, marks)
    left.set_title(plain(title, 70))
    _matrix(right, species, links, marks)
    handles = [Line2D([], [], markersize=7, **look) for look in KEYS.values()]
    figure.legend(handles, KEYS, loc="outside lower center", ncols=len(KEYS))
    return figure


def _web(axes: Axes, species: pd.DataFrame, links: pd.DataFrame, marks: Marks) -> None:
    place = positions(species, links)
    faint = link_opacity(len(links))
    draw_links(axes, place, *link_ends(species, links), colors=GREY, linewidths=0.6, alpha=faint)
    draw_links(axes, place, marks.paired, marks.partners, colors=GREEN, linewidths=1.6)
    x, y = place.T
    alone = marks.alone
    surplus = marks.surplus
    area = marks.area
    axes.scatter(x[alone], y[alone], s=2.6 * area, facecolors="white", edgecolors=GREEN, zorder=3)
    axes.scatter(x[~surplus], y[~surplus], s=area, color=BLACK, linewidths=0, zorder=4)
    axes.scatter(x[surplus], y[surplus], s=area, zorder=4, **SURPLUS)
    if len(species) <= MOST_NAMES:
        name_species(axes, species, place)
    level_axes(axes)


def _matrix(axes: Axes, species: pd.DataFrame, links: pd.DataFrame, marks: Marks) -> None:
    rank = draw_matrix(axes, species, links)
    area = marks.area / 3
    axes.scatter(rank[marks.partners], rank[marks.paired], s=area, color=BLACK, linewidths=0)
    axes.scatter(rank[marks.alone], rank[marks.alone], s=area, color=BLACK, linewidths=0)
    edge = np.full(marks.surplus.sum(), 1.015 * len(species) + 0.1)
    axes.scatter(edge, rank[marks.surplus], s=area, clip_on=False, **SURPLUS)
    axes.set(xlim=(0, len(species)), ylim=(0, len(species)))
    axes.set(title="Interaction matrix; dots mark the pairing")
    axes.set(xlabel="effect of species, by level", ylabel="on the growth of species, by level")
