"""Try a step of either kind, and choose the kind and the length of the next.

Stiffness is found by trial: where the course is smooth, an implicit step is tried that would pay
for itself. A step that succeeds leaves its `rates`, `change` and `swing` in the memory.
"""

from typing import NamedTuple

from trophos.base import limits
from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import LANES
from trophos.base.types import Floats
from trophos.dynamics.solvers.linear.memory import Memory
from trophos.dynamics.solvers.linear.rosenbrock import DEGREE, STAGES, rosenbrock_step
from trophos.dynamics.solvers.linear.system import System
from trophos.dynamics.solvers.linear.taylor import roughness, taylor_step
from trophos.dynamics.solvers.series import ORDER, Step, integral

FAILED = 0.0  # the reach of a step that must be tried again
SAFETY = 0.9  # a step is this share of what its error or its rise would allow

# In log density, in an explicit step: the series cannot foresee a rare species' boom.
MOST_RISE = 5.0
MOST_SHORTENINGS, MOST_SHORTENING = 40, 0.1  # of a step that rises by more
FAILURE_CUT = 100  # an explicit step that fails is divided by this

IMPLICIT_SIZE = limits.DENSE_SPECIES
SMOOTH = 3000  # stiffness alone gives a roughness of a few hundred tolerances
LEAST_LEFT = 3  # implicit steps that must fit into the time left, for one to be tried
MOST_GROWTH, MOST_CUT = 6.0, 0.2  # of an implicit step, at once
RETURN_SHARE = 0.6  # of their price: implicit steps that gain less than this are given up
SHORT_STREAK = 3  # a trial of no more steps was in vain, and doubles the wait for the next
EXPLICIT_EVERY = 16  # steps of a stiff stretch, to see what an explicit step can do


class Pace(NamedTuple):
    explicit: float  # the length of the next step of that kind
    implicit: float  # likewise; 0 while they do not pay
    price: float  # of an implicit step, in explicit ones
    streak: int  # good steps since implicit ones were last taken up
    wait: float  # explicit steps until they may be tried again
    patience: float  # the whole of that wait


@inlined
def first_pace(system: System, explicit: float) -> Pace:
    price = _implicit_price(system.size, system.width, len(system.tiles) / LANES)
    return Pace(explicit, 0.0, price, 0, 0.0, price)


@inlined
def implicit_is_next(pace: Pace) -> bool:
    return pace.implicit > 0 and (pace.streak + 1) % EXPLICIT_EVERY != 0


@inlined
def try_implicit(
    system: System,
    memory: Memory,
    work: Floats,
    pace: Pace,
    now: float,
    left: float,
    tolerance: float,
) -> tuple[Step, Pace]:
    explicit, implicit, price, streak, wait, patience = pace
    scale = min(implicit, left)
    error = rosenbrock_step(system, memory.start, scale, memory.series, memory.rates, work)
    error /= tolerance
    ratio = SAFETY * max(error, 1e-10) ** (-1 / (DEGREE + 1))
    implicit = scale * min(max(ratio, MOST_CUT), MOST_GROWTH)
    if implicit < RETURN_SHARE * price * explicit:
        implicit = 0.0
        wait = patience = price if streak > SHORT_STREAK else 2 * patience
    if error > 1:
        reach = FAILED
    else:
        reach = 1.0
        integral(memory.rates, DEGREE, memory.width, reach, memory.change, memory.swing)
        streak += 1
    return Step(now, scale, reach, DEGREE), Pace(explicit, implicit, price, streak, wait, patience)


@inlined
def try_explicit(
    system: System, memory: Memory, pace: Pace, now: float, left: float, tolerance: float
) -> tuple[Step, Pace]:
    scale, implicit, price, streak, wait, patience = pace
    trusted = taylor_step(system, memory.start, scale, tolerance, memory.series, memory.rates)
    reach = _before_a_boom(memory, min(trusted, left / scale))
    wait -= 1
    if reach == FAILED:
        explicit = scale / FAILURE_CUT
    else:
        explicit = scale * reach
        allowed = implicit == 0 and wait <= 0 and system.size <= IMPLICIT_SIZE
        worthwhile = allowed and left > LEAST_LEFT * price * explicit
        if worthwhile and roughness(memory.rates, memory.width, reach) < SMOOTH * tolerance:
            implicit = price * explicit
            streak = 0
        streak += 1
    return Step(now, scale, reach, ORDER), Pace(explicit, implicit, price, streak, wait, patience)


@inlined
def _before_a_boom(memory: Memory, reach: float) -> float:
    """Shorten an explicit step until no log density rises by more than `MOST_RISE`."""
    for _ in range(MOST_SHORTENINGS):
        rise = integral(memory.rates, ORDER, memory.width, reach, memory.change, memory.swing)
        if not rise > MOST_RISE:
            return reach if rise <= MOST_RISE else FAILED  # it may be NaN
        reach *= max(SAFETY * MOST_RISE / rise, MOST_SHORTENING)
    return FAILED


@inlined
def _implicit_price(size: int, width: int, tiles: float) -> float:
    """Guess how many explicit steps cost as much as one implicit step."""
    explicit = ORDER * (tiles + width + 20)
    filled = min(4 * tiles / (size * width / LANES + 1), 1.0)  # the factors, as a share
    factorisation = filled * size**3 / (3 * LANES)
    stages = STAGES * (tiles + size**2 / 5 + 25 * size)
    return max((factorisation + stages) / explicit, 2.0)
