"""Find a blow-up or a death within the latest step, and cut the step short there."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.vectors import norm
from trophos.base.types import Bools, Floats
from trophos.dynamics.solvers.crossing import first_crossing
from trophos.dynamics.solvers.endings import NOBODY
from trophos.dynamics.solvers.linear.memory import Memory
from trophos.dynamics.solvers.linear.system import System
from trophos.dynamics.solvers.series import Step, grow, integral, place_of

HALVINGS = 30


@inlined
def first_event(memory: Memory, step: Step) -> tuple[int, bool, Step]:
    """Give who dies first, whether there is a blow-up, and the step up to the earlier of the two.

    The densities then are left in the memory's `end`.
    """
    reach = step.reach
    highest = grow(memory.width, memory.start, memory.change, memory.end)
    blown = highest > memory.lowest_ceiling and _any_above(memory)
    if blown:
        reach = _blow_up(memory, step.terms, reach)
    victim, reach = _first_death(memory, step.terms, reach)
    if victim != NOBODY:
        _end_at(memory, step.terms, reach)
        blown = blown and _any_above(memory)  # a death that comes first may change the course
    return victim, blown, Step(step.began, step.scale, reach, step.terms)


@inlined
def bury(
    system: System, memory: Memory, victim: int, now: float, halting: Bools, died: Floats
) -> bool:
    """Drop one species, and any other below its floor. Say whether a `halting` one was dropped."""
    density = memory.start
    halted = False
    for i in range(system.size):
        if density[i] > 0 and (i == victim or density[i] < memory.floors[i]):
            density[i] = system.alive[i] = 0.0
            died[system.order[i]] = now
            halted |= halting[system.order[i]]
    return halted


@inlined
def _blow_up(memory: Memory, terms: int, reach: float) -> float:
    """End the step just after a density has passed its ceiling, and give that reach."""
    early = 0.0
    late = reach
    for _ in range(HALVINGS):
        middle = (early + late) / 2
        _end_at(memory, terms, middle)
        if _any_above(memory):
            late = middle
        else:
            early = middle
    _end_at(memory, terms, late)
    return late


@inlined
def _first_death(memory: Memory, terms: int, reach: float) -> tuple[int, float]:
    """Give who first falls to its floor, and when. Two cheap bounds spare most the search."""
    victim = NOBODY
    deepest_fall = np.exp(-norm(memory.swing, 0, memory.width))
    for i in range(len(memory.floors)):
        start, floor = memory.start[i], memory.floors[i]
        if start * deepest_fall <= floor and start > 0 and start * (1 - memory.swing[i]) <= floor:
            when = first_crossing(memory.rates, place_of(i), terms, np.log(floor / start), reach)
            if when <= reach:
                victim, reach = i, when
    return victim, reach


@kernel
def _end_at(memory: Memory, terms: int, reach: float) -> None:
    integral(memory.rates, terms, memory.width, reach, memory.change, memory.swing)
    grow(memory.width, memory.start, memory.change, memory.end)


@inlined
def _any_above(memory: Memory) -> bool:
    above = False
    for i in range(len(memory.ceilings)):
        above |= memory.end[i] > memory.ceilings[i]
    return above
