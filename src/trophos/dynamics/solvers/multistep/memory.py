"""What the solver remembers from one step to the next."""

from typing import Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import LANES, fused, load, spread, store, times
from trophos.base.kernels.vectors import aligned, padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.multistep.formulas import ROWS
from trophos.model.equations.layout import ABSENT

CONTROL = np.dtype(
    [
        ("tolerance", np.float64),
        ("now", np.float64),
        ("step", np.float64),
        ("family", np.int64),
        ("order", np.int64),
        ("wait", np.int64),  # steps until the step, the order or the family may change
        ("failures", np.int64),  # in a row
        ("steps", np.int64),  # attempts so far
        ("changed_family", np.int64),  # at that count
        ("reviewed_at", np.int64),  # the count at which it was last asked if the step has stalled
        ("reviewed_step", np.float64),
        ("damped_until", np.float64),  # the order stays low until the step is this long
        ("price", np.float64),  # of a backward step, in steps of Adams's formulas
        ("fastest", np.float64),  # an estimate of the fastest rate
        ("factorised_for", np.float64),  # the step times the formula's first weight; 0 for none
        ("factorised_at", np.int64),
        ("contraction", np.float64),  # of the corrections, when it was last measured
        ("measured_at", np.int64),
        ("restarting", np.int64),  # whether the next step starts afresh, from the first order
    ]
)
Control = Any  # one record of that type, which kernels change in place


class Memory(NamedTuple):
    """Term k of a polynomial is step^k / k! times the kth derivative of the log densities."""

    width: int
    history: Floats  # that polynomial now, with a row of `width` for each term
    trial: Floats  # the same at another time
    logs: Floats  # the log densities being tried
    correction: Floats  # to the predicted slope
    earlier_correction: Floats
    scratch: Floats
    own: Floats  # and `exposure`, for `fill_slopes`
    exposure: Floats
    matrix: Floats


@kernel
def new_memory(order: Ints, density: Floats) -> Memory:
    """Start the history at some densities. `order` gives the population at each place."""
    width = padded(len(order))
    history = aligned(ROWS * width)
    for i in range(width):
        history[i] = np.log(density[order[i]]) if i < len(order) else ABSENT
    return Memory(
        width=width,
        history=history,
        trial=aligned(ROWS * width),
        logs=aligned(width),
        correction=aligned(width),
        earlier_correction=aligned(width),
        scratch=aligned(width),
        own=aligned(width),
        exposure=aligned(width),
        matrix=aligned(width * width),
    )


@inlined
def shift(source: Floats, target: Floats, width: int, order: int, steps: float) -> None:
    """Expand a polynomial about the time that is some steps later."""
    for block in range(0, width, LANES):
        top = carried = load(source, order * width + block)
        store(target, order * width + block, top)
        for term in range(order - 1, -1, -1):
            carried = fused(carried, spread(steps), load(source, term * width + block))
            store(target, term * width + block, carried)
        for settled in range(1, order):
            carried = top
            for term in range(order - 1, settled - 1, -1):
                carried = fused(carried, spread(steps), load(target, term * width + block))
                store(target, term * width + block, carried)


@inlined
def rescale(memory: Memory, control: Control, ratio: float) -> None:
    """Change the step by a ratio."""
    width = memory.width
    factor = 1.0
    for term in range(1, control.order + 1):
        factor *= ratio
        for at in range(term * width, (term + 1) * width, LANES):
            store(memory.history, at, times(load(memory.history, at), spread(factor)))
    control.step *= ratio
    control.wait = control.order + 1
