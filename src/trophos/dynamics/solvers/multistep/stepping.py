"""Advance a community of any kind in time."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES
from trophos.base.types import Floats
from trophos.dynamics.solvers.averages import Window
from trophos.dynamics.solvers.endings import (
    DIVERGED,
    FINISHED,
    LOWEST,
    OUT_OF_STEPS,
    STUCK,
    blow_up_densities,
    fastest_rate,
)
from trophos.dynamics.solvers.multistep.choices import adapt, restart, retreat
from trophos.dynamics.solvers.multistep.corrector import accept, attempt
from trophos.dynamics.solvers.multistep.events import (
    Watch,
    first_event,
    look_back,
    near_a_limit,
    new_watch,
    take_averages,
    take_sample,
)
from trophos.dynamics.solvers.multistep.formulas import ROWS
from trophos.dynamics.solvers.multistep.memory import CONTROL, Control, Memory, new_memory, shift
from trophos.dynamics.solvers.multistep.turns import NO_TURNS, NOBODY, Turns, record_turns
from trophos.model.community import Community
from trophos.model.equations.growth import evaluate, gross_rates
from trophos.model.equations.layout import ABSENT, Equations, Rates, laid_out, plain_rates

MOST_FAILURES = 60  # in a row
LEAST_NUTRIENT = (
    1e-14  # of its supply: one that starts at 0 starts here, since it needs a logarithm
)
SMALL_JUMP = (
    30.0  # in tolerances over a step: a death that changes the others less needs no restart
)
STEPS_FOR_A_MATRIX = 15  # backward steps that one factorisation tends to serve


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
    equations, memory, watch, died = _set_up(rates, density, thresholds)
    control = controls[0]
    control.tolerance, control.price = tolerance, _backward_price(equations)
    recorded, sampled = Turns(*turns), _sample_the_start(density, times, samples)
    ending, restarting = OUT_OF_STEPS, True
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
        began, restarting = control.now, False
        accept(memory, control)
        reach, who, blown = min((duration - began) / control.step, 1.0), NOBODY, False
        doubtful = near_a_limit(memory, control, watch)
        due = sampled < len(times) and times[sampled] <= control.now
        if doubtful or due or control.now > window[0] or len(recorded.direction):
            look_back(memory, control, watch)
        if doubtful:
            who, blown, reach = first_event(equations, memory, control, watch, reach)
        later = min(control.now, duration) if who == NOBODY else began + reach * control.step
        while sampled < len(times) and times[sampled] <= later:
            share = (times[sampled] - began) / control.step
            take_sample(equations, control, watch, share, samples[sampled])
            sampled += 1
        if later > window[0]:
            take_averages(equations, control, watch, reach, window)
        if len(recorded.direction):
            polynomial = memory.trial.reshape((ROWS, memory.width))
            timing = began, control.step, reach
            record_turns(recorded, equations.order, polynomial, control.order, timing)
        if who == NOBODY and later < duration:
            adapt(memory, control)
            continue
        shift(memory.history, memory.history, memory.width, control.order, reach - 1)
        control.now = later
        if who != NOBODY and not blown:
            restarting = _bury(equations, memory, control, watch, who, died)
        if blown or later >= duration:
            ending = DIVERGED if blown else FINISHED
            break
    imbalance, growth = _finish(equations, memory, density)
    return ending, control.now, died, control.steps, imbalance, growth


@kernel
def _set_up(
    rates: Rates, density: Floats, thresholds: Floats
) -> tuple[Equations, Memory, Watch, Floats]:
    """Lay out those that are present. The others are extinct at time 0."""
    supply = rates[2][0]
    species = len(density) - len(supply)
    present, died = np.ones(len(density), np.bool_), np.full(len(density), np.nan)
    for i in range(len(density)):
        if i >= species:
            density[i] = max(density[i], LEAST_NUTRIENT * supply[i - species])
        elif density[i] < max(thresholds[i], LOWEST):
            present[i], density[i], died[i] = False, 0.0, 0.0
    equations = laid_out(rates, present)
    memory, watch = new_memory(equations.width), new_watch(equations.width)
    ceilings = _ceilings(rates, density)
    for i in range(equations.width):
        memory.history[i] = ABSENT
    for i in range(equations.size):
        population = equations.order[i]
        memory.history[i] = np.log(density[population])
        watch.ceilings[i] = np.log(ceilings[population])
        if population < species:
            watch.floors[i] = np.log(max(thresholds[population], LOWEST))
    return equations, memory, watch, died


@kernel
def _ceilings(rates: Rates, density: Floats) -> Floats:
    """Give the densities that count as a blow-up, taking each link for a linear one."""
    (growth, rows, columns, strengths), links, (supply, _, _, content) = rates
    resources, consumers, attack, _, efficiency, _, _ = links
    rows = np.concatenate((rows, resources, consumers))
    columns = np.concatenate((columns, consumers, resources))
    strengths = np.concatenate((strengths, attack, attack))
    for link in range(len(attack)):
        strengths[len(strengths) - len(attack) + link] *= efficiency[link]
    fastest = fastest_rate(growth, rows, columns, strengths, density)
    most = 0.0  # that a plant, or whoever eats it, could make of a nutrient's supply
    for entry in range(len(content)):
        if content[entry] > 0:
            most = max(most, supply[entry // len(density)] / content[entry])
    scales = np.maximum(density, most)
    return blow_up_densities(growth, rows, columns, strengths, scales, fastest)


@inlined
def _backward_price(equations: Equations) -> float:
    """Guess how many steps of Adams's formulas cost as much as one backward step."""
    links, size = equations.links, equations.size
    numbers = len(equations.linear.values) + 2 * len(links.gains.values) + len(links.losses.values)
    evaluation = numbers / LANES + 8 * size + 40
    solution, matrix = size**2 / LANES + 6 * size, size**3 / (3 * LANES) + 2 * size**2
    return max(
        (1.4 * (evaluation + solution) + matrix / STEPS_FOR_A_MATRIX) / (2 * evaluation), 1.5
    )


