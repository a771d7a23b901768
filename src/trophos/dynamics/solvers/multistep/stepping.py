"""Advance a community of any kind in time."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.vectors import copy
from trophos.base.types import Floats
from trophos.dynamics.solvers.averages import Window
from trophos.dynamics.solvers.endings import NOBODY, OUT_OF_STEPS, RUNNING, STUCK, status_after
from trophos.dynamics.solvers.multistep.choices import adapt, backward_price, restart, retreat
from trophos.dynamics.solvers.multistep.corrector import accept, attempt
from trophos.dynamics.solvers.multistep.events import (
    Watch,
    inspect_step,
    new_watch,
    take_averages,
)
from trophos.dynamics.solvers.multistep.formulas import ROWS
from trophos.dynamics.solvers.multistep.memory import CONTROL, Control, Memory, new_memory, shift
from trophos.dynamics.solvers.multistep.start import blow_ups, roll_call, sample_the_start
from trophos.dynamics.solvers.multistep.turns import NO_TURNS, Turns, record_turns
from trophos.dynamics.solvers.samples import is_due, take_samples
from trophos.dynamics.solvers.series import Step
from trophos.model.community import Community
from trophos.model.equations.growth import evaluate, gross_rates
from trophos.model.equations.layout import ABSENT, Equations, Rates, laid_out, plain_rates

MOST_FAILURES = 60  # in a row
# In tolerances over a step: a death that changes the others less needs no restart.
SMALL_JUMP = 30.0


def advance(
    community: Community, density: Floats, thresholds: Floats, turns: Turns | None, *request: Any
) -> tuple[int, float, Floats, int, float, Floats]:
    """Run `_advance`. `request` holds its arguments from `duration` on."""
    controls = np.zeros(1, CONTROL)  # made here, since a kernel would free it while still in use
    recorded = tuple(NO_TURNS if turns is None else turns)  # numba is quicker with a plain tuple
    return _advance(plain_rates(community), controls, density, thresholds, recorded, *request)


@kernel
def _advance(
    rates: Rates,
    controls: Any,
    density: Floats,
    thresholds: Floats,
    turns: Any,
    duration: float,
    tolerance: float,
    max_steps: int,
    times: Floats,
    samples: Floats,
    window: Window,
) -> tuple[int, float, Floats, int, float, Floats]:
    """Change `density` in place, and fill `samples` at `times`, `window` and `turns`.

    Give the ending, the time reached, the time of each extinction (NaN for none), the steps taken,
    the largest growth rate that is left, as a share of the sum of the sizes of its terms, and each
    population's growth rate.
    """
    _, _, (supply, _, _, _) = rates
    present, died = roll_call(density, thresholds, supply)
    equations = laid_out(rates, present)
    order = equations.order
    memory = new_memory(order, density)
    watch = new_watch(order, thresholds, blow_ups(rates, density), len(density) - len(supply))
    control = controls[0]
    control.tolerance = tolerance
    control.price = backward_price(equations)
    recorded = Turns(*turns)
    recording = len(recorded.direction) > 0
    sampled = sample_the_start(density, times, samples)
    control.restarting = True
    status = RUNNING
    while status == RUNNING and control.steps < max_steps:
        began = control.now
        if not _try_a_step(equations, memory, control, duration):
            status = STUCK if control.failures >= MOST_FAILURES else RUNNING
            continue
        observed = recording or is_due(times, sampled, control.now) or control.now > window[0]
        reach = min((duration - began) / control.step, 1.0)
        who, blown, reach = inspect_step(equations.alive, memory, control, watch, reach, observed)
        step = Step(began, control.step, reach, control.order)
        later = min(control.now, duration) if who == NOBODY else began + reach * control.step

        polynomial = order, watch.start, watch.rates, step
        sampled = take_samples(polynomial, later, times, samples, sampled, watch.sampling)
        if later > window[0]:
            take_averages(order, control, watch, reach, window)
        if recording:
            record_turns(recorded, order, memory.trial.reshape((ROWS, memory.width)), step)

        if who == NOBODY and later < duration:
            adapt(memory, control)
            continue
        _cut_short(memory, control, reach, later)
        if who != NOBODY and not blown:
            control.restarting = _bury(equations, memory, control, watch, who, died)
        status = status_after(blown, False, later >= duration)
    growth = np.zeros(len(density))
    imbalance = _finish(equations, memory, density, growth)
    ending = OUT_OF_STEPS if status == RUNNING else status
    return ending, control.now, died, control.steps, imbalance, growth


@inlined
def _try_a_step(equations: Equations, memory: Memory, control: Control, duration: float) -> bool:
    """Take the step if its error allows. If not, prepare a more careful one."""
    if control.restarting:
        restart(equations, memory, control, control.step if control.steps else duration)
    control.steps += 1
    error = attempt(equations, memory, control)
    if not error <= 1:
        control.restarting = retreat(memory, control, error)
        return False
    control.restarting = False
    accept(memory, control)
    return True


@inlined
def _cut_short(memory: Memory, control: Control, reach: float, time: float) -> None:
    """Go back into the latest step: to a death, a blow-up or the end of the time."""
    shift(memory.history, memory.history, memory.width, control.order, reach - 1)
    control.now = time


@inlined
def _bury(
    equations: Equations, memory: Memory, control: Control, watch: Watch, who: int, died: Floats
) -> bool:
    """Drop one species, and any other at its floor. Say whether the solver should restart."""
    rate = equations.state.rate
    before = memory.scratch
    evaluate(equations, memory.history)
    copy(rate, before, memory.width)
    for i in range(equations.size):
        if equations.alive[i] and (i == who or memory.history[i] <= watch.floors[i]):
            equations.alive[i] = 0.0
            died[equations.order[i]] = control.now
            watch.floors[i] = -np.inf
            memory.history[i] = ABSENT
            for term in range(1, ROWS):
                memory.history[term * memory.width + i] = 0.0
    evaluate(equations, memory.history)
    jump = 0.0
    for i in range(equations.size):
        jump = max(jump, abs(rate[i] - before[i]) * equations.alive[i])
    control.wait = max(control.wait, 2)
    return bool(jump * control.step > SMALL_JUMP * control.tolerance)


@inlined
def _finish(equations: Equations, memory: Memory, density: Floats, growth: Floats) -> float:
    """Write the final densities and growth rates, and give the largest relative growth rate."""
    evaluate(equations, memory.history)
    gross = memory.scratch
    gross_rates(equations, gross)
    imbalance = 0.0
    for i in range(equations.size):
        density[equations.order[i]] = equations.state.density[i]
        growth[equations.order[i]] = equations.state.rate[i]
        if gross[i] > 0:
            imbalance = max(imbalance, abs(equations.state.rate[i]) / gross[i])
    return imbalance
