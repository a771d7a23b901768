"""Decide which of a matrix's rows and columns are the same species."""

import difflib
import re
from collections import Counter
from collections.abc import Hashable
from itertools import pairwise

from trophos.base.errors import InputError, counted, listing
from trophos.readers.draft import Draft
from trophos.readers.flows.names import is_source, outside_among
from trophos.readers.matrices.layout import MatrixLayout, row_label
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Row

NEAR = 0.9  # the likeness from which two labels may be one
NEAR_IN_PLACE = 0.8  # the same, for a row and a column that face each other
MOST_COMPARED = 100_000  # pairs of labels
LONGEST_CORNER = 40  # letters; a longer one is a title
_EATEN = "(?:prey|resource|host)s?"
_EATER = "(?:predator|consumer|parasite)s?"
_CORNER = re.compile(f"{_EATEN}|({_EATER})", re.I)
_TRANSPOSED = re.compile(
    rf"rows?\W+(are |is )?{_EATER}|{_EATER} (are )?in (the )?rows"
    rf"|columns?\W+(are |is )?{_EATEN}|{_EATEN} (are )?in (the )?columns",
    re.I,
)


def species_of(
    draft: Draft, layout: MatrixLayout, rows: list[Row], columns: list[int]
) -> tuple[list[int], list[int]]:
    """Give the species of each row and of each column, and say what the labels suggest."""
    across = [cells.species_key(layout.header.cells[c]) for c in columns] if layout.header else []
    names = [row_label(row, layout.name) for row in rows if layout.key]
    down = [row_label(row, layout.key) or name for row, name in zip(rows, names, strict=False)]
    square = len(rows) == len(columns)
    if not (across and down) and not square:
        raise InputError(
            f"{draft.source}: the matrix has {len(rows):,} rows and {len(columns):,} columns, so "
            "both need labels; add them, or make it square"
        )
    if _are_real_labels(down, across, square):
        draft.form = "a labelled matrix"
        draft.first = "resource"
    if _says_transposed(layout):
        draft.first = None
        draft.doubt = "its headings suggest that each row is a consumer"
    across = _numbers_as_rows(draft, down, across)
    if square and (not (across and down) or _by_position(draft, down, across)):
        keys = down or across or [str(number + 1) for number in range(len(rows))]
        places = [draft.species(k, n) for k, n in zip(_numbered(keys), names or keys, strict=True)]
        return places, places
    across = _respelled(draft, down, across)
    _check_join_by_name(draft, down, across)
    return (
        [draft.species(key, name) for key, name in zip(_numbered(down), names, strict=True)],
        [draft.species(key, name) for key, name in zip(_numbered(across), across, strict=True)],
    )


def _check_join_by_name(draft: Draft, down: list[str], across: list[str]) -> None:
    """Refuse labels that cannot be paired off, and say where the two sides differ."""
    in_rows, in_columns = Counter(down), Counter(across)
    for name in in_rows | in_columns:
        if max(in_rows[name], in_columns[name]) > 1 and in_rows[name] != in_columns[name]:
            raise InputError(
                f"{draft.source}: {name!r} labels {counted(in_rows[name], 'row')} and "
                f"{counted(in_columns[name], 'column')}; give each species a name of its own"
            )
    if not in_rows & in_columns:
        draft.labels_agree = False
        draft.warnings.append(
            "No label is both a row and a column, so all were taken as different species. If "
            "rows and columns are the same species, label them alike."
        )
    elif in_rows != in_columns:
        draft.notes.append("Rows and columns list different species, and were joined by name.")
        _warn_of_near_names(draft, list(in_rows - in_columns), list(in_columns - in_rows))


def _are_real_labels(down: list[str], across: list[str], square: bool) -> bool:
    """Say whether someone labelled the matrix, as opposed to a program that numbered it."""
    if not across:
        return bool(down) and not cells.counts_up(down)
    rows_numbered_otherwise = not down or (cells.counts_up(down) and across != down)
    return not (square and cells.counts_up(across) and rows_numbered_otherwise)


def _numbers_as_rows(draft: Draft, down: list[str], across: list[str]) -> list[str]:
    """Ecopath heads its columns by the rows' numbers, and may skip those of producers."""
    if cells.counts_up(across) and len(across) < len(down) and not set(across) & set(down):
        draft.notes.append("Took the numbered columns to be the first rows, in order.")
        return down[: len(across)]
    numbers = [cells.whole_number(label) or 0 for label in across]
    rising = all(a < b for a, b in pairwise([0, *numbers, len(down)]))
    named = not any(map(str.isdigit, down))
    if across and rising and named and any(map(is_source, down)):
        draft.notes.append("Took each column's number to be that of a row, counted from 1.")
        return [down[number - 1] for number in numbers]
    return across


