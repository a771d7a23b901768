"""Advance a community in time, choosing the cheaper kind of step.

Either kind leaves a series of growth rates, whose integral is the change in log density. So no
density can go negative, and extinctions and samples are read off one polynomial.
"""

import numpy as np

from trophos.base import limits
from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.vectors import aligned
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.solvers.averages import Window, add_step, averaging_memory
from trophos.dynamics.solvers.crossing import first_crossing
from trophos.dynamics.solvers.endings import (
    DIVERGED,
    FINISHED,
    HALTED,
    HIGHEST,
    LOWEST,
    OUT_OF_STEPS,
    blow_up_densities,
    fastest_rate,
)
from trophos.dynamics.solvers.linear.rosenbrock import DEGREE, WORK_VECTORS, rosenbrock_step
from trophos.dynamics.solvers.linear.system import System, laid_out
from trophos.dynamics.solvers.linear.taylor import roughness, taylor_step
from trophos.dynamics.solvers.series import ORDER, grow, integral, place_of

MOST_RISE = (
    5.0  # in log density in an explicit step: the series cannot foresee a rare species' boom
)
SMOOTH = 3000  # stiffness alone gives a roughness of a few hundred tolerances
IMPLICIT_SIZE = limits.DENSE_SPECIES


@kernel
def advance(
    equations: tuple[Floats, Ints, Ints, Floats],
    density: Floats,
    thresholds: Floats,
    halting: Bools,
    duration: float,
    tolerance: float,
    max_steps: int,
    times: Floats,
    samples: Floats,
    window: Window,
) -> tuple[int, float, Floats]:
    """Change `density` in place and fill `samples` at `times`. Stop if a `halting` species dies.

    The time averages of `window` are filled in place too. Give the ending, the time reached and
    the time of each extinction (NaN for none). Stiffness is found by trial: where the course is
    smooth, an implicit step is tried that would pay for itself.
    """
    system = laid_out(*equations)
    size, width = system.size, system.width
    vectors, work = aligned((4 + 2 * ORDER) * width), np.empty(0)
    x, new, change, swing = (
        vectors[:width],
        vectors[width:],
        vectors[2 * width :],
        vectors[3 * width :],
    )
    series, rates = vectors[4 * width :], vectors[(4 + ORDER) * width :]
    averaging = averaging_memory(width if window[0] < duration else 0)
    order, floor, died = system.order, np.empty(size), np.full(size, np.nan)
    for i in range(size):
        floor[i] = max(thresholds[order[i]], LOWEST)
        if density[order[i]] >= floor[i]:
            x[i], system.alive[i] = density[order[i]], 1.0
        else:
            density[order[i]] = died[order[i]] = 0.0
    fastest = fastest_rate(*equations, density)
    ceilings = blow_up_densities(*equations, density, fastest)[order]
    lowest_ceiling = ceilings.min() if size else HIGHEST
    price = _implicit_price(system)
    wait, patience = 0.0, price
    explicit, implicit = min(2 / fastest, duration), 0.0  # the next step of each kind
    now, sampled, ending, streak = 0.0, 0, OUT_OF_STEPS, 0
    for _ in range(max_steps):
        left = duration - now
        if implicit > 0 and streak % 16 != 15:  # now and then, see what an explicit step can do
            if not len(work):
                work = aligned((2 * size + WORK_VECTORS) * width)
            scale, reach, terms = min(implicit, left), 1.0, DEGREE
            error = rosenbrock_step(system, x, scale, series, rates, work) / tolerance
            implicit = scale * min(max(0.9 * max(error, 1e-10) ** -0.2, 0.2), 6.0)
            if implicit < 0.6 * price * explicit:
                patience = price if streak > 3 else 2 * patience
                implicit, wait = 0.0, patience
            if error > 1:
                continue
            rise, most = integral(rates, terms, width, reach, change, swing)
        else:
            scale, terms, wait = explicit, ORDER, wait - 1
            reach = min(taylor_step(system, x, scale, tolerance, series, rates), left / scale)
            for _ in range(40):
                rise, most = integral(rates, terms, width, reach, change, swing)
                if not rise > MOST_RISE:
                    break
                reach *= max(0.9 * MOST_RISE / rise, 0.1)
            if reach == 0 or not rise <= MOST_RISE:
                explicit /= 100
                continue
            explicit *= reach
            worthwhile = (
                implicit == 0
                and wait <= 0
                and left > 3 * price * explicit
                and size <= IMPLICIT_SIZE
            )
            if worthwhile and roughness(rates, width) * reach**5 < SMOOTH * tolerance:
                implicit, streak = price * explicit, 0
        streak += 1
        if grow(width, x, change, new) > lowest_ceiling and _any_above(new, ceilings):
            ending, short = DIVERGED, 0.0
            for _ in range(30):
                integral(rates, terms, width, (short + reach) / 2, change, swing)
                grow(width, x, change, new)
                past = _any_above(new, ceilings)
                short, reach = (
                    (short, (short + reach) / 2) if past else ((short + reach) / 2, reach)
                )
            rise, most = integral(rates, terms, width, reach, change, swing)
        victim, lowest = -1, np.exp(-most)
        for i in range(size):
            if x[i] * lowest <= floor[i] and x[i] > 0 and x[i] * (1 - swing[i]) <= floor[i]:
                crossing = first_crossing(rates, place_of(i), terms, np.log(floor[i] / x[i]), reach)
                if crossing <= reach:
                    victim, reach = i, crossing
        later = duration if reach * scale >= left * (1 - 1e-15) else now + reach * scale
        if later > window[0]:
            add_step(order, x, rates, terms, (now, scale, reach), window, averaging)
        moved = victim >= 0 or ending == DIVERGED
        while sampled < len(times) and times[sampled] <= later:
            integral(rates, terms, width, (times[sampled] - now) / scale, change, swing)
            grow(width, x, change, new)
            for i in range(size):
                samples[sampled, order[i]] = new[i]
            sampled, moved = sampled + 1, True
        if moved:
            integral(rates, terms, width, reach, change, swing)
            grow(width, x, change, new)
            if ending == DIVERGED and victim >= 0 and not _any_above(new, ceilings):
                ending = OUT_OF_STEPS  # a death came first, and may change the course
        now = later
        x, new = new, x
        for i in range(size if victim >= 0 else 0):
            if x[i] > 0 and (i == victim or x[i] < floor[i]):
                x[i], system.alive[i], died[order[i]] = 0.0, 0.0, now
                ending = HALTED if halting[order[i]] and ending != DIVERGED else ending
        if ending == OUT_OF_STEPS and now >= duration:
            ending = FINISHED
        if ending != OUT_OF_STEPS:
            break
    for i in range(size):
        density[order[i]] = x[i]
    return ending, now, died


@inlined
def _any_above(x: Floats, ceilings: Floats) -> bool:
    above = False
    for i in range(len(ceilings)):
        above |= x[i] > ceilings[i]
    return above


@kernel
def _implicit_price(system: System) -> float:
    """Guess how many explicit steps cost as much as one implicit step."""
    size, product = system.size, len(system.tiles) / 8
    explicit = ORDER * (product + system.width + 20)
    filled = min(4 * product / (size * system.width / 8 + 1), 1.0)
    return max((filled * size**3 / 24 + 8 * (product + size**2 / 5 + 25 * size)) / explicit, 2.0)
