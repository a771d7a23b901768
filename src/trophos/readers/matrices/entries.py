"""Read the entries of a matrix."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress, count, pairwise

import numpy as np

from trophos.base import limits
from trophos.readers.draft import Draft
from trophos.readers.matrices.labels import species_of
from trophos.readers.matrices.layout import MatrixLayout, row_label
from trophos.readers.matrices.margins import is_property, property_columns
from trophos.readers.matrices.oddities import Side, odd_lines
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row, lines
from trophos.readers.sheets.notation import notation_of
from trophos.readers.species.columns import add_properties
from trophos.readers.species.traits import note_unused


@dataclass
class _Body:
    """The rows of a matrix, with only the entries that are links."""

    labels: list[Row] = field(default_factory=list)  # each species' cells left of the entries
    properties: list[Row] = field(default_factory=list)  # and its cells in the other columns
    remarks: list[Row] = field(default_factory=list)
    rows: array = field(default_factory=lambda: array("q"))
    columns: array = field(default_factory=lambda: array("q"))
    values: array = field(default_factory=lambda: array("d"))
    texts: set[str] = field(default_factory=set)  # the ways in which entries are written
    last_column: int = 0


def read_matrix(grid: Grid, layout: MatrixLayout) -> Draft:
    """Read the entries row by row, keeping only the links."""
    draft = Draft(grid.source, "a matrix", "each row")
    header = layout.headings
    if layout.titles:
        draft.notes.append(f"Skipped above the matrix: {lines(layout.titles)}.")
    skipped = property_columns(grid, layout)
    described = sorted({*range(layout.left), *skipped}.difference(layout.key, layout.name))
    written = (cell for row in grid.head[layout.start :] for cell in row.cells[layout.left :])
    notation = notation_of(grid, written)
    value_of = lru_cache(2**16)(lambda cell: cells.link_value(notation.plain(cell)))
    body = _read_body(grid, layout, skipped, described, value_of)

    labelled = [c for c in range(layout.left, len(header)) if header[c] and c not in skipped]
    if layout.header and not labelled:
        raise grid.refuse(
            layout.header,
            "no species heads a column of entries here; label the matrix's columns, or head a "
            "list of links `resource` and `consumer`",
        )
    columns = labelled or list(range(layout.left, body.last_column + 1))
    of_row, of_column = species_of(draft, layout, body.labels, columns)
    places = np.searchsorted(columns, body.columns)
    for row, place, value in zip(body.rows, places.tolist(), body.values, strict=True):
        draft.link(of_row[row], of_column[place], value)

    draft.notes += _notes(layout, body)
    draft.warnings += notation.doubts(sorted(body.texts))
    if layout.header:
        headings = [layout.header.cell(column) for column in described]
        by_species = dict(zip(of_row, body.properties, strict=True))
        used = add_properties(draft, grid, headings, by_species)
        unused = [header[c] for n, c in enumerate(described) if c in skipped and n not in used]
        note_unused(draft, unused)
        _add_property_rows(draft, grid, layout, body, dict(zip(columns, of_column, strict=True)))
    rows_side = _side("row", draft, of_row, of_column, np.asarray(body.rows))
    columns_side = _side("column", draft, of_column, of_row, places)
    if body.values:
        draft.warnings += odd_lines(rows_side, columns_side, np.asarray(body.values))
    return draft


def _notes(layout: MatrixLayout, body: _Body) -> Iterator[str]:
    if body.remarks:
        yield f"Skipped as notes or totals: {lines(body.remarks)}."
    if layout.right:
        yield f"Skipped as notes or totals: column {layout.right + 1}."
    if any(text.casefold() in cells.MISSING for text in body.texts):
        yield "Took missing values, such as NA, as no link."


def _read_body(
    grid: Grid,
    layout: MatrixLayout,
    skipped: set[int],
    described: list[int],
    value_of: Callable[[str], float | None],
) -> _Body:
    body = _Body()
    spacing = min((b.line - a.line for a, b in pairwise(grid.head)), default=1)
    across = set(map(cells.species_key, layout.headings[layout.left :]))
    for whole in grid.rows(layout.start):
        row = Row(whole.line, whole.cells[: layout.right]).trimmed()
        if not row.cells:
            continue
        apart = bool(body.labels) and row.line - body.labels[-1].line > spacing
        if _is_remark(row, layout, across, apart):
            body.remarks.append(row)
            continue
        if layout.key and not (row_label(row, layout.key) or row_label(row, layout.name)):
            raise grid.refuse(row, "this row of the matrix has no label; name it, or delete it")
        for column in compress(count(layout.left), row.cells[layout.left :]):
            if column not in skipped:
                _add_entry(grid, layout, body, row, column, value_of(row.cells[column]))
        body.labels.append(Row(row.line, row.cells[: layout.left]))
        body.properties.append(Row(row.line, [row.cell(column) for column in described]))
        if len(body.labels) > limits.SPECIES or len(body.values) > limits.LINKS:
            raise grid.refuse(
                row, f"a web may have {limits.SPECIES:,} species and {limits.LINKS:,} links at most"
            )
    return body


def _add_entry(
    grid: Grid, layout: MatrixLayout, body: _Body, row: Row, column: int, value: float | None
) -> None:
    cell = row.cells[column]
    if value is None:
        raise grid.refuse(
            row, f"column {column + 1} holds {cell[:40]!r}; write a number for a link, 0 for none"
        )
    if value < 0:
        raise grid.refuse(
            row,
            f"column {column + 1} holds {cell}, but a feeding link cannot be negative; a matrix of "
            "interaction strengths goes to the `community` step",
        )
    body.texts.add(cell)
    if column > body.last_column:
        body.last_column = column
    if value != 0:
        if layout.header and not layout.header.cell(column):
            raise grid.refuse(row, f"column {column + 1} has no label; name or delete it")
        body.rows.append(len(body.labels))
        body.columns.append(column)
        body.values.append(value)


def _is_remark(row: Row, layout: MatrixLayout, across: set[str], apart: bool) -> bool:
    """Tell a footnote or a total from a species. `apart` says that an empty line comes before."""
    if any(map(cells.is_total, row.cells[: max(layout.left, 1)])):
        return True
    if row_label(row, layout.key) in across - {""}:
        return False
    if is_property(row_label(row, layout.name)):
        return True
    if layout.exact:
        return False
    body = [cells.link_value(cell) for cell in row.cells[max(layout.left, 1) :] if cell]
    if len(body) > 1 and sum(value is None for value in body) < len(body) / 2:
        return False
    if layout.zeros_written and len(across) != 1:
        return len(body) < 2 or cells.is_prose(row.cells)
    if None in body or not body:
        return apart or cells.is_prose(row.cells)
    is_year = row.cells[-1].isdigit() and len(row.cells[-1]) == 4  # of a citation, split at a comma
    return apart and len(row.cells) == layout.left + 1 and is_year


def _add_property_rows(
    draft: Draft, grid: Grid, layout: MatrixLayout, body: _Body, species_at: dict[int, int]
) -> None:
    """Read a row such as `Body mass`, which describes the columns' species."""
    rows = [row for row in body.remarks if len(row.cells) > layout.left]
    headings = [row_label(row, layout.name) for row in rows]
    turned = {
        species: Row(rows[0].line, [row.cell(column) for row in rows])
        for column, species in species_at.items()
        if rows
    }
    add_properties(draft, grid, headings, turned)


def _side(noun: str, draft: Draft, own: list[int], others: list[int], places: np.ndarray) -> Side:
    return Side(noun, [draft.names[species] for species in own], ~np.isin(own, others), places)
