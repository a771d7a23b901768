"""Find deaths and blow-ups within the latest step, and take its averages."""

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
from trophos.base.kernels.vectors import aligned, exp, padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.averages import Window, add_step, averaging_memory
from trophos.dynamics.solvers.crossing import first_crossing
from trophos.dynamics.solvers.endings import LOWEST, NOBODY
from trophos.dynamics.solvers.multistep.memory import Control, Memory, shift
from trophos.dynamics.solvers.samples import SAMPLING_VECTORS
from trophos.dynamics.solvers.series import ORDER, Step, place_of


class Watch(NamedTuple):
    floors: Floats  # the log density at which each is extinct; -inf for none
    ceilings: Floats  # and at which it has blown up
    start: Floats  # the densities at the start of the latest step
    rates: Floats  # the series of growth rates from there, in units of that step
    mirrored: Floats  # room for one species' series, upside down
    sampling: Floats
    averaging: Floats


@kernel
def new_watch(order: Ints, thresholds: Floats, blow_ups: Floats, species: int) -> Watch:
    """The populations after the first `species` are nutrients, which never die."""
    width = padded(len(order))
    floors, ceilings = aligned(width), aligned(width)
    for i in range(width):
        floors[i] = -np.inf
    for i in range(len(order)):
        ceilings[i] = np.log(blow_ups[order[i]])
        if order[i] < species:
            floors[i] = np.log(max(thresholds[order[i]], LOWEST))
    return Watch(
        floors=floors,
        ceilings=ceilings,
        start=aligned(width),
        rates=aligned(ORDER * width),
        mirrored=aligned(ORDER * LANES),
        sampling=aligned(SAMPLING_VECTORS * width),
        averaging=averaging_memory(width),
    )


@inlined
def inspect_step(
    alive: Floats, memory: Memory, control: Control, watch: Watch, reach: float, observed: bool
) -> tuple[int, bool, float]:
    """Give the latest step's first event, if any. One that is `observed` is left in `watch`."""
    doubtful = _near_a_limit(memory, control, watch)
    if doubtful or observed:
        _look_back(memory, control, watch)
    if doubtful:
        return _first_event(alive, memory, control, watch, reach)
    return NOBODY, False, reach


@inlined
def _near_a_limit(memory: Memory, control: Control, watch: Watch) -> bool:
    """Say whether any density may have been past its floor or ceiling during the latest step."""
    width = memory.width
    excess = spread(-1.0)
    for block in range(0, width, LANES):
        logs = load(memory.history, block)
        swing = spread(0.0)
        for term in range(1, control.order + 1):
            swing = plus(swing, magnitude(load(memory.history, term * width + block)))
        excess = larger(excess, minus(load(watch.floors, block), minus(logs, swing)))
        excess = larger(excess, minus(logs, load(watch.ceilings, block)))
    return bool(largest(excess) >= 0)


@inlined
def _look_back(memory: Memory, control: Control, watch: Watch) -> None:
    """Expand the latest step from its start, in `watch` and in the memory's `trial`."""
    width = memory.width
    shift(memory.history, memory.trial, width, control.order, -1.0)
    for block in range(0, width, LANES):
        store(watch.start, block, exp(load(memory.trial, block)))
        for term in range(1, control.order + 1):
            slope = times(load(memory.trial, term * width + block), spread(float(term)))
            store(watch.rates, block * ORDER + (term - 1) * LANES, slope)


@inlined
def _first_event(
    alive: Floats, memory: Memory, control: Control, watch: Watch, reach: float
) -> tuple[int, bool, float]:
    """Give who first meets a limit within `reach` of the step, whether by a blow-up, and when."""
    who = NOBODY
    blown = False
    terms = control.order
    for i in range(memory.width):
        if not alive[i]:
            continue
        start = memory.trial[i]
        when = first_crossing(watch.rates, place_of(i), terms, watch.floors[i] - start, reach)
        if when <= reach:
            who = i
            blown = False
            reach = when
        if memory.history[i] >= watch.ceilings[i]:
            for term in range(terms):
                watch.mirrored[term * LANES] = -watch.rates[place_of(i) + term * LANES]
            level = start - watch.ceilings[i]
            when = first_crossing(watch.mirrored, place_of(0), terms, level, reach)
            if when <= reach:
                who = i
                blown = True
                reach = when
    return who, blown, reach


@inlined
def take_averages(
    order: Ints, control: Control, watch: Watch, reach: float, window: Window
) -> None:
    step = Step(control.now - control.step, control.step, reach, control.order)
    add_step(order, watch.start, watch.rates, step, window, watch.averaging)
