"""The explicit step: a Taylor series in time, cheap because the equations are quadratic.

With g = r + A x, the coefficients follow from g_k = A x_k and (k + 1) x_{k+1} = Σ_j x_j g_{k-j}.
The step is then taken in log density, the integral of g, whose series converges faster than x's.
"""

from trophos.base.compiled import inlined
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
from trophos.base.types import Floats
from trophos.dynamics.system import INVERSES, ORDER, System, effects

GROWTH = 4.0  # the most that a step may grow at once


@inlined
def taylor_step(
    system: System, x: Floats, scale: float, tolerance: float, series: Floats, rates: Floats
) -> float:
    """Fill `rates` with the series of g in time / `scale`, and give how far it can be trusted.

    Orders go in twos, so that one pass over the earlier coefficients serves both sums.
    """
    for block in range(0, system.width, LANES):
        store(series, block * ORDER, load(x, block))
    last = before = spread(1e-300)
    for k in range(0, ORDER, 2):
        for block in range(0, system.width, LANES):
            base = block * ORDER
            here = base + k * LANES
            now = later = spread(0.0)
            if k:
                older = load(rates, base + LANES)
                newest = load(series, here)
                now, later = times(newest, load(rates, base)), times(newest, older)
                far, near = spread(0.0), spread(0.0)
                for j in range(LANES, k * LANES - LANES, LANES):
                    density, rate = load(series, here - j), load(rates, base + j + LANES)
                    far, near = fused(density, older, far), fused(density, rate, near)
                    older = rate
                now, later = (
                    plus(fused(load(series, base + LANES), older, far), now),
                    plus(near, later),
                )
            rate = effects(system, series, block, k)
            if k == 0:
                rate = plus(rate, load(system.growth, block))
            rate = times(rate, times(load(system.alive, block), spread(scale)))
            store(rates, here, rate)
            store(
                series,
                here + LANES,
                times(fused(load(series, base), rate, now), spread(INVERSES[k])),
            )
            if k == ORDER - 2:
                before = larger(before, magnitude(rate))
            else:
                store(
                    series,
                    here + 2 * LANES,
                    fused(load(series, base + LANES), rate, later) if k else later,
                )
        for block in range(0, system.width, LANES):
            base = block * ORDER
            here = base + (k + 1) * LANES
            rate = times(
                effects(system, series, block, k + 1),
                times(load(system.alive, block), spread(scale)),
            )
            store(rates, here, rate)
            if k == ORDER - 2:
                last = larger(last, magnitude(rate))
            else:
                total = fused(load(series, here), load(rates, base), load(series, here + LANES))
                store(
                    series,
                    here + LANES,
                    times(fused(load(series, base), rate, total), spread(INVERSES[k + 1])),
                )
    error = largest(larger(last, times(before, spread(0.3)))) / ORDER
    return min((tolerance / error) ** (1 / ORDER), GROWTH) if error < 1e300 else 0.0


@inlined
def roughness(rates: Floats, width: int) -> float:
    """Give the largest fifth-order term of the change in log density."""
    most = spread(0.0)
    for block in range(0, width, LANES):
        most = larger(most, magnitude(load(rates, block * ORDER + 4 * LANES)))
    return largest(most) / 5