def _numbered(labels: list[str]) -> list[Hashable]:
    """Key the second use of a label apart from the first."""
    seen = Counter[str]()
    keys: list[Hashable] = []
    for label in labels:
        keys.append((label, seen[label]) if seen[label] else label)
        seen[label] += 1
    return keys


def _says_transposed(layout: MatrixLayout) -> bool:
    """Look for words in the corner or the titles that put consumers in rows."""
    corner = " ".join(layout.headings[: layout.left])
    role = _CORNER.search(corner) if len(corner) < LONGEST_CORNER else None
    banners = [cell for row in layout.titles for cell in row.cells[max(layout.left, 1) :]]
    return (
        bool(role and role[1])
        or any(re.fullmatch(_EATEN, cell, re.I) for cell in banners)
        or any(_TRANSPOSED.search(" ".join(row.cells)) for row in layout.titles)
    )


def _by_position(draft: Draft, down: list[str], across: list[str]) -> bool:
    """Say whether a square matrix lists the same species, in order, under different labels."""
    differing = [(row, column) for row, column in zip(down, across, strict=True) if row != column]
    if not differing:
        return True
    if {row for row, _ in differing} & {column for _, column in differing}:
        return False
    alike = sum(_alike(row, column) for row, column in differing)
    numbered = cells.counts_up(across) or cells.counts_up(down)
    if not numbered and any(map(_is_one_sided_margin, differing)):
        return False
    if all(name.isdigit() for name in (*down, *across)):
        return cells.counts_up(across) and cells.counts_up(down)
    if not (numbered or alike >= len(differing) / 2):
        if len(differing) < len(down):
            raise InputError(
                f"{draft.source}: the matrix is square and most labels line up, but row "
                f"{differing[0][0]!r} faces column {differing[0][1]!r}. If they are one species, "
                "label them alike; if not, add an empty row and column for each"
            )
        return False
    examples = listing([f"{row!r} = {column!r}" for row, column in differing], 2)
    draft.labels_agree = numbered
    remarks = draft.notes if numbered else draft.warnings
    remarks.append(f"Joined rows and columns by position, where labels differ: {examples}.")
    return True


def _is_one_sided_margin(pair: tuple[str, str]) -> bool:
    """An `Import` row may face an `Export` column, or a species, by mere chance."""
    return bool(outside_among(pair)) and cells.squeezed(pair[0]) != cells.squeezed(pair[1])


def _warn_of_near_names(draft: Draft, only_down: list[str], only_across: list[str]) -> None:
    """A misspelt label splits a species into one that eats nothing and one that nobody eats."""
    if len(only_down) * len(only_across) > MOST_COMPARED:
        return
    near = [
        f"row {row!r} and column {column!r}"
        for column in only_across
        for row in difflib.get_close_matches(column, only_down, 1, NEAR)
        if re.findall(r"\d+|\b\w\b", row) == re.findall(r"\d+|\b\w\b", column)
    ]
    if near:
        draft.warnings.append(
            f"These count as different species: {listing(near)}. Spell them alike if they are one."
        )


def _alike(first: str, second: str) -> bool:
    short, long = sorted((cells.squeezed(first), cells.squeezed(second)), key=len)
    if re.findall(r"\d+", short) not in ([], re.findall(r"\d+", long)):
        return False
    letters = iter(long.removeprefix("x") if short[:1].isdigit() else long)
    abbreviated = short[:1] in (long[:1], long[1:2]) and all(c in letters for c in short)
    if abbreviated:
        return True
    return difflib.SequenceMatcher(None, short[:60], long[:60]).ratio() >= NEAR_IN_PLACE


def _respelled(draft: Draft, down: list[str], across: list[str]) -> list[str]:
    """Spell a column's label as its row's, where only case or punctuation sets them apart."""
    only_down, only_across = set(down) - set(across), set(across) - set(down)
    forms = Counter(map(cells.squeezed, only_down | only_across))
    rows = {cells.squeezed(label): label for label in only_down}
    same = {}
    for label in sorted(only_across):
        form = cells.squeezed(label)
        if form in rows and forms[form] == 2 and not form.isdigit():
            same[label] = rows[form]
    if same:
        draft.labels_agree = False
        pairs = listing([f"{row!r} and {column!r}" for column, row in same.items()])
        draft.warnings.append(f"Took as one species, though case or punctuation differ: {pairs}.")
    return [same.get(label, label) for label in across]
