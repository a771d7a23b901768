"""The coefficients of the two families of formulas, each indexed by family and by order."""

import math

import numpy as np
from numpy.polynomial import polynomial

from trophos.base.types import Floats

ADAMS = 0
BACKWARD = 1
HIGHEST_ORDER = np.array([9, 5])
ROWS = int(HIGHEST_ORDER.max()) + 1
FACTORIALS = np.array([float(math.factorial(order)) for order in range(ROWS + 1)])
# The step times the fastest rate, up to which Adams's formulas with two corrections are stable
# for any damped mode, less 30% for safety.
ADAMS_REACH = np.array([0.0, 0.57, 0.7, 0.58, 0.45, 0.35, 0.26, 0.2, 0.14, 0.105])


def _weights(family: int, order: int) -> Floats:
    """Give the share of a correction to the slope that goes to each term of the polynomial."""
    if family == ADAMS:  # it leaves the earlier slopes, and the latest value, as they were
        weights = polynomial.polyint(polynomial.polyfromroots(-np.arange(1, order)), lbnd=-1)
    else:  # it leaves the earlier values
        weights = polynomial.polyfromroots(-np.arange(1, order + 1))
    return np.pad(weights / weights[1], (0, ROWS - order - 1))


def _error_constant(family: int, order: int) -> float:
    """Give a step's error, as a multiple of step^(order + 1) times that derivative."""
    if family == BACKWARD:
        return 1 / (order + 1)
    area = polynomial.polyint(polynomial.polyfromroots(-np.arange(order)), lbnd=-1)[0]
    return float(abs(area) / math.factorial(order))


WEIGHTS = np.zeros((2, ROWS, ROWS))
ERROR_CONSTANTS = np.zeros((2, ROWS))
for _family in (ADAMS, BACKWARD):
    for _order in range(1, HIGHEST_ORDER[_family] + 1):
        WEIGHTS[_family, _order] = _weights(_family, _order)
        ERROR_CONSTANTS[_family, _order] = _error_constant(_family, _order)
