"""Find an edge list in a table: where it starts, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from trophos.base.errors import listing, unknown
from trophos.readers.draft import NotAWeb
from trophos.readers.links import headers
from trophos.readers.links.headers import GlobiColumns, LinkColumns
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import MOST_TITLES, Grid, Row, known_cells

_GENERIC = re.compile(r"(v|x|var|col|column|node|vertex|sp|species|taxon|id)?[12ab]|[ijuvxy]")


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of links, counted among those that are not empty
    columns: LinkColumns
    header: list[str] = field(default_factory=list)
    weight: int | None = None
    kind: int | None = None
    globi: GlobiColumns | None = None
    warnings: tuple[str, ...] = ()


def named_layout(grid: Grid, chosen: Sequence[str | int] | None = None) -> Layout | None:
    """Find the header that names the ends of links: the usual names, or the `chosen` ones."""
    for place, row in enumerate(grid.head[:MOST_TITLES]):
        header = row.cells
        below = grid.head[place + 1 :]
        if below and len(below[0].cells) > len(header) and _have_row_names(below, len(header)):
            header = ["", *header]  # R leaves out the heading of its row names
        columns = _chosen_columns(header, chosen) if chosen else headers.link_columns(header)
        if columns is None:
            continue
        plain = [cells.squeezed(cell) for cell in header]
        if not chosen and any(plain.count(plain[end]) > 1 for end in columns.ends):
            raise grid.refuse(
                row,
                f"several columns are called {header[columns.ends[0]]!r} or "
                f"{header[columns.ends[1]]!r}; choose two by number, as in `--columns 2,1`",
            )
        layout = _headed_layout(grid, place + 1, header, columns, bool(chosen))
        return layout if chosen else _with_finer_columns(layout, below)
    if chosen:
        return _numbered_layout(grid, chosen)
    return None


def _headed_layout(
    grid: Grid, start: int, header: list[str], columns: LinkColumns, chosen: bool
) -> Layout:
    """Find what the header's other columns hold."""
    below = grid.head[start:]
    others = [cell if n not in columns.ends else "" for n, cell in enumerate(header)]
    weight = _column_of(others, headers.WEIGHT, below, numeric=True)
    warnings: tuple[str, ...] = ()
    if weight is None:
        weight, warnings = _weights_in_doubt(others, below)
    globi = headers.globi_columns(header)
    if globi and (ends := _globi_ends(header, columns, chosen)):
        named = LinkColumns(ends if chosen else globi.ends, settled=False)
        return Layout(start, named, header, weight, globi=globi, warnings=warnings)
    kind = _column_of(others, headers.LINK_TYPE, below, numeric=False)
    return Layout(start, columns, header, weight, kind, warnings=warnings)


def _weights_in_doubt(header: list[str], rows: list[Row]) -> tuple[int | None, tuple[str, ...]]:
    """Take a column `weight` that is empty so far, but warn of one with words such as `strong`."""
    column = headers.column_named(header, headers.SURE_WEIGHT)
    words = dict.fromkeys(map(repr, known_cells(rows, column)))
    if column is None or not words:
        return column, ()
    return None, (f"Did not use {header[column]!r}, which is not numbers: {listing([*words])}.",)


def _with_finer_columns(layout: Layout, rows: list[Row]) -> Layout:
    """A column `Prey taxon` may hold the species, or only groups such as `teleost`."""
    if (bare := headers.bare_columns(layout.header, layout.columns)) is None:
        return layout
    pairs = layout.columns.ends, bare.ends
    taxa, names = ({row.cell(end) for row in rows for end in ends} for ends in pairs)
    if len(names) <= len(taxa) or any(re.search(r"\d", name) for name in names):
        return layout
    passed, taken = (" and ".join(repr(layout.header[end]) for end in ends) for ends in pairs)
    warning = f"Took the species from {taken}, as {passed} hold fewer names. `--columns` chooses."
    return replace(layout, columns=bare, warnings=(*layout.warnings, warning))


def _globi_ends(header: list[str], columns: LinkColumns, chosen: bool) -> tuple[int, int] | None:
    """Other columns may be chosen for the source and the target, such as their genera."""
    sides = {cells.squeezed(header[end])[:6]: end for end in columns.ends}
    if sides.keys() == {"source", "target"}:
        return sides["source"], sides["target"]
    return None if chosen else columns.ends


def plain_layout(grid: Grid) -> Layout:
    """Take two columns without a known header as links, and a third of numbers as weights."""
    rows = _possible_links(grid)
    lead = min(row.lead for row in rows)
    indexed = not rows[0].cell(lead) and cells.counts_up([row.cell(lead) for row in rows[1:]])
    if indexed:
        lead += 1
    header = rows[0].cells if indexed or grid.headed or _is_header(rows, lead) else []
    body = rows[1:] if header and len(rows) > 1 else rows
    width = len(body[0].cells) - lead
    _refuse_amounts(grid, body, lead)
    _refuse_other_shapes(grid, body, lead, width)
    columns = LinkColumns((lead, lead + 1), settled=False)
    weight = lead + 2 if width == 3 else None
    return Layout(grid.head.index(body[0]), columns, header, weight)


