"""How many independent conditions a community's growth rates can meet."""

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community

ROUNDING = 1e-13  # a value below this share of the largest is taken for 0
CLEAR = 1e-10  # and one above this for nonzero
BALANCING_ROUNDS = 20


def missing_ranks(community: Community, density: Floats) -> int | None:
    """Count the populations less the rank of the per-capita growth rates' Jacobian.

    Give None where a singular value is neither clearly zero nor clearly not.
    """
    slopes = community.jacobian(density) * density / density[:, None]  # by log density
    growth = community.derivative(density) / density
    gross = np.abs(slopes).sum(axis=1) + np.abs(growth) + np.abs(community.growth)
    own = np.diagonal(slopes) - growth
    np.fill_diagonal(slopes, np.where(np.abs(own) > ROUNDING * gross, own, 0))
    values = np.linalg.svdvals(_balanced(slopes))
    zero = values <= ROUNDING * values[0]
    return int(zero.sum()) if (zero | (values > CLEAR * values[0])).all() else None


def _balanced(matrix: Floats) -> Floats:
    """Scale rows and columns towards equal length, which keeps the rank and removes units."""
    for _ in range(BALANCING_ROUNDS):
        for axis in (1, 0):
            lengths = np.linalg.norm(matrix, axis=axis, keepdims=True)
            matrix = matrix / np.where(lengths > 0, lengths, 1)
    return matrix
