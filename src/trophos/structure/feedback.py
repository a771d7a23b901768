"""Values that depend on one another along links, as trophic levels and PageRank do."""

import numpy as np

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
