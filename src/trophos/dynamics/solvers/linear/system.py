"""A community's linear rates, laid out for eight species at a time.

Species are padded with zeros to `width`, a multiple of the lanes, and cut into blocks of eight.
A is stored as tiles: one block's part of one column, wherever that is not all zero. So one loop
serves sparse and dense communities.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES, fused, load, plus, spread
from trophos.base.kernels.vectors import aligned, gathered, padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.series import place_of
from trophos.model.graph import grouped

NONE = -1  # in place of an entry or a tile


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
    width = padded(len(growth))
    order = _neighbours_together(size, rows, columns)
    rank = np.empty(size, np.int64)
    for i in range(size):
        rank[order[i]] = i
    starts, places, tiles = _tiled(rank, rows, columns, strengths)
    return System(
        size, width, order, gathered(growth, order), aligned(width), starts, places, tiles
    )


@kernel
def _tiled(rank: Ints, rows: Ints, columns: Ints, strengths: Floats) -> tuple[Any, Any, Floats]:
    """Give a system's `starts`, `places` and `tiles`. `rank` is the place of each species."""
    blocks = padded(len(rank)) // LANES
    latest = np.full(blocks, NONE, np.int64)  # each block's entries form a chain, from its last
    earlier = np.empty(len(rows), np.int64)
    for k in range(len(rows)):
        block = rank[rows[k]] // LANES
        earlier[k] = latest[block]
        latest[block] = k
    starts = np.zeros(blocks + 1, np.uint32)
    places = np.zeros(len(rows) + blocks, np.uint32)
    tile_of_entry = np.empty(len(rows), np.int64)
    tile_of_column = np.full(len(rank), NONE, np.int64)  # the latest, maybe of an earlier block
    count = 0
    for block in range(blocks):
        k = latest[block]
        while k != NONE:
            column = rank[columns[k]]
            if tile_of_column[column] < starts[block]:
                tile_of_column[column] = count
                places[count] = place_of(column)
                count += 1
            tile_of_entry[k] = tile_of_column[column]
            k = earlier[k]
        count += count % 2  # tiles are taken in twos
        starts[block + 1] = count
    tiles = aligned(count * LANES)
    for k in range(len(rows)):
        tiles[tile_of_entry[k] * LANES + rank[rows[k]] % LANES] = strengths[k]
    return starts, places, tiles


@kernel
def _neighbours_together(size: int, rows: Ints, columns: Ints) -> Ints:
    """Order species breadth first. Those with a common partner then share its tile."""
    starts, partners = grouped(size, rows, columns)
    order = np.empty(size, np.int64)
    placed = np.zeros(size, np.bool_)
    root = tail = 0
    for head in range(size):
        if head == tail:
            while placed[root]:
                root += 1
            order[tail] = root
            placed[root] = True
            tail += 1
        for k in range(starts[order[head]], starts[order[head] + 1]):
            if not placed[partners[k]]:
                order[tail] = partners[k]
                placed[partners[k]] = True
                tail += 1
    return order


@inlined
def effects(system: System, series: Floats, block: int, power: int) -> Any:
    """Give one block of A times one coefficient of a series. `block` is its first species."""
    even = odd = spread(0.0)
    one = np.uint64(1)
    lanes = np.uint64(LANES)
    offset = np.uint64(power * LANES)
    number = np.uint64(block // LANES)
    tile = np.uint64(system.starts[number])
    end = np.uint64(system.starts[number + one])
    while tile < end:
        first = system.places[tile] + offset
        second = system.places[tile + one] + offset
        even = fused(load(system.tiles, tile * lanes), spread(series[first]), even)
        odd = fused(load(system.tiles, (tile + one) * lanes), spread(series[second]), odd)
        tile += np.uint64(2)
    return plus(even, odd)
