"""The niche model (Williams and Martinez 2000) and its two relaxations. Species come in niche order."""

import numpy as np

from trophos.base.compiled import kernel
from trophos.base.types import Ints
from trophos.generators.acceptance import Links, Target


def niche(
    rng: np.random.Generator, target: Target, most: int, intervals: int = 1, contiguity: float = 1.0
) -> tuple[Links | None, int]:
    """Give each species a diet of some `intervals`, shrunk by `contiguity` and topped up at random."""
    connectance = target.links / target.species**2
    found, draws, resources, consumers = _draw(
        rng, target.species, connectance, intervals, contiguity, target.fewest, target.most, most
    )
    return (resources, consumers) if found else None, draws


@kernel
def _draw(
    rng: np.random.Generator,
    size: int,
    connectance: float,
    intervals: int,
    contiguity: float,
    fewest: int,
    most: int,
    max_draws: int,
) -> tuple[bool, int, Ints, Ints]:
    """Draw the ends of diets, which give the link count; list links only once that is accepted."""
    exponent = 2 * connectance / (1 - 2 * connectance)
    value, below = np.empty(size + 2), np.empty(size + 1, np.int64)
    ends, extra = np.zeros((size, intervals, 2), np.int64), np.zeros(size, np.int64)
    for draw in range(1, max_draws + 1):
        total = 0.0
        for i in range(size + 1):  # sums of exponential gaps are sorted uniform values
            total += rng.standard_exponential()
            value[i] = total
        below[:] = 0
        for i in range(size):
            value[i] /= total
            below[min(int(value[i] * size) + 1, size)] += 1
        value[size] = value[size + 1] = 2.0
        for i in range(size):  # how many values lie below i / size: a search starts from there
            below[i + 1] += below[i]
        links = 0
        for i in range(1, size):  # the first species eats nothing
            share = 1 - np.exp(-exponent * rng.standard_exponential())  # Beta(1, 1 / exponent)
            width = share * value[i] * contiguity
            centre = width / 2 + rng.random() * (min(value[i], 1 - width / 2) - width / 2)
            top, room, lower = centre + width / 2, centre - width / 2, 0
            for part in range(intervals):
                if part:  # the smallest of the uniform gaps that are left
                    gap = room * (1 - rng.random() ** (1 / (intervals - part)))
                    top, room = top - gap, room - gap
                for side in range(2):
                    edge = top - width / intervals if side == 0 else top
                    place = below[max(min(int(edge * size), size - 1), 0)]
                    place += value[place] < edge
                    place += value[place] < edge
                    while value[place] < edge:
                        place += 1
                    ends[i, part, side] = place
                links += ends[i, part, 1] - ends[i, part, 0]
                lower += min(ends[i, part, 1], i + 1) - min(ends[i, part, 0], i + 1)
                top -= width / intervals
            if contiguity < 1:
                wanted = int((1 - contiguity) * share * value[i] * size + rng.random())
                extra[i] = min(wanted, i + 1 - lower)
                links += extra[i]
        if fewest <= links <= most:
            resources, consumers = _listed(rng, ends, extra, links)
            return True, draw, resources, consumers
    return False, max_draws, extra, extra


@kernel
def _listed(rng: np.random.Generator, ends: Ints, extra: Ints, links: int) -> tuple[Ints, Ints]:
    resources, consumers = np.empty(links, np.int64), np.empty(links, np.int64)
    eaten_by, count = np.full(len(extra), -1, np.int64), 0
    for i in range(len(extra)):
        first, free = count, i + 1
        for part in range(ends.shape[1]):
            for prey in range(ends[i, part, 0], ends[i, part, 1]):
                resources[count], consumers[count] = prey, i
                count += 1
        wanted = extra[i]
        if wanted:
            for k in range(first, count):
                eaten_by[resources[k]] = i
                free -= resources[k] <= i
            for prey in range(i + 1):
                if eaten_by[prey] != i:
                    if rng.random() * free < wanted:
                        resources[count], consumers[count] = prey, i
                        count, wanted = count + 1, wanted - 1
                    free -= 1
    return resources, consumers
