"""Write species' names beside their circles, over no other name or circle."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.base.types import Bools, Floats
from trophos.report.figures.fonts import lend_fonts, text_width
from trophos.report.figures.kinds.layout.sheet import LEADING, SMALL, Sheet, fitted
from trophos.report.figures.style import RED

WIDTHS = ((75.0, 1), (45.0, 2), (75.0, 3))  # points and lines, tried in turn
GAP, DISTANCE = 1.5, 3.5  # from all else, and from its own circle
SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0))
BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.4}


@dataclass(frozen=True)
class Spot:
    text: str
    offset: Floats  # of its middle from the circle's, in points
    size: Floats
    rotation: int


def place_names(
    sheet: Sheet, species: Sequence[pd.DataFrame], named: Sequence[pd.Index], labels: Mapping
) -> bool:
    """Lay the figure out, name the rows `named` in turn where there is room, and say if all fit."""
    if not any(map(len, named)):
        return True
    lend_fonts(sheet.figure)
    sheet.figure.draw_without_rendering()
    sheet.figure.set_layout_engine(None)
    written = 0
    for axes, own, rows in zip(sheet.panels, species, named, strict=True):
        if len(rows):
            written += _name_panel(axes, own, rows, labels, 72 / sheet.figure.dpi)
    return written == sum(map(len, named))


def _name_panel(
    axes: Axes, species: pd.DataFrame, rows: pd.Index, labels: Mapping, scale: float
) -> int:
    places = np.column_stack([species.position, species.level.fillna(0)]).astype(float)
    middles = axes.transData.transform(places) * scale
    radii = np.sqrt(species.area.to_numpy()) / 2
    taken = np.column_stack([middles - radii[:, None], middles + radii[:, None]])
    corners = axes.bbox.get_points() * scale
    circles = taken.copy()
    for row in species.index.get_indexer(rows):
        name = species.name.iloc[row]
        for spot in _spots(labels.get(name, name), radii[row]):
            low = middles[row] + spot.offset - spot.size / 2
            low[0] = np.clip(low[0], corners[0, 0] + GAP, corners[1, 0] - spot.size[0])
            box = np.array([*low, *(low + spot.size)])
            is_inside = corners[0, 1] <= box[1] and box[3] <= corners[1, 1]
            if is_inside and not _overlaps(box, taken, GAP).any():
                is_ambiguous = _overlaps(box, circles, 2 * DISTANCE).sum() > 1
                placed = replace(spot, offset=low + spot.size / 2 - middles[row])
                _write(axes, places[row], placed, radii[row] if is_ambiguous else None)
                taken = np.vstack([taken, box])
                break
    return len(taken) - len(circles)


def _overlaps(box: Floats, boxes: Floats, margin: float) -> Bools:
    return np.asarray(
        ((box[:2] - margin < boxes[:, 2:]) & (box[2:] + margin > boxes[:, :2])).all(axis=1)
    )


def _spots(name: str, radius: float) -> Iterator[Spot]:
    """Yield the ways to write a name: whole before shortened, and level before upright."""
    words = fitted(name, math.inf, SMALL, 1).split()
    forms = [fitted(name, width, SMALL, lines) for width, lines in WIDTHS]
    whole = [text for text in forms if text.split() == words]
    for texts in (whole, forms[:1]):
        for (rotation, sides), text in product(((0, SIDES), (90, SIDES[:2])), dict.fromkeys(texts)):
            size = np.array([text_width(text, SMALL), (text.count("\n") + 1) * SMALL * LEADING])
            size = size[::-1] if rotation else size
            for side in map(np.array, sides):
                yield Spot(text, side * (radius + DISTANCE + size / 2), size, rotation)


def _write(axes: Axes, place: Floats, spot: Spot, radius: float | None) -> None:
    """With its circle's `radius`, a name gets a line to it."""
    leader = {"arrowstyle": "-", "lw": 0.7, "color": RED, "shrinkA": 0, "shrinkB": radius}
    axes.annotate(
        spot.text,
        tuple(place),
        tuple(spot.offset),
        textcoords="offset points",
        ha="center",
        va="center",
        rotation=spot.rotation,
        fontsize=SMALL,
        bbox=BACKING,
        arrowprops=None if radius is None else leader,
        zorder=5,
    )
