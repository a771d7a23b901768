"""`series`: one replicate's densities or richness, over time or as species arrive."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.contents.single import Panels, absent_note, panels_of
from trophos.report.figures.kinds.layout.scales import distinct_look, set_log
from trophos.report.figures.kinds.layout.sheet import Grid, Key, Sheet
from trophos.report.figures.style import BLACK, BLUE, Drawing, spaced_by_ratio, whole_ticks
from trophos.report.replicates import MOST_ROWS, rows_of, tables_like
from trophos.report.replicates import Key as ReplicateKey
from trophos.results.tables import Results

MOST_NAMED = 14  # species; of more, only the most abundant are coloured
MOST_ABUNDANT = 7
FOLLOWING = ("integrate", "follow_resource", "sequential_addition")  # a community through time
UNNAMED = {"color": "#c4c4c4", "linewidth": 0.5, "zorder": 1}
LOSSES = ["species_id", "name", "time"]


@dataclass(frozen=True)
class Form:
    x: str
    y: str
    x_words: str
    y_words: str
    subject: str


OVER_TIME = Form("time", "density", "time", "density", "Each species' density over time.")
GROWING = Form("addition", "density", "species added", "density", "Each density as the web grows.")
ARRIVING = Form("event", "richness", "arrivals", "species richness", "Richness as species arrive.")


def series(selection: Selection) -> Drawing:
    chosen = selection.chosen
    results = selection.results
    panels = panels_of(selection)
    table = str(chosen.table)
    read = [rows_of(results, table, one.key) if one.key else pd.DataFrame() for one in panels.shown]
    form = _form(table, read)
    note = panels.note + _phase_note(results, table)
    if any(len(rows) > MOST_ROWS for rows in read):
        note += f" Only the first {MOST_ROWS:,} rows are drawn."
    read = [_drawable(rows, form) for rows in read]
    sheet = Sheet(Grid(chosen, len(read)), panels.titles)
    sheet.share_axes()
    if form is ARRIVING:
        parts = [rows.groupby("event", as_index=False).richness.sum() for rows in read]
        numbers = {"": panels.numbers(parts, [form.x, form.y])}
        key = Key()
        for axes, rows in zip(sheet.panels, parts, strict=True):
            axes.plot(rows.event, rows.richness, color=BLUE, linewidth=0.9)
            whole_ticks(axes.yaxis)
    else:
        pairs = zip(read, panels.shown, strict=True)
        parts = [_named(results, rows, one.key) for rows, one in pairs]
        numbers, key, remark = _densities(selection, sheet, panels, parts, form)
        note += remark
    for axes, rows in zip(sheet.panels, parts, strict=True):
        sheet.say_if_empty(axes, not len(rows))
    note += _scales(selection, sheet.panels[0], numbers[""], form)
    labels = chosen.labels
    sheet.label_axes(
        labels.get("x", labels.get(form.x, form.x_words)),
        labels.get("y", labels.get(form.y, form.y_words)),
    )
    return sheet.finish(form.subject, note, numbers, key)


def _drawable(rows: pd.DataFrame, form: Form) -> pd.DataFrame:
    lacking = [column for column in (form.x, form.y) if column not in rows]
    return rows.head(MOST_ROWS).reindex(columns=[*rows, *lacking]).dropna(subset=[form.x, form.y])


def _phase_note(results: Results, table: str) -> str:
    """Say which course it is, where `as` gives a study several."""
    if alias := table.rpartition("_")[0]:
        return f" It shows the phase called {alias}."
    chain = max(results.provenance["chains"], key=len)
    phases = [title for title in chain if title.partition(" as ")[0] in FOLLOWING]
    own = [phase for phase, title in enumerate(phases, 1) if " as " not in title]
    if len(phases) < 2 or not own:
        return ""
    return f" It shows phase {own[-1]} of {len(phases)}."


def _form(table: str, read: list[pd.DataFrame]) -> Form:
    if table.endswith("trajectory"):
        return OVER_TIME
    grows = any("addition" in rows and rows.addition.notna().any() for rows in read)
    return GROWING if grows else ARRIVING


def _named(results: Results, rows: pd.DataFrame, key: ReplicateKey | None) -> pd.DataFrame:
    """Add the species' names, and lay end to end the times that restart with each addition."""
    if key is None or not len(rows):
        return pd.DataFrame(columns=["time", "addition", "species_id", "name", "density"])
    names: dict[int, str] = {}
    for kind in ("followed", "extinctions", "species"):
        for table in tables_like(results, kind):
            if len(found := rows_of(results, table, key)):
                names = dict(zip(found.species_id, found.name, strict=True)) | names
    if "time" in rows and "addition" in rows and rows.addition.notna().all():
        lengths = rows.groupby("addition").time.max()
        rows = rows.assign(time=rows.time + rows.addition.map(lengths.cumsum() - lengths))
    ids = rows.species_id.astype(int)
    return rows.assign(species_id=ids, name=ids.map(lambda one: names.get(one, str(one))))


