"""R's numeric matrices and arrays, and those of the package Matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trophos.base import limits
from trophos.base.types import Floats, Ints
from trophos.readers.matrices.layout import WIDEST_LIST
from trophos.readers.r.values import RValue

# The letters give the values' type, the shape (general, triangular, symmetric) and the storage.
_MATRIX_CLASS = re.compile(r"[dln](?:([gts])([CT])|(g)(e)|(t)(r))Matrix")


@dataclass(frozen=True)
class Matrix:
    """The entries that are not 0, row by row, and the labels where there are any."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: Floats
    down: list[str]
    across: list[str]
    sides: Sequence[str] = ()  # what rows and columns are called, as in table(prey, predator)


def matrices(value: RValue) -> dict[str, Matrix]:
    """Give a matrix under no name, each layer of an array under its own, and else nothing."""
    dimnames = value.attributes.get("dimnames") or value.attributes.get("Dimnames")
    sides = dimnames.attribute("names")[:2] if dimnames else []
    return {name: replace(matrix, sides=sides) for name, matrix in _layers(value).items()}


def is_overfull(value: RValue) -> bool:
    """Say, without copying it, whether a plain matrix has more entries than a web has links."""
    if not value.is_numeric or len(value.shape) != 2:
        return False
    entries = value.parsed.value
    if np.count_nonzero(entries) > WIDEST_LIST * limits.LINKS:  # NA among them
        return True
    if value.shape[1] <= WIDEST_LIST:  # each row may be one link
        return False
    return bool(np.count_nonzero(np.ma.filled(entries > 0, False)) > limits.LINKS)


def _layers(value: RValue) -> dict[str, Matrix]:
    if found := _MATRIX_CLASS.fullmatch("".join(value.attribute("class")[:1])):
        return {"": _of_package(value, *filter(None, found.groups()))}
    if not value.is_numeric or len(value.shape) not in (2, 3):
        return {}
    down, across, layers = labels_of(value.attributes.get("dimnames"))
    whole = value.numbers.reshape(value.shape, order="F")
    if whole.ndim == 2:
        return {"": _full(whole, down, across)}
    if not whole.size:
        return {}
    layers = layers or [str(number) for number in range(1, whole.shape[2] + 1)]
    return {name: _full(whole[:, :, n], down, across) for n, name in enumerate(layers)}


def labels_of(dimnames: RValue | None) -> list[list[str]]:
    """Give the names of the rows, the columns and the layers."""
    found = [item.cells for item in dimnames.items] if dimnames else []
    return [*found, [], [], []][:3]


def _full(matrix: Floats, down: list[str], across: list[str]) -> Matrix:
    rows, columns = np.nonzero(matrix)
    height, width = matrix.shape
    return Matrix((height, width), rows, columns, matrix[rows, columns], down, across)


def _of_package(value: RValue, shape: str, storage: str) -> Matrix:
    slots = value.attributes
    height, width = map(int, slots["Dim"].numbers)
    down, across, _ = labels_of(slots.get("Dimnames"))
    if storage in "er":
        whole = slots["x"].numbers.reshape((height, width), order="F")
        triangle = np.triu if value.attribute("uplo") == ["U"] else np.tril
        return _full(triangle(whole) if shape == "t" else whole, down, across)
    rows = slots["i"].numbers.astype(np.int64)
    if storage == "C":
        columns = np.searchsorted(slots["p"].numbers, np.arange(len(rows)), side="right") - 1
    else:
        columns = slots["j"].numbers.astype(np.int64)
    values = slots["x"].numbers if "x" in slots else np.ones(len(rows))
    if shape == "s":  # only one triangle is stored
        rows, columns = np.r_[rows, columns], np.r_[columns, rows]
        values = np.r_[values, values]
    if value.attribute("diag") == ["U"]:  # nor is a diagonal of ones
        diagonal = np.arange(min(height, limits.SPECIES))
        rows, columns = np.r_[rows, diagonal], np.r_[columns, diagonal]
        values = np.r_[values, np.ones(len(diagonal))]
    order = np.argsort(rows, kind="stable")
    return Matrix((height, width), rows[order], columns[order], values[order], down, across)
