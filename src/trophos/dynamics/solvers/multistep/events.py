"""Find deaths and blow-ups within the latest step, and take its samples and averages."""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import (
    LANES,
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
from trophos.base.kernels.vectors import aligned, exp
from trophos.base.types import Floats
from trophos.dynamics.solvers.averages import Window, add_step, averaging_memory
from trophos.dynamics.solvers.crossing import first_crossing
from trophos.dynamics.solvers.multistep.memory import Control, Memory, shift
from trophos.dynamics.solvers.multistep.turns import NOBODY
from trophos.dynamics.solvers.series import ORDER, grow, integral, place_of
from trophos.model.equations.layout import Equations


class Watch(NamedTuple):
    floors: Floats  # the log density at which each is extinct; -inf for none
    ceilings: Floats  # and at which it has blown up
    start: Floats  # the densities at the start of the latest step
    rates: Floats  # the series of growth rates from there, in units of that step
    mirrored: Floats  # room for one species' series, upside down
    work: Floats
    averaging: Floats


@kernel
def new_watch(width: int) -> Watch:
    floors, ceilings = aligned(width), aligned(width)
    for i in range(width):
        floors[i] = -np.inf
    series = ORDER * width
    return Watch(
        floors,
        ceilings,
        aligned(width),
        aligned(series),
        aligned(ORDER * LANES),
        aligned(3 * width),
        averaging_memory(width),
    )


@inlined
def near_a_limit(memory: Memory, control: Control, watch: Watch) -> bool:
    """Say whether any density may have been past its floor or ceiling during the latest step."""
    width, excess = memory.width, spread(-1.0)
    for block in range(0, width, LANES):
        logs, swing = load(memory.history, block), spread(0.0)
        for term in range(1, control.order + 1):
            swing = plus(swing, magnitude(load(memory.history, term * width + block)))
        excess = larger(excess, minus(load(watch.floors, block), minus(logs, swing)))
        excess = larger(excess, minus(logs, load(watch.ceilings, block)))
    return bool(largest(excess) >= 0)


@inlined
def look_back(memory: Memory, control: Control, watch: Watch) -> None:
    """Expand the latest step from its start, in `watch` and in the memory's `trial`."""
    width = memory.width
    shift(memory.history, memory.trial, width, control.order, -1.0)
    for block in range(0, width, LANES):
        store(watch.start, block, exp(load(memory.trial, block)))
        for term in range(1, control.order + 1):
            slope = times(load(memory.trial, term * width + block), spread(float(term)))
            store(watch.rates, block * ORDER + (term - 1) * LANES, slope)


@inlined
def first_event(
    equations: Equations, memory: Memory, control: Control, watch: Watch, reach: float
) -> tuple[int, bool, float]:
    """Give who first meets a limit within `reach` of the step, whether by a blow-up, and when."""
    who, blown, terms = NOBODY, False, control.order
    for i in range(equations.size):
        if not equations.alive[i]:
            continue
        start = memory.trial[i]
        when = first_crossing(watch.rates, place_of(i), terms, watch.floors[i] - start, reach)
        if when <= reach:
            who, blown, reach = i, False, when
        if memory.history[i] >= watch.ceilings[i]:
            for term in range(terms):
                watch.mirrored[term * LANES] = -watch.rates[place_of(i) + term * LANES]
            when = first_crossing(
                watch.mirrored, place_of(0), terms, start - watch.ceilings[i], reach
            )
            if when <= reach:
                who, blown, reach = i, True, when
    return who, blown, reach


@inlined
def take_sample(
    equations: Equations, control: Control, watch: Watch, at: float, row: Floats
) -> None:
    """Write the densities at a share of the latest step."""
    width = equations.width
    change, swing, density = watch.work[:width], watch.work[width:], watch.work[2 * width :]
    integral(watch.rates, control.order, width, at, change, swing)
    grow(width, watch.start, change, density)
    for i in range(equations.size):
        row[equations.order[i]] = density[i]


@inlined
def take_averages(
    equations: Equations, control: Control, watch: Watch, reach: float, window: Window
) -> None:
    timing = control.now - control.step, control.step, reach
    add_step(
        equations.order, watch.start, watch.rates, control.order, timing, window, watch.averaging
    )
