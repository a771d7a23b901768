"""The lack of niches as the paper computes it, and starvation by repeated sweeps."""

import numpy as np

from trophos.model.web import ONE_WAY


def random_matrix(web, rng, nutrients="own"):
    matrix = np.zeros((web.richness,) * 2)
    fed = (web.link_kinds != ONE_WAY) & (web.resources != web.consumers)
    matrix[web.resources, web.consumers] = -rng.uniform(0.5, 1.5, web.link_count)
    matrix[web.consumers[fed], web.resources[fed]] += rng.uniform(2, 3, fed.sum())
    basal = np.setdiff1d(np.arange(web.richness), web.consumers[fed])
    if nutrients == "own":
        matrix[basal, basal] -= rng.uniform(0.5, 1.5, len(basal))
    else:
        matrix[np.ix_(basal, basal)] -= rng.uniform(0.5, 1.5, (len(basal), 1))
    return matrix


def nullity(matrix):
    return len(matrix) - np.linalg.matrix_rank(matrix) if len(matrix) else 0


def survivors(web, gone):
    prey = {i: set() for i in range(web.richness)}
    for a, b, kind in zip(web.resources, web.consumers, web.link_kinds, strict=True):
        if a != b and kind != ONE_WAY:
            prey[b].add(a)

    def fed_from_below(present):
        fed = set()
        for _ in prey:
            fed = {i for i in present if not prey[i] or prey[i] & fed}
        return fed

    alive = set(prey) - set(gone)
    alive = fed_from_below(alive) | (alive - fed_from_below(prey))
    for _ in prey:
        alive = {i for i in alive if not prey[i] or prey[i] & alive}
    return np.isin(np.arange(web.richness), list(alive))
