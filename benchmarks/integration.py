"""Trees at efficiency 1, perturbed by up to 50%, to t = 1000, at a relative error of 1e-7."""

import sys
from functools import partial

import numpy as np

from benchmarks.solvers import PEERS, SCIPY, T_END
from benchmarks.timing import Result, at_error, duration, race
from trophos.assembly.tree import assemble_tree
from trophos.dynamics.integration import integrate

TREES, ERROR = 5, 1e-7


def trophos_solver(tree):
    return lambda start, tolerance: (
        integrate(tree, start, T_END, threshold=1e-9, tolerance=tolerance).density
    )


def tree_seconds(rng, species, solvers):
    """Each solver gets the loosest tolerance that is accurate enough for this tree."""
    tree = assemble_tree(rng, efficiency=1.0, min_decay=1 / (species + 1))
    start = tree.density * rng.uniform(0.5, 1.5, species)
    exact = SCIPY["SciPy DOP853"](tree)(start, 3e-14)
    works = [
        at_error(partial(make(tree), start), lambda x: np.abs(x / exact - 1).max(), ERROR)
        for make in solvers.values()
    ]
    return race(*works, rounds=7)


def results():
    rng, solvers = np.random.default_rng(0), {"Trophos": trophos_solver} | SCIPY | PEERS
    for species, target in ((9, 60), (49, 25), (99, 18)):
        means = np.mean([tree_seconds(rng, species, solvers) for _ in range(TREES)], axis=0)
        times = dict(zip(solvers, means, strict=True))
        print(*(f"{name} {duration(time)};" for name, time in times.items()), file=sys.stderr)
        for rivals, goal in ((SCIPY, target), (PEERS, 2)):
            fastest = min(rivals, key=times.get)
            yield Result(
                f"integration, {species} species", fastest, times["Trophos"], times[fastest], goal
            )
