"""Solve a backward step's linear systems, by elimination in blocks of eight.

One factorisation serves dozens of solutions, so each block on the diagonal is inverted outright.
That leaves only products, which wait little for one another. Pivots are sought within a block
only: the corrections need no more than a fair inverse, and fail openly without one.

A matrix is stored column after column, padded to `width` with the identity.
"""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES, fused, load, minus, plus, spread, store, times
from trophos.base.types import Floats


@kernel
def factorise(matrix: Floats, width: int) -> None:
    """Leave the lower blocks, the inverses D⁻¹ of the diagonal ones, and D⁻¹ times the upper."""
    work = np.empty(2 * LANES * LANES)
    for first in range(0, width, LANES):
        corner = first * width + first
        _invert(matrix, corner, width, work)
        for column in range((first + LANES) * width, width * width, width):
            store(matrix, column + first, _product(matrix, corner, width, matrix, column + first))
        for rows in range(first + LANES, width, LANES):
            for column in range((first + LANES) * width, width * width, width):
                update = _product(matrix, first * width + rows, width, matrix, column + first)
                store(matrix, column + rows, minus(load(matrix, column + rows), update))


@inlined
def solve(matrix: Floats, width: int, right: Floats) -> None:
    """Replace a right-hand side by the solution."""
    for rows in range(0, width, LANES):
        rest = load(right, rows)
        for first in range(0, rows, LANES):
            rest = minus(rest, _product(matrix, first * width + rows, width, right, first))
        store(right, rows, rest)
        store(right, rows, _product(matrix, rows * width + rows, width, right, rows))
    for rows in range(width - 2 * LANES, -1, -LANES):
        rest = load(right, rows)
        for first in range(width - LANES, rows, -LANES):
            rest = minus(rest, _product(matrix, first * width + rows, width, right, first))
        store(right, rows, rest)


@inlined
def _product(matrix: Floats, corner: int, width: int, vector: Floats, start: int) -> Any:
    """Give the block at `corner` times the eight numbers from `start`."""
    even = times(load(matrix, corner), spread(vector[np.uint64(start)]))
    odd = times(load(matrix, corner + width), spread(vector[np.uint64(start + 1)]))
    for k in range(2, LANES, 2):
        at = corner + k * width
        even = fused(load(matrix, at), spread(vector[np.uint64(start + k)]), even)
        odd = fused(load(matrix, at + width), spread(vector[np.uint64(start + k + 1)]), odd)
    return plus(even, odd)


@inlined
def _invert(matrix: Floats, corner: int, width: int, work: Floats) -> None:
    """Invert a block in place, by Gauss and Jordan's operations on its columns."""
    block, inverse = work[: LANES * LANES], work[LANES * LANES :]
    for k in range(LANES):
        store(block, k * LANES, load(matrix, corner + k * width))
        store(inverse, k * LANES, spread(0.0))
        inverse[k * LANES + k] = 1.0
    for row in range(LANES):
        best = row
        for k in range(row + 1, LANES):
            if abs(block[k * LANES + row]) > abs(block[best * LANES + row]):
                best = k
        scale = spread(1 / block[best * LANES + row])
        pivot = times(load(block, best * LANES), scale)
        partner = times(load(inverse, best * LANES), scale)
        store(block, best * LANES, load(block, row * LANES))
        store(inverse, best * LANES, load(inverse, row * LANES))
        for at in range(0, LANES * LANES, LANES):
            factor = spread(-block[at + row])
            store(block, at, fused(pivot, factor, load(block, at)))
            store(inverse, at, fused(partner, factor, load(inverse, at)))
        store(block, row * LANES, pivot)
        store(inverse, row * LANES, partner)
    for k in range(LANES):
        store(matrix, corner + k * width, load(inverse, k * LANES))
