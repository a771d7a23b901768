"""The equilibrium at which every species is present: the solution of A x = -r.

No verdict here depends on the units in which a species is counted. A density counts as positive
if it exceeds what rounding could make of it, which is a share of |A⁻¹| (|r| + |A| |x|).
That is the species' own scale: it changes with its units, and with no other's. Elimination can also
carry rounding into equations whose terms are all 0, so the scale takes in the residual r + A x too.
"""

from typing import NamedTuple

import numpy as np

from trophos.base import limits
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.factors import factorised
from trophos.dynamics.search import searched_equilibrium
from trophos.model.community import Community
from trophos.model.graph import grouped
from trophos.model.web import require_dense

ZERO_DENSITY = 2e-14  # of a species' own scale: what rounding can make of an exact zero
RESIDUAL_WEIGHT = 2 / ZERO_DENSITY  # so a density must be twice the error that the residual shows


class Equilibrium(NamedTuple):
    density: Floats  # of any sign
    feasible: bool


def equilibrium(community: Community) -> Equilibrium | None:
    """Solve for the densities at which nothing grows; None if there is no unique solution.

    A tree is solved by substitution, in time linear in its size; only what substitution leaves is
    factorised.
    """
    rows, columns, strengths = community.rows, community.columns, community.strengths
    density, scale, rest, gross, open_rows, open_columns, left = _substitute(
        community.growth, rows, columns, strengths
    )
    if left:
        require_dense(left, "solving for the equilibrium")
        inside = open_rows[rows] & open_columns[columns]
        matrix = np.zeros((left, left))
        row_place = np.cumsum(open_rows) - 1
        column_place = np.cumsum(open_columns) - 1
        matrix[row_place[rows[inside]], column_place[columns[inside]]] = strengths[inside]
        if (factors := factorised(matrix)) is None:
            return None
        density[open_columns] = solution = factors.solve(-rest[open_rows])
        if not (solution > 0).all():
            return Equilibrium(density, False)
        known = rest[open_rows], gross[open_rows]
        scale[open_columns] = _own_scales(factors.inverse(), matrix, *known, solution)
    feasible = _clear_of_zero(density, scale) or _clear_by_whole_matrix(community, density)
    return Equilibrium(density, feasible)


def clearly_feasible(community: Community) -> Floats | None:
    """Give the equilibrium if substitution alone finds it, and leaves no doubt that it is positive.

    For communities side by side, each then has the very densities that it has alone.
    """
    entries = community.rows, community.columns, community.strengths
    density, scale, *_, left = _substitute(community.growth, *entries)
    return density if not left and _clear_of_zero(density, scale) else None


def feasible_equilibrium(community: Community) -> Floats | None:
    """Give the equilibrium if it is unique and every density is positive.

    For nonlinear rates, give the one that a search finds.
    """
    if not community.linear:
        return searched_equilibrium(community) if len(community.growth) else None
    found = equilibrium(community)
    return found.density if found and len(found.density) and found.feasible else None


def _own_scales(
    inverse: Floats, matrix: Floats, rest: Floats, gross: Floats, density: Floats
) -> Floats:
    """`rest` is each equation's known part, and `gross` the summed sizes of its terms."""
    residual = np.abs(rest + matrix @ density)
    terms = gross + np.abs(matrix) @ density + RESIDUAL_WEIGHT * residual
    return np.asarray(np.abs(inverse) @ terms)


def _clear_by_whole_matrix(community: Community, density: Floats) -> bool:
    """Settle a doubt. Substitution overstates the scales wherever errors would cancel."""
    if not (density > 0).all() or len(density) > limits.DENSE_SPECIES:
        return False
    growth = community.growth
    matrix = community.interactions
    if (factors := factorised(matrix)) is None:
        return False
    scale = _own_scales(factors.inverse(), matrix, growth, np.abs(growth), density)
    return _clear_of_zero(density, scale)


@kernel
def _clear_of_zero(density: Floats, scale: Floats) -> bool:
    clear = True
    for i in range(len(density)):
        clear &= density[i] > ZERO_DENSITY * scale[i]
    return clear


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
def biomass_and_diversity_of_each(density: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """Do the same for communities that lie end to end."""
    biomass = np.empty(len(starts) - 1)
    diversity = np.empty(len(starts) - 1)
    for k in range(len(biomass)):
        biomass[k], diversity[k] = biomass_and_diversity(density[starts[k] : starts[k + 1]])
    return biomass, diversity


@kernel
def _substitute(
    growth: Floats, rows: Ints, columns: Ints, strengths: Floats
) -> tuple[Floats, Floats, Floats, Floats, Bools, Bools, int]:
    """Use each equation that has one unknown left, until there is none.

    Give the densities found and a bound on their scales; each equation's known part and the sum
    of its terms' sizes; and the rows, the columns and the number of unknowns that are left.
    """
    size = len(growth)
    starts, by_column = grouped(size, columns, np.arange(len(rows)))
    unknowns = np.zeros(size, np.int64)
    entry_sum = np.zeros(size, np.int64)  # with one unknown left, this is its entry
    for k in range(len(rows)):
        unknowns[rows[k]] += 1
        entry_sum[rows[k]] += k
    density = np.zeros(size)
    rest = growth.copy()
    scale = np.zeros(size)
    gross = np.abs(growth)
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
        scale[column] = gross[row] / abs(strengths[entry_sum[row]])
        open_rows[row] = open_columns[column] = False
        solved += 1
        for place in range(starts[column], starts[column + 1]):
            k = by_column[place]
            rest[rows[k]] += strengths[k] * density[column]
            gross[rows[k]] += abs(strengths[k]) * (abs(density[column]) + scale[column])
            unknowns[rows[k]] -= 1
            entry_sum[rows[k]] -= k
            if unknowns[rows[k]] == 1:
                queue[tail] = rows[k]
                tail += 1
    return density, scale, rest, gross, open_rows, open_columns, size - solved
