"""An assembly graph, with its end states and cycles marked."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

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
KEY = "An arrow is an invasion; it leads sideways or down where others are lost."


def assembly_figures(results: Results) -> Iterator[Drawing]:
    for table, prefix in tables_like(results, "states").items():
        if f"{prefix}transitions" not in results.tables or not (key := shown_key(results, table)):
            continue
        name, states = f"{prefix}assembly_graph", rows_of(results, table, key)
        caption = f"The assembly graph of {named(key)}, with {counted(len(states), 'state')}."
        if len(states) > MOST_STATES:
            yield message_drawing(name, f"{len(states):,} states are too many to draw as a graph.")
            continue
        moves = rows_of(results, f"{prefix}transitions", key)
        moves = moves.reindex(columns=["state", "next_state"])
        yield Drawing(name, f"{caption} {KEY}", _figure(states.set_index("state"), moves))


def _figure(states: pd.DataFrame, moves: pd.DataFrame) -> Figure:
    edges = moves.dropna().astype(int).drop_duplicates()
    states = _placed(states, edges)
    widest, rows = states.y.value_counts().max(), states.y.max() + 1
    labelled = widest <= MOST_LABELLED
    size = np.clip(0.62 * widest + 1.5, 5.5, 11), max(0.8 * rows + 1.4, 3.6)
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
    for state, row in shown.iterrows():
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.6}
        look = {"textcoords": "offset points", "fontsize": 7, "va": "center", "bbox": box}
        axes.annotate(_letters(state) or "empty", (row.x, row.y), (8, 0), **look)  # type: ignore[arg-type]
    footnote(figure, f"{KEY} {_key_to_letters(shown)}")
    return figure


def _placed(states: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Give each size of state a row, and move each state towards those that it is joined to."""
    states = states.assign(y=[state.bit_count() for state in states.index], x=states.index)
    ends = np.append(edges.state, edges.next_state)
    other_ends = np.append(edges.next_state, edges.state)
    for _ in range(SWEEPS):
        rows = states.groupby("y").x
        states["x"] = (rows.rank(method="first") - 0.5) / rows.transform("size")
        pull = pd.Series(states.x[other_ends].to_numpy()).groupby(ends).mean()
        states["x"] = (states.x + pull.reindex(states.index).fillna(states.x)) / 2
    rows = states.groupby("y").x
    return states.assign(x=(rows.rank(method="first") - 0.5) / rows.transform("size"))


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
        reached, others = rows[rows.reachable], rows[~rows.reachable]
        handles += axes.plot(reached.x, reached.y, label=kind, **look)
        axes.plot(others.x, others.y, markerfacecolor="white", **look)
    if not states.reachable.all():
        label = "hollow: not reached from empty"
        handles.append(Line2D([], [], color=BLACK, marker="o", mfc="white", label=label, **NODE))
    return handles


def _letters(state: Any) -> str:
    return "".join(letter for place, letter in enumerate(LETTERS) if state >> place & 1)


def _key_to_letters(states: pd.DataFrame) -> str:
    """Name each letter's species, from the states whose members can be told apart."""
    names: dict[str, str] = {}
    for state, members in states.members.items():
        if len(parts := members.split("; ")) == len(letters := _letters(state)):
            names |= zip(letters, parts, strict=True)
    words = [f"{letter}: {plain(names[letter], 30)}" for letter in sorted(names)]
    return f"Species {', '.join(words)}." if words else ""
