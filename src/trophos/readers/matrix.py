"""Read a matrix, and decide which of its rows and columns are the same species."""

import difflib
import re
from array import array
from collections import Counter
from collections.abc import Hashable

from trophos.base import limits
from trophos.base.errors import InputError, counted, listing
from trophos.readers import cells
from trophos.readers.draft import Draft
from trophos.readers.grid import Grid, Row
from trophos.readers.matrix_layout import MatrixLayout

_AUTOMATIC = re.compile(r"(?:v|x|var|col|column)?(\d+)")
_ROLE = re.compile(r"prey|resource|host|(predator|consumer|parasite)", re.I)


def read_matrix(grid: Grid, layout: MatrixLayout) -> Draft:
    """Read the entries row by row, keeping only the links."""
    draft = Draft(grid.source, "a matrix", "each row", notes=grid.notes)
    header = layout.header.cells if layout.header else []
    if titles := grid.head[: layout.start - bool(header)]:
        draft.notes.append(f"Skipped {counted(len(titles), 'line')} above the matrix.")
    totals = {column for column, cell in enumerate(header) if cells.is_total(cell)}
    rows: list[Row] = []
    skipped = [header[column] for column in sorted(totals)]
    entries, values, used = array("q"), array("d"), set[int]()
    if layout.right is not None:
        skipped.append(f"column {layout.right + 1}")
    for row in grid.rows(layout.start):
        del row.cells[layout.right or len(row.cells) :]
        if not row.trimmed().cells:
            continue
        if _is_remark(row, layout):
            skipped.append(f"line {row.line} ({row.shown})")
            continue
        if layout.key is not None and not row.cell(layout.key):
            raise grid.refuse(row, "this row of the matrix has no label; name it, or delete it")
        for column in range(layout.left, len(row.cells)):
            if not row.cells[column] or column in totals:
                continue
            used.add(column)
            if (value := _entry(grid, row, column)) != 0:
                if layout.header and not layout.header.cell(column):
                    raise grid.refuse(row, f"column {column + 1} has no label; name or delete it")
                entries.extend((len(rows), column))
                values.append(value)
        rows.append(Row(row.line, row.cells[: layout.left]))
        if len(rows) > limits.SPECIES or len(values) > limits.LINKS:
            raise grid.refuse(
                row, f"a web may have {limits.SPECIES:,} species and {limits.LINKS:,} links at most"
            )
    if skipped:
        draft.notes.append(f"Skipped as notes or totals: {listing(skipped, 3)}.")
    labelled = [c for c in range(layout.left, len(header)) if header[c] and c not in totals]
    columns = labelled or list(range(layout.left, max(used, default=0) + 1))
    of_row, of_column = _species(draft, layout, rows, columns)
    by_place = dict(zip(columns, of_column, strict=True))
    for link, value in enumerate(values):
        draft.link(of_row[entries[2 * link]], by_place[entries[2 * link + 1]], value)
    return draft


def _is_remark(row: Row, layout: MatrixLayout) -> bool:
    if cells.is_total(row.filled[0]):
        return True
    if layout.header and row.cell(layout.key) in layout.header.cells[layout.left :]:
        return False
    body = [cells.link_value(cell) for cell in row.cells[max(layout.left, 1) :] if cell]
    numeric = len(body) > 1 and sum(value is None for value in body) < len(body) / 2
    return not numeric and (cells.is_prose(row.cells) or (not body and _is_alone(row, layout)))


def _is_alone(row: Row, layout: MatrixLayout) -> bool:
    """A label without entries is a species only where empty cells stand for zeros."""
    return layout.zeros_written or (layout.key is None and cells.link_value(row.filled[0]) is None)


def _entry(grid: Grid, row: Row, column: int) -> float:
    cell = row.cells[column]
    value = cells.link_value(cell, grid.decimal_comma)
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
    if cell.casefold() in cells.MISSING and _MISSING_NOTE not in grid.notes:
        grid.notes.append(_MISSING_NOTE)
    return value


_MISSING_NOTE = "Took missing values, such as NA, as no link."


