"""The right-hand side: each population's per-capita growth rate, from log densities.

g_i = r_i + Σ_k A_ik B_k + (gain by feeding or uptake) - (loss by being eaten)
"""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import LANES, fused, load, minus, over, plus, spread, store, times
from trophos.base.kernels.vectors import exp
from trophos.base.types import Floats
from trophos.model.equations.layout import MIXED, Equations, Links, Nutrients, State
from trophos.model.equations.tiles import entries, product, products, span


@inlined
def evaluate(equations: Equations, logs: Floats) -> None:
    """Fill the equations' `state` for some log densities."""
    state = equations.state
    links = equations.links
    for block in range(0, equations.width, LANES):
        _powers(links.shared_hill, load(logs, block), state, block)
    for block in range(0, equations.width, LANES):
        _feed(links, logs, state, block)
    for block in range(0, equations.width, LANES):
        store(state.loss, block, _loss(links, logs, state, block))
    _take_up(equations.nutrients, state)
    for block in range(0, equations.width, LANES):
        rate = plus(load(equations.growth, block), product(equations.linear, block, state.density))
        rate = plus(rate, minus(load(state.gain, block), load(state.loss, block)))
        store(state.rate, block, times(rate, load(equations.alive, block)))


@inlined
def _powers(hill: float, logs: Any, state: State, block: int) -> None:
    density = exp(logs)
    if hill == 1 or hill == MIXED:
        lower_power = spread(1.0)
    elif hill == 2:
        lower_power = density
    else:
        lower_power = exp(times(logs, spread(hill - 1)))
    store(state.density, block, density)
    store(state.lower_power, block, lower_power)
    store(state.power, block, times(lower_power, density))


@inlined
def _feed(links: Links, logs: Floats, state: State, block: int) -> None:
    """Find how busy one block of consumers is, and what each gains."""
    if links.shared_hill == MIXED:
        gain = busy = spread(0.0)
        tile, end = span(links.gains, block)
        while tile < end:
            power = exp(times(load(links.hill, block), spread(logs[links.gains.columns[tile]])))
            gain = fused(entries(links.gains, tile), power, gain)
            busy = fused(entries(links.delays, tile), power, busy)
            tile += np.uint64(1)
    else:
        gain, busy = products(links.gains, links.delays, block, state.power)
    density = load(state.density, block)
    busy = fused(load(links.interference, block), density, busy)
    free_time = over(spread(1.0), plus(busy, spread(1.0)))
    store(state.free_time, block, free_time)
    store(state.pressure, block, times(density, free_time))
    store(state.gain, block, times(gain, free_time))


@inlined
def _loss(links: Links, logs: Floats, state: State, block: int) -> Any:
    """Give what one block of resources loses to its consumers."""
    if links.shared_hill != MIXED:
        return times(product(links.losses, block, state.pressure), load(state.lower_power, block))
    loss = spread(0.0)
    tile, end = span(links.losses, block)
    while tile < end:
        consumer = links.losses.columns[tile]
        lower_power = exp(times(load(logs, block), spread(links.hill[consumer] - 1)))
        exposure = times(entries(links.losses, tile), lower_power)
        loss = fused(exposure, spread(state.pressure[consumer]), loss)
        tile += np.uint64(1)
    return loss


@inlined
def _take_up(nutrients: Nutrients, state: State) -> None:
    count = len(nutrients.inflow)
    first = nutrients.first
    for p in range(len(nutrients.plants)):
        plant = nutrients.plants[p]
        _, share = limiting(nutrients, state.density, p)
        growth = nutrients.uptake[p] * share
        state.gain[plant] += growth
        for n in range(count):
            state.loss[first + n] += nutrients.content[p, n] * growth * state.density[plant]
    for n in range(count):
        state.gain[first + n] = nutrients.inflow[n] / state.density[first + n]
        state.loss[first + n] /= state.density[first + n]


@inlined
def limiting(nutrients: Nutrients, density: Floats, p: int) -> tuple[int, float]:
    """Give the nutrient that limits a plant, and the share of its full growth that this allows."""
    scarcest = 0
    least = np.inf
    for n in range(len(nutrients.inflow)):
        amount = density[nutrients.first + n]
        share = amount / (nutrients.half_saturation[p, n] + amount)
        if share < least:
            scarcest, least = n, share
    return scarcest, least


@inlined
def gross_rates(equations: Equations, gross: Floats) -> None:
    """Write the sum of the sizes of each growth rate's terms, at the latest evaluation."""
    state = equations.state
    linear = equations.linear
    for i in range(equations.size):
        gross[i] = abs(equations.growth[i]) + state.gain[i] + state.loss[i]
        for tile in range(linear.starts[i // LANES], linear.starts[i // LANES + 1]):
            strength = linear.values[tile * LANES + i % LANES]
            gross[i] += abs(strength) * state.density[linear.columns[tile]]
