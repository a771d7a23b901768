"""Read the columns that describe species: in a species table, or as the attributes of nodes."""

import math
from collections.abc import Mapping, Sequence

from trophos.readers.draft import Draft
from trophos.readers.links.headers import column_named
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row, known_cells
from trophos.readers.sheets.notation import notation_of
from trophos.readers.species.headings import ALIVE, trait_columns, trait_heading, unit_column
from trophos.readers.species.traits import Written, set_trait, values_of

Rows = Mapping[int, Row]  # by species


def add_properties(
    draft: Draft, grid: Grid, header: Sequence[str], rows: Rows, of_species: bool = False
) -> set[int | None]:
    """Take masses, biomasses, and which nodes are alive. Give the columns that were used."""
    columns = trait_columns([trait_heading(cell, of_species=of_species) for cell in header])
    numbers = _cheddar_numbers(header, columns)
    texts = (row.cell(c) for row in rows.values() for c in (*columns.values(), numbers))
    notation = notation_of(grid, texts)

    def written(column: int) -> Written:
        unit = unit_column(header, column)
        filled = [row for row in rows.values() if not cells.is_blank(row.cell(column))]
        by_species = {species: [row.cell(column)] for species, row in rows.items()}
        units = {row.cell(unit) for row in filled}
        return Written(repr(header[column]), by_species, notation, units)

    for trait, column in sorted(columns.items(), reverse=True):
        set_trait(draft, trait, written(column))
    if numbers is not None:
        _set_biomass_from_numbers(draft, values_of(draft, "abundance", written(numbers)))
    alive = _life_column(header, rows)
    if alive is not None:
        draft.not_alive = {
            species for species, row in rows.items() if flag(grid, row, alive, header) is False
        }
    return {*columns.values(), numbers, alive}


def flag(grid: Grid, row: Row, column: int, header: Sequence[str]) -> bool | None:
    """Read true or false. An empty cell says neither."""
    text = row.cell(column)
    value = cells.flag_or_weight(text)
    if value not in (0, 1):
        raise grid.refuse(row, f"{header[column]} is {text[:40]!r}; write true or false")
    return None if cells.is_blank(text) else value == 1


def _life_column(header: Sequence[str], rows: Rows) -> int | None:
    """A column `living` may also say how each lives, in words."""
    column = column_named(header, ALIVE)
    filled = known_cells(rows.values(), column)
    flags = sum(cells.flag_or_weight(text) in (0, 1) for text in filled)
    return column if flags > len(filled) / 2 else None


def _cheddar_numbers(header: Sequence[str], columns: Mapping[str, int]) -> int | None:
    """Find cheddar's N, the numbers whose mean mass is its M."""
    is_cheddar = "mass" in columns and header[columns["mass"]] == "M" and "N" in header
    return header.index("N") if is_cheddar and "biomass" not in columns else None


def _set_biomass_from_numbers(draft: Draft, numbers: Mapping[int, float]) -> None:
    masses = draft.traits.get("mass", {})
    products = {
        species: masses[species] * count for species, count in numbers.items() if species in masses
    }
    if known := {species: value for species, value in products.items() if math.isfinite(value)}:
        draft.traits["biomass"] = known
        draft.notes.append(f"Took biomass as 'M' times 'N', for {len(known):,} species.")
