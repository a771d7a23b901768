"""Time averages of densities, by Gauss's quadrature on each step's own polynomial.

They never change a step, and do not depend on the times at which densities are kept.
"""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES, fused, load, plus, spread, store, times
from trophos.base.kernels.vectors import aligned, norm, padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.series import INVERSES, ORDER, Step, exponential, grow, integral

NODE_COUNT = 8
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(NODE_COUNT)
NODES, WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2  # moved to the stretch from 0 to 1
PIECE_CHANGE = 4.0  # in log density: a step with more is cut into pieces
MOST_PIECES = 1000
WORK_VECTORS = 5  # besides two blocks and a time for each node
MEAN = 0
SQUARED_CV = 1

# When it starts; how many populations, from the first, make up the total; and a row each of
# `MEAN` and `SQUARED_CV` so far, for every population and then for the total.
Window = tuple[float, int, Floats]
NO_WINDOW: Window = (np.inf, 0, np.empty((2, 0)))


@kernel
def averaging_memory(width: int) -> Floats:
    return aligned(WORK_VECTORS * width + NODE_COUNT * (2 * LANES + 1))


@kernel
def add_step(
    order: Ints, x: Floats, rates: Floats, step: Step, window: Window, work: Floats
) -> None:
    """Add the part of a step that lies in the window. It starts at densities `x`.

    `order` gives the population at each place.
    """
    began, scale, reach, terms = step
    width = padded(len(order))
    offset, start = work[:width], work[width:]
    swing = start  # which is not needed yet
    integral(rates, terms, width, reach, offset, swing)
    pieces = 1 + int(min(norm(swing, 0, width) / PIECE_CHANGE, MOST_PIECES))
    first = max(window[0] - began, 0.0) / scale
    elapsed = max(began - window[0], 0.0) / scale
    length = (reach - first) / pieces
    if not length > 0:
        return
    for piece in range(pieces):
        begin = first + piece * length
        integral(rates, terms, width, begin, offset, swing)
        grow(width, x, offset, start)
        share = length / (elapsed + (piece + 1) * length)
        _add_piece(order, rates, terms, begin, length, share, window, work)


@inlined
def _add_piece(
    order: Ints,
    rates: Floats,
    terms: int,
    begin: float,
    length: float,
    share: float,
    window: Window,
    work: Floats,
) -> None:
    """`work` starts with the change in log density up to `begin`, and the densities there."""
    _, species, moments = window
    size = len(order)
    width = padded(len(order))
    offset = work[:width]
    start = work[width:]
    counted = work[2 * width :]
    means = work[3 * width :]
    squares = work[4 * width :]
    totals = work[5 * width :]
    changes = totals[NODE_COUNT * LANES :]
    ats = totals[2 * NODE_COUNT * LANES :]
    total = 0.0
    for i in range(size):
        counted[i] = start[i] if order[i] < species else 0.0
        total += counted[i]
    for node in range(NODE_COUNT):
        ats[node] = begin + length * NODES[node]
        store(totals, node * LANES, spread(0.0))
    for block in range(0, width, LANES):
        _changes(rates, terms, block, ats, changes)
        mean = square = spread(0.0)
        for node in range(NODE_COUNT):
            at = node * LANES
            growth = exponential(fused(load(offset, block), spread(-1.0), load(changes, at)))
            gain = plus(growth, spread(-1.0))
            weighted = times(gain, spread(WEIGHTS[node]))
            mean = plus(mean, weighted)
            square = fused(weighted, gain, square)
            store(totals, at, fused(load(counted, block), gain, load(totals, at)))
        store(means, block, mean)
        store(squares, block, square)
    for i in range(size):
        _merge(moments, order[i], share, start[i], means[i], squares[i])
    total_mean, total_square = _gains_of_total(totals, total)
    _merge(moments, moments.shape[1] - 1, share, total, total_mean, total_square)


@inlined
def _gains_of_total(totals: Floats, total: float) -> tuple[float, float]:
    """Give the total's mean relative gain and its mean square, from each lane's at each node."""
    mean = square = 0.0
    if total > 0:
        for node in range(NODE_COUNT):
            change = 0.0
            for lane in range(LANES):
                change += totals[node * LANES + lane]
            mean += WEIGHTS[node] * change / total
            square += WEIGHTS[node] * (change / total) ** 2
    return mean, square


@inlined
def _changes(rates: Floats, terms: int, block: int, ats: Floats, changes: Floats) -> None:
    """Write a block's change in log density at each node. They go side by side, so none waits."""
    for node in range(NODE_COUNT):
        store(changes, node * LANES, spread(0.0))
    for k in range(terms - 1, -1, -1):
        term = times(load(rates, block * ORDER + k * LANES), spread(INVERSES[k]))
        for node in range(NODE_COUNT):
            at = node * LANES
            store(changes, at, fused(load(changes, at), spread(ats[node]), term))
    for node in range(NODE_COUNT):
        store(changes, node * LANES, times(load(changes, node * LANES), spread(ats[node])))


@inlined
def _merge(
    moments: Floats, place: int, share: float, start: float, gain: float, squared_gain: float
) -> None:
    """Pool a piece, which is `share` of the time so far, with what came before it.

    Only ratios of densities are squared, so nothing overflows or underflows in any units.
    """
    before = moments[MEAN, place]
    within = start * (1 + gain)
    moments[MEAN, place] = mean = (1 - share) * before + share * within
    if mean > 0:
        unit = 1 / mean
        old = moments[SQUARED_CV, place] * (before * unit) ** 2
        new = max(squared_gain - gain**2, 0.0) * (start * unit) ** 2
        between = share * (1 - share) * ((within - before) * unit) ** 2
        moments[SQUARED_CV, place] = (1 - share) * old + share * new + between
