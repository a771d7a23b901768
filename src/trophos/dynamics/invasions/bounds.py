"""Two sufficient conditions for Lotka-Volterra densities to stay bounded."""

import numpy as np
import scipy

from trophos.base.types import Floats
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.model.community import Community

ROUNDING = 1e-12  # of the logarithm of a loss over a gain


def proven_bounded(growth: Floats, matrix: Floats) -> bool:
    return _benefits_are_damped(matrix) or _biomass_is_lost(growth, matrix)


def _benefits_are_damped(matrix: Floats) -> bool:
    """Say whether A is stable without its negative entries off the diagonal.

    Such a matrix M is stable just if M x = −1 has a positive solution, which no unit can change.
    """
    benefits = np.maximum(matrix, 0)
    np.fill_diagonal(benefits, matrix.diagonal())
    return feasible_equilibrium(Community.from_matrix(np.ones(len(matrix)), benefits)) is not None


def _biomass_is_lost(growth: Floats, matrix: Floats) -> bool:
    """Say whether each species limits itself or declines, and some c > 0 has all
    c_i A_ij + c_j A_ji ≤ 0.

    A gain A_ij asks that ln c_i − ln c_j ≤ ln(−A_ji / A_ij). Such limits can all be met unless
    they add up to less than 0 around a loop.
    """
    diagonal = matrix.diagonal()
    if not ((diagonal < 0) | ((diagonal == 0) & (growth < 0))).all():
        return False
    gains = matrix > 0
    if (matrix.T[gains] >= 0).any():
        return False
    limits = np.full(matrix.shape, np.inf)
    limits[gains] = np.log(-matrix.T[gains]) - np.log(matrix[gains]) + ROUNDING
    routines = scipy.sparse.csgraph
    try:
        routines.floyd_warshall(routines.csgraph_from_dense(limits, null_value=np.inf))
    except routines.NegativeCycleError:
        return False
    return True
