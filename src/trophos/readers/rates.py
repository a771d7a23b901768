"""Read growth rates and an interaction matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from trophos.base.errors import InputError, counted, listing
from trophos.base.types import Floats
from trophos.model.community import Community
from trophos.model.web import require_dense
from trophos.readers.files.content import read_bytes
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row
from trophos.readers.sheets.notation import Notation, notation_of
from trophos.readers.sheets.opening import grids


@dataclass(frozen=True)
class Numbers:
    source: str
    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class GivenRates:
    community: Community
    warnings: list[str]  # each with its file's name


def read_rates(growth: Path | Sequence[float], interactions: Path | Sequence[Any]) -> GivenRates:
    """Build a community from lists or files. Labelled rows and columns are joined by name."""
    rates = _given_numbers(growth)
    matrix = _given_numbers(interactions)
    if 1 not in rates.values.shape:
        raise InputError(
            f"growth must be one row or one column of numbers, but {rates.source} has more"
        )
    listed = rates.rows if rates.values.shape[1] == 1 else rates.columns
    values = matrix.values
    vector = rates.values.ravel()
    names = matrix.rows or matrix.columns or listed
    fitting = values.shape == (len(vector), len(vector))
    if not fitting and (rates.source or matrix.source):
        raise InputError(
            f"{rates.source or 'growth'} has {counted(len(vector), 'rate')}, but "
            f"{matrix.source or 'interactions'} is {len(values)} by {values.shape[1]}; give each "
            "species one rate, one row and one column"
        )
    if names and fitting:
        values = values[:, _order(names, matrix.columns, matrix.source)]
        vector = vector[_order(names, listed, rates.source)]
    community = Community.from_matrix(vector, values)
    if names:
        community = replace(community, web=replace(community.web, names=tuple(names)))
    return GivenRates(community, [*rates.warnings, *matrix.warnings])


def _given_numbers(given: Path | Sequence[Any]) -> Numbers:
    if isinstance(given, Path):
        return _numbers(given)
    return Numbers("", np.array(given, float, ndmin=2))


def _order(names: list[str], labels: list[str] | None, source: str) -> list[int]:
    if labels is None or (cells.counts_up(labels) and cells.counts_up(names)):  # R's V1 and 1
        return list(range(len(names)))
    place = {label: number for number, label in enumerate(labels)}
    if len(place) < len(labels) or set(labels) != set(names):
        odd = sorted(set(labels) ^ set(names)) or ["a name is repeated"]
        raise InputError(
            f"{source}: the species' labels do not match ({listing(odd)}); label them alike"
        )
    return [place[name] for name in names]


def _numbers(path: Path) -> Numbers:
    """Read a block of numbers, with or without a header and a first column of labels."""
    grid, *more = grids(str(path), read_bytes(path))
    rows = _table_rows(grid)
    if more or not rows:
        raise InputError(f"{path}: it must hold one table of numbers, on one sheet")
    require_dense(len(rows) - 1, "a community")
    cornered = not rows[0].cells[0] and len(rows) > 1 and bool(rows[1].cells[0])
    headed = cornered or _are_labels(rows[0].cells)
    body = rows[1:] if headed else rows
    labelled = cornered or _are_labels([row.cells[0] for row in body])
    left = 1 if labelled else 0
    count = len(body[0].cells) - left if body else 0
    if count <= 0:
        raise grid.refuse((body or rows)[0], "there are no numbers here; write 0 for none")
    notation = notation_of(grid, (cell for row in grid.head for cell in row.cells))
    values = np.empty((len(body), count))
    for place, row in enumerate(body):
        values[place] = _row_numbers(grid, row, left, count, notation)
    labels = [row.cells[0] for row in body] if labelled else None
    header = rows[0].cells[-count:] if headed and count > 1 else None
    if header and len(header) < count:
        raise grid.refuse(rows[0], f"this header needs {count} names; give each column one")
    doubts = notation.doubts(cell for row in body for cell in row.cells[left:])
    return Numbers(str(path), values, labels, header, tuple(f"{path}: {doubt}" for doubt in doubts))


def _table_rows(grid: Grid) -> list[Row]:
    """Leave out comments, titles, and the empty columns left of the table."""
    rows = [row for row in grid.rows() if not _is_comment(row)]
    lead = min((row.lead for row in rows), default=0)
    shifted = (Row(row.line, row.cells[lead:]) for row in rows)
    return list(dropwhile(lambda row: len(row.cells) == 1 and _are_labels(row.cells), shifted))


def _is_comment(row: Row) -> bool:
    return row.filled[0].startswith("#") and _are_labels(row.filled[:1])


def _are_labels(texts: list[str]) -> bool:
    """Say whether some cells are words, and neither numbers nor just numbers that are lacking."""
    lacking = all(cells.is_blank(text) or text in cells.ERRORS for text in texts)
    return not lacking and all(cells.number(text) is None for text in texts)


def _row_numbers(
    grid: Grid, row: Row, left: int, count: int, notation: Notation
) -> list[float | None]:
    texts = row.cells[left:]
    found = [notation.number(text) for text in texts]
    if None in found:
        text = texts[found.index(None)]
        shown = repr(text[:40]) if text else "an empty cell"
        raise grid.refuse(row, f"{shown} is no number; write one, or 0 for none")
    if len(found) != count:
        raise grid.refuse(row, f"this row needs {counted(count, 'number')}; write 0 for none")
    return found
