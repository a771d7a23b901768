"""Advance a community in time, choosing the cheaper kind of step and locating extinctions.

Either step leaves a polynomial in `series`: of the densities if it was explicit, of their
logarithmic change if implicit. Extinctions and samples are read off that polynomial.
"""

import numpy as np

from trophos.base import limits
from trophos.base.compiled import inlined, kernel
from trophos.base.types import Floats, Ints
from trophos.dynamics.rosenbrock import DEGREE, rosenbrock_step
from trophos.dynamics.taylor import ORDER, System, evaluate, laid_out, taylor_step

FINISHED, DIVERGED, OUT_OF_STEPS = 0, 1, 2
BLOW_UP = 1e12  # times the community's own scale of density
LOWEST = 1e-250  # any threshold is at least this, to stay clear of underflow
IMPLICIT_SIZE = limits.DENSE_SPECIES
PROBES = 16


@kernel
def advance(
    growth: Floats,
    rows: Ints,
    columns: Ints,
    strengths: Floats,
    density: Floats,
    thresholds: Floats,
    duration: float,
    tolerance: float,
    max_steps: int,
    times: Floats,
    samples: Floats,
) -> tuple[int, float, Floats]:
    """Change `density` in place and fill `samples` at `times`.

    Give the ending, the time reached and the time of each extinction (NaN for none). Stiffness is
    found by trial: now and then an implicit step is tried that is long enough to pay for itself.
    """
    system = laid_out(growth, rows, columns, strengths)
    size, width = system.size, system.width
    x, new, died = np.zeros(width), np.zeros(width), np.full(size, np.nan)
    floor = np.maximum(thresholds, LOWEST)
    for i in range(size):
        x[i], died[i] = (density[i], np.nan) if density[i] >= floor[i] else (0.0, 0.0)
    ceiling, fastest = _scales(growth, rows, columns, strengths, x)
    series, rates, matrix = np.empty((ORDER + 1) * width), np.empty(ORDER * width), np.empty(0)
    price = _implicit_price(system)
    explicit, implicit = min(2 / fastest, duration), 0.0  # the next step of each kind
    wait = patience = price
    now, sampled, ending, streak = 0.0, 0, OUT_OF_STEPS, 0
    for _ in range(max_steps):
        left = duration - now
        if left <= 0:
            ending = FINISHED
            break
        if implicit == 0 and wait <= 0 and left > 2 * price * explicit and size <= IMPLICIT_SIZE:
            implicit, streak = price * explicit, 0
            if not len(matrix):
                matrix = np.empty(2 * size * width)
        stiff = implicit > 0 and streak % 16 != 15  # now and then, see what an explicit step can do
        if stiff:
            scale, reach = min(implicit, left), 1.0
            error = rosenbrock_step(system, x, scale, series, matrix) / tolerance
            implicit = scale * min(max(0.9 * max(error, 1e-10) ** -0.2, 0.2), 6.0)
            if implicit < 0.6 * price * explicit:
                patience = price if streak > 3 else 2 * patience
                implicit, wait = 0.0, patience
            if error > 1:
                continue
        else:
            scale = explicit
            reach = taylor_step(system, x, scale, tolerance, series, rates)
            reach = reach and _safe_reach(
                series, size, width, x, min(reach, left / scale), tolerance, new
            )
            explicit, wait = scale * (reach or 0.01), wait - 1
            if reach == 0:
                continue
        streak += 1
        if stiff:
            _densities(series, True, size, width, x, reach, new)
        victim = -1
        for i in range(size):
            if x[i] > 0 and (stiff or min(x[i], new[i]) < 1e4 * floor[i]):
                level = np.log(floor[i] / x[i]) if stiff else floor[i]
                crossing = _crossing(series, DEGREE if stiff else ORDER, width, i, level, reach)
                if crossing <= reach:
                    victim, reach = i, crossing
        arrived = victim < 0 and reach * scale >= left * (1 - 1e-15)
        later = duration if arrived else now + reach * scale
        passed = sampled < len(times) and times[sampled] <= later
        while sampled < len(times) and times[sampled] <= later:
            _densities(series, stiff, size, width, x, (times[sampled] - now) / scale, new)
            for i in range(size):
                samples[sampled, i] = max(new[i], 0.0)
            sampled += 1
        if passed or victim >= 0:
            _densities(series, stiff, size, width, x, reach, new)
        now, largest = later, 0.0
        for i in range(size):
            if x[i] > 0 and (i == victim or new[i] < floor[i]):
                new[i], died[i] = 0.0, now
            x[i], largest = new[i], max(largest, new[i])
        if largest > ceiling:
            ending = DIVERGED
            break
    for i in range(size):
        density[i] = x[i]
    return ending, now, died


