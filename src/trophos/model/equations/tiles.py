"""Sparse matrices for eight rows at a time.

A tile is one block's part of one column, wherever that is not all zero. So one loop serves sparse
and dense webs.
"""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES, fused, load, plus, spread
from trophos.base.kernels.vectors import aligned
from trophos.base.types import Floats, Ints


class Tiles(NamedTuple):
    starts: Any  # of each block's tiles; these are unsigned, which spares a check on each use
    columns: Any
    values: Floats


@kernel
def tiled(width: int, rows: Ints, columns: Ints, values: Floats) -> Tiles:
    """Lay out some entries. Each block gets an even number of tiles, to be taken in twos."""
    blocks = width // LANES
    tile_at = np.zeros(blocks * width, np.uint32)  # first whether a tile is needed, then which
    for k in range(len(rows)):
        tile_at[rows[k] // LANES * width + columns[k]] = True
    starts = np.zeros(blocks + 1, np.uint32)
    tile_columns = np.zeros(len(rows) + blocks, np.uint32)
    count = 0
    for block in range(blocks):
        for column in range(width):
            if tile_at[block * width + column]:
                tile_at[block * width + column] = count
                tile_columns[count] = column
                count += 1
        count += count % 2
        starts[block + 1] = count
    tiles = aligned(count * LANES)
    for k in range(len(rows)):
        tile = np.int64(tile_at[rows[k] // LANES * width + columns[k]])
        tiles[tile * LANES + rows[k] % LANES] = values[k]
    return Tiles(starts, tile_columns, tiles)


@inlined
def span(tiles: Tiles, block: int) -> tuple[Any, Any]:
    """Give a block's first tile, and the one after its last. `block` is its first row."""
    number = np.uint64(block) // np.uint64(LANES)
    return np.uint64(tiles.starts[number]), np.uint64(tiles.starts[number + np.uint64(1)])


@inlined
def entries(tiles: Tiles, tile: Any) -> Any:
    return load(tiles.values, tile * np.uint64(LANES))


@inlined
def product(tiles: Tiles, block: int, vector: Floats) -> Any:
    """Give one block of the matrix times a vector."""
    even = odd = spread(0.0)
    tile, end = span(tiles, block)
    while tile < end:
        following = tile + np.uint64(1)
        even = fused(entries(tiles, tile), spread(vector[tiles.columns[tile]]), even)
        odd = fused(entries(tiles, following), spread(vector[tiles.columns[following]]), odd)
        tile += np.uint64(2)
    return plus(even, odd)


@inlined
def products(tiles: Tiles, others: Tiles, block: int, vector: Floats) -> tuple[Any, Any]:
    """Do the same in one pass for two matrices whose tiles are in the same places."""
    even = odd = other_even = other_odd = spread(0.0)
    tile, end = span(tiles, block)
    while tile < end:
        following = tile + np.uint64(1)
        first = spread(vector[tiles.columns[tile]])
        second = spread(vector[tiles.columns[following]])
        even = fused(entries(tiles, tile), first, even)
        odd = fused(entries(tiles, following), second, odd)
        other_even = fused(entries(others, tile), first, other_even)
        other_odd = fused(entries(others, following), second, other_odd)
        tile += np.uint64(2)
    return plus(even, odd), plus(other_even, other_odd)
