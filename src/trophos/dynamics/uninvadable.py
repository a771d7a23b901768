"""The equilibrium that no absent species can invade: a linear complementarity problem."""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.lyapunov import Certificate
from trophos.model.community import Community

MARGINAL = 1e-10  # an invasion rate, relative to the sum of the sizes of its terms


def uninvadable_equilibrium(community: Community, proof: Certificate) -> Floats | None:
    """Solve x ≥ 0, r + A x ≤ 0, with equality where x > 0. None if there is no unique solution.

    Under a certificate the solutions form a convex set, so an isolated one is the only one.
    """
    if (density := feasible_equilibrium(community)) is not None:
        return density
    matrix = community.interactions
    density = _verified(community, matrix, np.ones(len(matrix)), proof)
    if density is None:  # small entries may be a slow species' or, as now, a small unit's
        return _verified(community, matrix, _largest(matrix, axis=0), proof)
    return density


def _verified(
    community: Community, matrix: Floats, units: Floats, proof: Certificate
) -> Floats | None:
    """Pivot with each column divided by its `units`, and check the solution that this suggests."""
    growth, scaled = community.growth, matrix / units
    pace = 1 / _largest(scaled, axis=1)
    present, found = _lemke(-scaled * pace[:, None], -growth * pace)
    if not found:
        return None
    density = np.zeros(len(growth))
    if present.any():  # solved afresh, free of the rounding that pivots gather
        if (inside := feasible_equilibrium(community.subset(present))) is None:
            return None
        density[present] = inside
    invasion, terms = growth + matrix @ density, np.abs(growth) + np.abs(matrix) @ density
    excluded = invasion <= MARGINAL * terms if proof.strict else invasion < -MARGINAL * terms
    return density if (present | excluded).all() else None


def _largest(matrix: Floats, axis: int) -> Floats:
    """Give the size of the largest entry along an axis, or 1 where all are 0."""
    sizes = np.abs(matrix).max(axis=axis, initial=0)
    return np.where(sizes > 0, sizes, 1.0)


@kernel
def _lemke(matrix: Floats, offset: Floats) -> tuple[Bools, bool]:
    """Mark the positive z in w = offset + matrix z ≥ 0, z ≥ 0, w z = 0 (Lemke 1965)."""
    size = len(offset)
    present = np.zeros(size, np.bool_)
    # Variables: w is 0 to size - 1, z is size to 2 size - 1, and 2 size is the artificial one.
    basic, free = np.arange(size), np.arange(size, 2 * size + 1)
    table = np.empty((size, size + 2))  # basic = table @ (free, 1)
    row, least = -1, 0.0
    for i in range(size):
        for j in range(size):
            table[i, j] = matrix[i, j]
        table[i, size] = 1 + (i * 0.6180339887498949) % 1  # uneven, so that ties are rare
        table[i, size + 1] = offset[i]
        if offset[i] / table[i, size] < least:
            row, least = i, offset[i] / table[i, size]
    if row < 0:
        return present, True
    column = size
    for _ in range(50 * size + 50):
        pivot, pivotal = table[row, column], table[row]
        for j in range(size + 2):
            pivotal[j] /= -pivot
        pivotal[column] = 1 / pivot
        for i in range(size):
            other, factor = table[i], table[i, column]
            if i != row and factor != 0:
                other[column] = 0.0
                for j in range(size + 2):
                    other[j] += factor * pivotal[j]
        left, basic[row] = basic[row], free[column]
        free[column] = left
        if left == 2 * size:
            largest = max(table[:, size + 1].max(), 0.0)
            for i in range(size):
                if basic[i] >= size:
                    present[basic[i] - size] = table[i, size + 1] > 1e-12 * largest
            return present, True
        column = int(np.argmax(free == (left + size) % (2 * size)))
        row, least = -1, np.inf
        noise = 1e-11 * np.abs(table[:, column]).max()
        for i in range(size):
            if table[i, column] < -noise:
                ratio = max(table[i, size + 1], 0.0) / -table[i, column]
                ratio *= 1 - 1e-10 * (basic[i] == 2 * size)
                if ratio < least:
                    row, least = i, ratio
        if row < 0:
            break
    return present, False
