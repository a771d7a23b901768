"""Match the rows of a species table to a web's species."""

import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from trophos.base.errors import InputError, counted, listing
from trophos.readers.draft import Draft
from trophos.readers.flows.names import outside_among
from trophos.readers.links.headers import column_named
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row, lines
from trophos.readers.species.columns import Rows
from trophos.readers.species.headings import IDS, NAMES, trait_heading

_SUMMARIES = ("mean", "average", "median")


class Join(NamedTuple):
    column: int
    species: Mapping[Hashable, int]  # by what that column holds


def find_join(draft: Draft, grid: Grid, header: list[str], rows: list[Row]) -> Join:
    """Find a column that has all the web's names, or else all its ids."""
    known = (column_named(header, [name]) for name in (*IDS, *NAMES))
    others = [c for c, heading in enumerate(header) if not trait_heading(heading, of_species=True)]
    columns = dict.fromkeys([c for c in known if c is not None] + (others or [0]))
    by_name: dict[Hashable, int] = {name: node for node, name in enumerate(draft.names)}
    ways = [by_name] if len(by_name) == len(draft.names) and by_name != draft.index else []
    outside = draft.outside | outside_among(draft.names)
    gaps = []
    for species in (*ways, dict(draft.index)):
        for column in columns:
            listed = {cells.species_key(row.cell(column)) for row in rows}
            gap = [
                key for key, node in species.items() if key not in listed and node not in outside
            ]
            if not gap:
                return Join(column, species)
            gaps.append(gap)
    lacking = min(gaps, key=len)
    raise InputError(
        f"{grid.source}: it lacks {counted(len(lacking), 'species')} of {draft.source} "
        f"({listing(lacking)}); add them, or spell them as the links do"
    )


def matched(
    draft: Draft, grid: Grid, header: list[str], rows: list[Row], join: Join, adding: bool
) -> Rows:
    """Give each species its row, `adding` those that the links lack."""
    by_species: dict[int, Row] = {}
    linked = len(draft.names)
    skipped = []
    has_traits = any(trait_heading(cell, of_species=True) for cell in header)
    for row in rows:
        label = cells.species_key(row.cell(join.column))
        species = join.species.get(label)
        if species is None and (not label or _is_remark(row, label)):
            skipped.append(row)
            continue
        if species is None and not adding:
            continue
        if species is None:
            is_taken = draft.index.get(label, linked) < linked  # as another's id
            species = draft.species((label,) if is_taken else label, label)
        if species in by_species:
            raise grid.refuse(row, f"{label!r} is listed twice; list each species once")
        if has_traits and len(row.cells) > len(header) and not grid.ruled:
            raise grid.refuse(
                row,
                f"this row has {len(row.cells)} cells where {len(header)} were expected; put a "
                "name or a number that holds the separator in double quotes",
            )
        by_species[species] = row
    if skipped:
        draft.notes.append(f"Skipped in {grid.source}: {lines(skipped)}.")
    _warn_of_bare_rows(draft, grid, by_species, linked)
    return by_species


def _warn_of_bare_rows(draft: Draft, grid: Grid, rows: Rows, linked: int) -> None:
    """A row with a name alone, among rows with values, may be a heading or a footnote."""
    bare = [row for species, row in rows.items() if species >= linked and len(row.filled) == 1]
    if bare and 2 * sum(len(row.filled) > 1 for row in rows.values()) > len(rows):
        draft.warnings.append(
            f"{grid.source}: Took as species without links, though they have no values: "
            f"{lines(bare)}. Delete any that is a remark."
        )


def _is_remark(row: Row, label: str) -> bool:
    """Tell a total or a footnote, which a comma before its year may have split, from a species."""
    if cells.is_total(label) or label.casefold() in _SUMMARIES or not cells.squeezed(label):
        return True
    rest = row.filled[1:]
    worded = all(cells.number(cell) is None or re.fullmatch(r"\d{4}", cell) for cell in rest)
    return worded and len(rest) < 2 and cells.is_prose([label])