def _losses(
    results: Results, table: str, rows: pd.DataFrame, key: ReplicateKey | None
) -> pd.DataFrame:
    """Say when each species died out: exactly if that was kept, or else at its first 0."""
    if key is None or not len(rows) or not table.endswith("trajectory"):
        return pd.DataFrame(columns=LOSSES)
    was_present = (rows.density > 0).groupby(rows.species_id).cummax()
    lost = rows[was_present & (rows.density == 0)].drop_duplicates("species_id")[LOSSES]
    exact = table.removesuffix("trajectory") + "extinctions"
    if exact in tables_like(results, "extinctions") and len(found := rows_of(results, exact, key)):
        return found[found.species_id.isin(rows.species_id[rows.density > 0])][LOSSES]
    return lost


def _densities(
    selection: Selection, sheet: Sheet, panels: Panels, parts: list[pd.DataFrame], form: Form
) -> tuple[dict[str, pd.DataFrame], Key, str]:
    chosen = selection.chosen
    numbers = {"": panels.numbers(parts, [form.x, "species_id", "name", "density"])}
    named, note = _named_species(selection, numbers[""])
    looks = {name: _look(place) for place, name in enumerate(named)}
    losses = [
        _losses(selection.results, str(chosen.table), rows, one.key)
        for rows, one in zip(parts, panels.shown, strict=True)
    ]
    is_log = "y" in (chosen.log or ())
    for axes, rows, lost in zip(sheet.panels, parts, losses, strict=True):
        _draw_densities(axes, rows, lost, form, looks, is_log)
    entries = [(Line2D([], [], **looks[name]), _label(chosen.labels, name)) for name in named]
    if any(map(len, losses)):
        numbers["extinctions."] = panels.numbers(losses, LOSSES)
        entries.append((Line2D([], [], color=BLACK, marker="x", linestyle=""), "extinction"))
    return numbers, Key(entries), note


def _draw_densities(
    axes: Axes, rows: pd.DataFrame, lost: pd.DataFrame, form: Form, looks: dict, is_log: bool
) -> None:
    ends = dict(zip(lost.species_id, lost.time, strict=True))
    for species, own in rows[rows.density > 0].groupby("species_id"):
        look = looks.get(own.name.iloc[0], UNNAMED)
        axes.plot(own[form.x], own.density, marker="." if len(own) == 1 else "", **look)
        if species in ends:
            _mark_loss(axes, own.iloc[-1], ends[species], look, is_log)


def _label(labels: dict[str, str], name: str) -> str:
    return labels.get(name, f"species {name}" if name.isdigit() else name)


def _look(place: int) -> dict[str, Any]:
    """Grey is kept for the species that are not named."""
    look = distinct_look(place + place // MOST_ABUNDANT)
    return {"color": look["color"], "linestyle": look["linestyle"], "linewidth": 1.0, "zorder": 2}


def _named_species(selection: Selection, rows: pd.DataFrame) -> tuple[list[str], str]:
    present = rows[rows.density > 0]
    names = list(present.name.unique())
    asked = selection.chosen.species
    if asked:
        note = " Other species are grey." if set(names) - set(asked) else ""
        return [name for name in asked if name in names], note + absent_note(selection, set(names))
    if len(names) <= MOST_NAMED:
        return names, ""
    largest = present.groupby("name").density.sum().nlargest(MOST_ABUNDANT).index
    note = f" Of {len(names):,} species, the {MOST_ABUNDANT} most abundant are in colour."
    return [name for name in names if name in largest], note


def _mark_loss(axes: Axes, last: pd.Series, time: float, look: dict, is_log: bool) -> None:
    """Put a cross at 0, which on a log axis is its lower edge."""
    edge = axes.get_xaxis_transform() if is_log else axes.transData
    cross = {"color": look["color"], "markersize": 4, "markeredgewidth": 1, "zorder": 4}
    axes.plot([time], [0], "x", transform=edge, clip_on=False, **cross)
    axes.annotate(
        "",
        (time, 0),
        (last.time, last.density),
        xycoords=edge,
        textcoords="data",
        arrowprops={"arrowstyle": "-", "ls": ":", "lw": 0.6, "color": look["color"], "shrinkA": 0},
    ).set_in_layout(False)


def _scales(selection: Selection, axes: Axes, rows: pd.DataFrame, form: Form) -> str:
    log = selection.chosen.log
    along = rows[form.x].to_numpy(float)
    values = rows[form.y].to_numpy(float)
    if not len(rows):
        axes.set(xticks=[], yticks=[])
        return ""
    note = ""
    sampled_so = form is OVER_TIME and spaced_by_ratio(along[along > 0])
    if "x" in (log or ()) or (log != [] and sampled_so):
        set_log(axes.xaxis, along[along > 0])
    elif form is not OVER_TIME:
        whole_ticks(axes.xaxis)
    if "y" in (log or ()):
        note = set_log(axes.yaxis, values[values > 0] if form is not ARRIVING else values)
    else:
        axes.set_ylim(bottom=-0.03 * np.nan_to_num(values, posinf=0).max())
    return note
