"""Food chains, counted without listing them, and the loops that make this hard."""

import math
from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.model.graph import distances, grouped
from trophos.model.web import FoodWeb

# Counts past 2 ** HEADROOM are kept as a multiple of a power of two, which costs no digit.
HEADROOM = 512
EXACT_COUNT = 2.0**53
ROUNDING = 1e-12  # of a variance from larger counts, relative to the squared mean


class Chains(NamedTuple):
    number: float | None  # None if a float cannot hold it
    log10_number: float | None
    mean_length: float | None
    length_sd: float | None


def loop_labels(web: FoodWeb) -> Ints:
    """Label the strongly connected components. No species has a lower label than its consumers."""
    return _components(*grouped(web.richness, web.resources, web.consumers))


def in_loops(web: FoodWeb) -> Bools:
    """Mark the species that lie on a loop of two or more species."""
    label = loop_labels(web)
    return np.asarray(np.bincount(label, minlength=1)[label] > 1)


def food_chains(web: FoodWeb, max_steps: int) -> Chains | None:
    """Count the paths that start at a basal species, repeat none, and cannot go on.

    Between loops the counts add up in linear time. Inside a loop each path must be walked, and
    None is returned if that takes more than `max_steps`.
    """
    size = web.richness
    basal = web.basal
    apart = web.resources != web.consumers
    resources, consumers = web.resources[apart], web.consumers[apart]
    label = loop_labels(web)
    inside = label[resources] == label[consumers]
    fed = distances(*grouped(size, resources, consumers), basal, np.ones(size, bool)) >= 0
    entered = basal | (np.bincount(consumers[~inside & fed[resources]], minlength=size) > 0)
    loops = grouped(size, resources[inside], consumers[inside])
    exits = grouped(size, resources[~inside], consumers[~inside])
    sums, powers, finished = _chain_sums(*loops, *exits, np.argsort(label), entered, max_steps)
    if not finished:
        return None
    roots = basal & (np.diff(exits[0]) > 0)
    power = int(powers[roots].max(initial=0))
    count, total, squares = np.ldexp(sums[roots], powers[roots, None] - power).sum(axis=0).tolist()
    return _described(count, total, squares, power)


def _described(count: float, total: float, squares: float, power: int) -> Chains:
    """Describe chains from their number, lengths and squared lengths, each over 2 ** `power`."""
    if count == 0:
        return Chains(0.0, None, None, None)
    try:
        number = math.ldexp(count, power)
    except OverflowError:
        number = None
    logarithm = math.log10(number) if number else math.log10(count) + power * math.log10(2)
    mean = total / count
    if number == 1:
        return Chains(number, logarithm, mean, None)
    variance = max(squares / count - mean**2, 0.0) * count / (count - math.ldexp(1, -power))
    if (power or count > EXACT_COUNT) and variance < ROUNDING * mean**2:
        variance = 0.0
    return Chains(number, logarithm, mean, variance**0.5)


@kernel
def _chain_sums(
    starts: Ints,
    within: Ints,
    exit_starts: Ints,
    exits: Ints,
    order: Ints,
    entered: Bools,
    steps_left: int,
) -> tuple[Floats, Ints, bool]:
    """Give, for the chains upward from each entered species: their count, lengths and squares.

    A species' three sums are in units of 2 to its power. Each root walks every path within its own
    component, and at each node adds the chains that leave the component there.
    """
    size = len(order)
    sums = np.zeros((size, 3))
    powers = np.zeros(size, np.int64)
    leaving = np.zeros((size, 3))
    leaving_powers = np.zeros(size, np.int64)
    summed = np.zeros(size, np.bool_)
    path = np.empty(size, np.int64)
    cursor = np.empty(size, np.int64)
    on_path = np.zeros(size, np.bool_)
    went_on = np.zeros(size, np.bool_)
    for root in order:
        if not entered[root]:
            continue
        depth = 0
        path[0] = root
        cursor[0] = starts[root]
        went_on[0] = False
        while depth >= 0:
            node = path[depth]
            on_path[node] = True
            if cursor[depth] < starts[node + 1]:
                onward = within[cursor[depth]]
                cursor[depth] += 1
                steps_left -= 1
                if steps_left < 0:
                    return sums, powers, False
                if not on_path[onward]:
                    went_on[depth] = True
                    depth += 1
                    path[depth] = onward
                    cursor[depth] = starts[onward]
                    went_on[depth] = False
                continue
            if not summed[node]:
                summed[node] = True
                for above in exits[exit_starts[node] : exit_starts[node + 1]]:
                    _add(leaving, leaving_powers, node, _moments(sums, above), powers[above])
            chains = _from_the_root(_moments(leaving, node), depth, went_on[depth])
            _add(sums, powers, root, chains, leaving_powers[node])
            on_path[node] = False
            depth -= 1
    return sums, powers, True


@inlined
def _moments(sums: Floats, row: int) -> tuple[float, float, float]:
    return sums[row, 0], sums[row, 1], sums[row, 2]


@inlined
def _from_the_root(
    leaving: tuple[float, float, float], depth: int, went_on: bool
) -> tuple[float, float, float]:
    """Lengthen the chains that leave at a node by the path to it. A dead end is itself a chain."""
    count, total, squares = leaving
    length = depth + 1
    if count == 0 and not went_on:
        count = 1.0
        length = depth
    return count, total + length * count, squares + 2 * length * total + length**2 * count


@kernel
def _add(sums: Floats, powers: Ints, row: int, added: tuple[float, ...], power: int) -> None:
    """Add three numbers, in units of 2 ** `power`, to one row of sums."""
    common = max(powers[row], power)
    if added[0] > 2.0**HEADROOM:
        common = max(common, power + HEADROOM)
    for moment in range(3):
        if common == powers[row] == power:
            sums[row, moment] += added[moment]
        else:
            earlier = np.ldexp(sums[row, moment], powers[row] - common)
            sums[row, moment] = earlier + np.ldexp(added[moment], power - common)
    powers[row] = common


@kernel
def _components(starts: Ints, targets: Ints) -> Ints:
    """Tarjan's method, which finishes components in the order that `_chain_sums` needs."""
    size = len(starts) - 1
    label = np.full(size, -1, np.int64)
    number = np.full(size, -1, np.int64)
    low = np.empty(size, np.int64)
    cursor = starts[:size].copy()
    path = np.empty(size, np.int64)
    waiting = np.empty(size, np.int64)
    seen = held = found = 0
    for root in range(size):
        if number[root] >= 0:
            continue
        depth = 0
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if number[node] < 0:
                number[node] = low[node] = seen
                seen += 1
                waiting[held] = node
                held += 1
            if cursor[node] < starts[node + 1]:
                target = targets[cursor[node]]
                if number[target] < 0:
                    depth += 1
                    path[depth] = target
                    continue
                if label[target] < 0:
                    low[node] = min(low[node], low[target])
                cursor[node] += 1
                continue
            if low[node] == number[node]:
                while label[node] < 0:
                    held -= 1
                    label[waiting[held]] = found
                found += 1
            depth -= 1
    return label
