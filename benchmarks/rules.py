import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

import trophos
from benchmarks.timing import Result, seconds
from tests.twins.rules import nullity, random_matrix, survivors
from trophos.structure.niches import interaction_pattern
from trophos.structure.removals import single_removals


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
    ours = seconds(lambda: trophos.lack_of_niches(web), 20)
    yield Result(
        "lack of niches, 2,000 species",
        "rank by SVD",
        ours,
        seconds(lambda: nullity(matrix), rounds=2),
        50,
    )
    yield Result("the same", "SciPy's matching", ours, seconds(lambda: scipy_lack(web), 20))

    web = layered(214, 15)
    matrix, left = random_matrix(web, rng), [survivors(web, [gone]) for gone in range(214)]

    def by_svd():
        return [nullity(matrix[np.ix_(alive, alive)]) for alive in left]

    assert single_removals(web, "own").lack_of_niches.tolist() == by_svd()
    yield Result(
        "all removals, 214 species",
        "one SVD each",
        seconds(lambda: single_removals(web, "own"), 20),
        seconds(by_svd, rounds=2),
        50,
    )

    small, large = (
        seconds(lambda webs=webs: [trophos.lack_of_niches(web) for web in webs], 3) / 10
        for webs in ([layered(species, 9, k) for k in range(10)] for species in (1000, 10_000))
    )
    yield Result("lack of niches, 10,000 species", "ours at 1,000", large, small, 30, growth=True)
