"""`scatter`: a point for each replicate."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from trophos.report.figures.kinds.contents.groups import (
    headed,
    left_out_note,
    on_log_scale,
    rows_note,
)
from trophos.report.figures.kinds.contents.naming import role_words, value_words
from trophos.report.figures.kinds.contents.selection import POINT, Selection
from trophos.report.figures.kinds.fitting import require_few_facets
from trophos.report.figures.kinds.layout.frames import NAME_SHARE, Names
from trophos.report.figures.kinds.layout.scales import (
    Colours,
    Facets,
    levels_of,
    places_of,
    set_log,
)
from trophos.report.figures.kinds.layout.sheet import USUAL, Grid, Sheet, fitted, sentence
from trophos.report.figures.style import Drawing, is_numeric, whole_ticks

MOST_POINTS = 100_000
MOST_VECTOR_POINTS = 5_000
MOST_NAMES = 15
JITTER = 0.25
AREAS = (1.5, 12.0)  # the least and the most of one replicate, in square points
CROWD_AREA = 400.0  # which shrinks with the number of replicates to give that area
LARGEST_AREA = 130.0  # of replicates that coincide
FEWEST_DISTINCT = 0.9  # of the replicates, for each to get a point of its own


def scatter(selection: Selection) -> Drawing:
    chosen = selection.chosen
    rows, note = _rows(selection)
    colours = Colours.of(selection, rows)
    facets = Facets.of(selection, rows)
    require_few_facets(chosen, facets.count)
    grid = Grid(chosen, facets.count)
    sheet = Sheet(grid, facets.titles)
    sheet.share_axes()
    first = sheet.panels[0]
    placed = rows.copy()
    for role, axis in (("x", first.xaxis), ("y", first.yaxis)):
        placed[role], remark = _placed(selection, role, rows[role], axis, grid)
        note += remark
    if colours.note:  # they are all drawn in one colour
        placed = placed.drop(columns="color")
    placed, remark = _with_areas(placed)
    note += remark
    for axes, panel in zip(sheet.panels, facets.split(placed), strict=True):
        sheet.say_if_empty(axes, not len(panel))
        _draw(axes, panel, colours, is_dense=len(rows) > MOST_VECTOR_POINTS)
    x_words, y_words = (role_words(selection, role) for role in "xy")
    sheet.label_axes(x_words, y_words)
    subject = sentence(f"{y_words} against {x_words}")
    numbers = {"": _numbers(selection, rows)}
    return sheet.finish(subject, note + colours.note, numbers, colours.key(sheet, linestyle=""))


def _draw(axes: Axes, panel: pd.DataFrame, colours: Colours, is_dense: bool) -> None:
    look: dict[str, Any] = {"linewidths": 0, "rasterized": is_dense}
    look["alpha"] = 0.4 if is_dense else 0.75
    if colours.scale:
        shades = colours.scale.to_rgba(panel.color.astype(float))
        axes.scatter(panel.x, panel.y, panel.area, c=shades, **look)
        return
    parts = colours.split(panel) if colours.words else [(0, panel)]
    for place, part in parts:
        own = colours.look(place)
        axes.scatter(part.x, part.y, part.area, color=own["color"], marker=own["marker"], **look)


def _rows(selection: Selection) -> tuple[pd.DataFrame, str]:
    columns = selection.chosen.columns
    used, reasons = selection.left_out(list(columns.values()))
    rows = pd.DataFrame({role: selection.values(name) for role, name in columns.items()})
    rows = rows[used].infer_objects()
    infinite = np.isinf(rows.select_dtypes(float)).any(axis=1)
    if infinite.any():
        reasons["with an infinite value"] = int(infinite.sum())
    rows = rows[~infinite]
    note = f"Points are replicates; n = {len(rows):,}." + left_out_note(len(used), reasons)
    if len(rows) > MOST_POINTS:
        rows = rows.sample(MOST_POINTS, random_state=0).sort_index()
        note += f" A random {MOST_POINTS:,} are drawn."
    return rows, note + rows_note(selection)


def _placed(
    selection: Selection, role: str, values: pd.Series, axis: Axis, grid: Grid
) -> tuple[np.ndarray, str]:
    """Give the points' places along an axis, and set it up. Named values are spread a little."""
    if not len(values):
        axis.set_ticks([])
        return np.empty(0), ""
    if is_numeric(values):
        if on_log_scale(selection, role):
            return values.to_numpy(float), set_log(axis, values)
        if (values % 1 == 0).all():
            whole_ticks(axis)
        return values.to_numpy(float), ""
    levels = levels_of(selection, role, values)
    words = value_words(selection, levels)
    every = math.ceil(len(levels) / MOST_NAMES)
    names = Names(words, grid)
    is_turned = role == "x" and names.sideways
    room = names.room if role == "x" and not is_turned else 0.6 * NAME_SHARE * grid.width
    ticks = [fitted(word, room, USUAL, 1 if len(levels) > 5 else 2) for word in words[::every]]
    axis.set_ticks(range(0, len(levels), every), ticks, rotation=90 if is_turned else 0)
    spread = np.random.default_rng(ord(role)).uniform(-JITTER, JITTER, len(values))
    return places_of(values, levels) + spread, f" Points are spread a little along {role}."


def _with_areas(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Where many replicates coincide, one point stands for them, so that none is hidden."""
    area = float(np.clip(CROWD_AREA / max(len(rows), 1) ** 0.6, *AREAS))
    counts = rows.groupby(list(rows), dropna=False, sort=False).size()
    if len(counts) >= FEWEST_DISTINCT * len(rows):
        return rows.assign(area=area), ""
    areas = (counts * min(area, LARGEST_AREA / counts.max())).clip(lower=AREAS[0])
    note = f" Areas grow with the number of replicates that coincide, up to {counts.max():,}."
    return areas.rename("area").reset_index().sort_values("area", ascending=False), note


def _numbers(selection: Selection, rows: pd.DataFrame) -> pd.DataFrame:
    """Put before the plotted values what tells the replicates apart."""
    columns = selection.chosen.columns
    source = selection.rows.loc[rows.index]
    keys = selection.all_points.take(source[POINT]).set_axis(rows.index)
    keys = keys.assign(replicate=source.replicate)
    keys = keys.drop(columns=list(columns.values()), errors="ignore")
    return pd.concat([keys, headed(rows, columns)], axis=1)
