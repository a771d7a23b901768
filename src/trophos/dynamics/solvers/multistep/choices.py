"""Choose the next step's length, order and family, from estimates of the error of each."""

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.lanes import (
    LANES,
    larger,
    largest,
    load,
    magnitude,
    minus,
    spread,
    store,
    times,
)
from trophos.base.kernels.vectors import norm
from trophos.dynamics.solvers.endings import LEAST_RATE
from trophos.dynamics.solvers.multistep.corrector import derivative_weight
from trophos.dynamics.solvers.multistep.formulas import (
    ADAMS,
    ADAMS_REACH,
    BACKWARD,
    ERROR_CONSTANTS,
    FACTORIALS,
    HIGHEST_ORDER,
    WEIGHTS,
)
from trophos.dynamics.solvers.multistep.memory import Control, Memory, rescale
from trophos.model.equations.growth import evaluate, gross_rates
from trophos.model.equations.layout import Equations

SAFETY = 1.25  # a step is this much shorter than its error would allow
MOST_GROWTH, MOST_CUT = 10.0, 0.1  # of the step, at once
WORTHWHILE = np.array([1.1, 1.4])  # the least growth of the step that each family takes up
TOLERABLE = np.array([1.0, 1 / SAFETY])  # and the least ratio at which it keeps the step
UNSETTLED_CUT = 0.3  # of the step, when its corrections do not settle
SHORT_WAIT = 3  # steps after a choice that changed nothing
RESTART_AFTER = 4  # failures in a row
DWELL = 20  # steps in one family, at least
RETURN_SHARE = 0.7  # of their price: backward steps that gain less than this are given up
# Formulas above this order can keep a weakly damped oscillation alive for ever, at some hundred
# tolerances. So where the step does not grow though little moves, this order takes over.
DAMPING_ORDER = 2
REVIEW = 200  # steps in which the step should double
LITTLE_MOVEMENT, MOST_MOVEMENT = 1000, 1e-3  # in a step: in tolerances, and in log density
DAMPING_GAIN = 8.0  # the growth of the step after which higher orders are safe again
STEPS_FOR_A_MATRIX = 15  # backward steps that one factorisation tends to serve
LEAST_ERROR = 1e-100  # in tolerances; it stands in for 0, which is divided by


@inlined
def backward_price(equations: Equations) -> float:
    """Guess how many steps of Adams's formulas cost as much as one backward step."""
    links = equations.links
    size = equations.size
    numbers = len(equations.linear.values) + 2 * len(links.gains.values) + len(links.losses.values)
    evaluation = numbers / LANES + 8 * size + 40
    solution = size**2 / LANES + 6 * size
    matrix = size**3 / (3 * LANES) + 2 * size**2
    backward = 1.4 * (evaluation + solution) + matrix / STEPS_FOR_A_MATRIX
    return max(backward / (2 * evaluation), 1.5)


@inlined
def restart(equations: Equations, memory: Memory, control: Control, longest: float) -> None:
    """Forget all but the present log densities, and start at order 1 with a short step."""
    width = memory.width
    evaluate(equations, memory.history)
    gross_rates(equations, memory.scratch)
    fastest = LEAST_RATE
    for i in range(equations.size):
        fastest = max(fastest, memory.scratch[i] * equations.alive[i])
    control.step = min(np.sqrt(control.tolerance) / fastest, longest)
    for block in range(0, width, LANES):
        slope = times(load(equations.state.rate, block), spread(control.step))
        store(memory.history, width + block, slope)
    control.order = 1
    control.wait = 2


@inlined
def retreat(memory: Memory, control: Control, error: float) -> bool:
    """Prepare to try a failed step again. Say whether the solver should rather restart."""
    control.failures += 1
    if error < np.inf:
        order = control.order
        ratio = error ** (-1 / (order + 1)) / SAFETY
        lower = _ratio(control, control.family, order - 1, _term_size(memory, order))
        if lower > ratio:
            control.order = order - 1
            ratio = lower
        rescale(memory, control, max(min(ratio, 1 / SAFETY**control.failures), MOST_CUT))
    elif control.family == ADAMS or control.factorised_at == control.steps:
        rescale(memory, control, UNSETTLED_CUT)
    else:
        control.factorised_for = 0.0  # the same step, with a fresh matrix
    return bool(control.failures % RESTART_AFTER == 0)


