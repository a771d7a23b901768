"""Find a matrix in a table: where it starts, and which rows and columns are labels.

Throughout, `lead` is the table's first column that is not empty, `left` the first of the entries,
and `width` the length of the longest row with entries. A `stack` is the rows of the header.
"""

import re
from collections import Counter
from dataclasses import dataclass

from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import MOST_TITLES, Grid, Row

WIDEST_LIST = 3  # a list of links may have this many columns of numbers: two ids and a weight
NEARLY_ALL = 0.9  # the share of labels that must differ, for them to tell rows or columns apart
MOSTLY = 0.8  # with fewer different labels down the side, each row is a link
MOST_LABEL_COLUMNS = 4
# Large matrices are judged by a corner of this size.
SAMPLE_ROWS = 20
SAMPLE_COLUMNS = 50

_REMARKS = re.compile(r"(note|remark|comment|reference|source)s?", re.I)
_PREY = re.compile(r"prey|food|diet|resource", re.I)
_ID = re.compile(r"[\W_](id|code)$", re.I)
_BOTH_ROLES = re.compile(r"prey\W+predators?|predators?\W+prey", re.I)  # as in Ecopath's corner
_NUMBERING = ("", "no", "nr", "id", "number", "code")


@dataclass(frozen=True)
class MatrixLayout:
    titles: list[Row]
    start: int  # the first row of the body, counted among those that are not empty
    left: int  # the first column of the body
    right: int | None  # the first column of remarks after it
    header: Row | None  # lined up with the body
    key: tuple[int, ...]  # the columns whose labels, joined, match the header's
    name: tuple[int, ...]  # the columns that give names
    overlap: int  # how many of the first rows' labels are in the header
    zeros_written: bool  # as opposed to cells left empty
    exact: bool = False  # the file marks the matrix off itself, so no row can be a footnote

    @property
    def headings(self) -> list[str]:
        return self.header.cells if self.header else []


def row_label(row: Row, columns: tuple[int, ...]) -> str:
    return cells.species_key(" ".join(filter(None, map(row.cell, columns))))


def matrix_layout(grid: Grid) -> MatrixLayout | None:
    """Give the layout of the table's matrix, or None if it does not look like one."""
    right = _remarks_column(grid)
    head = [Row(row.line, row.cells[:right]).trimmed() for row in grid.head]
    numeric = [row for row in head if len(row.filled) > 1 and _entry_count(row)]
    if not numeric or not all(row.cells for row in head):
        return None
    lead = min(row.lead for row in head)
    width = max(len(row.cells) for row in numeric)
    top, start = _header_rows(head, lead, width)
    body = [row for row in head[start:] if _entry_count(row) or not cells.is_prose(row.cells)]
    if not body:
        return None

    stack = head[top:start]
    left = _usual_left(body, lead)
    if stack:
        stack, left = _lined_up(stack, head[start:], lead, left)
    header, key, overlap = _best_labels(stack, body, lead, left)
    name = _name_columns(body, key, lead, left)
    zeros = _has_zeros(body, left)
    layout = MatrixLayout(head[:top], start, left, right, header, key, name, overlap, zeros)
    return None if _is_rather_a_list(layout, body, lead, width) else layout


def _remarks_column(grid: Grid) -> int | None:
    """Find a last column that is headed `Notes`, or the like."""
    for row in grid.head[:SAMPLE_ROWS]:
        if len(row.cells) > WIDEST_LIST and _REMARKS.fullmatch(row.cells[-1]):
            return len(row.cells) - 1
    return None


def _entry_count(row: Row) -> int:
    return sum(cells.link_value(cell) is not None for cell in row.cells if cell)


def _label_count(row: Row) -> int:
    """Count the cells up to the last of the first few that cannot be an entry of a matrix."""
    first_few = row.cells[: row.lead + MOST_LABEL_COLUMNS]
    words = [column for column, cell in enumerate(first_few) if cells.link_value(cell) is None]
    while len(words) > 1 and words[-1] - words[-2] > 1:  # a stray word among the entries
        words.pop()
    return words[-1] + 1 if words else 0


def _usual_left(body: list[Row], lead: int) -> int:
    """Give the column in which the entries of most rows start."""
    starts = Counter(_label_count(row) for row in body if _entry_count(row))
    return max(lead, starts.most_common(1)[0][0]) if starts else lead


def _header_rows(head: list[Row], lead: int, width: int) -> tuple[int, int]:
    """Give the span of the rows, if any, that label the columns. Those above are titles."""
    for place, row in enumerate(head[:MOST_TITLES]):
        below = head[place + 1 :]
        if _is_worded(row, lead, width):
            top, end = _worded_span(head, place, lead, width)
            if end == len(head):
                return top, end
            if _heads_by_number(head[end], head[end + 1 :], lead) and cells.is_prose(row.cells):
                continue
            return top, (end + 1 if _numbers_the_columns(head[end]) else end)
        if _heads_by_number(row, below, lead):
            return place, place + 1
        if _entry_count(row) and len(row.filled) > 1 and not _is_title(row, below, lead, width):
            return place, place
    return 0, 0


