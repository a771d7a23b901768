"""The equilibrium that no absent species can invade: a linear complementarity problem."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.lyapunov import Certificate
from trophos.model.community import Community

MARGINAL = 1e-10  # an invasion rate, relative to the sum of the sizes of its terms
PIVOTS_PER_VARIABLE = 50
GOLDEN = 0.6180339887498949  # its multiples have uneven fractional parts, so that ties are rare
LEAST_PIVOT = 1e-11  # of the largest entry in its column
LEAST_PRESENT = 1e-12  # of the largest variable in the solution
HEAD_START = 1e-10  # by which the artificial variable wins a tie to leave


def uninvadable_equilibrium(community: Community, proof: Certificate) -> Floats | None:
    """Solve x ≥ 0, r + A x ≤ 0, with equality where x > 0. None if there is no unique solution.

    Under a certificate the solutions form a convex set, so an isolated one is the only one.
    """
    if (density := feasible_equilibrium(community)) is not None:
        return density
    matrix = community.interactions
    density = _verified(community, matrix, np.ones(len(matrix)), proof)
    if density is None:  # small entries may come of a small unit, and not of a slow species
        return _verified(community, matrix, _largest(matrix, axis=0), proof)
    return density


def _verified(
    community: Community, matrix: Floats, units: Floats, proof: Certificate
) -> Floats | None:
    """Pivot with each column divided by its `units`, and check the solution that this suggests."""
    growth = community.growth
    scaled = matrix / units
    pace = 1 / _largest(scaled, axis=1)
    present, found = _lemke(-scaled * pace[:, None], -growth * pace)
    if not found:
        return None
    density = np.zeros(len(growth))
    if present.any():  # solved afresh, free of the rounding that pivots gather
        if (inside := feasible_equilibrium(community.subset(present))) is None:
            return None
        density[present] = inside
    invasion = growth + matrix @ density
    terms = np.abs(growth) + np.abs(matrix) @ density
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
        table[i, size] = 1 + (i * GOLDEN) % 1
        table[i, size + 1] = offset[i]
        if offset[i] / table[i, size] < least:
            row, least = i, offset[i] / table[i, size]
    if row < 0:
        return present, True
    column = size
    for _ in range(PIVOTS_PER_VARIABLE * (size + 1)):
        _pivot(table, row, column)
        left = basic[row]
        basic[row], free[column] = free[column], left
        if left == 2 * size:
            largest = max(table[:, size + 1].max(), 0.0)
            for i in range(size):
                if basic[i] >= size:
                    present[basic[i] - size] = table[i, size + 1] > LEAST_PRESENT * largest
            return present, True
        complement = (left + size) % (2 * size)
        column = int(np.argmax(free == complement))
        row = _blocking_row(table, basic, column)
        if row < 0:
            break
    return present, False


@inlined
def _pivot(table: Floats, row: int, column: int) -> None:
    """Exchange the row's basic variable for the column's free one."""
    pivotal = table[row]
    pivot = pivotal[column]
    for j in range(len(pivotal)):
        pivotal[j] /= -pivot
    pivotal[column] = 1 / pivot
    for i in range(len(table)):
        other = table[i]
        factor = other[column]
        if i != row and factor != 0:
            other[column] = 0.0
            for j in range(len(pivotal)):
                other[j] += factor * pivotal[j]


@kernel
def _blocking_row(table: Floats, basic: Ints, column: int) -> int:
    """Give the row whose variable first falls to 0 as the column's rises, or -1 if none does."""
    size = len(basic)
    row, least = -1, np.inf
    noise = LEAST_PIVOT * np.abs(table[:, column]).max()
    for i in range(size):
        if table[i, column] < -noise:
            ratio = max(table[i, size + 1], 0.0) / -table[i, column]
            if basic[i] == 2 * size:
                ratio *= 1 - HEAD_START
            if ratio < least:
                row, least = i, ratio
    return row
