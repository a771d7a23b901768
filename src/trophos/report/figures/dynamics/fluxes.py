"""A web with the energy that flows along its links, beside the largest of those fluxes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from trophos.report.figures.style import BLACK, GREEN, RED, footnote, panels, plain, shortened
from trophos.report.figures.webs.drawing import (
    MOST_NAMES,
    draw_links,
    level_axes,
    link_ends,
    name_species,
    positions,
)

MOST_RANKED = 15
THINNEST, THICKEST = 0.4, 6.0  # points
COLOURS = {"out of a producer": GREEN, "out of a consumer": RED}


def flux_figure(species: pd.DataFrame, links: pd.DataFrame, title: str) -> Figure:
    """`links` has the column `flux`, and some are above 0."""
    figure, (left, right) = panels(2, width=5.4, height=4.6)
    place = positions(species, links)
    first, second = link_ends(species, links)
    flux = links.flux.to_numpy()
    eats = np.bincount(second[flux > 0], minlength=len(species)) > 0
    colours = np.array(list(COLOURS.values()))[eats[first].astype(int)]
    widths = THINNEST + (THICKEST - THINNEST) * np.sqrt(flux / flux.max())
    draw_links(left, place, first, second, colors=colours, linewidths=widths, alpha=0.55)
    left.scatter(
        place[:, 0], place[:, 1], s=np.clip(1500 / len(species), 4, 40), color=BLACK, zorder=3
    )
    if len(species) <= MOST_NAMES:
        name_species(left, species, place)
    level_axes(left)
    left.set_title(plain(title, 70))
    names = species.name.map(lambda name: shortened(name, 24)).to_numpy()
    largest = np.argsort(-flux, kind="stable")[: min(MOST_RANKED, np.count_nonzero(flux))]
    labels = [plain(f"{names[first[k]]} → {names[second[k]]}", 60) for k in largest]
    _ranking(right, labels, flux[largest], colours[largest])
    patches = [Patch(color=colour) for colour in COLOURS.values()]
    figure.legend(patches, COLOURS, loc="outside upper right", ncols=len(COLOURS))
    key = "A link's width grows with the square root of its flux. Cannibal links are not drawn."
    if len(largest) < len(links):
        key += f" The bars are the largest {len(largest)} of {len(links):,} fluxes."
    footnote(figure, key)
    return figure


def _ranking(axes: Axes, labels: list[str], flux: np.ndarray, colours: np.ndarray) -> None:
    bars = axes.barh(range(len(flux)), flux, 0.7, color=colours)
    axes.bar_label(bars, fmt="{:.3g}", padding=2, fontsize=7)
    axes.margins(x=0.15)
    axes.set_yticks(range(len(flux)), labels, fontsize=8)
    axes.invert_yaxis()
    axes.set_xlabel("flux")
