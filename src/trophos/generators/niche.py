"""The niche model (Williams and Martinez 2000) and its relaxations, in niche order."""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.uniform import uniform
from trophos.base.types import Floats, Ints
from trophos.generators.acceptance import Links, Target

CELLS = 2  # of the niche axis for each species, to find the ends of diets quickly
BEYOND = 2.0  # a niche value above all others, at which searches stop


class _Axis(NamedTuple):
    value: Floats  # each species' niche value, in rising order
    share: Floats  # its diet's width, as a share of that
    centre: Floats  # where its diet lies, from 0 for the lowest place to 1 for the highest
    below: Any  # how many values lie below each cell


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
    exponent = 2 * connectance / (1 - 2 * connectance)
    axis = _Axis(
        value=np.full(size + 2, BEYOND),
        share=np.zeros(size),
        centre=np.zeros(size),
        below=np.empty(CELLS * size + 2, np.uint32),
    )
    ends = np.zeros((size, intervals, 2), np.int64)
    extra = np.zeros(size, np.int64)  # prey outside the intervals
    for draw in range(1, max_draws + 1):
        _draw_niches(state, axis, exponent)
        links = 0
        for i in range(1, size):  # the first species eats nothing
            within, not_above = _place_diet(state, axis, i, contiguity, ends)
            links += within
            if contiguity < 1:
                lost = (1 - contiguity) * axis.share[i] * axis.value[i] * size
                extra[i] = min(int(lost + uniform(state)), i + 1 - not_above)
                links += extra[i]
        if fewest <= links <= most:
            resources, consumers = _listed(state, ends, extra, links)
            return True, draw, resources, consumers
    return False, max_draws, extra, extra


@inlined
def _draw_niches(state: Any, axis: _Axis, exponent: float) -> None:
    value, share, centre, below = axis
    size = len(share)
    cells = CELLS * size
    total = 0.0
    for i in range(size):  # sums of exponential gaps are sorted uniform values
        total -= np.log(1 - uniform(state))
        value[i] = total
        share[i] = 1 - uniform(state)
        centre[i] = uniform(state)
    scale = 1 / (total - np.log(1 - uniform(state)))
    for cell in range(cells + 2):
        below[cell] = 0
    for i in range(size):
        value[i] *= scale
        below[np.uint32(value[i] * cells) + np.uint32(1)] = i + 1
    count = np.uint32(0)
    for cell in range(cells + 2):
        below[cell] = count = max(count, below[cell])
    for i in range(size):
        share[i] = 1 - np.exp(exponent * np.log(share[i]))  # Beta(1, 1 / exponent)


@inlined
def _place_diet(state: Any, axis: _Axis, i: int, contiguity: float, ends: Ints) -> tuple[int, int]:
    """Fill in the ranks at which each interval of a diet starts and ends.

    Count the prey within them, and those of these that rank no higher than their consumer.
    """
    value, share, centre, below = axis
    intervals = ends.shape[1]
    cells = CELLS * len(share)
    width = share[i] * value[i] * contiguity
    piece = width / intervals
    room = centre[i] * (min(value[i], 1 - width / 2) - width / 2)  # below the diet
    top = room + width
    within = not_above = 0
    for part in range(intervals):
        if part:  # the smallest of the uniform gaps that are left
            gap = room * (1 - uniform(state) ** (1 / (intervals - part)))
            top = top - piece - gap
            room -= gap
        first = ends[i, part, 0] = _rank(value, below, cells, top - piece)
        last = ends[i, part, 1] = _rank(value, below, cells, top)
        within += last - first
        not_above += min(last, i + 1) - min(first, i + 1)
    return within, not_above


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
    eaten_by = np.full(len(extra), -1, np.int64)
    count = 0
    for i in range(len(extra)):
        first = count
        free = i + 1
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
                        count += 1
                        wanted -= 1
                    free -= 1
    return resources, consumers
