"""Events of a stationary island of about 50 species, at a relative error of 1e-5.

Trophos is timed on the whole event. LSODA, through `odeint`, its quickest wrapper, is timed on the
integration alone, and is spared locating extinctions. Each is judged against its own tight solution.
"""

from dataclasses import replace

import numpy as np
from scipy.integrate import odeint

from benchmarks.timing import Result, at_error
from tests.twins.immigration import MODEL
from trophos.assembly import immigration

EVENTS, ERROR = 150, 1e-5


def lsoda(growth, matrix, start, interval, tolerance):
    with np.errstate(all="ignore"):
        return np.exp(odeint(
            lambda y, t: growth + matrix.dot(np.exp(y)), np.log(start), [0, interval],
            Dfun=lambda y, t: matrix * np.exp(y), rtol=1e-13, atol=tolerance, mxstep=10**6,
        )[-1])  # fmt: skip


def compare(model):
    islands = [
        e.island
        for e in immigration.events(np.random.default_rng(0), replace(model, tolerance=1e-6), 3000)
    ][1500::10]
    arrived = [  # an interval too short to matter shows each event's starting point
        immigration.next_event(
            np.random.default_rng(k), replace(model, interval=1e-15), island, 0
        ).island
        for k, island in enumerate(islands)
    ]
    problems = []
    for island in arrived:
        growth, rows, columns, strengths = immigration.equations(island.attack, model)
        matrix = np.zeros_like(island.attack)
        matrix[rows, columns] = strengths
        problems.append((growth, matrix, island.density, model.interval))
    generators = [np.random.default_rng(k) for k in range(EVENTS)]
    states = [rng.bit_generator.state for rng in generators]

    def ours(tolerance):
        exacting, found = replace(model, tolerance=tolerance), []
        for rng, state, island in zip(generators, states, islands, strict=True):
            rng.bit_generator.state = state
            found.append(immigration.next_event(rng, exacting, island, 0).island.density)
        return found

    def theirs(tolerance):
        return [lsoda(*problem, tolerance) for problem in problems]

    def error(found, exact):
        if list(map(len, found)) != list(map(len, exact)):
            return np.inf
        found, exact = np.concatenate(found), np.concatenate(exact)
        return np.abs(found[exact >= 1] / exact[exact >= 1] - 1).max()

    our_exact, their_exact = ours(1e-12), theirs(1e-12)
    no_extinction = [
        (a, b) for a, b in zip(our_exact, their_exact, strict=True) if len(a) == len(b)
    ]
    assert len(no_extinction) > 10 and error(*zip(*no_extinction, strict=True)) < 1e-7
    times = (
        at_error(ours, lambda x: error(x, our_exact), ERROR),
        at_error(theirs, lambda x: error(x, their_exact), ERROR),
    )
    richness = np.mean([len(island.ids) for island in islands]) - model.resources
    return Result(
        f"an immigration event, {richness:.0f} species, interval {model.interval:g}",
        "SciPy LSODA",
        *(t / EVENTS for t in times),
        6,
    )


def results():
    yield compare(replace(MODEL, interval=0.007))
    yield compare(replace(MODEL, competition=0.38))
