"""Search for the order of species in which diets have the fewest gaps (Stouffer et al. 2006).

A species is a gap in each diet that has prey on both sides of it, but does not hold it. So for each
place the search keeps the diets that are met up to there, and from there on, as sets of bits. A
move changes these only along the stretch that it rearranges.
"""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.bits import WORD, bit_count
from trophos.base.kernels.compiled import kernel
from trophos.base.kernels.uniform import State, uniform
from trophos.base.types import Ints

HOTTEST = 0.3  # the first temperature, as a share of the gaps that a species makes at the start
COLDEST = 0.12  # the last temperature, in gaps
LONGEST_STRETCH = 128
SWAP, REVERSAL, TO_FRONT, TO_BACK = range(4)
MOVE_KINDS = 4

Sets = tuple[Ints, Ints, Ints]  # a row of words for each species, or for each place


class Ordering(NamedTuple):
    gaps: int
    position: Ints  # of each species
    finds: int  # the restarts that ended with this number


def count_gaps(position: Ints, members: Ints, diets: Ints) -> int:
    """Count the gaps of one order, where species `members[k]` is in the diet `diets[k]`."""
    size = len(position)
    first = np.full(size, size)
    last = np.full(size, -1)
    np.minimum.at(first, diets, position[members])
    np.maximum.at(last, diets, position[members])
    return int((last - first + 1)[last >= 0].sum()) - len(members)


def fewest_gaps(
    size: int, members: Ints, diets: Ints, rng: np.random.Generator, restarts: int, moves: int
) -> Ordering:
    """Anneal from random orders, and keep the best. More restarts never give more gaps."""
    # Species that are in the same diets stand together in some best order, so they move as one.
    own, group, weights = np.unique(
        _as_bits(size, members, diets), axis=0, return_inverse=True, return_counts=True
    )
    streams = rng.bit_generator.random_raw(1)
    best = np.inf
    finds = 0
    order = np.arange(len(own))
    for restart in range(restarts):
        stream = np.random.default_rng([*streams, restart])
        start = stream.permutation(len(own))
        gaps, found = _anneal(own, weights, start, moves, stream.bit_generator.random_raw(4))
        if gaps < best:
            best = gaps
            finds = 0
            order = found
        finds += gaps == best
        if best == 0:
            break
    place_of_group = np.argsort(order)
    in_order = np.argsort(place_of_group[group.ravel()], kind="stable")
    position = np.argsort(in_order)
    return Ordering(count_gaps(position, members, diets), position, finds)


def _as_bits(size: int, members: Ints, diets: Ints) -> Ints:
    """Give each species the set of diets that hold it. A diet of one prey can have no gap."""
    counted = np.bincount(diets, minlength=size) > 1
    used = counted[diets]
    word, bit = np.divmod((np.cumsum(counted) - 1)[diets[used]], WORD)
    own = np.zeros((size, word.max(initial=0) + 1), np.int64)
    np.bitwise_or.at(own, (members[used], word), np.left_shift(1, bit))
    return own


@kernel
def _anneal(own: Ints, weights: Ints, order: Ints, moves: int, state: State) -> tuple[int, Ints]:
    """Give the fewest gaps that were met, and that order. Cooling is by equal ratios."""
    size, words = own.shape
    empty = np.zeros((size + 1, words), np.int64)
    sets = own, empty.copy(), empty.copy()
    trial_sets = own, empty.copy(), empty.copy()
    costs = np.zeros(size, np.int64)
    trial_costs = np.zeros(size, np.int64)
    gaps = _recount(sets, sets, weights, order, costs, 0, size - 1)
    best = gaps
    best_order = order.copy()
    trial = order.copy()
    temperature = max(HOTTEST * gaps / size, 1.0)
    cooling = (COLDEST / temperature) ** (1 / moves)
    log_longest = np.log(min(size, LONGEST_STRETCH))
    for _ in range(moves):
        if best == 0:
            break
        temperature *= cooling
        length = int(np.exp(uniform(state) * log_longest))  # short stretches are tried most
        first = int(uniform(state) * (size - length))
        last = first + length
        _rearrange(order, trial, first, last, int(uniform(state) * MOVE_KINDS))
        rise = _recount(sets, trial_sets, weights, trial, trial_costs, first, last)
        for place in range(first, last + 1):
            rise -= costs[place]
        if rise > 0 and uniform(state) >= np.exp(-rise / temperature):
            continue
        for place in range(first, last + 1):
            order[place] = trial[place]
        _recount(sets, sets, weights, order, costs, first, last)
        gaps += rise
        if gaps < best:
            best = gaps
            for place in range(size):
                best_order[place] = order[place]
    return best, best_order


@kernel
def _rearrange(order: Ints, trial: Ints, first: int, last: int, kind: int) -> None:
    """Fill a stretch of `trial` with that of `order`, after one move."""
    for place in range(first, last + 1):
        source = place
        if kind == REVERSAL or (kind == SWAP and not first < place < last):
            source = first + last - place
        elif kind == TO_FRONT:
            source = place - 1 if place > first else last
        elif kind == TO_BACK:
            source = place + 1 if place < last else first
        trial[place] = order[source]


@kernel
def _recount(
    around: Sets, sets: Sets, weights: Ints, order: Ints, costs: Ints, first: int, last: int
) -> int:
    """Count the gaps along a stretch, and write its sets. Those at its ends come from `around`.

    Row p of `before` has the diets that are met before place p; of `onward`, from p on.
    """
    own, before, onward = sets
    _, outer_before, outer_onward = around
    words = own.shape[1]
    for word in range(words):
        before[first, word] = outer_before[first, word]
        onward[last + 1, word] = outer_onward[last + 1, word]
    for place in range(last, first - 1, -1):
        for word in range(words):
            onward[place, word] = onward[place + 1, word] | own[order[place], word]
    total = 0
    for place in range(first, last + 1):
        species = order[place]
        passed_over = 0
        for word in range(words):
            before[place + 1, word] = before[place, word] | own[species, word]
            passed_over += bit_count(
                before[place, word] & onward[place, word] & ~own[species, word]
            )
        costs[place] = weights[species] * passed_over
        total += costs[place]
    return total
