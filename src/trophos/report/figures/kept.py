"""Figures of the tables that only some studies have. Each shows one replicate."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from trophos.base.errors import counted
from trophos.report.figures.dynamics.fluxes import flux_figure
from trophos.report.figures.kinds.choice import COURSES, Chosen
from trophos.report.figures.kinds.drawing import draw
from trophos.report.figures.style import Drawing
from trophos.report.figures.webs.diagnosis import diagnosis_figure
from trophos.report.figures.webs.drawing import MOST_LINKS
from trophos.report.replicates import (
    MOST_ROWS,
    Key,
    first_intact,
    first_key,
    named,
    rows_of,
    tables_like,
)
from trophos.results.tables import Results

WIDTH = 140  # mm
PAIRING = ["species_id", "paired_as", "partner_id", "surplus"]


def figures(results: Results, chosen_kinds: Collection[str]) -> Iterator[Drawing]:
    """A study that has chosen a `web` or a `series` needs no second one."""
    if {"species", "links"} <= set(results.tables):
        yield from _web(results, "web" in chosen_kinds)
    if "series" in chosen_kinds:
        return
    for table in (table for kind in COURSES for table in tables_like(results, kind)):
        if key := first_key(results, table):
            rows = rows_of(results, table, key).dropna(axis=1, how="all")
            y = "density" if "density" in rows else "richness"
            log = ["y"] if y == "density" else []
            yield _of_kind(results, Chosen(f"{table}_{y}", "series", table=table, log=log), key)


def _of_kind(results: Results, chosen: Chosen, key: Key) -> Drawing:
    where = {name: [key[name]] for name in results.swept}
    chosen = replace(chosen, where=where, replicate=key["replicate"], width=WIDTH)
    return draw(results, chosen)


def _web(results: Results, is_chosen: bool) -> Iterator[Drawing]:
    if not (key := first_intact(results)):
        return
    species, links = rows_of(results, "species", key), rows_of(results, "links", key)
    has_pairing = "pairing" in tables_like(results, "pairing")
    pairing = rows_of(results, "pairing", key) if has_pairing else pd.DataFrame()
    if not 0 < len(links) <= MOST_ROWS:
        return
    size = f"{counted(len(species), 'species')} and {counted(len(links), 'link')}"
    if "flux" in links and len(links) < MOST_LINKS and (links.flux > 0).any():
        words = f"The fluxes of {named(key)}, among {size}."
        yield Drawing("fluxes", words, flux_figure(species, links, named(key)))
    if len(pairing) != len(species):
        if not is_chosen:
            yield _of_kind(results, Chosen("web", "web"), key)
        return
    caption = f"The web of {named(key)}: {size}."
    if len(links) >= MOST_LINKS:
        caption += " Only an even sample of the links is drawn."
    if species.level.isna().any():
        caption += " Species without a level are drawn at 0."
    yield Drawing("web", caption, diagnosis_figure("", species.merge(pairing[PAIRING]), links))
