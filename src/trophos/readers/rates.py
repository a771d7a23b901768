"""Read growth rates and an interaction matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from trophos.base.errors import InputError, listing
from trophos.base.types import Floats
from trophos.model.community import Community
from trophos.model.web import require_dense
from trophos.readers.files.content import read_bytes
from trophos.readers.sheets.notation import notation_of
from trophos.readers.sheets.opening import grids


@dataclass(frozen=True)
class Numbers:
    source: str
    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None


def read_community(growth: Path | Sequence[float], interactions: Path | Sequence[Any]) -> Community:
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
    if names and values.shape == (len(vector), len(vector)):
        values = values[:, _order(names, matrix.columns, matrix.source)]
        vector = vector[_order(names, listed, rates.source)]
    community = Community.from_matrix(vector, values)
    if not names:
        return community
    return replace(community, web=replace(community.web, names=tuple(names)))


def _given_numbers(given: Path | Sequence[Any]) -> Numbers:
    if isinstance(given, Path):
        return _numbers(given)
    return Numbers("", np.array(given, float, ndmin=2))


def _order(names: list[str], labels: list[str] | None, source: str) -> list[int]:
    if labels is None:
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
    rows = [row for row in grid.rows() if not row.filled[0].startswith("#")]
    if more or not rows:
        raise InputError(f"{path}: it must hold one table of numbers, on one sheet")
    require_dense(len(rows) - 1, "a community")
    number = notation_of(grid, (cell for row in grid.head for cell in row.cells)).number
    cornered = not rows[0].cells[0] and len(rows) > 1 and bool(rows[1].cells[0])
    headed = cornered or all(number(cell) is None for cell in rows[0].cells)
    body = rows[1:] if headed else rows
    labelled = cornered or all(number(row.cells[0]) is None for row in body)
    left = 1 if labelled else 0
    count = len(body[0].cells) - left if body else 0
    if count <= 0:
        raise grid.refuse(rows[0], "there are no numbers here")
    values = np.empty((len(body), count))
    for place, row in enumerate(body):
        found = [number(cell) for cell in row.cells[left:]]
        if len(found) != count or None in found:
            raise grid.refuse(row, f"this row needs {count} numbers; write 0 for none")
        values[place] = found
    labels = [row.cells[0] for row in body] if labelled else None
    header = rows[0].cells[-count:] if headed and count > 1 else None
    return Numbers(str(path), values, labels, header)
