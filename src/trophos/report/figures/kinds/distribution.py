"""`distribution`: a box for each value of x, or without x a histogram."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from trophos.base.types import Floats
from trophos.report.figures.kinds.contents.groups import (
    MEANS,
    REPLICATE,
    VALUE,
    Groups,
    grouped,
    headed,
)
from trophos.report.figures.kinds.contents.naming import role_words, value_words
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
from trophos.report.figures.kinds.line import ROLES, line
from trophos.report.figures.style import BLACK, Drawing, is_numeric, whole_bins, whole_ticks
from trophos.results.summary import QUANTILES

MOST_DOTS = 3000
MOST_FULL_BOXES = 60  # in a panel; more are too narrow for dots and a large mean
BINS = 30
BIN_COLUMNS = ["bin_low", "bin_high", "count"]


def distribution(selection: Selection) -> Drawing:
    """True, false and text have no spread, so their shares are drawn."""
    chosen = selection.chosen
    metric = str(chosen.y)
    if selection.is_share(metric) or selection.offered[metric].kind is str:
        return line(selection, named_axis=True)
    groups = grouped(selection, metric, ROLES, with_rows=True)
    return _boxes(selection, groups) if chosen.x else _histogram(selection, groups)


def _finite_rows(groups: Groups) -> pd.DataFrame:
    assert groups.rows is not None
    return groups.rows[np.isfinite(groups.rows[VALUE])]


def _boxes(selection: Selection, groups: Groups) -> Drawing:
    table = groups.table
    rows = _finite_rows(groups)
    colours = Colours.of(selection, table)
    facets = Facets.of(selection, table)
    grid = Grid(selection.chosen, facets.count)
    levels = levels_of(selection, "x", table.x)
    numeric = is_numeric(table.x.infer_objects())
    names = Names(value_words(selection, levels), grid, colours.count, numeric)
    sheet = Sheet(grid, facets.titles, names.panel_height)
    sheet.share_axes()
    frames = names.frames(sheet)
    is_roomy = len(levels) * colours.count <= MOST_FULL_BOXES
    dots = rows if len(rows) <= MOST_DOTS and is_roomy else rows.head(0)
    breadth = 0.65 / colours.count
    jitter = np.random.default_rng(0)
    for frame, panel, own in zip(frames, facets.split(table), facets.split(dots), strict=True):
        sheet.say_if_empty(frame.axes, not panel.n.any())
        for place, part in colours.split(own):
            along = places_of(part.x, levels) + names.shift(place)
            along += breadth * jitter.uniform(-0.4, 0.4, len(part))
            colour = to_rgba(colours.look(place)["color"], 0.45)
            frame.plot(along, part[VALUE], marker="o", ls="", ms=1.8, mew=0, color=colour)
        for place, part in colours.split(panel[np.isfinite(panel["mean"])]):
            along = places_of(part.x, levels) + names.shift(place)
            _draw_boxes(frame, along, part, breadth, colours.look(place)["color"], is_roomy)
    note = _boxes_reading(groups, dots) if len(rows) else ""
    note += groups.note + colours.note + names.note(sheet)
    if selection.chosen.log:
        ends = table[["q05", "q95", "mean"]].to_numpy().ravel()
        note += set_log(frames[0].values, dots[VALUE] if len(dots) else ends)
    elif not len(rows):
        frames[0].values.set_ticks([])
    x_words, y_words = (role_words(selection, role) for role in "xy")
    names.label_axes(sheet, x_words, y_words)
    numbers = _boxes_numbers(selection, groups, dots)
    key = colours.key(sheet, marker="s", linestyle="", markersize=5)
    return sheet.finish(sentence(f"{y_words} by {x_words}"), note, numbers, key)


def _boxes_reading(groups: Groups, dots: pd.DataFrame) -> str:
    words = "Boxes span the quartiles, with the median; whiskers the 5% and 95% quantiles. "
    words += f"Black diamonds are means{groups.with_intervals}. "
    if len(dots):
        words += "Dots are replicates. "
    return words


def _boxes_numbers(
    selection: Selection, groups: Groups, dots: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    numbers = {"": groups.numbers(selection, [*MEANS, *QUANTILES])}
    if len(dots):
        headings = selection.chosen.columns | {VALUE: str(selection.chosen.y)}
        values = dots[[*groups.roles, REPLICATE, VALUE]].rename(columns={REPLICATE: "replicate"})
        numbers["values."] = headed(values, headings)
    return numbers


def _draw_boxes(
    frame: Frame, along: Floats, rows: pd.DataFrame, breadth: float, colour: object, is_roomy: bool
) -> None:
    edge = {"edgecolor": colour, "linewidth": 0.7 if is_roomy else 0.2}
    fill = to_rgba(colour, 0.2 if is_roomy else 0.8)  # type: ignore[arg-type]
    frame.boxes(along, rows.q25, rows.q75, breadth, facecolor=fill, **edge)
    frame.boxes(along, rows["median"], rows["median"], breadth, edgecolor=colour, linewidth=1.3)
    for low, high in (("q05", "q25"), ("q75", "q95")):
        frame.spans(along, rows[low], rows[high], color=colour, linewidth=edge["linewidth"])
    interval = {"color": BLACK, "linewidth": 1.2} if is_roomy else {"color": colour, "lw": 0.4}
    frame.spans(along, rows.ci_low, rows.ci_high, zorder=4, **interval)
    size = 2.8 if is_roomy else 0.8
    frame.plot(along, rows["mean"], marker="D", ls="", ms=size, mew=0, color=BLACK, zorder=4)


def _histogram(selection: Selection, groups: Groups) -> Drawing:
    table = groups.table
    rows = _finite_rows(groups)
    colours = Colours.of(selection, table)
    facets = Facets.of(selection, table)
    sheet = Sheet(Grid(selection.chosen, facets.count), facets.titles)
    sheet.share_axes()
    sheet.is_turned = True
    values = rows[VALUE].to_numpy()
    is_log = bool(selection.chosen.log)
    edges = _edges(values, is_log and bool((values > 0).any()))
    bins = []
    for axes, panel, own in zip(sheet.panels, facets.split(table), facets.split(rows), strict=True):
        sheet.say_if_empty(axes, not len(own))
        if len(own):
            bins += _draw_bins(axes, own, edges, colours, groups.roles)
        _draw_means(axes, panel, colours)
        axes.margins(y=0.18)
        whole_ticks(axes.yaxis)
    note = groups.note + colours.note + _value_axis(sheet.panels[0], values, is_log)
    if np.isfinite(table["mean"]).any():
        note = f"Diamonds are means{groups.with_intervals}. {note}"
    words = role_words(selection, "y")
    sheet.label_axes(words, "replicates")
    counts = pd.concat(bins) if bins else pd.DataFrame(columns=[*groups.roles, *BIN_COLUMNS])
    numbers = {"": replace(groups, table=counts).numbers(selection, BIN_COLUMNS)}
    numbers["means."] = groups.numbers(selection)
    key = colours.key(sheet, marker="")
    return sheet.finish(f"The distribution of {words}.", note, numbers, key)


def _draw_bins(
    axes: Axes, rows: pd.DataFrame, edges: Floats, colours: Colours, roles: list[str]
) -> list[pd.DataFrame]:
    """Draw a histogram for each colour, and give their counts."""
    tables = []
    for place, part in colours.split(rows):
        counts, _ = np.histogram(part[VALUE], edges)
        look = colours.look(place)
        axes.stairs(counts, edges, color=look["color"], linestyle=look["linestyle"])
        axes.stairs(counts, edges, color=look["color"], fill=True, alpha=0.3 / colours.count)
        keys = {role: part[role].iloc[0] for role in roles}
        bins = {"bin_low": edges[:-1], "bin_high": edges[1:], "count": counts}
        tables.append(pd.DataFrame(keys | bins))
    return tables


def _draw_means(axes: Axes, panel: pd.DataFrame, colours: Colours) -> None:
    for place, part in colours.split(panel[np.isfinite(panel["mean"])]):
        top = {"transform": axes.get_xaxis_transform(), "color": colours.look(place)["color"]}
        height = [0.98 - 0.1 * place / colours.count] * len(part)
        axes.hlines(height, part.ci_low, part.ci_high, **top)
        axes.plot(part["mean"], height, "D", markersize=2.8, **top)


def _value_axis(axes: Axes, values: Floats, is_log: bool) -> str:
    if not len(values):
        axes.set(xticks=[], yticks=[])
    elif is_log:
        return set_log(axes.xaxis, values)
    elif (values % 1 == 0).all():
        whole_ticks(axes.xaxis)
    return ""


def _edges(values: Floats, log: bool) -> Floats:
    if log:
        return np.exp(np.histogram_bin_edges(np.log(values[values > 0]), BINS)) * _margins()
    if (edges := whole_bins(values)) is not None:
        return edges
    if len(values) and np.ptp(values) <= 1e-12 * np.abs(values).max():  # too close to part
        return values.mean() + np.array([-0.05, 0.05]) * np.abs(values).max()
    return np.histogram_bin_edges(values, BINS)


def _margins() -> Floats:
    """Widen the outer bins a hair, since exp(log(x)) may miss the least or the greatest value."""
    return np.array([1 - 1e-12, *[1.0] * (BINS - 1), 1 + 1e-12])
