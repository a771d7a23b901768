"""Factorise an interaction matrix whose species may differ vastly in speed and in units."""

from dataclasses import dataclass

import numpy as np
import scipy

from trophos.base.types import Floats, Ints

# Reciprocal condition numbers, once rows and columns are scaled.
SINGULAR = 1e-13
COMFORTABLE = 1e-4
CLEARLY_BETTER = 100  # the gain in it for which one scaling replaces another


@dataclass(frozen=True)
class Factors:
    """The LU factors of a matrix whose rows and columns were multiplied by powers of two."""

    triangles: Floats
    pivots: Ints
    row_scale: Floats
    column_scale: Floats
    condition: float  # reciprocal

    def solve(self, right: Floats) -> Floats:
        found = scipy.linalg.lapack.dgetrs(self.triangles, self.pivots, right * self.row_scale)[0]
        return np.asarray(found * self.column_scale)

    def inverse(self) -> Floats:
        work = 64 * len(self.pivots)  # room for LAPACK to work in blocks
        found = scipy.linalg.lapack.dgetri(self.triangles, self.pivots, lwork=work)[0]
        return np.asarray(self.column_scale[:, None] * found * self.row_scale)


def factorised(matrix: Floats) -> Factors | None:
    """Factorise a matrix, or give None if it is singular to working precision.

    Scaling the rows first evens out speeds. Where that is not enough, the columns go first, which
    takes out the units.
    """
    row_scale, column_scale, *_, empty = scipy.linalg.lapack.dgeequb(matrix)
    if empty:
        return None
    best = _factors(matrix, row_scale, column_scale)
    if best.condition < COMFORTABLE:
        column_scale, row_scale, *_ = scipy.linalg.lapack.dgeequb(matrix.T)
        other = _factors(matrix, row_scale, column_scale)
        if best.condition < max(SINGULAR, other.condition / CLEARLY_BETTER):
            best = other
    return best if best.condition >= SINGULAR else None


def _factors(matrix: Floats, row_scale: Floats, column_scale: Floats) -> Factors:
    lapack = scipy.linalg.lapack
    scaled = matrix * row_scale[:, None] * column_scale
    triangles, pivots, singular = lapack.dgetrf(scaled)
    condition = 0.0 if singular else lapack.dgecon(triangles, np.abs(scaled).sum(axis=0).max())[0]
    return Factors(triangles, pivots, row_scale, column_scale, condition)
