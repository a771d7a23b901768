"""Solve the linear systems of implicit steps. Matrices are stored column after column."""

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import LANES, fused, load, spread, store, times
from trophos.base.types import Floats, Ints

BETTER_PIVOT = 10  # rows are swapped only for one that is so many times larger


@inlined
def _subtract(
    target: Floats, at: int, source: Floats, column: int, factor: float, first: int, last: int
) -> None:
    """Subtract a multiple of a column, in the blocks that hold the rows `first` to `last`."""
    for block in range(first // LANES * LANES, last, LANES):
        rest = fused(load(source, column + block), spread(-factor), load(target, at + block))
        store(target, at + block, rest)


@inlined
def factorise(
    matrix: Floats, lower: Floats, size: int, width: int, pivots: Ints, diagonal: Floats
) -> None:
    """Gaussian elimination by columns, with row pivoting, skipping zeros.

    The two triangles are kept apart, each padded with zeros, so that whole lanes can be subtracted.
    """
    for k in range(size):
        column = k * width
        best = k
        for i in range(k + 1, size):
            if abs(matrix[column + i]) > BETTER_PIVOT * abs(matrix[column + best]):
                best = i
        pivots[k] = best
        if best != k:
            for j in range(column, size * width, width):
                matrix[j + k], matrix[j + best] = matrix[j + best], matrix[j + k]
        diagonal[k] = 1 / matrix[column + k]
        for block in range(k // LANES * LANES, width, LANES):
            store(lower, column + block, times(load(matrix, column + block), spread(diagonal[k])))
        for i in range(k // LANES * LANES, k + 1):
            lower[column + i] = 0.0
        for i in range(k, (k // LANES + 1) * LANES):
            matrix[column + i] = 0.0
        for j in range(column + width, size * width, width):
            factor = matrix[np.uint64(j + k)]
            if factor != 0:
                _subtract(matrix, j, lower, column, factor, k + 1, size)


@inlined
def solve(
    matrix: Floats,
    lower: Floats,
    size: int,
    width: int,
    pivots: Ints,
    diagonal: Floats,
    right: Floats,
) -> None:
    """Replace a right-hand side by the solution, from what `factorise` left."""
    for k in range(size):
        if pivots[k] != k:
            right[k], right[pivots[k]] = right[pivots[k]], right[k]
        _subtract(right, 0, lower, k * width, right[np.uint64(k)], k + 1, size)
    for k in range(size - 1, -1, -1):
        _subtract(right, 0, matrix, k * width, right[k] * diagonal[k], 0, k)
    for k in range(size):
        right[k] *= diagonal[k]
