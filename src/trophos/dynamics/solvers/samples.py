"""Densities at given times, read from each step's own polynomial."""

from trophos.base.kernels.compiled import inlined
from trophos.base.kernels.vectors import padded
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.series import Step, grow, integral

SAMPLING_VECTORS = 3


@inlined
def is_due(times: Floats, taken: int, until: float) -> bool:
    """Say whether the sample after the `taken` ones lies before some time, or at it."""
    return taken < len(times) and times[taken] <= until


@inlined
def take_samples(
    polynomial: tuple[Ints, Floats, Floats, Step],
    until: float,
    times: Floats,
    samples: Floats,
    taken: int,
    work: Floats,
) -> int:
    """Fill the samples that are due within a step. Give the number taken so far."""
    order, start, rates, step = polynomial
    while is_due(times, taken, until):
        _take_sample(order, start, rates, step, times[taken], samples[taken], work)
        taken += 1
    return taken


@inlined
def _take_sample(
    order: Ints, start: Floats, rates: Floats, step: Step, time: float, row: Floats, work: Floats
) -> None:
    """Write the densities at a time within a step. `order` gives the population at each place."""
    width = padded(len(order))
    change = work[:width]
    swing = work[width:]
    density = work[2 * width :]
    integral(rates, step.terms, width, (time - step.began) / step.scale, change, swing)
    grow(width, start, change, density)
    for i in range(len(order)):
        row[order[i]] = density[i]
