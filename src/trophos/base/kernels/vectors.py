"""Helpers of kernels that work on eight numbers at a time. It imports numba, as `lanes` does."""

import math
from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import (
    LANES,
    as_exponent,
    clipped,
    fused,
    larger,
    largest,
    load,
    magnitude,
    minus,
    spread,
    store,
    times,
)
from trophos.base.types import Floats, Ints

FLOAT_BYTES = 8
EXPONENT_BIAS = 1023
LN_2 = math.log(2)
LN_2_REST = 2.3190468138462996e-17  # what `LN_2` lost in rounding
ROUNDER = 1.5 * 2.0**52 + EXPONENT_BIAS  # a sum with this has a float's exponent as its last bits
EXP_DEGREE = 12
EXP_TERMS = np.array([1 / math.factorial(power) for power in range(EXP_DEGREE + 1)])


@inlined
def padded(size: int) -> int:
    """Round up to whole lanes."""
    return (size + LANES - 1) // LANES * LANES


@kernel
def aligned(length: int) -> Floats:
    """Give zeros that start on a cache line, so that no eight of them straddle two."""
    memory = np.zeros(length + LANES)
    first = (LANES - memory.ctypes.data // FLOAT_BYTES % LANES) % LANES
    return memory[int(first) : int(first) + length]


@kernel
def gathered(values: Floats, order: Ints) -> Floats:
    """Give `values[order]`, padded with zeros to whole lanes."""
    result = aligned(padded(len(order)))
    for i in range(len(order)):
        result[i] = values[order[i]]
    return result


@inlined
def copy(source: Floats, target: Floats, width: int) -> None:
    for block in range(0, width, LANES):
        store(target, block, load(source, block))


@inlined
def norm(vector: Floats, start: int, width: int) -> float:
    """Give the largest size among `width` numbers from `start`; NaN if there is one."""
    most = spread(0.0)
    for at in range(start, start + width, LANES):
        most = larger(most, magnitude(load(vector, at)))
    return largest(most)


@inlined
def exp(exponent: Any) -> Any:
    """Give exp to the last digit or two. It is 0 below -709, and stops growing above 709."""
    limit = EXPONENT_BIAS * LN_2
    exponent = clipped(exponent, spread(-limit), spread(limit))
    rounded = fused(exponent, spread(1 / LN_2), spread(ROUNDER))
    doublings = minus(rounded, spread(ROUNDER))
    rest = fused(doublings, spread(-LN_2), exponent)
    rest = fused(doublings, spread(-LN_2_REST), rest)
    square = times(rest, rest)
    even, odd = spread(EXP_TERMS[EXP_DEGREE]), spread(0.0)  # two short chains wait less than one
    for power in range(EXP_DEGREE - 2, -1, -2):
        even = fused(even, square, spread(EXP_TERMS[power]))
        odd = fused(odd, square, spread(EXP_TERMS[power + 1]))
    return times(fused(odd, rest, even), as_exponent(rounded))
