"""How many independent conditions a community's growth rates can meet."""

import numpy as np
import scipy

from trophos.base.types import Floats
from trophos.model.community import Community

ROUNDING = 1e-13  # a singular value below this share of the largest is taken for 0
CLEAR = 1e-10  # and one above this for nonzero
JOLT = 0.01  # a relative change in each entry that undoes exact cancellations
RAREST = 0.01  # of the largest density
NEAR = 0.5, 1.5  # the range of the random factors on densities
BALANCING_ROUNDS = 20


def missing_ranks(community: Community, rng: np.random.Generator) -> int | None:
    """Count the populations less the rank of the per-capita growth rates' Jacobian.

    That rank is the same at almost all densities, but rounding hides it where they are far from
    the rates' own scale. So it is sought near 1, and near the present ones. None is for doubt.
    """
    if community.linear:
        return _nullity(community.interactions, rng)
    from trophos.model.equations.evaluation import evaluated  # which loads numba

    size, present = len(community.growth), community.density
    places = [rng.uniform(*NEAR, size)]
    if present is not None and present.any():
        near = np.maximum(present, RAREST * present.max()) * rng.uniform(*NEAR, size)
        pools = slice(size - len(community.nutrient_supply), size)
        near[pools] = present[pools]  # so that the same nutrient limits each producer
        places.append(near)
    jacobians = (evaluated(community, density, slopes=True).log_jacobian for density in places)
    counts = [_nullity(jacobian, rng) for jacobian in jacobians]
    return min((count for count in counts if count is not None), default=None)


def _nullity(matrix: Floats, rng: np.random.Generator) -> int | None:
    """Believe zeros beyond those of the pattern only if a jolt removes them.

    Otherwise they may come of a bad scale, and not of terms that cancel.
    """
    core = _balanced(_without_singletons(matrix))
    if not core.any():
        return len(core)
    by_pattern = len(core) - scipy.sparse.csgraph.structural_rank(scipy.sparse.csr_array(core))
    found = _zero_values(core)
    if found is None or found == by_pattern:
        return found
    jolted = core * (1 + JOLT * rng.uniform(-1, 1, core.shape))
    return found if _zero_values(jolted) == by_pattern else None


def _without_singletons(matrix: Floats) -> Floats:
    """Strike out each entry that is alone in its row or column. Each adds exactly 1 to the rank."""
    filled = matrix != 0
    kept = np.ones((2, len(matrix)), bool)  # rows, then columns
    counts = np.array([filled.sum(axis=1), filled.sum(axis=0)])
    while len(lone := np.argwhere(kept & (counts == 1))):  # each round strikes one out
        side, line = lone[0]
        if side == 0:
            row, column = line, (filled[line] & kept[1]).argmax()
        else:
            row, column = (filled[:, line] & kept[0]).argmax(), line
        kept[0, row] = kept[1, column] = False
        counts -= filled[:, column], filled[row]
    return matrix[np.ix_(*kept)]


def _balanced(matrix: Floats) -> Floats:
    """Scale rows and columns towards equal size, which keeps the rank and removes units."""
    for _ in range(BALANCING_ROUNDS):
        for axis in (1, 0):
            sizes = np.abs(matrix).sum(axis=axis, keepdims=True)
            matrix = matrix / np.where(sizes > 0, sizes, 1)
    return matrix


def _zero_values(matrix: Floats) -> int | None:
    values = np.linalg.svdvals(matrix)
    zero = values <= ROUNDING * values[0]
    return int(zero.sum()) if (zero | (values > CLEAR * values[0])).all() else None
