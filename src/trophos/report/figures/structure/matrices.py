"""A web's matrix in its orders of fewest gaps, and by module."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch, Rectangle

from trophos.base.errors import counted
from trophos.base.types import Ints
from trophos.model.web import FoodWeb
from trophos.report.figures.style import (
    BLACK,
    BLUE,
    ORANGE,
    Drawing,
    footnote,
    matrix_side,
    name_species,
    panels,
    swept_to,
)
from trophos.report.replicates import (
    MOST_ROWS,
    Key,
    named,
    rows_of,
    shown_key,
    tables_like,
)
from trophos.results.tables import Results
from trophos.structure.measures.intervality import count_gaps
from trophos.structure.measures.modules import NO_MODULE, modularity_of
from trophos.structure.neighbours import neighbours

MOST_VECTOR_CELLS = 5000  # more are drawn as an image, also in a PDF
MODULE_FILL = "#cfe6f5"


@dataclass(frozen=True)
class Shown:
    """One replicate's web, with the species in the order of the rows of a step's table."""

    web: FoodWeb
    rows: pd.DataFrame
    run: pd.Series
    key: Key


def matrix_figures(results: Results) -> Iterator[Drawing]:
    """`links` is of the final web, so a search is drawn only if those links give its number."""
    for table, prefix in tables_like(results, "gap_orders").items():
        if shown := _shown(results, table):
            yield from _gap_drawings(shown, prefix)
    for table, prefix in tables_like(results, "modules").items():
        if shown := _shown(results, table):
            yield from _module_drawing(shown, prefix)


def _shown(results: Results, table: str) -> Shown | None:
    if "links" not in results.tables or not (key := shown_key(results, table)):
        return None
    rows = rows_of(results, table, key)
    links = rows_of(results, "links", key)
    if not 0 < len(links) <= MOST_ROWS:
        return None
    ids = pd.Index(rows.species_id)
    resources, consumers = ids.get_indexer(links.resource), ids.get_indexer(links.consumer)
    if min(resources.min(), consumers.min()) < 0:
        return None
    web = FoodWeb(len(rows), resources, consumers, names=tuple(rows.name))
    return Shown(web, rows, rows_of(results, "runs", key).iloc[0], key)


def _gap_drawings(shown: Shown, prefix: str) -> Iterator[Drawing]:
    web = shown.web
    sides = {
        "diet": (web.resources, web.consumers, "resource", "consumer", "prey"),
        "consumer": (web.consumers, web.resources, "consumer", "resource", "predator"),
    }
    for side, (members, owners, along, down, noun) in sides.items():
        position = shown.rows[f"{side}_position"].to_numpy(np.int64)
        gaps = count_gaps(position, members, owners)
        if gaps != shown.run.get(f"{prefix}{side}_gaps"):
            continue
        names = [web.labels[species] for species in np.argsort(position)]
        figure, (axes,) = panels(width=matrix_side(names), height=matrix_side(names) + 0.7)
        spans = pd.Series(position[members]).groupby(position[owners]).agg(["min", "max"])
        _cells(axes, spans["min"], spans["max"], spans.index, ORANGE)
        _links(axes, names, position[members], position[owners])
        title = f"{counted(gaps, f'{side} gap')} " + ("(an upper bound)" if gaps else "(exact)")
        axes.set(xlabel=along, ylabel=down, title=title)
        key = f"A gap is a species between a {down}'s first and last {noun} that has no link to it."
        handles = [Patch(color=BLACK, label="link"), Patch(color=ORANGE, label="gap")]
        figure.legend(handles=handles, loc="outside upper right", ncols=2)
        footnote(figure, key + swept_to(shown.key))
        caption = f"The web of {named(shown.key)}, in the best order found: {title}. {key}"
        yield Drawing(f"{prefix}{side}_gaps", caption, figure)


def _module_drawing(shown: Shown, prefix: str) -> Iterator[Drawing]:
    web = shown.web
    graph = neighbours(shown.web)
    module = shown.rows.module.fillna(NO_MODULE).to_numpy(np.int64)
    if not len(graph.others) or (module[graph.others] == NO_MODULE).any():
        return
    if (quality := modularity_of(graph, module)) != shown.run.get(f"{prefix}modularity"):
        return
    order = np.lexsort((-web.degrees, module, module == NO_MODULE))
    names = [web.labels[species] for species in order]
    position = np.argsort(order)
    figure, (axes,) = panels(width=matrix_side(names), height=matrix_side(names) + 0.5)
    sizes = np.bincount(module[module != NO_MODULE])
    for start, size in zip(np.cumsum(sizes) - sizes - 0.5, sizes, strict=True):
        look = {"facecolor": MODULE_FILL, "edgecolor": BLUE, "linewidth": 0.8}
        axes.add_patch(Rectangle((start, start), size, size, **look))  # type: ignore[arg-type]
    _links(axes, names, position[web.consumers], position[web.resources])
    title = f"{counted(len(sizes), 'module')}, Q = {quality:.4g} (a lower bound)"
    axes.set(xlabel="consumer", ylabel="resource", title=title)
    key = "Each black cell is a link, and each blue square a module."
    if (module == NO_MODULE).any():
        key += " Isolated species come last, in none."
    footnote(figure, key + swept_to(shown.key))
    caption = f"The web of {named(shown.key)}, in the best partition found: {title}. {key}"
    yield Drawing(f"{prefix}modules", caption, figure)


def _links(axes: Axes, names: list[str], across: Ints, down: Ints) -> None:
    _cells(axes, across, across, down, BLACK)
    axes.set(xlim=(-0.5, len(names) - 0.5), ylim=(len(names) - 0.5, -0.5), aspect="equal")
    axes.spines[["top", "right"]].set_visible(True)
    name_species(axes, names)


def _cells(axes: Axes, first: Ints, last: Ints, row: Ints, colour: str) -> None:
    """Fill the cells from `first` to `last` in each `row`."""
    left, right = np.asarray(first) - 0.5, np.asarray(last) + 0.5
    top = np.asarray(row) - 0.45
    bottom = np.asarray(row) + 0.45
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    cells = PolyCollection(list(corners.transpose(2, 0, 1)), facecolors=colour, linewidths=0)
    cells.set_rasterized(len(left) > MOST_VECTOR_CELLS)
    axes.add_collection(cells)
