"""Locate an extinction within a step."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES
from trophos.base.types import Floats
from trophos.dynamics.solvers.series import INVERSES

PROBES = 16
HALVINGS = 45
DIP_HALVINGS = 30


@kernel
def first_crossing(rates: Floats, place: int, terms: int, level: float, reach: float) -> float:
    """Find when one species' change in log density first falls below `level`, even if it rises
    again before `reach`; infinity if it does not."""
    fall = 0.0  # a bound, from the terms that are negative
    for k in range(terms - 1, -1, -1):
        fall = (fall + max(-rates[place + k * LANES], 0.0) * INVERSES[k]) * reach
    if -fall > level:
        return np.inf
    gap = reach / PROBES
    slope = rates[place]
    for probe in range(PROBES):
        early = probe * gap
        late = (probe + 1) * gap if probe + 1 < PROBES else reach
        falling = slope < 0
        value, slope = _change(rates, place, terms, late)
        if value >= level and falling and slope > 0:
            late = _bottom_of_dip(rates, place, terms, early, late)
            value, _ = _change(rates, place, terms, late)
        if value < level:
            return _passing(rates, place, terms, level, early, late)
    return np.inf


@inlined
def _bottom_of_dip(rates: Floats, place: int, terms: int, early: float, late: float) -> float:
    for _ in range(DIP_HALVINGS):
        middle = (early + late) / 2
        _, slope = _change(rates, place, terms, middle)
        if slope < 0:
            early = middle
        else:
            late = middle
    return late


@inlined
def _passing(
    rates: Floats, place: int, terms: int, level: float, early: float, late: float
) -> float:
    for _ in range(HALVINGS):
        middle = (early + late) / 2
        value, _ = _change(rates, place, terms, middle)
        if value < level:
            late = middle
        else:
            early = middle
    return late


@inlined
def _change(rates: Floats, place: int, terms: int, at: float) -> tuple[float, float]:
    """Give the change in log density, and its slope."""
    value = slope = 0.0
    for k in range(terms - 1, -1, -1):
        rate = rates[place + k * LANES]
        value = (value + rate * INVERSES[k]) * at
        slope = slope * at + rate
    return value, slope
