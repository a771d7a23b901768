"""Record each density's latest minima and maxima, and the state whenever one rises past a level."""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined
from trophos.base.types import Floats, Ints
from trophos.dynamics.solvers.endings import NOBODY
from trophos.dynamics.solvers.series import Step

KEPT = 200  # of each kind, for each population
MINIMUM, MAXIMUM, RETURN = range(3)
VALUE = 0
SLOPE = 1
HALVINGS = 40


class Turns(NamedTuple):
    """Event n of a kind stands at place n modulo `KEPT`, so memory does not grow with time."""

    direction: Floats  # in which each population last moved; 0 before it has
    latest: Ints  # the kind of each one's latest turn
    counts: Ints  # by kind and population
    times: Floats  # by kind, population and place
    logs: Floats  # the log densities then
    section: Floats  # by place: all log densities at the returns of the watched population
    side: Floats  # of `level` that it was last on
    noise: float  # a turn must lie further than this from the one before
    watched: int = NOBODY
    level: float = 0.0  # a return is a rise of its log density past this
    start: float = 0.0  # the time from which the present course counts

    @classmethod
    def none_yet(cls, size: int, noise: float) -> "Turns":
        latest = np.full(size, NOBODY)
        counts = np.zeros((3, size), np.int64)
        times, logs = np.zeros((2, 3, size, KEPT))
        section = np.zeros((KEPT, size))
        return cls(np.zeros(size), latest, counts, times, logs, section, np.zeros(1), noise)

    def places(self, kind: int, population: int, since: float) -> Ints:
        """List the places of the events since some time, in order."""
        count = self.counts[kind, population]
        places = np.arange(max(count - KEPT, 0), count) % KEPT
        return places[self.times[kind, population, places] >= since]

    def logs_since(self, kind: int, population: int, since: float) -> Floats:
        return self.logs[kind, population, self.places(kind, population, since)]


NO_TURNS = Turns.none_yet(0, 0.0)


@inlined
def record_turns(turns: Turns, order: Ints, polynomial: Floats, step: Step) -> None:
    """Look through one step. `polynomial` has a row for each term, as seen from its start."""
    began, length, reach, degree = step
    for i in range(len(order)):
        population = order[i]
        value, slope = _at(polynomial, degree, i, reach)
        before = turns.direction[population]
        if slope != 0:
            turns.direction[population] = np.sign(slope)
        if slope * before < 0:
            share = _passing(polynomial, degree, i, SLOPE, 0.0, reach)
            kind = MAXIMUM if before > 0 else MINIMUM
            value_then = _at(polynomial, degree, i, share)[VALUE]
            _note_turn(turns, kind, population, began + share * length, value_then)
        if population != turns.watched:
            continue
        if turns.side[0] < 0 <= value - turns.level:
            share = _passing(polynomial, degree, i, VALUE, turns.level, reach)
            place = _note(turns, RETURN, population, began + share * length, turns.level)
            for other in range(len(order)):
                turns.section[place, order[other]] = _at(polynomial, degree, other, share)[VALUE]
        turns.side[0] = value - turns.level


@inlined
def _note_turn(turns: Turns, kind: int, population: int, time: float, value: float) -> None:
    """Of the turns that noise makes on a plateau, only the furthest is kept."""
    latest = turns.latest[population]
    if latest != NOBODY:
        place = (turns.counts[latest, population] - 1) % KEPT
        rise = value - turns.logs[latest, population, place]
        beyond = rise if kind == MAXIMUM else -rise
        if beyond <= (0.0 if kind == latest else turns.noise):
            return
        if kind == latest:
            turns.counts[kind, population] -= 1
    turns.latest[population] = kind
    _note(turns, kind, population, time, value)


@inlined
def _note(turns: Turns, kind: int, population: int, time: float, value: float) -> int:
    place = turns.counts[kind, population] % KEPT
    turns.counts[kind, population] += 1
    turns.times[kind, population, place] = turns.start + time
    turns.logs[kind, population, place] = value
    return int(place)


@inlined
def _passing(
    polynomial: Floats, degree: int, place: int, what: int, level: float, reach: float
) -> float:
    """Find the share of a step at which a log density, or its slope, passes a level."""
    ends_above = _at(polynomial, degree, place, reach)[what] >= level
    early = 0.0
    late = reach
    for _ in range(HALVINGS):
        middle = (early + late) / 2
        if (_at(polynomial, degree, place, middle)[what] >= level) == ends_above:
            late = middle
        else:
            early = middle
    return late


@inlined
def _at(polynomial: Floats, degree: int, place: int, share: float) -> tuple[float, float]:
    """Give one log density and its slope."""
    value = slope = 0.0
    for term in range(degree, -1, -1):
        slope = slope * share + value
        value = value * share + polynomial[term, place]
    return value, slope
