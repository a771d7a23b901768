"""Events on a stationary island of about 50 species, at a relative error of 1e-5.

The baseline uses our compiled code for the newcomer and the equations, so only the solver differs:
LSODA on log densities with the analytic Jacobian, stopping at each extinction.
"""

from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import Result, at_error, race
from tests.twins.immigration import MODEL
from trophos.assembly import immigration

EVENTS, ERROR = 100, 1e-5


def lsoda_event(island, model, tolerance):
    attack, state, left = island.attack, np.log(island.density), model.interval
    floor = np.log(model.threshold)

    def extinction(t, y):
        return y[model.resources :].min() - floor

    extinction.terminal = True
    for _ in island.ids:
        growth, rows, columns, strengths = immigration.equations(attack, model)
        matrix = np.zeros_like(attack)
        matrix[rows, columns] = strengths
        found = solve_ivp(
            lambda t, y, r=growth, a=matrix: r + a.dot(np.exp(y)), (0, left), state, method="LSODA",
            jac=lambda t, y, a=matrix: a * np.exp(y), events=extinction, rtol=1e-13, atol=tolerance,
        )  # fmt: skip
        state, left = found.y[:, -1], left - found.t[-1]
        if found.status == 0:
            break
        kept = np.arange(len(state)) != model.resources + state[model.resources :].argmin()
        state, attack = state[kept], np.ascontiguousarray(attack[kept][:, kept])
    return np.exp(state)


def compare(model):
    history = immigration.events(np.random.default_rng(0), replace(model, tolerance=1e-6), 3000)
    islands = [event.island for event in history][-10 * EVENTS :: 10]

    def events(**changes):
        rng, changed = np.random.default_rng(1), replace(model, **changes)
        return [immigration.next_event(rng, changed, island, 0).island for island in islands]

    arrived = events(interval=1e-15)  # too short to matter: it shows where each event starts

    def ours(tolerance):
        return [island.density for island in events(tolerance=tolerance)]

    def theirs(tolerance):
        with np.errstate(all="ignore"):
            return [lsoda_event(island, model, tolerance) for island in arrived]

    exact = theirs(1e-11)

    def error(found):
        if list(map(len, found)) != list(map(len, exact)):
            return np.inf
        return np.abs(np.concatenate(found) / np.concatenate(exact) - 1).max()

    richness = np.mean([len(island.ids) for island in islands]) - model.resources
    work = f"an immigration event, {richness:.0f} species, interval {model.interval:g}"
    times = race(*(at_error(solve, error, ERROR) for solve in (ours, theirs)), rounds=5)
    return Result(work, "SciPy LSODA", *(time / EVENTS for time in times), 6)


def results():
    yield compare(replace(MODEL, interval=0.008))
    yield compare(replace(MODEL, competition=0.47))
