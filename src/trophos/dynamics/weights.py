"""A search for the weights of a Lyapunov certificate that is the same in any units."""

from collections.abc import Iterator

import numpy as np
import scipy

from trophos.base.types import Floats, Ints
from trophos.model.community import Community

MARGINS = (1e-2, 1e-5, 1e-9)  # how far below 0 the eigenvalues are pushed, in turn
MOST_SPECIES = 500  # with self-limitation; beyond that only the starting point is tried
MOST_ROUNDS = 200
LEAST_PROGRESS = 1e-6  # of the excess, in one round
REACH = 60  # in the logarithm of a weight


def searched_weights(
    community: Community, start: Floats, group: Ints, damping: Floats
) -> Iterator[Floats]:
    """Yield ever better weights. Each is `start` times one factor for each `group` of species.

    The search begins with each species counted in the units that make its `damping` 1. It lowers
    the eigenvalues of CA + AᵀC, scaled to a diagonal of −1, among the species that have damping.
    """
    damped = damping > 0
    if not damped.any() or not (np.isfinite(start).all() and start.all()):
        return
    member = np.unique(group[damped], return_inverse=True)[1]
    offsets = np.bincount(member, np.log(damping[damped] / start[damped])) / np.bincount(member)

    def weights(logarithms: Floats) -> Floats:
        factors = np.ones(len(group))
        factors[group[damped]] = np.exp(offsets + logarithms)[member]
        found = start * factors[group]
        return np.asarray(found / found[0])

    logarithms = np.zeros(len(offsets))
    first = weights(logarithms)
    yield first
    if damped.sum() > MOST_SPECIES:
        return
    root = np.sqrt(first[damped] * damping[damped])
    matrix = (first[damped] / root)[:, None] * community.subset(damped).interactions / root
    if np.linalg.eigvals(matrix).real.max() > 0:  # then no weights can serve
        return
    for margin in MARGINS:
        found = scipy.optimize.minimize(
            _excess,
            logarithms,
            (matrix, member, margin),
            method="L-BFGS-B",
            jac=True,
            bounds=[(-REACH, REACH)] * len(logarithms),
            options={"maxiter": MOST_ROUNDS, "ftol": LEAST_PROGRESS},
        )
        logarithms = found.x
        yield weights(logarithms)
        if found.fun > 2 * len(matrix):  # a certificate would leave at most 1 for each eigenvalue
            return


def _excess(
    logarithms: Floats, matrix: Floats, member: Ints, margin: float
) -> tuple[float, Floats]:
    """Sum the squares by which eigenvalues pass −`margin`, in margins; give the gradient too."""
    half = np.exp(logarithms[member] / 2)
    weighted = half[:, None] * matrix / half
    values, vectors = np.linalg.eigh((weighted + weighted.T) / 2)
    excess = np.maximum(values / margin + 1, 0)
    pull = (vectors * excess) @ vectors.T * weighted / margin
    gradient = np.bincount(member, pull.sum(axis=1) - pull.sum(axis=0))
    return float(excess @ excess), gradient.astype(float)
