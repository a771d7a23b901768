"""Niche webs of 50 species with allometric rates, at a tolerance and a threshold of 1e-6."""

import json
import sys
import time
from functools import partial

import numba
import numpy as np
from numba.extending import intrinsic

import trophos
from benchmarks.commands import workflow
from benchmarks.timing import Result, duration, race
from tests.twins.bioenergetics import by_odeint
from trophos.dynamics.integration import WINDOW, integrate

SPECIES, WEBS, LEAST_AGREEING, ENSEMBLE = 50, 100, 95, 20_000
TOLERANCE, ABSOLUTE, THRESHOLD = 1e-6, 1e-9, 1e-6
START = np.full(SPECIES, 0.5)
GENERATE = [{"niche": {"species": SPECIES, "connectance": 0.15, "require": ["fed"]}}, "body_masses"]
COURSE = {"t_end": 2000, "initial": 0.5, "threshold": THRESHOLD, "tolerance": TOLERANCE}
CYRK_METHODS = ("RK45", "DOP853", "TSIT5", "VERN7", "VERN8", "LSODA", "BDF", "Radau")
SAMPLED = 10  # one web in so many is made for the integration alone, and followed as often
TRIAL_WEBS = 10  # on which CyRK's best method is chosen


def ours(community, t_end):
    return integrate(
        community, START, t_end, threshold=THRESHOLD, tolerance=TOLERANCE, window=WINDOW
    ).density


def scipy_odeint(community, t_end):
    return by_odeint(community, START, t_end, THRESHOLD, TOLERANCE)


@intrinsic
def _pointer(typing, address):
    return numba.types.voidptr(address), lambda context, builder, _, values: builder.inttoptr(
        values[0], context.get_value_type(numba.types.voidptr)
    )


def cyrk_solver():
    """Give solve(method, community, t_end). One compiled right-hand side reads any web's rates."""
    import CyRK

    numbers, places = np.zeros((8, SPECIES**2)), np.zeros((2, SPECIES**2), np.uint32)
    numbers_at, places_at = (array.ctypes.data for array in (numbers, places))

    @numba.njit(fastmath=True, error_model="numpy")
    def rates(change, x):
        table = numba.carray(_pointer(numbers_at), (8, SPECIES**2), np.float64)
        lists = numba.carray(_pointer(places_at), (2, SPECIES**2), np.uint32)
        growth, own, attack, gain, delay = table[0], table[1], table[2], table[3], table[4]
        density, power, starts, prey = table[5], table[6], lists[0], lists[1]
        for i in range(SPECIES):
            density[i] = x[i] if x[i] >= THRESHOLD else 0.0
            power[i] = density[i] * density[i]
            change[i] = density[i] * (growth[i] + own[i] * density[i])
        for j in range(SPECIES):
            gained, busy = 0.0, 1.0
            for k in range(starts[j], starts[j + 1]):
                gained += gain[k] * power[prey[k]]
                busy += delay[k] * power[prey[k]]
            pressure = density[j] / busy
            change[j] += pressure * gained
            for k in range(starts[j], starts[j + 1]):
                change[prey[k]] -= attack[k] * power[prey[k]] * pressure

    callback = CyRK.cyjit(lambda change, t, x, _: rates(change, x))

    @numba.njit
    def compiled(address, method, t_end):
        found = CyRK.nbsolve2_ivp(
            address,
            (0.0, t_end),
            START.copy(),
            method=method,
            t_eval=np.array([t_end]),
            rtol=TOLERANCE,
            atol=ABSOLUTE,
        )
        final = found.y[:, -1].copy() if found.success else START * np.nan
        found.free()
        return final

    def solve(method, community, t_end):
        links = community.response
        order = np.argsort(links.consumers, kind="stable")
        numbers[0, :SPECIES], numbers[1, :SPECIES] = community.growth, 0
        numbers[1, community.rows] = community.strengths
        by_link = links.attack, links.attack * links.efficiency, links.attack * links.handling
        numbers[2:5, : len(order)] = np.array(by_link)[:, order]
        places[0, 1 : SPECIES + 1] = np.bincount(links.consumers, minlength=SPECIES).cumsum()
        places[1, : len(order)] = links.resources[order]
        return compiled(callback.address, method, float(t_end))

    return solve


def mean_seconds(solvers, communities, t_end):
    """Time some solvers on each web in turn, once they agree with the first on who survives."""
    ends = [[solve(community, t_end) for community in communities] for solve in solvers]
    alive = np.array(ends) >= 2 * THRESHOLD  # the others leave the dead just at the threshold
    agreeing = (alive == alive[0]).all(axis=2).mean(axis=1).min() * 100
    print(f"t = {t_end:,}: the same survivors in {agreeing:.0f} of 100 webs", file=sys.stderr)
    assert agreeing >= LEAST_AGREEING
    rounds = [
        race(*(partial(solve, community, t_end) for solve in solvers), rounds=2)
        for community in communities
    ]
    return np.mean(rounds, axis=0)


def best_cyrk(communities):
    solve = cyrk_solver()

    def all_webs(method):
        return [solve(method, community, COURSE["t_end"]) for community in communities]

    working = [method for method in CYRK_METHODS if np.isfinite(all_webs(method)).all()]
    times = dict(
        zip(working, race(*(partial(all_webs, m) for m in working), rounds=3), strict=True)
    )
    print(*(f"{m} {duration(t / len(communities))};" for m, t in times.items()), file=sys.stderr)
    best = min(times, key=times.get)
    return best, partial(solve, best)


def study(replicates):
    steps = {"generate": GENERATE, "simulate": ["allometric_rates", {"integrate": COURSE}]}
    return json.dumps({"studies": {"s": {"replicates": replicates, **steps}}})


def ensemble_seconds(made):
    """Time the workflow, the integration of as many webs, and a workflow of few, in turn."""
    communities = [made(replicate=number).community for number in range(ENSEMBLE // SAMPLED)]
    for size in (ENSEMBLE, WEBS):
        workflow(study(size), 1)
    rounds = []
    for _ in range(3):
        began = time.perf_counter()
        for community in communities * SAMPLED:
            ours(community, COURSE["t_end"])
        alone = time.perf_counter() - began
        many, few = (workflow(study(size), 1).seconds for size in (ENSEMBLE, WEBS))
        rounds.append((many, alone, few))
    return np.min(rounds, axis=0)


def results():
    made = partial(trophos.run, generate=GENERATE, simulate="allometric_rates")
    communities = [made(replicate=number).community for number in range(WEBS)]
    method, cyrk = best_cyrk(communities[:TRIAL_WEBS])
    trophos_time, plain, peer = mean_seconds([ours, scipy_odeint, cyrk], communities, 2000)
    work = "a bioenergetic web, to t = 2,000"
    yield Result(work, "SciPy odeint", trophos_time, plain, 40)
    yield Result(work, f"CyRK {method}", trophos_time, peer, 2)
    long = mean_seconds([ours, scipy_odeint], communities, 100_000)
    yield Result("a bioenergetic web, to t = 100,000", "SciPy odeint", *long, 100)
    taken, alone, few = ensemble_seconds(made)
    work = f"{ENSEMBLE:,} such webs, from the command to the report"
    yield Result(work, "the odeint loop alone", taken, ENSEMBLE * plain, 20)
    yield Result("the same", "their integration alone", taken, alone, 1.7, growth=True)
    work = f"the same, less a run of {WEBS} webs"
    yield Result(work, "their integration alone", taken - few, alone, growth=True)
