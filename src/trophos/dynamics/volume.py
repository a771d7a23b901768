"""The share of directions of the growth-rate vector that give a feasible equilibrium."""

from typing import NamedTuple

import numpy as np
import scipy

from trophos.base.types import Floats, Ints
from trophos.dynamics.factors import factorised

BATCHES = 16
LEAST_UNIFORM = 1e-300  # so that each has a logarithm
FLAT = 1e-3  # a gradient this small marks the saddle point
TIE = 1e-6  # lengths within this share of each other are equal, so that rounding never decides


class Volume(NamedTuple):
    logarithm: float
    relative_error: float  # the standard error over the volume


def feasibility_volume(matrix: Floats, rng: np.random.Generator, samples: int) -> Volume | None:
    """Estimate the chance that −A⁻¹ r > 0 for a standard normal r; None if A is singular.

    Densities are drawn one after another, each conditioned to be positive (Genz 1992), from
    normals tilted as by Botev (2017), which keeps the relative error small for tiny volumes.
    The error comes from independent scramblings of a Sobol sequence.
    """
    size = len(matrix)
    if factorised(matrix) is None:
        return None
    inverse = np.linalg.inv(matrix).astype(float)
    factor = scipy.linalg.qr(inverse[_pivot_order(inverse)].T, mode="r")[0].T
    factor = factor * np.sign(np.diag(factor))
    below = np.tril(factor / np.diag(factor)[:, None], -1)
    tilt = _tilt(below)
    power = int(np.ceil(np.log2(max(samples / BATCHES, 2))))
    estimates = np.empty(BATCHES)
    for batch in range(BATCHES):
        sobol = scipy.stats.qmc.Sobol(size, rng=int(rng.integers(2**63)))
        estimates[batch] = _log_mean_weight(below, tilt, sobol.random_base2(power).T)
    logarithm = float(scipy.special.logsumexp(estimates) - np.log(BATCHES))
    return Volume(logarithm, float(np.exp(estimates - logarithm).std(ddof=1) / BATCHES**0.5))


def _log_mean_weight(below: Floats, tilt: Floats, uniform: Floats) -> float:
    """Estimate the log volume from uniform numbers, with a column for each sample."""
    normal = np.log(np.maximum(uniform, LEAST_UNIFORM))  # each row becomes normal in its turn
    weight = np.zeros(normal.shape[1])
    for k in range(len(below)):
        chance = scipy.special.log_ndtr(below[k, :k] @ normal[:k] + tilt[k])
        normal[k] = tilt[k] - scipy.special.ndtri_exp(normal[k] + chance)
        weight += chance + tilt[k] * (tilt[k] / 2 - normal[k])
    return float(scipy.special.logsumexp(weight) - np.log(len(weight)))


def _pivot_order(rows: Floats) -> Ints:
    """Take next the row of which most is left beside the earlier ones, and the first of equals."""
    left, waiting = rows.copy(), np.arange(len(rows))
    order = []
    for _ in range(len(rows)):
        lengths = np.linalg.norm(left, axis=1)
        pick = np.argmax(lengths >= (1 - TIE) * lengths.max())
        order.append(waiting[pick])
        direction = left[pick] / lengths[pick]
        left, waiting = np.delete(left, pick, axis=0), np.delete(waiting, pick)
        left -= np.outer(left @ direction, direction)
    return np.array(order)


def _tilt(below: Floats) -> Floats:
    """Find the saddle point of the log weight. Any tilt is unbiased; this one varies least."""
    size = len(below)
    identity = np.eye(size)

    def gradient(point: Floats) -> tuple[Floats, Floats]:
        place, tilt = point[:size], point[size:]
        bound = -below @ place - tilt
        hazard = np.sqrt(2 / np.pi) / scipy.special.erfcx(bound / np.sqrt(2))
        slope = (hazard * (hazard - bound))[:, None]
        mixed = -identity - slope * below
        hessian = np.block([[-below.T @ (slope * below), mixed.T], [mixed, identity * (1 - slope)]])
        return np.append(below.T @ hazard - tilt, tilt - place + hazard), hessian

    with np.errstate(all="ignore"):
        for method in ("hybr", "lm"):
            found = scipy.optimize.root(gradient, np.zeros(2 * size), jac=True, method=method)
            if found.success and np.abs(found.fun).max() < FLAT:
                return np.append(found.x[size:-1], 0.0)
    return np.zeros(size)
