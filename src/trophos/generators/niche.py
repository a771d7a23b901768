"""The niche model (Williams and Martinez 2000) and its relaxations, in niche order."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.uniform import uniform
from trophos.base.types import Floats, Ints
from trophos.generators.acceptance import Links, Target

CELLS = 2  # of the niche axis for each species, to find the ends of diets quickly


def niche(
    rng: np.random.Generator, target: Target, most: int, intervals: int = 1, contiguity: float = 1.0
) -> tuple[Links | None, int]:
    """Give each a diet of some `intervals`, shrunk by `contiguity` and topped up at random."""
    connectance = target.links / target.species**2
    found, draws, resources, consumers = _draw(
        rng.bit_generator.random_raw(4),
        target.species,
        connectance,
        intervals,
        contiguity,
        target.fewest,
        target.most,
        most,
    )
    return (resources, consumers) if found else None, draws


@kernel
def _draw(
    state: Any,
    size: int,
    connectance: float,
    intervals: int,
    contiguity: float,
    fewest: int,
    most: int,
    max_draws: int,
) -> tuple[bool, int, Ints, Ints]:
    """Draw the ends of diets, which give the link count; list links only once that is accepted."""
    exponent, cells = 2 * connectance / (1 - 2 * connectance), CELLS * size
    value, below = np.full(size + 2, 2.0), np.empty(cells + 2, np.uint32)
    share, centre = np.zeros(size), np.zeros(size)
    ends, extra = np.zeros((size, intervals, 2), np.int64), np.zeros(size, np.int64)
    for draw in range(1, max_draws + 1):
        total = 0.0
        for i in range(size):  # sums of exponential gaps are sorted uniform values
            total -= np.log(1 - uniform(state))
            value[i], share[i], centre[i] = total, 1 - uniform(state), uniform(state)
        scale = 1 / (total - np.log(1 - uniform(state)))
        below[:] = 0
        for i in range(size):
            value[i] *= scale
            below[np.uint32(value[i] * cells) + np.uint32(1)] = i + 1
        count = np.uint32(0)
        for cell in range(cells + 2):  # how many values lie below each cell
            below[cell] = count = max(count, below[cell])
        for i in range(size):
            share[i] = 1 - np.exp(exponent * np.log(share[i]))  # Beta(1, 1 / exponent)
        links = 0
        for i in range(1, size):  # the first species eats nothing
            width = share[i] * value[i] * contiguity
            room = centre[i] * (min(value[i], 1 - width / 2) - width / 2)  # below the diet
            top, piece, lower = room + width, width / intervals, 0
            for part in range(intervals):
                if part:  # the smallest of the uniform gaps that are left
                    gap = room * (1 - uniform(state) ** (1 / (intervals - part)))
                    top, room = top - piece - gap, room - gap
                first, last = (
                    _rank(value, below, cells, top - piece),
                    _rank(value, below, cells, top),
                )
                ends[i, part, 0], ends[i, part, 1] = first, last
                links, lower = links + last - first, lower + min(last, i + 1) - min(first, i + 1)
            if contiguity < 1:
                wanted = int((1 - contiguity) * share[i] * value[i] * size + uniform(state))
                extra[i] = min(wanted, i + 1 - lower)
                links += extra[i]
        if fewest <= links <= most:
            resources, consumers = _listed(state, ends, extra, links)
            return True, draw, resources, consumers
    return False, max_draws, extra, extra


@inlined
def _rank(value: Floats, below: Any, cells: int, edge: float) -> int:
    """Count the values below an edge, starting from its cell, which seldom holds more than one."""
    place = np.uint64(below[np.uint32(max(edge, 0.0) * cells)])
    place += np.uint64(value[place] < edge)
    while value[place] < edge:
        place += np.uint64(1)
    return int(np.int64(place))


@kernel
def _listed(state: Any, ends: Ints, extra: Ints, links: int) -> tuple[Ints, Ints]:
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
                    if uniform(state) * free < wanted:
                        resources[count], consumers[count] = prey, i
                        count, wanted = count + 1, wanted - 1
                    free -= 1
    return resources, consumers
