"""A community's rates, and a step's polynomials, laid out for eight species at a time.

Species are padded with zeros to `width`, a multiple of the lanes, and cut into blocks of eight.
A is stored as tiles: one block's part of one column, wherever that is not all zero. So one loop
serves sparse and dense communities. A *series* holds each block's `ORDER` coefficients together.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.compiled import inlined, kernel
from trophos.base.lanes import (
    LANES,
    fused,
    larger,
    largest,
    load,
    magnitude,
    plus,
    spread,
    store,
    times,
)
from trophos.base.types import Floats, Ints
from trophos.model.graph import grouped

ORDER = 18
INVERSES = 1 / np.arange(1, ORDER + 2)


class System(NamedTuple):
    size: int
    width: int
    order: Ints  # the species at each place
    growth: Floats
    alive: Floats  # 1 or 0
    starts: Any  # of each block's tiles; these are unsigned, which spares a check on each use
    places: Any  # where, in a series, the first coefficient of each tile's column is
    tiles: Floats


@kernel
def aligned(length: int) -> Floats:
    """Give zeros that start on a cache line, so that no eight of them straddle two."""
    memory = np.zeros(length + LANES)
    first = (LANES - memory.ctypes.data // 8 % LANES) % LANES
    return memory[int(first) : int(first) + length]


@kernel
def laid_out(growth: Floats, rows: Ints, columns: Ints, strengths: Floats) -> System:
    size = len(growth)
    order = _neighbours_together(size, rows, columns)
    rank = np.empty(size, np.int64)
    for i in range(size):
        rank[order[i]] = i
    rows, columns = rank[rows], rank[columns]
    blocks = (size + LANES - 1) // LANES
    latest, earlier = np.full(blocks, -1, np.int64), np.empty(len(rows), np.int64)
    for k in range(len(rows)):
        earlier[k], latest[rows[k] // LANES] = latest[rows[k] // LANES], k
    starts, places = np.zeros(blocks + 1, np.uint32), np.zeros(len(rows) + blocks, np.uint32)
    tile = np.empty(len(rows), np.int64)
    tile_of, count = np.full(size, -1, np.int64), 0
    for block in range(blocks):
        k = latest[block]
        while k >= 0:
            column = columns[k]
            if tile_of[column] < starts[block]:
                tile_of[column], places[count] = count, place_of(column)
                count += 1
            tile[k], k = tile_of[column], earlier[k]
        starts[block + 1] = count = count + count % 2  # tiles are taken in twos
    tiles, padded = aligned(count * LANES), aligned(blocks * LANES)
    for k in range(len(rows)):
        tiles[tile[k] * LANES + rows[k] % LANES] = strengths[k]
    for i in range(size):
        padded[i] = growth[order[i]]
    return System(
        size, blocks * LANES, order, padded, aligned(blocks * LANES), starts, places, tiles
    )


@kernel
def _neighbours_together(size: int, rows: Ints, columns: Ints) -> Ints:
    """Order species breadth first. Those with a common partner then share its tile."""
    starts, partners = grouped(size, rows, columns)
    order, placed, tail = np.empty(size, np.int64), np.zeros(size, np.bool_), 0
    root = 0
    for head in range(size):
        if head == tail:
            while placed[root]:
                root += 1
            order[tail], placed[root], tail = root, True, tail + 1
        for k in range(starts[order[head]], starts[order[head] + 1]):
            if not placed[partners[k]]:
                order[tail], placed[partners[k]], tail = partners[k], True, tail + 1
    return order


@inlined
def place_of(species: int) -> int:
    return species // LANES * LANES * ORDER + species % LANES


@inlined
def effects(system: System, series: Floats, block: int, power: int) -> Any:
    """Give one block of A times one coefficient of a series. `block` is its first species."""
    even = odd = spread(0.0)
    offset, one = np.uint64(power * LANES), np.uint64(1)
    number = np.uint64(block // LANES)
    tile, end = np.uint64(system.starts[number]), np.uint64(system.starts[number + one])
    while tile < end:
        first, second = system.places[tile] + offset, system.places[tile + one] + offset
        even = fused(load(system.tiles, tile * np.uint64(LANES)), spread(series[first]), even)
        odd = fused(
            load(system.tiles, (tile + one) * np.uint64(LANES)), spread(series[second]), odd
        )
        tile += np.uint64(2)
    return plus(even, odd)


@inlined
def exponential(exponent: Any) -> Any:
    """Give exp to about 14 digits, for exponents of up to 64 in size."""
    small = times(exponent, spread(1 / 256))
    excess = spread(1.0)
    for k in range(10, 0, -1):
        excess = fused(excess, times(small, spread(INVERSES[k])), spread(1.0))
    excess = times(excess, small)
    for _ in range(8):
        excess = fused(excess, excess, plus(excess, excess))
    return plus(excess, spread(1.0))


@inlined
def grow(width: int, x: Floats, change: Floats, result: Floats) -> float:
    """Write x exp(change), and give its largest value."""
    extreme = top = spread(0.0)
    for block in range(0, width, LANES):
        exponent = load(change, block)
        extreme = larger(extreme, times(exponent, spread(-16.0)))
        extreme = larger(extreme, exponent)
        grown = times(load(x, block), exponential(exponent))
        top = larger(top, grown)
        store(result, block, grown)
    if largest(extreme) < 64:  # below -4, adding 1 would cost digits
        return largest(top)
    highest = 0.0
    for i in range(width):
        result[i] = x[i] * np.exp(change[i]) if x[i] > 0 else 0.0
        highest = max(highest, result[i])
    return highest


@inlined
def integral(
    rates: Floats, terms: int, width: int, at: float, change: Floats, swing: Floats
) -> tuple[float, float]:
    """Integrate a series of growth rates up to `at`.

    Write the change in log density and a bound on its size along the way; give the largest of each.
    """
    rise = most = spread(0.0)
    for block in range(0, width, LANES):
        total = bound = spread(0.0)
        for k in range(terms - 1, -1, -1):
            term = times(load(rates, block * ORDER + k * LANES), spread(at * INVERSES[k]))
            total, bound = fused(total, spread(at), term), fused(bound, spread(at), magnitude(term))
        store(change, block, total)
        store(swing, block, bound)
        rise, most = larger(rise, total), larger(most, bound)
    return largest(rise), largest(most)
