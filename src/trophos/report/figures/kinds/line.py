"""`line`: means against one column, with a line for each value of another."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from trophos.report.figures.kinds.contents.groups import (
    MEANS,
    SIZE,
    Groups,
    grouped,
    headed,
    on_log_scale,
)
from trophos.report.figures.kinds.contents.naming import mean_words, role_words, value_words
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.layout.frames import Frame, Names
from trophos.report.figures.kinds.layout.scales import (
    Colours,
    Facets,
    levels_of,
    places_of,
    set_log,
)
from trophos.report.figures.kinds.layout.sheet import Grid, Sheet, sentence
from trophos.report.figures.style import MOST_MARKED, SHARE_LIMITS, Drawing, is_numeric, whole_ticks

ROLES = ("x", "color", "facet")
MOST_MARKED_IN_ALL = 300  # points of a panel; more get a band
MOST_CATEGORIES = 24


def line(selection: Selection, named_axis: bool = False) -> Drawing:
    chosen = selection.chosen
    groups, is_text = _means(selection)
    table = groups.table if "x" in groups.table else groups.table.assign(x="")
    y_words = mean_words(selection, "y")
    colours = Colours.of(selection, table, y_words if is_text else None)
    facets = Facets.of(selection, table)
    grid = Grid(chosen, facets.count)
    numeric = is_numeric(table.x.infer_objects())
    levels = levels_of(selection, "x", table.x) if named_axis or not numeric else []
    names = Names(value_words(selection, levels), grid, colours.count, numeric)
    sheet = Sheet(grid, facets.titles, names.panel_height)
    sheet.share_axes()
    frames = names.frames(sheet) if levels else [Frame(axes) for axes in sheet.panels]
    for frame, panel in zip(frames, facets.split(table), strict=True):
        sheet.say_if_empty(frame.axes, not np.isfinite(panel["mean"]).any())
        if levels:
            _draw_points(frame, panel, colours, names, levels)
        else:
            _draw_lines(frame, panel, colours)
    note = _reading(groups) + groups.note + colours.note + names.note(sheet)
    if not levels:
        note += _numeric_axis(selection, frames[0], table.x.to_numpy(float))
    note += _value_axis(selection, frames[0], table, is_text)
    x_words = role_words(selection, "x") if chosen.x else ""
    names.label_axes(sheet, x_words, chosen.labels.get("y", "share") if is_text else y_words)
    headings = chosen.columns | ({"color": str(chosen.y)} if is_text else {})
    numbers = headed(table[[*groups.roles, *MEANS]], headings)
    subject = sentence(f"{y_words} against {x_words}" if x_words else y_words)
    key = colours.key(sheet, linestyle="") if levels else colours.key(sheet)
    return sheet.finish(subject, note, {"": numbers}, key)


def _means(selection: Selection) -> tuple[Groups, bool]:
    """Text has no mean, so each of its values gets a line that shows its share."""
    metric = str(selection.chosen.y)
    offered = selection.offered.get(metric)
    if offered is None or offered.kind is not str:
        return grouped(selection, metric, ROLES), False
    found = levels_of(selection, "y", selection.values(metric).dropna())
    if not found:  # an empty line still says why every replicate is left out
        found = [offered.values[0] if offered.values else ""]
    if len(found) > MOST_CATEGORIES:
        raise selection.chosen.refuse(
            "y", f"{metric} has {len(found):,} different texts; draw the share of one, as in "
            f"`y: {metric}={found[0]}`",
        )  # fmt: skip
    each = {value: grouped(selection, f"{metric}={value}", ROLES) for value in found}
    table = pd.concat([one.table.assign(color=value) for value, one in each.items()])
    first = each[found[0]]
    return replace(first, table=table, roles=[*first.roles, "color"]), True


def _draw_points(
    frame: Frame, panel: pd.DataFrame, colours: Colours, names: Names, levels: list[Any]
) -> None:
    for place, part in colours.split(panel):
        along = places_of(part.x, levels) + names.shift(place)
        _draw(frame, along, part, colours.look(place) | {"linestyle": ""}, band=0)


def _draw_lines(frame: Frame, panel: pd.DataFrame, colours: Colours) -> None:
    for place, part in colours.split(panel):
        part = part.sort_values("x")
        banded = len(part) > MOST_MARKED or len(panel) > MOST_MARKED_IN_ALL
        band = _opacity(colours.count) if banded else 0
        _draw(frame, part.x.to_numpy(float), part, colours.look(place), band)


def _draw(
    frame: Frame, along: np.ndarray, rows: pd.DataFrame, look: dict[str, Any], band: float
) -> None:
    mean, low, high = (rows[name].to_numpy(float) for name in MEANS[1:])
    small = look | {"markersize": 1.5 if band else None}
    if band:
        frame.axes.fill_between(along, low, high, color=look["color"], alpha=band, linewidth=0)
    else:
        frame.spans(along, low, high, color=look["color"], linewidth=0.8)
    frame.plot(along, mean, **small)
    partial = (rows.n < rows[SIZE]).to_numpy()
    hollow = {"linestyle": "", "markerfacecolor": "white", "markersize": 2.5 if band else 4.2}
    frame.plot(along[partial], mean[partial], markeredgewidth=0.7, **look | hollow)


def _opacity(series: int) -> float:
    """Many bands must not add up to hide the lines."""
    return max(min(0.2, 1.2 / series), 0.008)


def _reading(groups: Groups) -> str:
    if not groups.table.n.any():
        return ""
    words = "Each point is one replicate. "
    if groups.table.n.max() > 1:
        words = f"Means{groups.with_intervals}. "
    if groups.partial:
        words += "A hollow point leaves out some replicates. "
    return words


def _numeric_axis(selection: Selection, frame: Frame, values: np.ndarray) -> str:
    """Span every value of x, so that one without a mean shows as a gap."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        frame.along.set_ticks([])
        return ""
    if on_log_scale(selection, "x"):
        unasked = " The scale of x is logarithmic." if selection.chosen.log is None else ""
        is_swept = selection.chosen.x in selection.results.swept
        return unasked + set_log(frame.along, np.unique(finite), are_settings=is_swept)
    frame.axes.update_datalim(np.column_stack([finite, finite]), updatey=False)
    frame.axes.autoscale_view()
    if (finite % 1 == 0).all():
        whole_ticks(frame.along)
    return ""


def _value_axis(selection: Selection, frame: Frame, table: pd.DataFrame, is_text: bool) -> str:
    if "y" in (selection.chosen.log or ()):
        ends = table[["ci_low", "ci_high"]].to_numpy(float).ravel()
        return set_log(frame.values, [*table["mean"].dropna(), *ends[ends > 0]])
    if is_text or selection.is_share(str(selection.chosen.y)):
        frame.limit_values(*SHARE_LIMITS)
    elif not np.isfinite(table["mean"]).any():
        frame.values.set_ticks([])
    return ""
