"""A community's linear rates, laid out for eight species at a time.

Species are padded with zeros to `width`, a multiple of the lanes, and cut into blocks of eight.
A is stored as tiles: one block's part of one column, wherever that is not all zero. So one loop
serves sparse and dense communities.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import (
    LANES,
    fused,
    load,
    plus,
    spread,
)
from trophos.base.kernels.vectors import aligned
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.series import place_of
from trophos.model.graph import grouped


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
