"""Find a matrix in a table: where it starts, and which rows and columns are labels."""

import re
from collections import Counter
from dataclasses import dataclass

from trophos.readers import cells
from trophos.readers.grid import Grid, Row

MOST_LABEL_COLUMNS = 3
_REMARKS = re.compile(r"(note|remark|comment|reference|source)s?", re.I)


@dataclass(frozen=True)
class MatrixLayout:
    start: int  # the first row of the body, counted among those that are not empty
    left: int  # the first column of the body
    right: int | None  # the first column of remarks after it
    header: Row | None  # lined up with the body
    key: int | None  # the column of labels that match the header's
    name: int | None  # the column of names
    overlap: int  # how many of the first rows' labels are in the header
    zeros_written: bool  # as opposed to cells left empty


def matrix_layout(grid: Grid) -> MatrixLayout | None:
    """Give the layout of the table's matrix, or None if it does not look like one."""
    right = _remarks_column(grid.head)
    head = [Row(row.line, row.cells[:right]).trimmed() for row in grid.head]
    if not all(row.cells for row in head):
        head, right = grid.head, None
    lead = min(row.cells.index(row.filled[0]) for row in head)
    first = next((n for n in range(len(head)) if _starts_body(head[n : n + 2], lead)), None)
    if first is None:
        return None
    body = [row for row in head[first:] if _is_body(row, lead)]
    width = max(len(row.cells) for row in body)
    left = max(lead, Counter(map(_labels, body)).most_common(1)[0][0])
    above = [n for n in range(first) if len(head[n].filled) > 1 or not head[n].cell(lead)]
    place = above[-1] if above and len(head[above[-1]].cells) >= width - 1 else None
    if place is not None and cells.is_prose(head[place].cells) and _heads_by_number(body, lead):
        place = None
    if place is None and _heads_by_number(body, lead):
        place, left = first, max(left, _labels(body.pop(0)))
    header = None if place is None else head[place]
    if header is not None:
        labels = [row.cell(lead) for row in body]
        named = left > lead or (len(set(labels)) == len(labels) and _are_ids(header, labels, width))
        left = max(left, lead + named, header.cells.index(header.filled[0]))
        if named and len(header.cells) == width - 1 and header.cell(lead):
            header = Row(header.line, ["", *header.cells])  # R leaves out the corner
    columns = (
        {cells.squeezed(cells.species_key(c)) for c in header.cells[left:]} if header else set()
    )
    overlaps = {
        column: sum(cells.squeezed(cells.species_key(row.cell(column))) in columns for row in body)
        for column in range(lead, left)
        if any(row.cell(column) for row in body)
    }
    names = [c for c in overlaps if len({row.cell(c) for row in body}) >= 0.9 * len(body)]
    name = names[-1] if names else min(overlaps, default=None)
    key = max(overlaps, key=lambda c: (overlaps[c], c == name), default=None)
    overlap = overlaps[key] if key is not None else 0
    values = max(width, len(header.cells) if header else 0) - left
    if header is None or key is None:
        small = values <= 3 and not (len(body) == values and _has_zeros(body, left))
        if small or (key is None and header is not None and len(body) > 2 * values):
            return None
    elif not overlap and (len(overlaps) > 1 or (values < 3 and header.cell(lead))):
        return None
    start = first if place is None else place + 1
    return MatrixLayout(start, left, right, header, key, name, overlap, _has_zeros(body, left))


def _remarks_column(head: list[Row]) -> int | None:
    for row in head[:20]:
        if len(row.cells) > 3 and _REMARKS.fullmatch(row.cells[-1]):
            return len(row.cells) - 1
    return None


def _labels(row: Row) -> int:
    """Count the cells up to the last one that cannot be an entry of a matrix."""
    for column in range(len(row.cells), 0, -1):
        if cells.link_value(row.cells[column - 1]) is None:
            return column
    return 0


def _is_body(row: Row, lead: int) -> bool:
    entries = row.cells[lead + MOST_LABEL_COLUMNS :]
    strays = sum(cells.link_value(cell) is None for cell in entries)
    ends_in_entry = cells.link_value(row.cells[-1]) is not None
    numbers = sum(cell[:1].isdigit() and cells.link_value(cell) is not None for cell in row.cells)
    if numbers > max(len(row.filled) / 2, 2):
        return True
    return len(row.filled) > 1 and strays <= len(entries) / 4 and (ends_in_entry or strays > 0)


def _starts_body(rows: list[Row], lead: int) -> bool:
    """A title such as `Smith, 2001` looks like a row of the body, but a header follows it."""
    row, below = rows[0], rows[-1]
    headed = len(below.filled) > 1 and not _is_body(below, lead) and not _is_footnote(below, row)
    title = cells.is_prose(row.cells) and len(row.cells) < len(below.cells) - 1
    return _is_body(row, lead) and not headed and not title


def _is_footnote(row: Row, above: Row) -> bool:
    return cells.is_prose(row.cells) and len(row.cells) < len(above.cells)


def _heads_by_number(body: list[Row], lead: int) -> bool:
    """Say whether the first row is a header of ids, although it looks like entries."""
    top, rest = body[0], body[1:]
    ids = [cells.species_key(cell) for cell in top.cells[max(_labels(top), lead) :] if cell]
    if len(rest) < 2 or len(set(ids)) < 0.9 * len(ids) or not all(cell.isdigit() for cell in ids):
        return False
    labels = [cells.species_key(row.cell(lead)) for row in rest]
    if not top.cell(lead) and all(labels):
        return True
    distinct = len(set(labels)) == len(labels) and len(ids) > 2 - bool(_labels(top))
    counting = len(ids) > 3 and ids in ([str(n + s) for n in range(len(ids))] for s in (0, 1))
    listed = len(set(ids) & set(labels)) >= min(len(ids) - 1, len(labels))
    return counting or (distinct and listed and _has_zeros(rest, lead + 1))


def _are_ids(header: Row, labels: list[str], width: int) -> bool:
    """Say whether a first column of distinct numbers labels the rows."""
    listed = {cells.species_key(label) for label in labels} <= set(
        map(cells.species_key, header.cells[1:])
    )
    return listed or len(header.cells) == width - 1 or len(labels) == width - 1 > 2


def _has_zeros(body: list[Row], left: int) -> bool:
    return sum(cells.number(cell) == 0 for row in body[:20] for cell in row.cells[left:]) >= min(
        len(body), 20
    )