def _possible_links(grid: Grid) -> list[Row]:
    """Pick the rows with two cells or more. Prose counts only if a name in it comes again."""
    rows = [row for row in grid.head if len(row.filled) > 1]
    uses = Counter(cell for row in rows for cell in set(row.filled[:2]))
    links = [
        row
        for row in rows
        if not cells.is_prose(row.cells) or any(uses[cell] > 1 for cell in row.filled[:2])
    ]
    if not links:
        problem = "there is no link here; a link needs two cells in a row"
        raise grid.refuse(grid.head[0], problem, NotAWeb)
    return links


def _refuse_other_shapes(grid: Grid, body: list[Row], lead: int, width: int) -> None:
    """Each row must be two names, or each two names and a number."""
    binary = len(body) > 2 and {cell for row in body for cell in row.filled[:2]} <= {"0", "1"}
    for row in body:
        weighted = width == 3 and cells.number(row.cells[-1]) is not None
        if len(row.cells) - lead != width or not (width == 2 or weighted) or binary:
            raise grid.refuse(
                row,
                "this is neither a matrix nor a list of links with known columns; head the two "
                "columns `resource` and `consumer`, or name them with `--columns "
                "RESOURCE,CONSUMER`",
                NotAWeb,
            )


def _refuse_amounts(grid: Grid, body: list[Row], lead: int) -> None:
    """Names on one side and fractions on the other are amounts, and no links."""
    first, second = ([cells.number(row.cell(c)) for row in body] for c in (lead, lead + 1))
    fractions = [number for number in second if number is not None and not number.is_integer()]
    if set(first) == {None} and None not in second and len(fractions) > len(body) / 2:
        raise grid.refuse(
            body[0],
            f"column {lead + 2} holds amounts, such as {fractions[0]:g}, and not species; if they "
            "are one consumer's diet, head the column with its name",
            NotAWeb,
        )


def _have_row_names(rows: list[Row], width: int) -> bool:
    first = [row.cells[0] for row in rows if len(row.cells) == width + 1]
    return len(set(first)) == len(rows) and all(cell.isdigit() for cell in first)


def _column_of(
    header: list[str], names: Sequence[str], rows: list[Row], numeric: bool
) -> int | None:
    """Find a column by name whose cells are mostly numbers, or mostly not."""
    for name in names:
        if (column := headers.column_named(header, [name])) is not None:
            filled = [row.cell(column) for row in rows if row.cell(column)]
            numbers = sum(cells.flag_or_weight(cell) is not None for cell in filled)
            if (numbers > len(filled) / 2) == numeric:
                return column
    return None


def _chosen_columns(header: list[str], chosen: Sequence[str | int]) -> LinkColumns | None:
    found = [headers.column_named(header, [cells.squeezed(str(name))]) for name in chosen]
    if found[0] is None or found[1] is None or all(str(name).isdigit() for name in chosen):
        return None
    return LinkColumns((found[0], found[1]), settled=True)


def _numbered_layout(grid: Grid, chosen: Sequence[str | int]) -> Layout:
    widest = max(grid.head[:MOST_TITLES], key=lambda row: len(row.cells))
    ends = _column_numbers(grid, widest, chosen)
    full = [row for row in grid.head if all(map(row.cell, ends))]
    if not full:
        raise grid.refuse(widest, f"no row has both columns {chosen[0]} and {chosen[1]} filled")
    start = grid.head.index(full[0])
    ends_first = [Row(row.line, [*map(row.cell, ends), *row.cells]) for row in full]
    columns = LinkColumns(ends, settled=True)
    if grid.headed or _is_header(ends_first, 0) or headers.globi_columns(full[0].cells):
        return _headed_layout(grid, start + 1, full[0].cells, columns, chosen=True)
    body = grid.head[start:]
    weighted = set(ends) == {0, 1} and all(
        len(row.cells) == 3 and cells.number(row.cells[2]) is not None for row in body
    )
    return Layout(start, columns, weight=2 if weighted else None)


def _column_numbers(grid: Grid, widest: Row, chosen: Sequence[str | int]) -> tuple[int, int]:
    """Count the chosen columns from 0, or say why they were not found."""
    for name in chosen:
        numbered = str(name).isdecimal() and 1 <= int(name) <= len(widest.cells)
        if not numbered and headers.column_named(widest.cells, [cells.squeezed(str(name))]) is None:
            raise grid.refuse(widest, unknown("column", name, widest.filled))
    if not all(str(name).isdecimal() for name in chosen):
        raise grid.refuse(widest, "give both columns by name, or both by number")
    return int(chosen[0]) - 1, int(chosen[1]) - 1


def _is_header(rows: list[Row], lead: int) -> bool:
    """Say whether a first row of unknown words heads the columns, or is itself a link."""
    first, *rest = (row.cells[lead:] for row in rows)
    if not rest or {cell for row in rest for cell in row[:2]} & set(first[:2]):
        return False
    for heading, *below in zip(first, *rest, strict=False):
        if cells.number(heading) is None and all(cells.number(cell) is not None for cell in below):
            return True
    generic = all(_GENERIC.fullmatch(cells.squeezed(cell)) and len(cell) > 1 for cell in first[:2])
    return generic or headers.link_columns(first) is not None
