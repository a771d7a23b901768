"""Remove each species in turn, and see who else is lost."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats, Ints
from trophos.dynamics.integration import Course, Ending

# A species may be on its way out below these shares of its density in the control.
VERY_RARE, RARE_AND_FALLING = 1e-3, 0.1
FALLING = 0.99  # of its own mean over the window


@dataclass(frozen=True)
class Knockout:
    """What followed one removal, beside the control: the same run with none removed."""

    species: int
    outcome: Ending
    lost: Ints  # others that outlast the control, but not this run
    times: Floats  # at which those were lost
    biomass_change: float  # at the end
    mean_biomass_change: float
    fading: bool  # whether another may be lost too, given more time


def single_knockouts(
    follow: Callable[[Floats], Course], start: Floats, control: Course, richness: int
) -> Iterator[Knockout]:
    """`follow` integrates from some densities. The species come first among them."""
    usual = control.density[:richness]
    lasting = usual > 0
    total = usual.sum()
    for species in range(richness):
        initial = start.copy()
        initial[species] = 0
        course = follow(initial)
        density = course.density[:richness]
        gone = lasting & (density == 0)
        gone[species] = False
        lost = np.flatnonzero(gone)
        unsettled = course.outcome == "unsettled"
        yield Knockout(
            species,
            course.outcome,
            lost,
            course.extinction_times[lost],
            density.sum() - total,
            course.mean_biomass - control.mean_biomass,
            fading=unsettled and _fading(density, course.means[:richness], usual),
        )


def _fading(density: Floats, means: Floats, usual: Floats) -> bool:
    share = np.where(density < FALLING * means, RARE_AND_FALLING, VERY_RARE)
    return bool(((density > 0) & (density < share * usual)).any())
