"""The polynomial that a step leaves, from which every solver reads samples, deaths and averages.

Species are padded with zeros to `width`, a multiple of the lanes, and cut into blocks of eight.
A *series* holds each block's `ORDER` coefficients together.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import (
    LANES,
    fused,
    larger,
    largest,
    load,
    magnitude,
    plus,
    spread,
    store,
    times,
)
from trophos.base.types import Floats

ORDER = 18
INVERSES = 1 / np.arange(1, ORDER + 2)
SQUARINGS, EXP_DEGREE = 8, 10  # `exponential` sums a short series, and squares the sum
EXP_RISE, EXP_FALL = 64, 4  # the changes that it serves: below that, adding 1 costs digits


class Step(NamedTuple):
    """Where a step lies in time. Its series is in powers of (time - `began`) / `scale`."""

    began: float
    scale: float
    reach: float  # its length, in units of `scale`
    terms: int  # of its series of growth rates


@inlined
def place_of(species: int) -> int:
    """Give where a species' first coefficient is in a series. The others follow `LANES` apart."""
    return species // LANES * LANES * ORDER + species % LANES


@inlined
def exponential(exponent: Any) -> Any:
    """Give exp to about 14 digits, for exponents of up to `EXP_RISE` in size."""
    small = times(exponent, spread(1 / 2**SQUARINGS))
    excess = spread(1.0)
    for k in range(EXP_DEGREE, 0, -1):
        excess = fused(excess, times(small, spread(INVERSES[k])), spread(1.0))
    excess = times(excess, small)
    for _ in range(SQUARINGS):
        excess = fused(excess, excess, plus(excess, excess))
    return plus(excess, spread(1.0))


@inlined
def grow(width: int, x: Floats, change: Floats, result: Floats) -> float:
    """Write x exp(change), and give its largest value."""
    extreme = top = spread(0.0)
    for block in range(0, width, LANES):
        exponent = load(change, block)
        extreme = larger(extreme, times(exponent, spread(-EXP_RISE / EXP_FALL)))
        extreme = larger(extreme, exponent)
        grown = times(load(x, block), exponential(exponent))
        top = larger(top, grown)
        store(result, block, grown)
    if largest(extreme) < EXP_RISE:
        return largest(top)
    highest = 0.0
    for i in range(width):
        result[i] = x[i] * np.exp(change[i]) if x[i] > 0 else 0.0
        highest = max(highest, result[i])
    return highest


@inlined
def integral(
    rates: Floats, terms: int, width: int, at: float, change: Floats, swing: Floats
) -> float:
    """Integrate a series of growth rates up to `at`, and give the largest rise in log density.

    Write the change in log density, and a bound on its size along the way.
    """
    rise = spread(0.0)
    for block in range(0, width, LANES):
        total = bound = spread(0.0)
        for k in range(terms - 1, -1, -1):
            term = times(load(rates, block * ORDER + k * LANES), spread(at * INVERSES[k]))
            total = fused(total, spread(at), term)
            bound = fused(bound, spread(at), magnitude(term))
        store(change, block, total)
        store(swing, block, bound)
        rise = larger(rise, total)
    return float(largest(rise))