@inlined
def adapt(memory: Memory, control: Control) -> None:
    """After a good step, take whatever promises the most time for the work."""
    control.wait -= 1
    if control.wait > 0:
        return
    if control.steps - control.reviewed_at >= REVIEW and _start_damping(memory, control):
        return
    family = control.family
    order = control.order
    next_term = norm(memory.correction, 0, memory.width) * derivative_weight(control)
    best, ratio = _best_order(memory, control, next_term)
    other = BACKWARD if family == ADAMS else ADAMS
    other_order = min(order, HIGHEST_ORDER[BACKWARD])
    term = next_term if other_order == order else _term_size(memory, other_order + 1)
    other_ratio = _ratio(control, other, other_order, term)
    needed = control.price if family == ADAMS else 1 / (RETURN_SHARE * control.price)
    free = control.steps - control.changed_family >= DWELL and control.step >= control.damped_until
    if free and other_ratio > needed * ratio:
        _change_family(control, other)
        best, ratio = other_order, other_ratio
    elif TOLERABLE[family] <= ratio < WORTHWHILE[family]:
        control.wait = SHORT_WAIT
        return
    if best > order:
        _raise_order(memory, control)
    control.order = best
    rescale(memory, control, min(max(ratio, MOST_CUT), MOST_GROWTH))


@inlined
def _best_order(memory: Memory, control: Control, next_term: float) -> tuple[int, float]:
    """Give the order, within one of the present, that allows the longest step, and its ratio."""
    family = control.family
    order = control.order
    best = order
    ratio = _ratio(control, family, order, next_term)
    lower = _ratio(control, family, order - 1, _term_size(memory, order))
    if lower > ratio:
        best = order - 1
        ratio = lower
    highest = DAMPING_ORDER if control.step < control.damped_until else HIGHEST_ORDER[family]
    if order < highest:
        most = spread(0.0)
        for block in range(0, memory.width, LANES):
            change = minus(load(memory.correction, block), load(memory.earlier_correction, block))
            most = larger(most, magnitude(change))
        higher = _ratio(control, family, order + 1, largest(most) * derivative_weight(control))
        if higher > ratio:
            best = order + 1
            ratio = higher
    return best, ratio


@inlined
def _change_family(control: Control, family: int) -> None:
    control.family = family
    control.changed_family = control.steps
    control.factorised_for = control.damped_until = 0.0


@inlined
def _start_damping(memory: Memory, control: Control) -> bool:
    """Review the latest steps, and say whether that has changed the formula."""
    stalled = control.step < 2 * control.reviewed_step
    control.reviewed_at = control.steps
    control.reviewed_step = control.step
    if _term_size(memory, 1) > min(LITTLE_MOVEMENT * control.tolerance, MOST_MOVEMENT):
        control.damped_until = 0.0
        return False
    if not stalled or control.step < control.damped_until:
        return False
    _change_family(control, BACKWARD)
    control.order = min(control.order, DAMPING_ORDER)
    control.damped_until = DAMPING_GAIN * control.step
    rescale(memory, control, UNSETTLED_CUT)
    return True


@inlined
def _ratio(control: Control, family: int, order: int, next_term: float) -> float:
    """Give the ratio by which a formula could lengthen the step.

    `next_term` is the size of step^(order + 1) times that derivative.
    """
    if order < 1:
        return 0.0
    error = ERROR_CONSTANTS[family, order] * next_term / control.tolerance
    ratio = max(error, LEAST_ERROR) ** (-1 / (order + 1)) / SAFETY
    if family == ADAMS:
        ratio = min(ratio, ADAMS_REACH[order] / (control.step * control.fastest))
    return float(ratio)


@inlined
def _term_size(memory: Memory, term: int) -> float:
    """Give the size of step^term times that derivative."""
    return float(norm(memory.history, term * memory.width, memory.width) * FACTORIALS[term])


@inlined
def _raise_order(memory: Memory, control: Control) -> None:
    order = control.order
    width = memory.width
    share = spread(WEIGHTS[control.family, order, order] / (order + 1))
    for block in range(0, width, LANES):
        new_term = times(load(memory.correction, block), share)
        store(memory.history, (order + 1) * width + block, new_term)
