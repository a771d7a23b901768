"""Advance a community in time, choosing the cheaper kind of step.

Either kind leaves a series of growth rates, whose integral is the change in log density. So no
density can go negative, and extinctions and samples are read off one polynomial.
"""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.vectors import aligned, copy
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.solvers.averages import Window, add_step, averaging_memory
from trophos.dynamics.solvers.endings import (
    LOWEST,
    NOBODY,
    OUT_OF_STEPS,
    RUNNING,
    blow_up_densities,
    fastest_rate,
    status_after,
)
from trophos.dynamics.solvers.linear.choices import (
    FAILED,
    first_pace,
    implicit_is_next,
    try_explicit,
    try_implicit,
)
from trophos.dynamics.solvers.linear.events import bury, first_event
from trophos.dynamics.solvers.linear.memory import Memory, new_memory
from trophos.dynamics.solvers.linear.rosenbrock import WORK_VECTORS
from trophos.dynamics.solvers.linear.system import System, laid_out
from trophos.dynamics.solvers.samples import take_samples
from trophos.dynamics.solvers.series import Step

FIRST_STEP = 2  # over the fastest rate
ALL_BUT_ROUNDING = 1 - 1e-15  # a step that covers this share of the time left is the last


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
    the time of each extinction (NaN for none).
    """
    died = _drop_the_absent(density, thresholds)
    fastest = fastest_rate(*equations, density)
    system = laid_out(*equations)
    memory = new_memory(system.order, thresholds, blow_up_densities(*equations, density, fastest))
    _take_densities(system, memory, density)
    order = system.order
    start = memory.start
    rates = memory.rates
    sampling = memory.sampling
    averaging = averaging_memory(system.width if window[0] < duration else 0)
    work = np.empty(0)  # of implicit steps: it is large, and most courses never need it
    pace = first_pace(system, min(FIRST_STEP / fastest, duration))
    status = RUNNING
    now = 0.0
    sampled = 0
    for _ in range(max_steps):
        if implicit_is_next(pace):
            if not len(work):
                work = aligned((2 * system.size + WORK_VECTORS) * system.width)
            step, pace = try_implicit(system, memory, work, pace, now, duration - now, tolerance)
        else:
            step, pace = try_explicit(system, memory, pace, now, duration - now, tolerance)
        if step.reach == FAILED:
            continue
        victim, blown, step = first_event(memory, step)
        now = _end_time(step, duration)
        if now > window[0]:
            add_step(order, start, rates, step, window, averaging)
        sampled = take_samples((order, start, rates, step), now, times, samples, sampled, sampling)
        copy(memory.end, start, system.width)
        halted = victim != NOBODY and bury(system, memory, victim, now, halting, died)
        status = status_after(blown, halted, now >= duration)
        if status != RUNNING:
            break
    for i in range(system.size):
        density[order[i]] = start[i]
    ending = OUT_OF_STEPS if status == RUNNING else status
    return ending, now, died


@kernel
def _drop_the_absent(density: Floats, thresholds: Floats) -> Floats:
    """Set each density that starts below its threshold to 0. Give the times of extinction."""
    died = np.empty(len(density))
    for i in range(len(density)):
        if density[i] >= max(thresholds[i], LOWEST):
            died[i] = np.nan
        else:
            density[i] = died[i] = 0.0
    return died


@inlined
def _take_densities(system: System, memory: Memory, density: Floats) -> None:
    for i in range(system.size):
        memory.start[i] = density[system.order[i]]
        system.alive[i] = memory.start[i] > 0


@inlined
def _end_time(step: Step, duration: float) -> float:
    length = step.reach * step.scale
    return duration if length >= (duration - step.began) * ALL_BUT_ROUNDING else step.began + length
