"""The Lyapunov certificate of Haerter et al. 2017 (Eqs 2 to 4), after Goh."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints
from trophos.dynamics.weights import searched_weights
from trophos.model.community import Community
from trophos.model.graph import component_labels, grouped
from trophos.model.web import require_dense

CANCELLED = 1e-11  # what rounding leaves of two terms that cancel, relative to their size
ZERO_EIGENVALUE = 1e-10  # of a matrix with a unit diagonal


@dataclass(frozen=True)
class Certificate:
    """Weights c for which CA + AᵀC is negative semidefinite, so that V never rises."""

    weights: Floats
    strict: bool  # definite: every course then converges

    def value(self, equilibrium: Floats, density: Floats) -> Floats:
        """Give V = Σ c (x − Q ln x) for one set of densities, or for each row of several."""
        with np.errstate(divide="ignore"):
            logarithms = np.log(np.where(equilibrium > 0, density, 1.0))
        return np.asarray((density - equilibrium * logarithms) @ self.weights)


def certificate(community: Community) -> Certificate | None:
    """Find weights that certify the community, if any of the candidates do."""
    size, rows, columns = len(community.growth), community.rows, community.columns
    opposite = _opposite_strengths(community)
    for weights in _candidates(community, opposite):
        if not (np.isfinite(weights).all() and weights.all()):
            continue
        here, there = weights[rows] * community.strengths, weights[columns] * opposite
        left = np.abs(here + there) > CANCELLED * (np.abs(here) + np.abs(there))
        lowest = _lowest_eigenvalue(size, rows[left], columns[left], -(here + there)[left])
        if lowest >= -ZERO_EIGENVALUE:
            return Certificate(weights, lowest > ZERO_EIGENVALUE)
    return None


def _opposite_strengths(community: Community) -> Floats:
    """Give A_ji for each entry A_ij."""
    size, rows, columns = len(community.growth), community.rows, community.columns
    codes, mirrored = rows * size + columns, columns * size + rows
    order = np.argsort(codes)
    place = order[np.minimum(np.searchsorted(codes[order], mirrored), len(codes) - 1)]
    return np.where(codes[place] == mirrored, community.strengths[place], 0.0)


def _candidates(community: Community, opposite: Floats) -> Iterator[Floats]:
    """Yield the weights under which each link's gain and loss cancel, and then equal weights.

    Strong self-limitation can certify without cancellation, and equal weights show that where all
    species are counted in one unit. Where they may not be, weights are searched for as well.
    """
    size, rows, columns = len(community.growth), community.rows, community.columns
    yield _balancing_weights(size, rows, columns, community.strengths, opposite)
    yield np.ones(size)
    if community.in_one_unit:
        return
    damping = np.zeros(size)
    damping[rows[rows == columns]] = -community.strengths[rows == columns]
    tied = (damping[rows] == 0) | (damping[columns] == 0)  # these can only cancel
    if (damping < 0).any() or (community.strengths * opposite >= 0)[tied].any():
        return
    ties = rows[tied], columns[tied]
    start = _balancing_weights(size, *ties, community.strengths[tied], opposite[tied])
    yield from searched_weights(community, start, component_labels(size, *ties), damping)


def _lowest_eigenvalue(size: int, rows: Ints, columns: Ints, values: Floats) -> float:
    """Of a symmetric matrix scaled to a unit diagonal; at most 0 if a diagonal entry is missing."""
    diagonal = np.zeros(size)
    diagonal[rows[rows == columns]] = values[rows == columns]
    if (diagonal[rows] <= 0).any() or (diagonal[columns] <= 0).any():
        return -1.0
    apart = rows != columns
    nodes, ends = np.unique(np.append(rows[apart], columns[apart]), return_inverse=True)
    require_dense(len(nodes), "the Lyapunov certificate")
    first, second = ends.reshape(2, -1)
    matrix = np.eye(len(nodes))
    scaled = values[apart] / np.sqrt(diagonal[rows[apart]]) / np.sqrt(diagonal[columns[apart]])
    matrix[first, second] = matrix[second, first] = scaled
    return float(np.linalg.eigvalsh(matrix).min(initial=1.0 if diagonal.all() else 0.0))


@kernel
def _balancing_weights(
    size: int, rows: Ints, columns: Ints, strengths: Floats, opposite: Floats
) -> Floats:
    """Spread c_j = c_i |A_ij / A_ji| along feeding links, and bridge their parts by the rest."""
    starts, entries = grouped(size, rows, np.arange(len(rows)))
    weights = np.zeros(size)
    queue = np.empty(size, np.int64)
    reached = np.zeros(size, np.bool_)
    fed = bridged = tail = root = 0
    while tail < size:
        if fed < tail:
            node, feeding = queue[fed], True
            fed += 1
        elif bridged < tail:
            node, feeding = queue[bridged], False
        else:
            while reached[root]:
                root += 1
            weights[root] = 1.0
            reached[root] = True
            queue[tail] = root
            tail += 1
            continue
        before = tail
        for k in entries[starts[node] : starts[node + 1]]:
            other = columns[k]
            if opposite[k] and not reached[other] and (strengths[k] * opposite[k] < 0) == feeding:
                weights[other] = weights[node] * abs(strengths[k] / opposite[k])
                reached[other] = True
                queue[tail] = other
                tail += 1
                if not feeding:
                    break
        if not feeding and tail == before:
            bridged += 1
    return weights
