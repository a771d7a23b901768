"""The exact Jacobian, in a form that stays finite at any densities.

With per-capita growth rates g, the Jacobian of dB/dt is diag(B) M + diag(own), and that of
d log B/dt with respect to log B is M diag(B) + diag(own - g). M is ∂g/∂B, less those parts of its
diagonal that have no limit at a density of 0.
"""

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import LANES, fused, load, spread, store
from trophos.base.types import Floats
from trophos.model.equations.growth import limiting
from trophos.model.equations.layout import MIXED, Equations, Links, Nutrients, State
from trophos.model.equations.tiles import entries


@inlined
def fill_slopes(
    equations: Equations, logs: Floats, matrix: Floats, own: Floats, exposure: Floats
) -> None:
    """Write M column after column, and `own`. `logs` must have been evaluated last.

    `exposure` is room for a vector. It is all zeros, before and after.
    """
    width = equations.width
    linear = equations.linear
    state = equations.state
    for k in range(0, width * width, LANES):
        store(matrix, k, spread(0.0))
    for block in range(0, width, LANES):
        store(own, block, load(state.rate, block))
        for tile in range(linear.starts[block // LANES], linear.starts[block // LANES + 1]):
            at = np.int64(linear.columns[tile]) * width + block
            store(matrix, at, fused(entries(linear, tile), spread(1.0), load(matrix, at)))
    for consumer in range(equations.size):
        _add_consumer(equations.links, state, logs, consumer, matrix, own, exposure)
    _add_nutrients(equations.nutrients, state.density, equations.growth, matrix, own)


@inlined
def _add_consumer(
    links: Links,
    state: State,
    logs: Floats,
    consumer: int,
    matrix: Floats,
    own: Floats,
    exposure: Floats,
) -> None:
    """Add all that depends on one consumer's feeding."""
    width = len(own)
    diet = range(links.starts[consumer], links.starts[consumer + 1])
    hill, gain = links.hill[consumer], state.gain[consumer]
    free_time, pressure = state.free_time[consumer], state.pressure[consumer]
    first, last = width, 0  # the places between which its prey lie
    for link in diet:
        prey = links.resources[link]
        lower_power = state.lower_power[prey]
        if links.shared_hill == MIXED:
            lower_power = np.exp((hill - 1) * logs[prey])
        exposure[prey] = links.attack[link] * lower_power
        first = min(first, prey // LANES * LANES)
        last = max(last, prey + 1)
    for link in diet:
        prey = links.resources[link]
        slope = hill * exposure[prey] * free_time
        delay = links.handling[link] * slope  # of the logarithm of the denominator
        matrix[prey * width + consumer] += links.efficiency[link] * slope - gain * delay
        own[prey] -= (hill - 1) * exposure[prey] * pressure
        _add_to_column(matrix, prey * width, exposure, pressure * delay, first, last)
    crowding = links.interference[consumer] * free_time
    matrix[consumer * width + consumer] -= gain * crowding
    _add_to_column(matrix, consumer * width, exposure, pressure * crowding - free_time, first, last)
    for block in range(first, last, LANES):
        store(exposure, block, spread(0.0))


@inlined
def _add_to_column(
    matrix: Floats, column: int, vector: Floats, factor: float, first: int, last: int
) -> None:
    for block in range(first, last, LANES):
        at = column + block
        store(matrix, at, fused(load(vector, block), spread(factor), load(matrix, at)))


@inlined
def _add_nutrients(
    nutrients: Nutrients, density: Floats, growth: Floats, matrix: Floats, own: Floats
) -> None:
    width = len(own)
    first = nutrients.first
    count = len(nutrients.inflow)
    for n in range(count):
        own[first + n] = growth[first + n]
    for p in range(len(nutrients.plants)):
        plant, uptake = nutrients.plants[p], nutrients.uptake[p]
        scarcest, share = limiting(nutrients, density, p)
        half = nutrients.half_saturation[p, scarcest]
        slope = uptake * half / (half + density[first + scarcest]) ** 2
        column = (first + scarcest) * width
        matrix[column + plant] += slope
        for n in range(count):
            content = nutrients.content[p, n] / density[first + n]
            matrix[plant * width + first + n] -= content * uptake * share
            matrix[column + first + n] -= content * slope * density[plant]
