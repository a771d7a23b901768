"""Figures of the tables that only some studies have. Each shows one replicate."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from trophos.base.errors import counted
from trophos.report.figures.dynamics.fluxes import flux_figure
from trophos.report.figures.style import BLUE, COLOURS, Drawing, panels, share_legend
from trophos.report.figures.webs import MOST_LINKS, diagnosis_figure, draw_web
from trophos.report.replicates import MOST_ROWS, diverged, first_intact, first_key, named, rows_of
from trophos.results.tables import Results

SERIES = (  # a table, its x and y, the label of x, and the caption
    ("trajectory", "time", "density", "time", "Each species' density over time"),
    ("history", "addition", "density", "species added", "Each density as the web grows"),
    ("history", "event", "richness", "arrivals", "Richness as species arrive"),
)


def figures(results: Results) -> Iterator[Drawing]:
    if {"species", "links"} <= set(results.tables):
        yield from _web(results)
    for (kind, x, y, label, words), table in product(SERIES, results.tables):
        if not f"_{table}".endswith(f"_{kind}") or not (key := first_key(results, table)):
            continue
        words += f" (as {table.removesuffix(f'_{kind}')})" * (table != kind)
        wrecked = diverged(results, key)
        rows = rows_of(results, table, key)
        cut = f" Only its first {MOST_ROWS:,} rows are drawn." * (len(rows) > MOST_ROWS)
        if {x, y} <= set(rows) and len(rows := rows.head(MOST_ROWS).dropna(subset=[x, y])):
            ending = " This replicate diverged." * (wrecked and kind == "trajectory")
            caption = f"{words}, in {named(key)}.{ending}{cut}"
            yield Drawing(f"{table}_{y}", caption, _series(rows, x, y, label))


def _web(results: Results) -> Iterator[Drawing]:
    if not (key := first_intact(results)):
        return
    species, links = rows_of(results, "species", key), rows_of(results, "links", key)
    pairing = rows_of(results, "pairing", key) if "pairing" in results.tables else pd.DataFrame()
    if not 0 < len(links) <= MOST_ROWS:
        return
    size = f"{counted(len(species), 'species')} and {counted(len(links), 'link')}"
    caption = f"The web of {named(key)}: {size}."
    caption += " Only an even sample of the links is drawn." * (len(links) >= MOST_LINKS)
    caption += " Species without a level are drawn at 0." * bool(species.level.isna().any())
    if "flux" in links and len(links) < MOST_LINKS and (links.flux > 0).any():
        words = f"The fluxes of {named(key)}, among {size}."
        yield Drawing("fluxes", words, flux_figure(species, links, named(key)))
    if len(pairing) == len(species):
        columns = ["species_id", "paired_as", "partner_id", "surplus"]
        yield Drawing("web", caption, diagnosis_figure("", species.merge(pairing[columns]), links))
        return
    figure, (axes,) = panels(width=6, height=4)
    draw_web(axes, species, links)
    caption += " Areas show densities." * bool(species.density.notna().all())
    yield Drawing("web", caption, figure)


def _series(rows: pd.DataFrame, x: str, y: str, label: str) -> Figure:
    figure, (axes,) = panels(width=6)
    if y == "density":
        for species, line in rows[rows.density > 0].groupby("species_id"):
            axes.plot(line[x], line[y], linewidth=0.9, label=f"{species:.0f}")
        if rows.species_id.nunique() <= len(COLOURS):
            share_legend(figure, axes, "species id")
        axes.set_yscale("log" if (rows.density > 0).any() else "linear")
        gaps = np.diff(np.unique(rows[x]))
        if len(gaps) > 2 and gaps[-1] > 30 * gaps[1] and "addition" not in rows:
            axes.set_xscale("log")
    else:
        totals = rows.groupby(x)[y].sum()
        axes.plot(totals.index, totals, color=BLUE, linewidth=1)
        axes.set_ylim(bottom=0)
    axes.set(xlabel=label, ylabel=y)
    return figure
