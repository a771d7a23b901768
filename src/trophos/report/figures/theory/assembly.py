"""An assembly graph, with its end states and cycles marked."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke

from trophos.base.errors import counted
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Drawing,
    footnote,
    message_drawing,
    plain,
    swept_to,
    whole_ticks,
)
from trophos.report.replicates import named, rows_of, shown_key, tables_like
from trophos.results.tables import Results

MOST_STATES = 300
MOST_LABELLED = 16  # states in one row
SWEEPS = 4
LETTERS = "ABCDEFGHIJKLMNOPQRST"  # for the species, by position
LOOKS: dict[str, dict[str, Any]] = {
    "state": {"marker": "o", "color": BLUE},
    "on a cycle": {"marker": "D", "color": ORANGE},
    "end state": {"marker": "s", "color": GREEN},
}
NODE: dict[str, Any] = {"linestyle": "", "markersize": 7, "zorder": 3}
UNRESOLVED: dict[str, Any] = {"marker": "o", "color": RED, "markerfacecolor": "none", "ms": 13}
LABEL: dict[str, Any] = {
    "textcoords": "offset points",
    "fontsize": 7,
    "path_effects": [withStroke(linewidth=2, foreground="white")],
}
KEY = "An arrow is an invasion; it leads sideways or down where others are lost."


def assembly_figures(results: Results) -> Iterator[Drawing]:
    for table, prefix in tables_like(results, "states").items():
        if f"{prefix}transitions" not in results.tables or not (key := shown_key(results, table)):
            continue
        name = f"{prefix}assembly_graph"
        states = rows_of(results, table, key).set_index("state")
        size = counted(len(states), "state")
        words = KEY
        if len(states) > MOST_STATES:
            words += f" Of {size}, only the empty one, the ends and those on cycles are drawn."
            states = states[states.end_state | states.cycle.notna() | (states.index == 0)]
        if len(states) > MOST_STATES:
            yield message_drawing(name, f"{size} are too many to draw; see {table}.parquet.")
            continue
        moves = rows_of(results, f"{prefix}transitions", key)
        moves = moves.reindex(columns=["state", "next_state"])
        drawn = moves.next_state.isin(states.index) | moves.next_state.isna()
        moves = moves[moves.state.isin(states.index) & drawn]
        figure = _figure(states, moves, words + swept_to(key))
        yield Drawing(name, f"The assembly graph of {named(key)}, with {size}. {words}", figure)


def _figure(states: pd.DataFrame, moves: pd.DataFrame, key: str) -> Figure:
    edges = moves.dropna().astype(int).drop_duplicates()
    states = _placed(states, edges)
    widest = states.y.value_counts().max()
    rows = states.y.max() + 1
    labelled = widest <= MOST_LABELLED
    size = np.clip(0.62 * widest + 1.5, 5.5, 11), np.clip(0.8 * states.y.nunique() + 1.4, 3.6, 9)
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot(xlim=(0, 1), ylim=(-0.5, rows - 0.5), xticks=[])
    axes.spines.bottom.set_visible(False)
    axes.set_ylabel("species in the state")
    whole_ticks(axes.yaxis)
    for source, target in edges.itertuples(index=False):
        _arrow(axes, states.loc[source], states.loc[target])
    doubtful = states.loc[moves.state[moves.next_state.isna()].unique()]
    axes.plot(doubtful.x, doubtful.y, linestyle="", **UNRESOLVED)
    handles = _nodes(axes, states)
    if len(doubtful):
        handles.append(
            Line2D([], [], linestyle="", label="an invasion is unresolved", **UNRESOLVED)
        )
    figure.legend(handles=handles, loc="outside upper left", ncols=3)
    shown = states if labelled else states[states.end_state]
    labels, of_letters = _labels(shown.members)
    for label, row in zip(labels, shown.itertuples(), strict=True):
        axes.annotate(label or "empty", (row.x, row.y), (5, 6), **LABEL)
    footnote(figure, f"{key} {of_letters}")
    return figure


def _placed(states: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Give each size of state a row, and move each state towards those that it is joined to."""
    states = states.assign(y=[state.bit_count() for state in states.index], x=states.index)
    ends = np.append(edges.state, edges.next_state)
    other_ends = np.append(edges.next_state, edges.state)
    for _ in range(SWEEPS):
        states["x"] = _evenly_spread(states)
        pull = pd.Series(states.x[other_ends].to_numpy()).groupby(ends).mean()
        states["x"] = (states.x + pull.reindex(states.index).fillna(states.x)) / 2
    return states.assign(x=_evenly_spread(states))


def _evenly_spread(states: pd.DataFrame) -> pd.Series:
    rows = states.groupby("y").x
    return (rows.rank(method="first") - 0.5) / rows.transform("size")


def _arrow(axes: Axes, source: pd.Series, target: pd.Series) -> None:
    on_cycle = source.cycle == target.cycle  # never so for nulls
    rises = target.y == source.y + 1
    bend = 0 if rises else 0.12 / max(1, 3 * abs(target.x - source.x))
    arrow = FancyArrowPatch(
        (source.x, source.y),
        (target.x, target.y),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={2 * bend}",
        mutation_scale=9 if on_cycle else 7,
        shrinkA=4,
        shrinkB=5,
        color=ORANGE if on_cycle else GREY,
        linewidth=1.3 if on_cycle else 0.5,
        zorder=1.5 if on_cycle else 1,
    )
    axes.add_patch(arrow)


def _nodes(axes: Axes, states: pd.DataFrame) -> list[Line2D]:
    """Draw the states, and give the legend's entries."""
    kinds = np.select(
        [states.end_state, states.cycle.notna()], ["end state", "on a cycle"], "state"
    )
    handles = []
    for kind, rows in states.groupby(kinds):
        look = LOOKS[str(kind)] | NODE
        reached = rows[rows.reachable]
        others = rows[~rows.reachable]
        handles += axes.plot(reached.x, reached.y, label=kind, **look)
        axes.plot(others.x, others.y, markerfacecolor="white", **look)
    if not states.reachable.all():
        label = "hollow: not reached from empty"
        handles.append(Line2D([], [], color=BLACK, marker="o", mfc="white", label=label, **NODE))
    return handles


def _labels(members: pd.Series) -> tuple[list[str], str]:
    """Label states by their species' ids, or else by letters. Give the key to those."""
    if members.str.fullmatch(r"[\d; ]*").all():
        return [names.replace("; ", ",") for names in members], "Labels list the members' ids."
    labels = [
        "".join(letter for place, letter in enumerate(LETTERS) if state >> place & 1)
        for state in members.index
    ]
    names: dict[str, str] = {}
    for letters, parts in zip(labels, members.str.split("; "), strict=True):
        if len(parts) == len(letters):  # unless a name has a semicolon of its own
            names |= zip(letters, parts, strict=True)
    return labels, "; ".join(f"{letter}: {plain(names[letter], 30)}" for letter in sorted(names))