@kernel
def _scales(
    growth: Floats, rows: Ints, columns: Ints, strengths: Floats, x: Floats
) -> tuple[float, float]:
    """Give the density that counts as a blow-up, and a bound on the fastest rate."""
    speed, strongest = np.abs(growth), np.zeros(len(growth))
    for k in range(len(rows)):
        speed[rows[k]] += abs(strengths[k]) * x[columns[k]]
        strongest[rows[k]] = max(strongest[rows[k]], -strengths[k])
    scale, fastest = 1.0, 1e-300
    for i in range(len(growth)):
        scale = max(scale, x[i], abs(growth[i]) / strongest[i] if strongest[i] else 0.0)
        fastest = max(fastest, speed[i] if x[i] > 0 else 0.0)
    return min(BLOW_UP * scale, 1e150), fastest


@kernel
def _implicit_price(system: System) -> float:
    """Guess how many explicit steps cost as much as one implicit step."""
    size = system.size
    product = len(system.dense) / 5 + len(system.rows)
    explicit = ORDER * (product + 2 * system.width + 30)
    elimination = size**3 / (15 if len(system.dense) else 60)
    return max((elimination + 8 * (product + 0.4 * size**2 + 40 * size)) / explicit, 2.0)


@inlined
def _safe_reach(
    series: Floats, size: int, width: int, x: Floats, reach: float, tolerance: float, new: Floats
) -> float:
    """Shorten an explicit step until its error is small beside the densities at its end, too."""
    for _ in range(60):
        evaluate(series, ORDER, width, reach, new)
        weight, safe = reach**ORDER / (4 * tolerance), True
        for i in range(size):
            safe &= abs(series[ORDER * width + i]) * weight <= new[i]
        if safe:
            return reach
        reach *= 0.85
    return 0.0


@kernel
def _densities(
    series: Floats, stiff: bool, size: int, width: int, x: Floats, at: float, new: Floats
) -> None:
    evaluate(series, DEGREE if stiff else ORDER, width, at, new)
    if stiff:
        for i in range(size):
            new[i] = x[i] * np.exp(new[i]) if x[i] > 0 else 0.0


@inlined
def _value(series: Floats, order: int, width: int, species: int, at: float) -> float:
    total = 0.0
    for k in range(order, -1, -1):
        total = total * at + series[k * width + species]
    return total


@kernel
def _crossing(
    series: Floats, order: int, width: int, species: int, level: float, reach: float
) -> float:
    """Find where a polynomial first falls below `level`, even if it rises again; else infinity."""
    swing = 0.0
    for k in range(order, 0, -1):
        swing = (swing + max(-series[k * width + species], 0.0)) * reach
    if series[species] - swing > level:
        return np.inf
    gap, below = reach / PROBES, np.inf
    earlier, previous = np.inf, series[species]
    for probe in range(1, PROBES + 2):
        value = _value(series, order, width, species, probe * gap) if probe <= PROBES else np.inf
        if earlier > previous <= value and previous - level < swing / 4:  # a dip between probes?
            low, high = max(probe - 2, 0) * gap, min(probe, PROBES) * gap
            for _ in range(24 if 1 < probe <= PROBES or previous - level < swing / 64 else 0):
                near, far = 0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high
                if _value(series, order, width, species, near) < _value(
                    series, order, width, species, far
                ):
                    high = far
                else:
                    low = near
            if _value(series, order, width, species, low) < level:
                below = low
                break
        if value < level:
            below = probe * gap
            break
        earlier, previous = previous, value
    if below == np.inf:
        return below
    above = max(np.ceil(below / gap - 1e-9) - 1, 0.0) * gap
    for _ in range(45):
        middle = (above + below) / 2
        if _value(series, order, width, species, middle) < level:
            below = middle
        else:
            above = middle
    return below
