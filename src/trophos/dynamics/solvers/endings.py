"""How a course can end, and what counts as a blow-up."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Floats, Ints

RUNNING, FINISHED, DIVERGED, OUT_OF_STEPS, HALTED, STUCK = range(6)
NOBODY = -1  # in place of a population
BLOW_UP = 1e12  # times a species' own scale of density
LEAST_PACE = 1e-3  # of the fastest rate at the start: it stands in for growth rates near 0
HIGHEST = 1e150  # a blow-up in any case, to stay clear of overflow
LOWEST = 1e-250  # any threshold is at least this, to stay clear of underflow
LEAST_RATE = 1e-300  # stands in for a fastest rate of 0, which is divided by


@kernel
def blow_up_densities(
    growth: Floats, rows: Ints, columns: Ints, strengths: Floats, x: Floats, fastest: float
) -> Floats:
    """Give the density of each species that counts as a blow-up.

    Its own scale is the largest of its starting density, its carrying capacity, and the density at
    which its strongest effect equals the fastest growth rate. Each of these is in its own units.
    A species that affects nobody, not even itself, has no such density, and 1 stands in for it.
    """
    scale = x.copy()
    strongest = np.zeros(len(x))
    for k in range(len(rows)):
        species = columns[k]
        strongest[species] = max(strongest[species], abs(strengths[k]))
        if rows[k] == species and strengths[k] < 0:
            scale[species] = max(scale[species], abs(growth[species] / strengths[k]))
    pace = LEAST_PACE * fastest
    for rate in growth:
        pace = max(pace, abs(rate))
    for i in range(len(x)):
        scale[i] = max(scale[i], pace / strongest[i] if strongest[i] else 1.0)
        scale[i] = min(BLOW_UP * scale[i], HIGHEST) if x[i] > 0 else HIGHEST
    return scale


@kernel
def fastest_rate(growth: Floats, rows: Ints, columns: Ints, strengths: Floats, x: Floats) -> float:
    """Give a bound on the fastest rate."""
    speed = np.empty(len(growth))
    for i in range(len(growth)):
        speed[i] = abs(growth[i])
    for k in range(len(rows)):
        speed[rows[k]] += abs(strengths[k]) * x[columns[k]]
    fastest = LEAST_RATE
    for i in range(len(growth)):
        fastest = max(fastest, speed[i] if x[i] > 0 else 0.0)
    return fastest


@inlined
def status_after(blown: bool, halted: bool, time_is_up: bool) -> int:
    """Give the status of a course after a step."""
    if blown:
        return DIVERGED
    if halted:
        return HALTED
    return FINISHED if time_is_up else RUNNING
