"""Solve every subset of a pool. A subset is the sum of 2^position over its members."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.equilibrium import RESIDUAL_WEIGHT, ZERO_DENSITY
from trophos.dynamics.uninvadable import MARGINAL


@dataclass(frozen=True)
class Subsets:
    """Feasible subsets in rising order, from the empty one. Arrays have a row for each."""

    masks: Ints
    density: Floats
    rates: Floats  # at which the absent would invade; 0 for members, and for a tie

    def where(self, kept: Bools) -> "Subsets":
        return Subsets(self.masks[kept], self.density[kept], self.rates[kept])

    @property
    def whole(self) -> int:
        """The subset that holds the whole pool."""
        return int(2 ** self.rates.shape[1] - 1)

    @cached_property
    def invaders(self) -> Ints:
        return as_masks(self.rates > 0)

    @cached_property
    def decliners(self) -> Ints:
        return as_masks(self.rates < 0)


def as_masks(marked: Bools) -> Ints:
    return np.asarray(marked @ (1 << np.arange(marked.shape[-1])))


def as_marks(mask: int, size: int) -> Bools:
    return np.asarray((mask >> np.arange(size)) & 1 == 1)


def feasible_subsets(growth: Floats, matrix: Floats) -> Subsets:
    """Find those with one equilibrium, at which every density exceeds what rounding could make."""
    pace, *_, status = scipy.linalg.lapack.dgeequb(matrix)  # powers of 2 that even out the rows
    if status:  # a row or a column is all 0
        pace = np.ones(len(growth))
    masks, density = _solve_all(growth * pace, np.ascontiguousarray(matrix * pace[:, None]))
    rates = growth + density @ matrix.T
    terms = np.abs(growth) + density @ np.abs(matrix).T
    rates[(density > 0) | (np.abs(rates) <= MARGINAL * terms)] = 0.0
    return Subsets(masks, density, rates)


@kernel
def _solve_all(growth: Floats, matrix: Floats) -> tuple[Ints, Floats]:
    """For a subset of `count` members, the columns of `system` are its A, its −r and an identity.

    Elimination turns the last two into its densities and its inverse.
    """
    size = len(growth)
    masks, density = np.zeros(1 << size, np.int64), np.zeros((1 << size, size))
    members = np.empty(size, np.int64)
    system = np.empty((size, 2 * size + 1))
    gross = np.empty(size)
    found = 1
    for mask in range(1, 1 << size):
        count = 0
        for species in range(size):
            members[count] = species
            count += (mask >> species) & 1
        if not _positive_solution(growth, matrix, members, count, system):
            continue
        for i in range(count):
            density[found, members[i]] = system[i, count]
        if _clear_of_rounding(growth, matrix, members, count, density[found], system, gross):
            masks[found] = mask
            found += 1
        else:
            density[found] = 0.0
    return masks[:found].copy(), density[:found].copy()


@kernel
def _fill(growth: Floats, matrix: Floats, members: Ints, count: int, system: Floats) -> None:
    for i in range(count):
        for j in range(count):
            system[i, j] = matrix[members[i], members[j]]
        system[i, count] = -growth[members[i]]


@kernel
def _positive_solution(
    growth: Floats, matrix: Floats, members: Ints, count: int, system: Floats
) -> bool:
    """Leave the members' densities in column `count`, or stop at the first that is not positive."""
    _fill(growth, matrix, members, count, system)
    if not _triangular(system, count, count + 1):
        return False
    for i in range(count - 1, -1, -1):
        rest = system[i, count]
        for j in range(i + 1, count):
            rest -= system[i, j] * system[j, count]
        system[i, count] = rest / system[i, i]
        if not system[i, count] > 0:
            return False
    return True


@kernel
def _clear_of_rounding(
    growth: Floats,
    matrix: Floats,
    members: Ints,
    count: int,
    density: Floats,
    system: Floats,
    gross: Floats,
) -> bool:
    """Apply the test of `equilibrium.py`, which needs the inverse. A singular subset fails it."""
    width = 2 * count + 1
    for i in range(count):
        residual, terms = growth[members[i]], abs(growth[members[i]])
        for j in range(count):
            effect = matrix[members[i], members[j]] * density[members[j]]
            residual += effect
            terms += abs(effect)
            system[i, count + 1 + j] = i == j
        gross[i] = terms + RESIDUAL_WEIGHT * abs(residual)
    _fill(growth, matrix, members, count, system)
    _triangular(system, count, width)
    for i in range(count - 1, -1, -1):
        for j in range(i + 1, count):
            for column in range(count, width):
                system[i, column] -= system[i, j] * system[j, column]
        reciprocal = 1 / system[i, i]
        for column in range(count, width):
            system[i, column] *= reciprocal
        scale = 0.0
        for j in range(count):
            scale += abs(system[i, count + 1 + j]) * gross[j]
        if not density[members[i]] > ZERO_DENSITY * scale:
            return False
    return True


@kernel
def _triangular(system: Floats, count: int, width: int) -> bool:
    """Eliminate below the diagonal, with the largest pivot of each column; False if one is 0."""
    for k in range(count):
        pivot = k
        for i in range(k + 1, count):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        if system[pivot, k] == 0:
            return False
        for j in range(k, width):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        for i in range(k + 1, count):
            factor = system[i, k] / system[k, k]
            for j in range(k + 1, width):
                system[i, j] -= factor * system[k, j]
    return True
