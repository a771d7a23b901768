"""Read a table with one link in each row."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from trophos.base.errors import InputError, counted, listing, unknown
from trophos.readers import cells, headers
from trophos.readers.draft import Draft, link_kind
from trophos.readers.grid import Grid, Row
from trophos.readers.headers import LinkColumns

_GENERIC = re.compile(r"(v|x|var|col|column|node|vertex|sp|species|taxon|id)?[12ab]|[ijuvxy]")
_NOT_FEEDING = re.compile(r"mutual|compet|pollinat|facilitat|commensal|non.?trophic|dispers", re.I)


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of links, counted among those that are not empty
    columns: LinkColumns
    header: list[str] = field(default_factory=list)
    weight: int | None = None
    kind: int | None = None


def named_layout(grid: Grid, chosen: Sequence[str | int] | None = None) -> Layout | None:
    """Find the header that names the ends of links: the usual names, or the `chosen` ones."""
    for place, row in enumerate(grid.head[:50]):
        header, below = row.cells, grid.head[place + 1 :]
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
        others = [cell if n not in columns.ends else "" for n, cell in enumerate(header)]
        weight, kind = (
            _column_of(others, names, below, numeric)
            for names, numeric in ((headers.WEIGHT, True), (headers.LINK_TYPE, False))
        )
        return Layout(place + 1, columns, header, weight, kind)
    if chosen:
        return _numbered_layout(grid, chosen)
    return None


def plain_layout(grid: Grid) -> Layout:
    """Take two columns without a known header as links, and a third of numbers as weights."""
    rows = [row for row in grid.head if len(row.filled) > 1 and not cells.is_prose(row.cells)]
    if not rows:
        raise grid.refuse(grid.head[0], "there is no link here; a link needs two cells in a row")
    lead = min(row.cells.index(row.filled[0]) for row in rows)
    header = rows[0].cells if _is_header(rows, lead) else []
    body = rows[bool(header) :]
    width = len(body[0].cells) - lead
    binary = len(body) > 2 and {cell for row in body for cell in row.filled[:2]} <= {"0", "1"}
    for row in body:
        weighted = width == 3 and cells.number(row.cells[-1]) is not None
        if len(row.cells) - lead != width or not (width == 2 or weighted) or binary:
            raise grid.refuse(
                row,
                "this is neither a matrix nor a list of links with known columns; head the two "
                "columns `resource` and `consumer`, or name them with `--columns "
                "RESOURCE,CONSUMER`",
            )
    columns = LinkColumns((lead, lead + 1), settled=False)
    return Layout(grid.head.index(body[0]), columns, header, lead + 2 if width == 3 else None)


def read_edges(grid: Grid, layout: Layout) -> Draft:
    """Read the links below the header."""
    draft = _empty_draft(grid, layout)
    ends, labels = layout.columns.ends, layout.columns.labels
    if layout.columns.settled and ends[0] > ends[1]:
        ends, labels = ends[::-1], labels and labels[::-1]
    web_column = headers.column_named(layout.header, headers.WEB_NAME)
    width = len(layout.header) or max(*ends, layout.weight or 0) + 1
    known: dict[str, int] = {}  # by the cell as it is written
    tally: dict[str, Counter[str]] = {name: Counter() for name in ("web", "type", "weight")}
    halves: list[Row] = []
    doubtful: list[Row] = []

    def add(row: Row) -> None:
        if len(row.cells) > width and (layout.header or not layout.columns.settled):
            raise grid.refuse(
                row,
                f"this row has {len(row.cells)} cells where {width} were expected; put names "
                "that hold the separator in double quotes, or give each column a heading",
            )
        text = row.cell(layout.weight)
        weight = cells.link_value(text, grid.decimal_comma) if text else math.nan
        if weight is None or text.casefold() in cells.MISSING:
            weight = math.nan
            tally["weight"][text] += 1
        for side, end in enumerate(ends):
            if row.cells[end] not in known:
                name = row.cell(labels[side]) if labels else ""
                known[row.cells[end]] = draft.species(cells.species_key(row.cells[end]), name)
        tally["web"][row.cell(web_column)] += 1
        if weight != 0:
            kind = row.cell(layout.kind)
            tally["type"][kind] += 1
            pair = known[row.cells[ends[0]]], known[row.cells[ends[1]]]
            draft.link(*pair, weight, link_kind(kind) if kind else 0)

    repeated = 0
    for row in grid.rows(layout.start):
        first, second = row.cell(ends[0]), row.cell(ends[1])
        if not first or not second:
            halves.append(row)
        elif first in known and second in known:
            add(row)
        elif row.filled == [cell for cell in layout.header if cell]:
            repeated += 1
        elif first not in known and cells.is_prose([first, second]):
            doubtful.append(row)
        else:
            add(row)
    remarks = _footnotes(doubtful, ends, known)
    for row in doubtful:
        if row.line not in remarks:
            add(row)
    _check_halves(grid, draft, halves, ends[0])
    if not layout.header and len(draft.kinds) > 2 and min(draft.ends[2:]) > 1:
        first_row = _lines([grid.head[layout.start]])
        draft.warnings.append(f"Took {first_row} as a link. If it is a header, delete it.")
    if remarks:
        draft.warnings.append(f"Skipped as notes, not links: {_lines(list(remarks.values()))}.")
    if repeated:
        draft.notes.append(f"Skipped {counted(repeated, 'repeat')} of the header.")
    _remark(draft, layout, tally, known)
    return draft


def _empty_draft(grid: Grid, layout: Layout) -> Draft:
    ends = layout.columns.ends
    left = min(ends) if layout.columns.settled else ends[0]
    name = f"the column {layout.header[left]!r}" if layout.header else f"column {left + 1}"
    draft = Draft(grid.source, "a list of links", name, notes=grid.notes)
    if layout.columns.settled:
        draft.first, draft.certain = "resource" if left == ends[0] else "consumer", True
    if titles := grid.head[: layout.start - bool(layout.header)]:
        draft.notes.append(f"Skipped above the table: {_lines(titles)}.")
    return draft


def _footnotes(rows: list[Row], ends: tuple[int, int], known: dict[str, int]) -> dict[int, Row]:
    """Of the rows that read like prose, pick those that share no name with any other row."""
    uses = Counter(row.cells[end] for row in rows for end in ends)
    return {
        row.line: row
        for row in rows
        if cells.is_total(row.cells[ends[0]])
        or all(row.cells[end] not in known and uses[row.cells[end]] == 1 for end in ends)
    }


def _check_halves(grid: Grid, draft: Draft, halves: list[Row], left: int) -> None:
    hanging = [row for row in halves if not row.cell(left) and not cells.is_prose(row.cells)]
    if len(hanging) > max(1, len(draft.kinds) / 10):
        raise grid.refuse(
            hanging[0],
            f"this row and {len(hanging) - 1:,} more have nothing in {draft.first_end}; if a name "
            "stands for the rows below it, fill it down, and otherwise delete these rows",
        )
    if halves:
        draft.warnings.append(
            f"Skipped {counted(len(halves), 'row')} without two names: {_lines(halves)}. "
            "A species with no links belongs in a species table."
        )


def _remark(
    draft: Draft, layout: Layout, tally: dict[str, Counter[str]], known: dict[str, int]
) -> None:
    if len(webs := [name for name in tally["web"] if name]) > 1:
        raise InputError(
            f"{draft.source}: it holds {len(webs):,} webs ({listing(webs, 3)}); keep the rows of "
            "one, or delete the column that names them to pool them all"
        )
    if respelled := [cell for cell in known if cells.species_key(cell) != cell]:
        draft.notes.append(f"Read as whole numbers: the ids {listing(respelled, 3)}.")
    if absent := tally["web"].total() - tally["type"].total():
        draft.notes.append(f"Took {counted(absent, 'row')} with a weight of 0 as no link.")
    if tally["weight"]:
        draft.notes.append(f"Left out weights that are no number: {listing([*tally['weight']])}.")
    if other := [kind for kind in tally["type"] if _NOT_FEEDING.search(kind)]:
        draft.warnings.append(
            f"Every row counts as feeding, even {listing(other)}. Delete those that are not."
        )
    consumers = layout.columns.ends[1]
    if layout.header and "parasit" in layout.header[consumers].casefold():
        draft.parasites = set(draft.ends[draft.first == "resource" :: 2])


def _lines(rows: list[Row]) -> str:
    return listing([f"line {row.line} ({row.shown})" for row in rows], 3)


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
            numbers = sum(cells.link_value(cell) is not None for cell in filled)
            if (numbers > len(filled) / 2) == numeric:
                return column
    return None


def _chosen_columns(header: list[str], chosen: Sequence[str | int]) -> LinkColumns | None:
    found = [headers.column_named(header, [cells.squeezed(str(name))]) for name in chosen]
    if found[0] is None or found[1] is None or all(str(name).isdigit() for name in chosen):
        return None
    return LinkColumns((found[0], found[1]), settled=True)


def _numbered_layout(grid: Grid, chosen: Sequence[str | int]) -> Layout:
    widest = max(grid.head[:50], key=lambda row: len(row.cells))
    for name in chosen:
        numbered = str(name).isdecimal() and 1 <= int(name) <= len(widest.cells)
        if not numbered and headers.column_named(widest.cells, [cells.squeezed(str(name))]) is None:
            raise grid.refuse(widest, unknown("column", name, widest.filled))
    if not all(str(name).isdecimal() for name in chosen):
        raise grid.refuse(widest, "give both columns by name, or both by number")
    ends = (int(chosen[0]) - 1, int(chosen[1]) - 1)
    rows = [Row(r.line, [r.cell(end) for end in ends]) for r in grid.head]
    full = [row for row in rows if all(row.cells)]
    if not full:
        raise grid.refuse(widest, f"no row has both columns {chosen[0]} and {chosen[1]} filled")
    start = rows.index(full[0])
    others = [Row(r.line, r.cells + grid.head[n].cells) for n, r in enumerate(rows) if all(r.cells)]
    headed = _is_header(others, 0)
    header = grid.head[start].cells if headed else []
    return Layout(start + headed, LinkColumns(ends, settled=True), header)


def _is_header(rows: list[Row], lead: int) -> bool:
    """Say whether a first row of unknown words heads the columns, or is itself a link."""
    first, rest = rows[0].cells[lead:], [row.cells[lead:] for row in rows[1:]]
    if not rest or {cell for row in rest for cell in row[:2]} & set(first[:2]):
        return False
    numeric = [
        all(cells.number(c) is not None for c in column) for column in zip(*rest, strict=False)
    ]
    words = any(n and cells.number(cell) is None for n, cell in zip(numeric, first, strict=False))
    generic = all(_GENERIC.fullmatch(cells.squeezed(cell)) and len(cell) > 1 for cell in first[:2])
    return words or generic or headers.link_columns(first) is not None
