"""Advance a community of any kind in time."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.vectors import copy
from trophos.base.types import Floats
from trophos.dynamics.solvers.averages import Window
from trophos.dynamics.solvers.endings import DIVERGED, FINISHED, NOBODY, OUT_OF_STEPS, STUCK
from trophos.dynamics.solvers.multistep.choices import adapt, backward_price, restart, retreat
from trophos.dynamics.solvers.multistep.corrector import accept, attempt
from trophos.dynamics.solvers.multistep.events import (
    Watch,
    first_event,
    look_back,
    near_a_limit,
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
    ending = OUT_OF_STEPS  # unless something else ends the loop
    restarting = True
    while control.steps < max_steps:
        if restarting:
            restart(equations, memory, control, control.step if control.steps else duration)
        control.steps += 1
        error = attempt(equations, memory, control)
        if not error <= 1:
            restarting = retreat(memory, control, error)
            if control.failures >= MOST_FAILURES:
                ending = STUCK
                break
            continue

        restarting = False
        began = control.now
        accept(memory, control)
        doubtful = near_a_limit(memory, control, watch)
        observed = recording or is_due(times, sampled, control.now) or control.now > window[0]
        if doubtful or observed:
            look_back(memory, control, watch)
        who = NOBODY
        blown = False
        reach = min((duration - began) / control.step, 1.0)
        if doubtful:
            who, blown, reach = first_event(equations.alive, memory, control, watch, reach)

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

        # The step ends early, at a death, a blow-up or the end of the time.
        shift(memory.history, memory.history, memory.width, control.order, reach - 1)
        control.now = later
        if who != NOBODY and not blown:
            restarting = _bury(equations, memory, control, watch, who, died)
        if blown or later >= duration:
            ending = DIVERGED if blown else FINISHED
            break
    growth = np.zeros(len(density))
    imbalance = _finish(equations, memory, density, growth)
    return ending, control.now, died, control.steps, imbalance, growth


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
