"""One step: predict from the polynomial, and correct until its slope is the growth rate."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import (
    LANES,
    fused,
    larger,
    largest,
    load,
    magnitude,
    minus,
    plus,
    spread,
    store,
    times,
)
from trophos.base.kernels.vectors import norm
from trophos.base.types import Floats
from trophos.dynamics.solvers.multistep.blocks import factorise, solve
from trophos.dynamics.solvers.multistep.formulas import (
    ADAMS,
    BACKWARD,
    ERROR_CONSTANTS,
    FACTORIALS,
    WEIGHTS,
)
from trophos.dynamics.solvers.multistep.memory import Control, Memory, shift
from trophos.model.equations.growth import evaluate
from trophos.model.equations.layout import Equations
from trophos.model.equations.slopes import fill_slopes

MOST_CORRECTIONS = 4
CONVERGED = 0.2  # of the tolerance: the error that further corrections would still mend
ROUNDING = 1e-14  # a change in log density below this says nothing about convergence
DIVERGING = 0.9  # the ratio of one correction to the one before
SLOW = 0.3  # such a ratio, past which the matrix is made afresh for the next step
MOST_DRIFT = 0.3  # of the step, as a share, from that for which the matrix was factorised
TRUSTED_STEPS = 20  # after so many, the ratio is measured again
FORGETTING = 0.9  # of the fastest rate seen, at each step


@inlined
def attempt(equations: Equations, memory: Memory, control: Control) -> float:
    """Try a step. Give its error in tolerances, or infinity if the corrections do not settle."""
    width = memory.width
    implicit = control.family == BACKWARD
    weight = WEIGHTS[control.family, control.order, 0]
    factor = control.step * weight
    density = equations.state.density
    rate = equations.state.rate
    alive = equations.alive
    _predict(memory, control)
    in_tolerances = error_weight(control) / control.tolerance
    previous = 0.0
    for round_ in range(MOST_CORRECTIONS):
        evaluate(equations, memory.logs)
        if implicit and round_ == 0 and _outdated(control, factor):
            fill_slopes(equations, memory.logs, memory.matrix, memory.own, memory.exposure)
            _factorise_afresh(equations.size, density, rate, alive, memory, control, factor)
        change = _correct(rate, alive, memory, control, weight)
        if not change < np.inf:
            break
        if change * weight < ROUNDING:
            return norm(memory.correction, 0, width) * in_tolerances
        if round_ > 0:
            _note_contraction(control, change / previous, weight)
            if change > DIVERGING * previous:
                break
        recent = control.steps - control.measured_at < TRUSTED_STEPS
        contraction_is_known = round_ > 0 or (implicit and recent)
        unmended = change * min(control.contraction, 1.0) * in_tolerances
        if contraction_is_known and unmended < CONVERGED:
            return norm(memory.correction, 0, width) * in_tolerances
        previous = change
    return np.inf


@inlined
def accept(memory: Memory, control: Control) -> None:
    """Make the step that was tried part of the history."""
    width = memory.width
    for term in range(control.order + 1):
        weight = spread(WEIGHTS[control.family, control.order, term])
        for block in range(0, width, LANES):
            at = term * width + block
            corrected = fused(load(memory.correction, block), weight, load(memory.trial, at))
            store(memory.history, at, corrected)
    control.now += control.step
    control.failures = 0


@inlined
def derivative_weight(control: Control) -> float:
    """Give what turns a correction into step^(order + 1) times that derivative."""
    return float(FACTORIALS[control.order] * WEIGHTS[control.family, control.order, control.order])


@inlined
def error_weight(control: Control) -> float:
    """Give what turns a correction into the step's error."""
    return float(derivative_weight(control) * ERROR_CONSTANTS[control.family, control.order])


@inlined
def _predict(memory: Memory, control: Control) -> None:
    shift(memory.history, memory.trial, memory.width, control.order, 1.0)
    for block in range(0, memory.width, LANES):
        store(memory.earlier_correction, block, load(memory.correction, block))
        store(memory.correction, block, spread(0.0))
        store(memory.logs, block, load(memory.trial, block))


@inlined
def _correct(rate: Floats, alive: Floats, memory: Memory, control: Control, weight: float) -> float:
    """Move the trial towards the growth rates just found, and give the size of the move."""
    width = memory.width
    residual = memory.scratch
    for block in range(0, width, LANES):
        slope = plus(load(memory.trial, width + block), load(memory.correction, block))
        wanted = times(load(rate, block), spread(control.step))
        store(residual, block, minus(wanted, slope))
    damping = 1.0
    if control.family == BACKWARD:
        solve(memory.matrix, width, residual)
        # Halfway between what slow and fast modes need, when the matrix is of another step.
        damping = 2 / (1 + control.step * weight / control.factorised_for)
    most = spread(0.0)
    for block in range(0, width, LANES):
        change = times(load(residual, block), times(load(alive, block), spread(damping)))
        correction = plus(load(memory.correction, block), change)
        store(memory.correction, block, correction)
        store(memory.logs, block, fused(correction, spread(weight), load(memory.trial, block)))
        most = larger(most, magnitude(change))
    return largest(most)


@inlined
def _note_contraction(control: Control, ratio: float, weight: float) -> None:
    control.contraction = ratio
    control.measured_at = control.steps
    if control.family == ADAMS:
        control.fastest = max(ratio / (control.step * weight), FORGETTING * control.fastest)


@inlined
def _outdated(control: Control, factor: float) -> bool:
    drift = abs(factor - control.factorised_for)
    return bool(drift > MOST_DRIFT * control.factorised_for or control.contraction > SLOW)


@kernel
def _factorise_afresh(
    size: int,
    density: Floats,
    rate: Floats,
    alive: Floats,
    memory: Memory,
    control: Control,
    factor: float,
) -> None:
    """Factorise the identity less `factor` times the Jacobian in log densities.

    The memory's `matrix` and `own` must be as `fill_slopes` left them.
    """
    width = memory.width
    matrix = memory.matrix
    row_sums = memory.scratch
    for block in range(0, width, LANES):
        store(row_sums, block, spread(0.0))
    for i in range(size):
        for block in range(0, width, LANES):
            scale = times(load(alive, block), spread(-factor * density[i]))
            entries = times(load(matrix, i * width + block), scale)
            store(matrix, i * width + block, entries)
            store(row_sums, block, plus(load(row_sums, block), magnitude(entries)))
    for i in range(width):
        bend = factor * (memory.own[i] - rate[i]) * alive[i]
        matrix[i * width + i] += 1 - bend
        row_sums[i] += abs(bend)
    control.fastest = norm(row_sums, 0, width) / factor
    factorise(matrix, width)
    control.factorised_for = factor
    control.factorised_at = control.steps
    control.contraction = 0.0
    control.measured_at = -TRUSTED_STEPS
