"""Record where each density turns: its latest minima and maxima."""

from typing import NamedTuple

import numpy as np

from trophos.base.compiled import inlined
from trophos.base.types import Floats, Ints

KEPT = 200  # of each kind, for each population
MINIMUM, MAXIMUM = 0, 1
HALVINGS = 40
NOBODY = -1


class Turns(NamedTuple):
    """Turn n of a kind stands at place n modulo `KEPT`, so memory does not grow with time."""

    direction: Floats  # in which each population last moved; 0 before it has
    counts: Ints  # by kind and population
    times: Floats  # by kind, population and place
    logs: Floats  # the log densities then
    section: Floats  # by place: all log densities at the maxima of one population
    watched: int  # that population
    start: float  # the time from which the present course counts

    @classmethod
    def none_yet(cls, size: int, watched: int = NOBODY) -> "Turns":
        times, logs = np.zeros((2, 2, size, KEPT))
        counts = np.zeros((2, size), np.int64)
        return cls(np.zeros(size), counts, times, logs, np.zeros((KEPT, size)), watched, 0.0)

    def places(self, kind: int, population: int, since: float) -> Ints:
        """List the places of the turns since some time, in order."""
        count = self.counts[kind, population]
        places = np.arange(max(count - KEPT, 0), count) % KEPT
        return places[self.times[kind, population, places] >= since]


NO_TURNS = Turns.none_yet(0)


@inlined
def record_turns(
    turns: Turns, order: Ints, polynomial: Floats, degree: int, timing: tuple[float, float, float]
) -> None:
    """Look through one step. `polynomial` has a row for each term, as seen from the step's start.

    `timing` holds the time then, the step, and the share of it that counts.
    """
    began, step, reach = timing
    for i in range(len(order)):
        population = order[i]
        slope, before = _at(polynomial, degree, i, reach)[1], turns.direction[population]
        if slope != 0:
            turns.direction[population] = np.sign(slope)
        if slope * before >= 0:
            continue
        early, late = 0.0, reach
        for _ in range(HALVINGS):
            middle = (early + late) / 2
            if _at(polynomial, degree, i, middle)[1] * before > 0:
                early = middle
            else:
                late = middle
        kind = MAXIMUM if before > 0 else MINIMUM
        place = turns.counts[kind, population] % KEPT
        turns.counts[kind, population] += 1
        turns.times[kind, population, place] = turns.start + began + late * step
        turns.logs[kind, population, place] = _at(polynomial, degree, i, late)[0]
        if population == turns.watched and kind == MAXIMUM:
            for other in range(len(order)):
                turns.section[place, order[other]] = _at(polynomial, degree, other, late)[0]


@inlined
def _at(polynomial: Floats, degree: int, place: int, share: float) -> tuple[float, float]:
    """Give one log density and its slope."""
    value = slope = 0.0
    for term in range(degree, -1, -1):
        slope = slope * share + value
        value = value * share + polynomial[term, place]
    return value, slope
