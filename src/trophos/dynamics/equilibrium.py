"""The equilibrium at which every species is present: the solution of A x = -r."""

import numpy as np
import scipy

from trophos.base.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.model.community import Community
from trophos.model.graph import grouped
from trophos.model.web import require_dense

ZERO_DENSITY = 1e-12  # relative to the largest: what rounding can make of an exact zero
SINGULAR = 1e-13  # reciprocal condition number, once rows and columns are scaled


def equilibrium(community: Community) -> Floats | None:
    """Solve for the densities at which nothing grows; None if there is no unique solution.

    The densities may be negative. A tree is solved by substitution, in time linear in its size;
    only what substitution leaves is factorised.
    """
    rows, columns, strengths = community.rows, community.columns, community.strengths
    density, rest, open_rows, open_columns, left = _substitute(
        community.growth, rows, columns, strengths
    )
    if left == 0:
        return density
    require_dense(left, "solving for the equilibrium")
    inside = open_rows[rows] & open_columns[columns]
    matrix = np.zeros((left, left))
    places = np.cumsum(open_rows)[rows[inside]] - 1, np.cumsum(open_columns)[columns[inside]] - 1
    matrix[places] = strengths[inside]
    solution = solve_if_unique(matrix, -rest[open_rows])
    if solution is None:
        return None
    density[open_columns] = solution
    return density


def solve_if_unique(matrix: Floats, right: Floats) -> Floats | None:
    """Solve a dense system, or give None if it is singular to working precision."""
    lapack = scipy.linalg.lapack
    row_scale, column_scale, *_, empty = lapack.dgeequb(matrix)
    if empty:
        return None
    scaled = matrix * row_scale[:, None] * column_scale
    factors, pivots, singular = lapack.dgetrf(scaled)
    if singular or lapack.dgecon(factors, np.abs(scaled).sum(axis=0).max())[0] < SINGULAR:
        return None
    return np.asarray(lapack.dgetrs(factors, pivots, right * row_scale)[0] * column_scale)


def feasible_equilibrium(community: Community) -> Floats | None:
    """Give the equilibrium if it is unique and every density is positive."""
    density = equilibrium(community)
    return density if density is not None and len(density) and all_positive(density) else None


@kernel
def all_positive(density: Floats) -> bool:
    """Say whether every density is above zero by more than rounding."""
    return bool(density.min() > ZERO_DENSITY * max(density.max(), 0.0))


@kernel
def biomass_and_diversity(density: Floats) -> tuple[float, float]:
    """Give the total, and the exponential of the Shannon entropy of the shares."""
    total = entropy = 0.0
    for x in density:
        total += x
    for x in density:
        entropy -= x / total * np.log(x / total)
    return total, np.exp(entropy)


@kernel
def _substitute(
    growth: Floats, rows: Ints, columns: Ints, strengths: Floats
) -> tuple[Floats, Floats, Bools, Bools, int]:
    """Use each equation that has one unknown left, until there is none."""
    size = len(growth)
    starts, by_column = grouped(size, columns, np.arange(len(rows)))
    unknowns = np.zeros(size, np.int64)
    entry_sum = np.zeros(size, np.int64)  # with one unknown left, this is its entry
    for k in range(len(rows)):
        unknowns[rows[k]] += 1
        entry_sum[rows[k]] += k
    density, rest = np.zeros(size), growth.copy()
    open_rows, open_columns = np.ones(size, np.bool_), np.ones(size, np.bool_)
    queue = np.empty(size, np.int64)
    head = tail = solved = 0
    for row in range(size):
        if unknowns[row] == 1:
            queue[tail] = row
            tail += 1
    while head < tail:
        row = queue[head]
        head += 1
        if unknowns[row] == 0:
            continue
        column = columns[entry_sum[row]]
        density[column] = -rest[row] / strengths[entry_sum[row]]
        open_rows[row] = open_columns[column] = False
        solved += 1
        for place in range(starts[column], starts[column + 1]):
            k = by_column[place]
            rest[rows[k]] += strengths[k] * density[column]
            unknowns[rows[k]] -= 1
            entry_sum[rows[k]] -= k
            if unknowns[rows[k]] == 1:
                queue[tail] = rows[k]
                tail += 1
    return density, rest, open_rows, open_columns, size - solved
