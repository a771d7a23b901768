"""Small pools whose answers are known."""

import numpy as np

from trophos import Community


def may_leonard(alpha, beta):
    rows = [[1, alpha, beta], [beta, 1, alpha], [alpha, beta, 1]]
    return Community.from_matrix(np.ones(3), -np.array(rows))


def pair(effect):
    return Community.from_matrix([1, 1], [[-1, effect], [effect, -1]])


def chain(loss_to_top=0.0):
    """Three species in a chain; the top one may also eat the basal one."""
    rows = [[-1, -1, -loss_to_top], [0.5, 0, -1], [loss_to_top / 2, 0.5, 0]]
    return Community.from_matrix([1, -0.1, -0.1], rows)


def competitors(rng, size, strength, symmetric=False):
    matrix = -rng.uniform(0, strength, (size, size))
    matrix = (matrix + matrix.T) / 2 if symmetric else matrix
    np.fill_diagonal(matrix, -1)
    return Community.from_matrix(rng.uniform(0.7, 1, size), matrix)