def _is_worded(row: Row, lead: int, width: int) -> bool:
    """Say whether a row spans the matrix, and holds mostly words."""
    spans = len(row.cells) >= width - 1 and len(row.filled) >= (len(row.cells) - lead) / 2
    corner_cells = 1 if row.cell(lead) else 0
    return spans and len(row.filled) > max(2 * _entry_count(row), corner_cells)


def _worded_span(head: list[Row], top: int, lead: int, width: int) -> tuple[int, int]:
    """Follow rows of words down. Only those with an empty corner share a header with the next."""
    end = top + 1
    while end < len(head) and _is_worded(head[end], lead, width) and len(head[end].cells) >= width:
        if head[end - 1].cell(lead):
            top = end
        end += 1
    return top, end


def _is_title(row: Row, below: list[Row], lead: int, width: int) -> bool:
    """Say whether a short row reads like a title, or stands just above a header."""
    header_follows = any(
        _is_worded(other, lead, width) or _heads_by_number(other, below[after:], lead)
        for after, other in enumerate(below[:2], 1)
    )
    return len(row.cells) < width and (header_follows or cells.is_prose(row.cells))


def _ids(row: Row, lead: int = 0) -> list[str]:
    return [cells.species_key(cell) for cell in row.cells[max(_label_count(row), lead) :] if cell]


def _numbers_the_columns(row: Row) -> bool:
    """Say whether a row under the header is only `No., 1, 2, 3`."""
    corner = row.cells[: max(_label_count(row), row.lead)]
    return bool(corner) and cells.squeezed(corner[-1]) in _NUMBERING and cells.counts_up(_ids(row))


def _heads_by_number(top: Row, rest: list[Row], lead: int) -> bool:
    """Say whether a row is a header of ids, although it looks like entries."""
    ids = _ids(top, lead)
    side = [row.cell(lead) for row in rest]
    if not top.cell(lead) and _are_stage_ids(ids) and _are_stage_ids(side):
        return True
    if min(len(rest), len(ids)) < 2:
        return False
    if len(set(ids)) < NEARLY_ALL * len(ids) or not all(map(str.isdigit, ids)):
        return False
    if len(rest) > 2:
        rest = [row for row in rest if row.cell(lead).isdigit() or _entry_count(row)]
    labels = [row_label(row, (lead,)) for row in rest if not cells.is_total(row.filled[0])]
    if (not top.cell(lead) and any(labels)) or _BOTH_ROLES.fullmatch(top.cell(lead)):
        return True

    entries = (cell for row in rest for cell in row.cells[lead + 1 :][:SAMPLE_COLUMNS])
    sparse = any(cells.link_value(cell) == 0 for cell in entries)
    if cells.counts_up(ids) and (len(ids) > WIDEST_LIST or (len(ids) == WIDEST_LIST and sparse)):
        return True
    fewest_ids = 2 if _label_count(top) else 3
    distinct = len(set(labels)) == len(labels) and len(ids) >= fewest_ids
    all_but_one = min(len(ids), len(labels)) - 1
    listed = len(set(ids) & set(labels)) >= all_but_one > 0
    return distinct and listed and sparse


def _are_stage_ids(labels: list[str]) -> bool:
    """Say whether labels number species and their life stages, as in 12.1 and 12.2."""
    numbered = [label for label in labels if re.fullmatch(r"[1-9]\d*\.\d", label)]
    return len(set(numbered)) >= max(2, len(labels) - 1)


def _lined_up(stack: list[Row], body: list[Row], lead: int, left: int) -> tuple[list[Row], int]:
    """Find where the entries start under a header, and put back the corner that R leaves out."""
    header = stack[-1]
    across = [cells.species_key(cell) for cell in header.cells[lead:]]
    with_entries = [row for row in body if _entry_count(row)]
    labels = [row_label(row, (lead,)) for row in with_entries]
    short = any(len(row.cells) > len(header.cells) for row in with_entries)
    fitting = short or set(labels) <= set(across[1:]) or len(labels) == len(across) - 1 > 2
    if fitting and len(set(labels)) == len(labels):  # the first column labels, even by numbers
        left = max(left, lead + 1)
    left = max(left, lead, header.lead)

    corner = across[0]
    is_species = across.count(corner) == 1 and corner in (row_label(row, (lead,)) for row in body)
    if left == lead + 1 and corner and (short or is_species):
        return [Row(header.line, ["", *header.cells])], left
    only_numbers_them = len(stack) > 1 and _numbers_the_columns(header)
    if only_numbers_them or _entry_count(header) > len(header.filled) / 2:
        left = max(left, _label_count(header))
    return (stack[:-1] if only_numbers_them else stack), left


