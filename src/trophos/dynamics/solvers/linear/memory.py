"""The vectors that the solver works in. Each has a number for every place of the system."""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.kernels.vectors import aligned, padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.endings import HIGHEST, LOWEST
from trophos.dynamics.solvers.samples import SAMPLING_VECTORS
from trophos.dynamics.solvers.series import ORDER


class Memory(NamedTuple):
    width: int
    start: Floats  # the densities at the start of the latest step
    end: Floats  # and at its end
    change: Floats  # in log density, from the one to the other
    swing: Floats  # a bound on the size of that change along the way
    series: Floats  # room for the series of densities
    rates: Floats  # the series of growth rates
    sampling: Floats
    floors: Floats  # the density at which each is extinct
    ceilings: Floats  # and at which it has blown up
    lowest_ceiling: float


@kernel
def new_memory(order: Ints, thresholds: Floats, blow_ups: Floats) -> Memory:
    size = len(order)
    width = padded(len(order))
    floors = np.empty(size)
    ceilings = np.empty(size)
    lowest_ceiling = HIGHEST
    for i in range(size):
        floors[i] = max(thresholds[order[i]], LOWEST)
        ceilings[i] = blow_ups[order[i]]
        lowest_ceiling = min(lowest_ceiling, ceilings[i])
    vectors = aligned((4 + 2 * ORDER + SAMPLING_VECTORS) * width)
    return Memory(
        width,
        vectors[:width],
        vectors[width:],
        vectors[2 * width :],
        vectors[3 * width :],
        vectors[4 * width :],
        vectors[(4 + ORDER) * width :],
        vectors[(4 + 2 * ORDER) * width :],
        floors,
        ceilings,
        lowest_ceiling,
    )
