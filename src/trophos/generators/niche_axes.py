"""A niche model with several axes, as Palamara et al. (2011) propose. In niche order."""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints
from trophos.generators.acceptance import Links, Target

_ONLY_COUNT = np.empty((2, 0), np.int64)


def niche_axes(
    rng: np.random.Generator, target: Target, most: int, dimensions: int
) -> tuple[Links | None, int]:
    """Give each species a diet that covers the same share of every axis. Prey must fit on all."""
    size = target.species
    connectance = target.links / size**2
    for draw in range(1, most + 1):
        value = np.sort(rng.random(size))
        reach = rng.beta(1, 1 / (2 * connectance) - 1, size) ** (1 / dimensions)
        width = value * reach
        low = rng.random(size) * (np.minimum(value, 1 - width / 2) - width / 2)
        first, last = np.searchsorted(value, [low, low + width])
        last[0] = first[0]  # the first species eats nothing
        positions, arc_starts = rng.random((2, size, dimensions - 1))
        diets = first, last, positions, arc_starts, reach
        count = _fill(*diets, _ONLY_COUNT)
        if target.fewest <= count <= target.most:
            links = np.empty((2, count), np.int64)
            _fill(*diets, links)
            return (links[0], links[1]), draw
    return None, most


@kernel
def _fill(
    first: Ints, last: Ints, positions: Floats, arc_starts: Floats, arcs: Floats, links: Ints
) -> int:
    """Count the links, and write as many as `links` has room for. Further axes are circles."""
    count = 0
    for consumer in range(len(first)):
        for prey in range(first[consumer], last[consumer]):
            fits = True
            for axis in range(positions.shape[1]):
                along = positions[prey, axis] - arc_starts[consumer, axis]
                fits &= along + (along < 0) < arcs[consumer]
            if fits and count < links.shape[1]:
                links[0, count], links[1, count] = prey, consumer
            count += fits
    return count
