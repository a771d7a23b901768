"""Trees at efficiency 1, perturbed by up to 50%, to t = 1000, with a final relative error of 1e-7."""

import sys

import numpy as np

from benchmarks.solvers import PEERS, SCIPY, T_END
from benchmarks.timing import Result, at_error, duration
from trophos.assembly.tree import assemble_tree
from trophos.dynamics.integration import integrate

TREES, ERROR = 4, 1e-7


def trophos_solver(community):
    return lambda start, tolerance: (
        integrate(community, start, T_END, threshold=1e-9, tolerance=tolerance).density
    )


def mean_seconds(make, cases):
    """Each solver gets, for each tree, the loosest tolerance that is accurate enough."""
    times = []
    for tree, start, exact in cases:
        solve = make(tree)
        times.append(
            at_error(
                lambda tol, solve=solve, start=start: solve(start, tol),
                lambda x, exact=exact: np.abs(x / exact - 1).max(),
                ERROR,
            )
        )
    return np.inf if None in times else np.mean(times)


def results():
    rng = np.random.default_rng(0)
    for species, target in ((9, 60), (49, 25), (99, 18)):
        cases = []
        for _ in range(TREES):
            tree = assemble_tree(rng, efficiency=1.0, min_decay=1 / (species + 1))
            start = tree.density * rng.uniform(0.5, 1.5, species)
            cases.append((tree, start, SCIPY["SciPy DOP853"](tree)(start, 3e-14)))
        ours = mean_seconds(trophos_solver, cases)
        for solvers, goal in ((SCIPY, target), (PEERS, 2)):
            times = {name: mean_seconds(make, cases) for name, make in solvers.items()}
            print(*(f"{name} {duration(time)};" for name, time in times.items()), file=sys.stderr)
            fastest = min(times, key=times.get)
            yield Result(f"integration, {species} species", fastest, ours, times[fastest], goal)
