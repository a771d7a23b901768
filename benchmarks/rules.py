import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

import trophos
from benchmarks.timing import Result, race
from tests.twins.rules import nullity, random_matrix, survivors
from trophos.structure.rules.niches import interaction_pattern, pairing
from trophos.structure.rules.removals import Feeding, single_removals


def layered(species, links_per_species, replicate=0):
    """A web with the level shares of the estuaries, which lacks a fifth of its niches."""
    levels = [round(species * share) for share in (9 / 110, 41 / 110, 35 / 110)]
    options = {
        "levels": [*levels, species - sum(levels)],
        "links": round(species * links_per_species),
    }
    return trophos.run(generate={"layered": options}, replicate=replicate).web


def scipy_lack(web):
    starts, columns = (part.astype(np.int32) for part in interaction_pattern(web))
    return web.richness - structural_rank(csr_array((np.ones(len(columns)), columns, starts)))


def results():
    rng = np.random.default_rng(0)
    web = layered(2000, 9)
    matrix = random_matrix(web, rng)
    assert trophos.lack_of_niches(web) == nullity(matrix) == scipy_lack(web) > 0
    times = race(lambda: trophos.lack_of_niches(web), lambda: nullity(matrix), rounds=3)
    yield Result("lack of niches, 2,000 species", "rank by SVD", *times, 50)
    web = layered(110, 9)
    times = race(lambda: trophos.lack_of_niches(web), lambda: scipy_lack(web))
    yield Result("lack of niches, 110 species", "SciPy's matching", *times)

    web = layered(214, 15)
    matrix, left = random_matrix(web, rng), [survivors(web, [gone]) for gone in range(214)]

    def by_svd():
        return [nullity(matrix[np.ix_(alive, alive)]) for alive in left]

    assert single_removals(pairing(web), Feeding.of(web)).lack_of_niches.tolist() == by_svd()
    times = race(lambda: single_removals(pairing(web), Feeding.of(web)), by_svd, rounds=3)
    yield Result("all removals, 214 species", "one SVD each", *times, 50)

    sizes = ([layered(species, 9, k) for k in range(10)] for species in (10_000, 1000))
    times = race(*(lambda webs=webs: [trophos.lack_of_niches(w) for w in webs] for webs in sizes))
    yield Result(
        "lack of niches, 10,000 species", "ours at 1,000", *(t / 10 for t in times), 30, growth=True
    )
