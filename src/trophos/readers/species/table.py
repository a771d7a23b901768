"""A species table: names, traits, parasite flags, and species that have no links."""

import re
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError, counted
from trophos.readers.draft import Draft
from trophos.readers.files.content import read_bytes
from trophos.readers.files.encodings import is_unicode
from trophos.readers.links.headers import column_named, link_columns
from trophos.readers.sheets import cells
from trophos.readers.sheets.frames import frame_grid
from trophos.readers.sheets.grid import Grid, Row
from trophos.readers.sheets.opening import grids
from trophos.readers.sheets.strays import without_strays
from trophos.readers.species.columns import Rows, add_properties, flag
from trophos.readers.species.headings import IDS, NAMES, trait_heading
from trophos.readers.species.joining import find_join, matched
from trophos.readers.species.traits import note_unused, numeric_headings

_OTHER_KEYS = (
    *("scientific", "binomial", "latinname", "names", "group", "groupname"),
    *("taxonomy", "taxa", "taxonname", "compartment"),
)
_KEYS = (*IDS, *NAMES, *_OTHER_KEYS)
_FLAGS = ("parasite", "isparasite", "parasitic")
_PARASITIC = re.compile(r"(?<!non.)(?<!non)parasit|infectious", re.I)
LONGEST_CODE = 6  # letters; a longer word is a name
_LIFESTYLES = ("lifestylespecies", "lifestyle", "type", "category", "role", "guild")
_RPATH_DETRITUS, _RPATH_FLEET = "2", "3"  # in the column Type of Rpath's table of groups


def species_grid(given: Any, encoding: str | None) -> Grid:
    """Open a species table. One in Unicode is read so, whatever the links' encoding."""
    if hasattr(given, "itertuples"):
        return frame_grid("the species table", given)
    data = read_bytes(Path(given))
    found = grids(str(given), data, encoding=None if is_unicode(data) else encoding)
    named = [grid for grid in found if re.search(r"\[.*(species|node|tax).*\]$", grid.source, re.I)]
    if len(found) > 1 and len(named) != 1:
        raise InputError(f"{given}: it has several sheets; call the species table's `species`")
    return (named or found)[0]


def names_column(header: list[str]) -> int | None:
    """Find the column of names, in a table that does not number its species."""
    if column_named(header, IDS[:2]) is not None:
        return None
    return column_named(header, (*NAMES, "node", *_OTHER_KEYS))


def describes_species(header: list[str]) -> bool:
    """Say whether a table has names and a trait, and so is about species and not links."""
    has_trait = any(trait_heading(heading) for heading in header)
    return has_trait and names_column(header) is not None and link_columns(header) is None


def add_species_table(draft: Draft, grid: Grid) -> None:
    """Join a table with one row for each species to the links."""
    grid = without_strays(grid)
    place = _header_place(grid)
    header = _lined_up(grid.head[place].cells, grid.head[place + 1 :])
    rows = [row for row in grid.rows(place + 1) if row.cells != grid.head[place].cells]
    picking = _picking_columns(draft, header)
    rows = [row for row in rows if all(row.cell(c) == value for c, value in picking.items())]
    group_type = _rpath_type(header)
    rows = [row for row in rows if row.cell(group_type) != _RPATH_FLEET]

    linked = len(draft.names)
    name = _name_column(draft, header)
    of_all_webs = draft.picked_by is not None and not picking
    join = find_join(draft, grid, header, rows)
    by_species = matched(draft, grid, header, rows, join, adding=not of_all_webs)
    for species, row in by_species.items():
        draft.names[species] = row.cell(name) or draft.names[species]
    parasites = _add_parasites(draft, grid, header, by_species)
    if group_type is not None:
        draft.not_alive = {
            species
            for species, row in by_species.items()
            if row.cell(group_type) == _RPATH_DETRITUS
        }

    added = f"{counted(len(draft.names) - linked, 'more species')} without links"
    if of_all_webs:
        added = "none of its other species, which may belong to other webs"
    draft.notes += grid.notes
    draft.warnings += [f"{grid.source}: {warning}" for warning in grid.warnings]
    draft.notes.append(
        f"Joined {grid.source} by its column {header[join.column] or join.column + 1!r}: "
        f"{counted(parasites, 'parasite')}, and {added}."
    )
    used = add_properties(draft, grid, header, by_species, of_species=True)
    used |= {join.column, name, group_type, column_named(header, _FLAGS), *picking}
    note_unused(draft, numeric_headings(header, rows, used), f" of {grid.source}")


def _header_place(grid: Grid) -> int:
    """Take the first row that heads ids, names or a trait. A lone word may be a title."""

    def is_header(row: Row) -> bool:
        keyed = column_named(row.cells, _KEYS) is not None
        traits = [cell for cell in row.cells[1:] if trait_heading(cell, of_species=True)]
        return keyed or bool(traits)

    places = [place for place, row in enumerate(grid.head) if is_header(row)]
    if not places:
        raise InputError(
            f"{grid.source}: a species table needs a column headed `id`, `name` or `species`"
        )
    return next((place for place in places[:2] if len(grid.head[place].cells) > 1), places[0])


def _lined_up(header: list[str], rows: list[Row]) -> list[str]:
    """Put back the heading of the row names, which R leaves out."""
    longer = [row for row in rows if len(row.cells) == len(header) + 1]
    named_rows = column_named(header, _KEYS) is None
    numbered = all(row.cells[0].isdigit() for row in rows)
    if rows and len(longer) == len(rows) and (named_rows or numbered) and header[0]:
        return ["", *header]
    return header


def _picking_columns(draft: Draft, header: list[str]) -> dict[int, str]:
    """Find the columns that told the draft's web from others, with its value in each."""
    return {
        column: value
        for heading, value in (draft.picked_by or {}).items()
        if (column := column_named(header, [cells.squeezed(heading)])) is not None
    }


def _rpath_type(header: list[str]) -> int | None:
    is_rpath = {"group", "type", "pb", "qb"} <= set(map(cells.squeezed, header))
    return column_named(header, ["type"]) if is_rpath else None


def _name_column(draft: Draft, header: list[str]) -> int | None:
    """Beside names, a column `species` is often only the second half of a Latin name."""
    name = column_named(header, NAMES)
    are_names = any(
        len(key) > LONGEST_CODE and not any(map(str.isdigit, key)) for key in draft.names
    )
    is_epithet = name is not None and "name" not in header[name].casefold() and are_names
    return None if is_epithet else name


def _add_parasites(draft: Draft, grid: Grid, header: list[str], rows: Rows) -> int:
    flags = column_named(header, _FLAGS)
    if flags is None:
        lifestyle = column_named(header, _LIFESTYLES)
        found = {species for species, row in rows.items() if _PARASITIC.search(row.cell(lifestyle))}
    else:
        found = {species for species, row in rows.items() if flag(grid, row, flags, header)}
    if flags is not None or found:
        draft.parasites = found
    return len(found)