@inlined
def _sample_the_start(density: Floats, times: Floats, samples: Floats) -> int:
    """Clear the samples, and give 1 if the first is of the start, which it then holds exactly."""
    at_start = len(times) > 0 and times[0] <= 0
    for sample in range(len(times)):
        for i in range(len(density)):
            samples[sample, i] = density[i] if sample == 0 and at_start else 0.0
    return int(at_start)


@kernel
def _bury(
    equations: Equations, memory: Memory, control: Control, watch: Watch, who: int, died: Floats
) -> bool:
    """Drop one species, and any other at its floor. Say whether the solver should restart."""
    width, rate = memory.width, equations.state.rate
    evaluate(equations, memory.history)
    before = rate.copy()
    for i in range(equations.size):
        if equations.alive[i] and (i == who or memory.history[i] <= watch.floors[i]):
            equations.alive[i], died[equations.order[i]] = 0.0, control.now
            memory.history[i], watch.floors[i] = ABSENT, -np.inf
            for term in range(1, ROWS):
                memory.history[term * width + i] = 0.0
    evaluate(equations, memory.history)
    jump = 0.0
    for i in range(equations.size):
        jump = max(jump, abs(rate[i] - before[i]) * equations.alive[i])
    control.wait = max(control.wait, 2)
    return bool(jump * control.step > SMALL_JUMP * control.tolerance)


@kernel
def _finish(equations: Equations, memory: Memory, density: Floats) -> tuple[float, Floats]:
    """Write the final densities. Give the largest relative growth rate, and each one's own."""
    evaluate(equations, memory.history)
    gross, imbalance, growth = memory.scratch, 0.0, np.zeros(len(density))
    gross_rates(equations, gross)
    for i in range(equations.size):
        density[equations.order[i]] = equations.state.density[i]
        growth[equations.order[i]] = equations.state.rate[i]
        if gross[i] > 0:
            imbalance = max(imbalance, abs(equations.state.rate[i]) / gross[i])
    return imbalance, growth
