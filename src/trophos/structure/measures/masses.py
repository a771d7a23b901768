"""How body mass goes with feeding and with abundance."""

from typing import NamedTuple

import numpy as np
import scipy

from trophos.base.types import Floats
from trophos.model.web import FoodWeb

ROUNDING = 1e-12  # of a log10 abundance


class Line(NamedTuple):
    """Least squares of log10 abundance on log10 mass."""

    slope: float
    intercept: float
    r2: float | None  # None if all abundances are equal


def logarithms(values: Floats) -> Floats:
    """Give log10, or NaN for a value that is unknown or not above 0."""
    return np.log10(np.where(np.isfinite(values) & (values > 0), values, np.nan))


def mass_ratios(web: FoodWeb, mass: Floats) -> Floats:
    """Give log10 of consumer mass over resource mass, for links between two species with one."""
    log_mass = logarithms(mass)
    ratios = (log_mass[web.consumers] - log_mass[web.resources])[web.resources != web.consumers]
    return np.asarray(ratios[~np.isnan(ratios)])


def abundance_line(mass: Floats, biomass: Floats) -> Line | None:
    """Fit the species that have both. Abundance is biomass over mass."""
    both = ~np.isnan(logarithms(mass) + logarithms(biomass))
    x, y = np.log10(mass[both]), np.log10(biomass[both] / mass[both])
    if not len(x) or not np.ptp(x):
        return None
    if np.allclose(y, y[0], rtol=0, atol=ROUNDING):  # r² would be one of rounding errors
        return Line(0.0, float(y[0]), None)
    fit = scipy.stats.linregress(x, y)
    return Line(fit.slope, fit.intercept, fit.rvalue**2)