def _species(
    draft: Draft, layout: MatrixLayout, rows: list[Row], columns: list[int]
) -> tuple[list[int], list[int]]:
    """Give the species of each row and of each column, and say what the labels suggest."""
    across = [cells.species_key(layout.header.cells[c]) for c in columns] if layout.header else []
    down = [cells.species_key(row.cell(layout.key)) for row in rows if layout.key is not None]
    names = [row.cell(layout.name) for row in rows] if layout.name != layout.key else down
    square = len(rows) == len(columns)
    if not (across and down) and not square:
        raise InputError(
            f"{draft.source}: the matrix has {len(rows):,} rows and {len(columns):,} columns, so "
            "both need labels; add them, or make it square"
        )
    counting = _counts_up(across) and (not down or (_counts_up(down) and across != down))
    if (across or down) and not (counting and square) and (across or not _counts_up(down)):
        draft.form, draft.first = "a labelled matrix", "resource"
    corner = " ".join(layout.header.cells[: layout.left]) if layout.header else ""
    if len(corner) < 40 and (role := _ROLE.search(corner)) and role[1]:
        draft.first, draft.doubt = (
            None,
            f"the corner cell suggests that each row is a {role[1].lower()}",
        )
    if square and (not (across and down) or _by_position(draft, down, across)):
        keys = down or across or [str(number + 1) for number in range(len(rows))]
        places = [draft.species(k, n) for k, n in zip(_numbered(keys), names or keys, strict=True)]
        return places, places
    across = _respelled(draft, down, across)
    in_rows, in_columns = Counter(down), Counter(across)
    for name in in_rows | in_columns:
        if max(in_rows[name], in_columns[name]) > 1 and in_rows[name] != in_columns[name]:
            raise InputError(
                f"{draft.source}: {name!r} labels {counted(in_rows[name], 'row')} and "
                f"{counted(in_columns[name], 'column')}; give each species a name of its own"
            )
    if not in_rows & in_columns:
        draft.warnings.append(
            "No label is both a row and a column, so all were taken as different species. If "
            "rows and columns are the same species, label them alike."
        )
    elif in_rows != in_columns:
        draft.notes.append("Rows and columns list different species, and were joined by name.")
    return (
        [draft.species(key, name) for key, name in zip(_numbered(down), names, strict=True)],
        [draft.species(key, name) for key, name in zip(_numbered(across), across, strict=True)],
    )


def _numbered(labels: list[str]) -> list[Hashable]:
    """Key the second use of a label apart from the first."""
    seen = Counter[str]()
    keys: list[Hashable] = []
    for label in labels:
        keys.append((label, seen[label]) if seen[label] else label)
        seen[label] += 1
    return keys


def _counts_up(labels: list[str]) -> bool:
    """Say whether labels are a program's own: 1, 2, 3 or V1, V2, V3."""
    found = [_AUTOMATIC.fullmatch(cells.squeezed(label)) for label in labels]
    numbers = [match[1] for match in found if match]
    return bool(labels) and numbers in ([str(n + s) for n in range(len(labels))] for s in (0, 1))


def _by_position(draft: Draft, down: list[str], across: list[str]) -> bool:
    """Say whether a square matrix lists the same species, in order, under different labels."""
    differing = [(a, b) for a, b in zip(down, across, strict=True) if a != b]
    if not differing:
        return True
    if {a for a, _ in differing} & {b for _, b in differing}:
        return False
    alike = sum(_alike(a, b) for a, b in differing)
    numbered = _counts_up(across) or _counts_up(down)
    if not (numbered or alike >= len(differing) / 2):
        if len(differing) < len(down):
            raise InputError(
                f"{draft.source}: the matrix is square and most labels line up, but row "
                f"{differing[0][0]!r} faces column {differing[0][1]!r}. If they are one species, "
                "label them alike; if not, add an empty row and column for each"
            )
        return False
    examples = listing([f"{a!r} = {b!r}" for a, b in differing], 2)
    draft.notes.append(f"Joined rows and columns by position, where labels differ: {examples}.")
    return True


def _alike(first: str, second: str) -> bool:
    short, long = sorted((cells.squeezed(first), cells.squeezed(second)), key=len)
    if re.findall(r"\d+", short) not in ([], re.findall(r"\d+", long)):
        return False
    letters = iter(long.removeprefix("x") if short[:1].isdigit() else long)
    abbreviated = short[:1] in (long[:1], long[1:2]) and all(c in letters for c in short)
    return abbreviated or difflib.SequenceMatcher(None, short[:60], long[:60]).ratio() >= 0.8


def _respelled(draft: Draft, down: list[str], across: list[str]) -> list[str]:
    """Spell a column's label as its row's, where only case or punctuation sets them apart."""
    only_down, only_across = set(down) - set(across), set(across) - set(down)
    forms = Counter(map(cells.squeezed, only_down | only_across))
    rows = {cells.squeezed(label): label for label in only_down}
    same = {
        label: rows[form]
        for label in sorted(only_across)
        if (form := cells.squeezed(label)) in rows and forms[form] == 2 and not form.isdigit()
    }
    if same:
        pairs = listing([f"{row!r} and {column!r}" for column, row in same.items()])
        draft.warnings.append(f"Took as one species, though case or punctuation differ: {pairs}.")
    return [same.get(label, label) for label in across]
