"""Locate an extinction within a step."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES
from trophos.base.types import Floats
from trophos.dynamics.solvers.series import INVERSES

PROBES = 16


@kernel
def first_crossing(rates: Floats, place: int, terms: int, level: float, reach: float) -> float:
    """Find when one species' change in log density first falls below `level`, even if it rises
    again before `reach`; infinity if it does not."""
    fall = 0.0
    for k in range(terms - 1, -1, -1):
        fall = (fall + max(-rates[place + k * LANES], 0.0) * INVERSES[k]) * reach
    if -fall > level:
        return np.inf
    gap, slope = reach / PROBES, rates[place]
    for probe in range(PROBES):
        early, late = probe * gap, (probe + 1) * gap if probe + 1 < PROBES else reach
        falling = slope < 0
        value, slope = _change(rates, place, terms, late)
        if value >= level and falling and slope > 0:  # look at the bottom of this dip
            low = early
            for _ in range(30):
                middle = (low + late) / 2
                low, late = (
                    (middle, late) if _change(rates, place, terms, middle)[1] < 0 else (low, middle)
                )
            value = _change(rates, place, terms, late)[0]
        if value < level:
            for _ in range(45):
                middle = (early + late) / 2
                early, late = (
                    (early, middle)
                    if _change(rates, place, terms, middle)[0] < level
                    else (middle, late)
                )
            return late
    return np.inf


@inlined
def _change(rates: Floats, place: int, terms: int, at: float) -> tuple[float, float]:
    """Give the change in log density, and its slope."""
    value = slope = 0.0
    for k in range(terms - 1, -1, -1):
        rate = rates[place + k * LANES]
        value, slope = (value + rate * INVERSES[k]) * at, slope * at + rate
    return value, slope