def _best_labels(
    stack: list[Row], body: list[Row], lead: int, left: int
) -> tuple[Row | None, tuple[int, ...], int]:
    """Choose the header and the label columns that share most names, genus and species first."""
    columns = [column for column in range(lead, left) if any(row.cell(column) for row in body)]
    if not stack:
        return None, _distinct(body, columns), 0
    worded = [c for c in columns if any(cells.number(row.cell(c)) is None for row in body)]
    binomial = tuple(worded[-2:])
    preferred = binomial if len(stack) > 1 and worded else _distinct(body, worded or columns)
    keys = [preferred, *((column,) for column in columns), binomial]

    joined = _joined(stack[-2:])
    for header in (joined, stack[-1]):
        overlaps = {key: _overlap(header, body, key, left) for key in keys}
        best = max(overlaps, key=overlaps.__getitem__)
        if overlaps[best]:
            return header, best, overlaps[best]
    return joined, preferred, 0


def _joined(rows: list[Row]) -> Row:
    """Join a header's rows, such as one of genera and one of species."""
    columns = range(len(rows[-1].cells))
    words = ((row.cell(column) for row in rows) for column in columns)
    return Row(rows[-1].line, [" ".join(filter(None, heading)) for heading in words])


def _overlap(header: Row, body: list[Row], key: tuple[int, ...], left: int) -> int:
    across = {cells.squeezed(cells.species_key(cell)) for cell in header.cells[left:]} - {""}
    return sum(cells.squeezed(row_label(row, key)) in across for row in body)


def _name_columns(body: list[Row], key: tuple[int, ...], lead: int, left: int) -> tuple[int, ...]:
    """Where rows are keyed by numbers, take their names from a column of words beside those."""
    worded = [
        column
        for column in range(lead, left)
        if any(row.cell(column) and cells.number(row.cell(column)) is None for row in body)
    ]
    return key if not worded or set(key) & set(worded) else _distinct(body, worded)


def _distinct(body: list[Row], columns: list[int]) -> tuple[int, ...]:
    """Take the last of some columns that tells the rows apart, or else the first."""
    telling = [c for c in columns if len({row.cell(c) for row in body}) >= NEARLY_ALL * len(body)]
    return tuple(telling[-1:] or columns[:1])


def _is_rather_a_list(layout: MatrixLayout, body: list[Row], lead: int, width: int) -> bool:
    """Say whether what could be laid out as a matrix is more likely a list of links."""
    header = layout.header
    key = layout.key
    left = layout.left
    entry_columns = max(width, len(header.cells) if header else 0) - left
    if header is None or not key:
        is_small_matrix = len(body) == entry_columns and layout.zeros_written
        is_long = header is not None and len(body) > 2 * entry_columns
        return is_long or (entry_columns <= WIDEST_LIST and not is_small_matrix)
    if _is_numbered_list(header, body, key, left):
        return True
    if layout.overlap:
        return False
    if entry_columns < WIDEST_LIST and header.cell(lead) and not _is_diet(header, body, left):
        return True
    return len({row_label(row, key) for row in body}) < MOSTLY * len(body)


def _is_numbered_list(header: Row, body: list[Row], key: tuple[int, ...], left: int) -> bool:
    """R and pandas save a list of links with numbered rows, under V1 and V2 or 0 and 1."""
    across = header.cells[left:]
    return (
        len(across) <= WIDEST_LIST
        and key == (left - 1,)
        and len(across) != len(body)
        and cells.counts_up(across)
        and cells.counts_up([row_label(row, key) for row in body])
        and not _has_zeros(body, left)
    )


def _is_diet(header: Row, body: list[Row], left: int) -> bool:
    """Say whether a narrow table has names down its side, and beside them amounts, not ids."""
    named = all(cells.number(row.cell(left - 1)) is None for row in body)
    numeric = all(cells.link_value(cell) is not None for row in body for cell in row.cells[left:])
    could_be_ids = all(cells.whole_number(row.cell(left)) for row in body)
    of_prey = _PREY.match(header.cell(left - 1)) and not _ID.search(header.cell(left))
    return named and numeric and any(map(_entry_count, body)) and bool(of_prey or not could_be_ids)


def _has_zeros(body: list[Row], left: int) -> bool:
    rows = body[:SAMPLE_ROWS]
    entries = (cell for row in rows for cell in row.cells[left:][:SAMPLE_COLUMNS])
    return sum(cells.number(cell) == 0 for cell in entries) >= len(rows)
