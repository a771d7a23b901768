"""The standard measures, beside igraph's; and how their cost grows with the web."""

import random
import tracemalloc
from dataclasses import replace
from functools import partial
from itertools import combinations

import igraph
import numpy as np

import trophos
from benchmarks.timing import Result, race
from tests.twins.measures import TRIADS
from trophos.dynamics.invasions.subsets import feasible_subsets
from trophos.steps import built_in_steps

RESTARTS, SWAPS_PER_LINK, POOL = 20, 100, 14
SIZES, LINKS_PER_SPECIES, MOST_GROWTH, MOST_BYTES = (500, 5000), 10, 150, 10**9
SCALED = (
    "level_measures", "degrees", "intervality", "motifs", "modularity", "centrality",
    "weighted_structure", "size_structure", "rewire",
)  # fmt: skip


def call(name, web):
    """Run a step as the workflow does, with its defaults and all its tables."""
    step = built_in_steps()[name]
    given = {"web": web, "rng": np.random.default_rng(0), "keep": frozenset(step.tables)}
    return step.function(*(given[kind] for kind in step.inputs))


def against_igraph():
    web = trophos.run(generate={"catalog": {"web": "little_rock"}}).web
    links = np.column_stack([web.resources, web.consumers])
    graph = igraph.Graph(web.richness, links.tolist(), directed=True).simplify()
    random.seed(0)

    census = graph.triad_census()
    assert call("motifs", web) == {f"motif_{name}": census[code] for name, code in TRIADS.items()}
    times = race(partial(call, "motifs", web), graph.triad_census)
    yield Result("motifs of the Little Rock web", "igraph's triad census", *times, 10)

    shuffled, attempts = graph.copy(), SWAPS_PER_LINK * web.link_count
    times = race(partial(call, "rewire", web), partial(shuffled.rewire, attempts), rounds=7)
    assert shuffled.indegree() == graph.indegree()
    yield Result("one rewiring of it", "igraph's `rewire`", *times, 5)

    plain = graph.as_undirected()

    def multilevel():
        return max(plain.community_multilevel().modularity for _ in range(RESTARTS))

    assert call("modularity", web).columns["modularity"] >= multilevel() - 1e-12
    times = race(partial(call, "modularity", web), multilevel)
    yield Result("`modularity` of it", "igraph's multilevel method", *times, 2)


def numpy_subsets(growth, matrix):
    found = {0: growth}
    for count in range(1, len(growth) + 1):
        for members in map(np.array, combinations(range(len(growth)), count)):
            density = np.linalg.solve(matrix[members[:, None], members], -growth[members])
            if density.min() > 0:
                found[int((1 << members).sum())] = growth + matrix[:, members] @ density
    return found


def against_numpy():
    for strength, words in ((1.0, "strong"), (0.1, "weak")):
        matrix = -strength * np.random.default_rng(0).random((POOL, POOL))
        np.fill_diagonal(matrix, -1)
        pool = np.ones(POOL), matrix
        assert feasible_subsets(*pool).masks.tolist() == sorted(numpy_subsets(*pool))
        times = race(partial(feasible_subsets, *pool), partial(numpy_subsets, *pool), rounds=5)
        yield Result(f"all equilibria of {POOL} {words} competitors", "a NumPy loop", *times, 20)


def with_quantities(model, species):
    options = {"species": species, "connectance": LINKS_PER_SPECIES / species}
    web, rng = trophos.run(generate={model: options}).web, np.random.default_rng(0)
    place, (mass, biomass) = rng.permutation(species), rng.lognormal(size=(2, species))
    links = {"resources": place[web.resources], "consumers": place[web.consumers]}
    return replace(web, **links, weights=rng.random(web.link_count), mass=mass, biomass=biomass)


def growth():
    """Give each step's worst growth over three kinds of web."""
    webs = [[with_quantities(m, size) for size in SIZES] for m in ("niche", "cascade", "random")]
    for name in SCALED:
        found = []
        for small, large in webs[: 1 if name == "intervality" else None]:
            found.append(race(partial(call, name, large), partial(call, name, small), rounds=2))
            tracemalloc.start()
            call(name, large)
            assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
            tracemalloc.stop()
        times = max(found, key=lambda pair: pair[0] / pair[1])
        yield Result(f"`{name}`, 5,000 species", "ours at 500", *times, MOST_GROWTH, growth=True)


def results():
    yield from against_igraph()
    yield from against_numpy()
    yield from growth()
