"""NODF (Almeida-Neto et al. 2008), on resources by consumers."""

import math

import numpy as np
import scipy

from trophos.base.types import Ints
from trophos.model.web import FoodWeb

BLOCK = 256  # rows whose overlaps with all others are held at once


def nestedness(web: FoodWeb) -> float | None:
    """Average over all pairs of rows and of columns, from 0 to 100. Empty ones are left out."""
    pairs = sum(math.comb(len(np.unique(end)), 2) for end in (web.resources, web.consumers))
    if not pairs:
        return None
    of_rows = _summed_scores(web.richness, web.resources, web.consumers)
    of_columns = _summed_scores(web.richness, web.consumers, web.resources)
    return 100 * (of_rows + of_columns) / pairs


def _summed_scores(size: int, rows: Ints, columns: Ints) -> float:
    """A pair scores the share of the poorer one's links that the richer has; equal ones score 0."""
    matrix = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    transposed = matrix.T.tocsr()
    totals = np.bincount(rows, minlength=size)
    shared = np.zeros(size + 1)  # by the poorer one's total, so that these sums are exact
    for start in range(0, size, BLOCK):
        overlaps = (matrix[start : start + BLOCK] @ transposed).tocoo()
        own = totals[start + overlaps.row]
        poorer = own < totals[overlaps.col]
        shared += np.bincount(own[poorer], overlaps.data[poorer], size + 1)
    return float((shared[1:] / np.arange(1, size + 1)).sum())
