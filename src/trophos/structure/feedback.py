"""Values that depend on one another along links, as trophic levels and PageRank do."""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints

LARGEST_DENSE_SOLVE = 1500


def fixed_point(known: Floats, rows: Ints, columns: Ints, shares: Floats) -> Floats:
    """Solve x = known + M x, where `M[rows[k], columns[k]] = shares[k]`."""
    size = len(known)
    if size <= LARGEST_DENSE_SOLVE:
        matrix = np.zeros(size * size)
        matrix[rows * size + columns] = 0 - shares
        matrix[:: size + 1] += 1
        return np.asarray(np.linalg.solve(matrix.reshape(size, size), known), float)
    import scipy

    # Factorising a large, well-mixed web fills it in, but such webs converge quickly by iteration.
    links = scipy.sparse.csr_array((shares, (rows, columns)), shape=(size, size))
    sparse = scipy.sparse.eye_array(size, format="csr") - links
    solution, failed = scipy.sparse.linalg.gmres(sparse, known, rtol=1e-12, restart=50, maxiter=10)
    return np.asarray(scipy.sparse.linalg.spsolve(sparse, known) if failed else solution)


def fixed_point_of_each(
    known: Floats, rows: Ints, columns: Ints, shares: Floats, starts: Ints
) -> Floats:
    """Give `fixed_point`, to the last bit, of small systems that lie end to end from `starts`."""
    sizes = np.diff(starts)
    entry_starts = np.searchsorted(rows, starts)  # a bisection; the systems are in order
    solution = np.empty(len(known))
    for size in np.unique(sizes[sizes > 0]).tolist():
        chosen = np.flatnonzero(sizes == size)
        matrices = _matrices(size, chosen, starts, entry_starts, rows, columns, shares)
        places = starts[chosen, None, None] + np.arange(size)[:, None]
        solution[places] = np.linalg.solve(matrices.transpose(0, 2, 1), known[places])
    return solution


@kernel
def _matrices(
    size: int,
    chosen: Ints,
    starts: Ints,
    entry_starts: Ints,
    rows: Ints,
    columns: Ints,
    shares: Floats,
) -> Floats:
    """Give 1 - M for each chosen system, transposed, which is how LAPACK reads it fastest."""
    matrices = np.zeros((len(chosen), size, size))
    for place, system in enumerate(chosen):
        first = starts[system]
        for k in range(entry_starts[system], entry_starts[system + 1]):
            matrices[place, columns[k] - first, rows[k] - first] = 0 - shares[k]
        for i in range(size):
            matrices[place, i, i] += 1
    return matrices
