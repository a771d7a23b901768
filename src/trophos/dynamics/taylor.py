"""The explicit step: a Taylor series in time, cheap because the equations are quadratic.

With g = r + A x, the coefficients follow from g_k = A x_k and (k + 1) x_{k+1} = Σ_j x_j g_{k-j}.
Vectors are padded with zeros to `width`, a multiple of the lanes, and stacked in flat arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.compiled import inlined, kernel
from trophos.base.lanes import LANES, load, plus, spread, store, times
from trophos.base.types import Floats, Ints

ORDER = 20
GROWTH = 4.0  # the most that a step may grow at once
DENSE_ADVANTAGE = 5  # entries of a full matrix that cost as much as one of a sparse one


class System(NamedTuple):
    """The rates, laid out for quick products."""

    size: int
    width: int
    growth: Floats
    rows: Any  # unsigned, which spares the check for negative indices
    columns: Any
    strengths: Floats
    dense: Floats  # A, column after column; empty if the sparse form is quicker


@kernel
def laid_out(growth: Floats, rows: Ints, columns: Ints, strengths: Floats) -> System:
    size = len(growth)
    width = (size + LANES - 1) // LANES * LANES
    padded = np.zeros(width)
    for i in range(size):
        padded[i] = growth[i]
    dense = np.zeros(size * width if size * width < DENSE_ADVANTAGE * (len(rows) + width) else 0)
    count = 0 if len(dense) else len(rows)
    row, column, strength = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count)
    if len(dense):
        for k in range(len(rows)):
            dense[columns[k] * width + rows[k]] = strengths[k]
        return System(size, width, padded, row, column, strength, dense)
    # Every row's first entry, then every row's second, ...: neighbours never wait for each other.
    filled, starts = np.zeros(size, np.int64), np.zeros(size + 2, np.int64)
    for k in range(count):
        filled[rows[k]] += 1
        starts[filled[rows[k]]] += 1
    for turn in range(size):
        starts[turn + 1] += starts[turn]
        filled[turn] = 0
    for k in range(count):
        place = starts[filled[rows[k]]]
        starts[filled[rows[k]]] += 1
        filled[rows[k]] += 1
        row[place], column[place], strength[place] = rows[k], columns[k], strengths[k]
    return System(size, width, padded, row, column, strength, dense)


@inlined
def multiply(system: System, x: Floats, result: Floats, at: int) -> None:
    """Write A times the vector at `x[at:]` to `result[at:]`."""
    size, width, _, rows, columns, strengths, dense = system
    for block in range(0, width, LANES):
        even = odd = spread(0.0)
        if len(dense):
            for j in range(0, size - 1, 2):
                here, place = j * width + block, np.uint64(at + j)
                even = plus(even, times(load(dense, here), spread(x[place])))
                odd = plus(odd, times(load(dense, here + width), spread(x[place + np.uint64(1)])))
            if size % 2:
                even = plus(
                    even, times(load(dense, (size - 1) * width + block), spread(x[at + size - 1]))
                )
        store(result, at + block, plus(even, odd))
    offset = np.uint64(at)
    for k in range(len(rows)):
        result[offset + rows[k]] += strengths[k] * x[offset + columns[k]]


@kernel
def taylor_step(
    system: System, x: Floats, scale: float, tolerance: float, series: Floats, rates: Floats
) -> float:
    """Fill `series` with the coefficients in time / `scale`, and give how far they can be trusted."""
    width = system.width
    for block in range(0, width, LANES):
        store(series, block, load(x, block))
    for k in range(ORDER):
        at = k * width
        multiply(system, series, rates, at)
        factor = spread(scale / (k + 1))
        for block in range(0, width, LANES):
            if k == 0:
                store(rates, block, plus(load(rates, block), load(system.growth, block)))
            even = odd = spread(0.0)
            for j in range(k, 0, -2):  # the newest rates come last, since they are the last ready
                up, down = j * width + block, at - j * width + block
                even = plus(even, times(load(series, up), load(rates, down)))
                odd = plus(odd, times(load(series, up - width), load(rates, down + width)))
            if k % 2 == 0:
                even = plus(even, times(load(series, block), load(rates, at + block)))
            store(series, at + width + block, times(plus(even, odd), factor))
    last = before = 1e-300
    for i in range(system.size):
        if x[i] > 0:
            term, earlier = abs(series[ORDER * width + i]), abs(series[(ORDER - 1) * width + i])
            if not term < 1e300:
                return 0.0
            if term > last * x[i]:
                last = term / x[i]
            if earlier > before * x[i]:
                before = earlier / x[i]
    return min(
        (tolerance / last) ** (1 / ORDER), (10 * tolerance / before) ** (1 / (ORDER - 1)), GROWTH
    )


@inlined
def evaluate(series: Floats, order: int, width: int, at: float, result: Floats) -> None:
    for block in range(0, width, LANES):
        total = load(series, order * width + block)
        for k in range(order - 1, -1, -1):
            total = plus(times(total, spread(at)), load(series, k * width + block))
        store(result, block, total)
