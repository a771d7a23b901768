"""The explicit step: a Taylor series in time, cheap because the equations are quadratic.

With g = r + A x, the coefficients follow from g_k = A x_k and (k + 1) x_{k+1} = Σ_j x_j g_{k-j}.
The step is then taken in log density, the integral of g, whose series converges faster than x's.
"""

from typing import Any

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import (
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
from trophos.base.types import Floats
from trophos.dynamics.solvers.linear.system import System, effects
from trophos.dynamics.solvers.series import INVERSES, ORDER

GROWTH = 4.0  # the most that a step may grow at once
LEAST_ERROR, MOST_ERROR = 1e-300, 1e300  # the one is divided by; past the other, a step fails
NEXT_TO_LAST = 0.3  # the weight of that term in the error, in case the last happens to be small


@inlined
def taylor_step(
    system: System, x: Floats, scale: float, tolerance: float, series: Floats, rates: Floats
) -> float:
    """Fill `rates` with the series of g in time / `scale`, and give how far it can be trusted.

    Orders go in twos, so that one pass over the earlier coefficients serves both sums.
    """
    for block in range(0, system.width, LANES):
        store(series, block * ORDER, load(x, block))
    last = before = spread(LEAST_ERROR)
    for k in range(0, ORDER, 2):
        for block in range(0, system.width, LANES):
            base = block * ORDER
            here = block * ORDER + k * LANES
            now, later = _known_products(series, rates, base, k)
            effect = effects(system, series, block, k)
            if k == 0:
                effect = plus(effect, load(system.growth, block))
            rate = _next_terms(system, series, rates, block, k, scale, effect, now)
            if k == ORDER - 2:
                before = larger(before, magnitude(rate))
            else:
                if k > 0:
                    later = fused(load(series, base + LANES), rate, later)
                store(series, here + 2 * LANES, later)  # parked where the whole sum will go
        for block in range(0, system.width, LANES):
            base = block * ORDER
            here = block * ORDER + (k + 1) * LANES
            effect = effects(system, series, block, k + 1)
            if k == ORDER - 2:
                rate = times(effect, times(load(system.alive, block), spread(scale)))
                store(rates, here, rate)
                last = larger(last, magnitude(rate))
            else:
                known = fused(load(series, here), load(rates, base), load(series, here + LANES))
                _next_terms(system, series, rates, block, k + 1, scale, effect, known)
    error = largest(larger(last, times(before, spread(NEXT_TO_LAST)))) / ORDER
    return min((tolerance / error) ** (1 / ORDER), GROWTH) if error < MOST_ERROR else 0.0


@inlined
def _known_products(series: Floats, rates: Floats, base: int, k: int) -> tuple[Any, Any]:
    """Give what is known, before g_k, of the sums for x_{k+1} and x_{k+2}."""
    now = later = spread(0.0)
    if k == 0:
        return now, later
    here = base + k * LANES
    older = load(rates, base + LANES)
    for j in range(LANES, k * LANES - LANES, LANES):
        density = load(series, here - j)
        rate = load(rates, base + j + LANES)
        now = fused(density, older, now)
        later = fused(density, rate, later)
        older = rate
    now = fused(load(series, base + LANES), older, now)
    newest = load(series, here)
    return fused(newest, load(rates, base), now), fused(newest, load(rates, base + LANES), later)


@inlined
def _next_terms(
    system: System,
    series: Floats,
    rates: Floats,
    block: int,
    k: int,
    scale: float,
    effect: Any,
    known: Any,
) -> Any:
    """Store g_k and x_{k+1}, and give g_k. Only one operation waits for `effect`."""
    base = block * ORDER
    pace = times(load(system.alive, block), spread(scale))
    share = spread(INVERSES[k])
    weight = times(times(load(series, base), pace), share)
    store(series, base + (k + 1) * LANES, fused(effect, weight, times(known, share)))
    rate = times(effect, pace)
    store(rates, base + k * LANES, rate)
    return rate


@inlined
def roughness(rates: Floats, width: int, reach: float) -> float:
    """Give the largest fifth-order term of the change in log density over a step."""
    most = spread(0.0)
    for block in range(0, width, LANES):
        most = larger(most, magnitude(load(rates, block * ORDER + 4 * LANES)))
    return largest(most) / 5 * reach**5
