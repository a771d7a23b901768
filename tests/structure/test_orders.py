"""Removals in order of mass, or of a centrality."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.helpers import web
from tests.structure.webs import pairs, random_web, with_quantities

MEASURES = (
    "mass", "generality", "vulnerability", "betweenness", "closeness", "eigenvector_centrality",
    "pagerank",
)  # fmt: skip


def removed(one, order, count, seed=0):
    return trophos.run(
        one, generate={"remove_species": {"order": order, "count": count}}, seed=seed
    )


def scores(one, name):
    table = pd.DataFrame(
        trophos.run(one, check="centrality", keep="centrality").tables["centrality"]
    )
    return table.assign(mass=one.mass).set_index("species_id")[name]


@pytest.mark.parametrize("extreme", ["highest", "lowest"])
@pytest.mark.parametrize("name", MEASURES)
def test_each_removal_takes_the_extreme_of_those_left(extreme, name):
    dense = random_web(1, 16, 0.4)
    between = [(a + 5, b + 5) for a, b in pairs(dense)]
    # Five producers feed everybody, so that none starves.
    left = one = with_quantities(web(*between, *product(range(5), range(5, 21))))
    for count in range(1, 5):
        values = scores(left, name)
        left = removed(one, f"{extreme}_{name}", count).web
        (gone,) = set(values.index) - set(left.species_ids)
        assert values[gone] == pytest.approx(values.max() if extreme == "highest" else values.min())


@pytest.mark.parametrize("name", ["betweenness", "closeness", "eigenvector_centrality"])
def test_ties_fall_at_random_also_between_components(name):
    chains = web((0, 1), (1, 2), (3, 4), (4, 5))
    left = {tuple(removed(chains, f"highest_{name}", 1, seed).web.labels) for seed in range(12)}
    assert left == {("0", "3", "4", "5"), ("0", "1", "2", "3")}


def test_the_curve_of_a_chain_by_mass():
    chain = web((0, 1), (1, 2), (2, 3), mass=np.array([1.0, 2, 3, 4]))
    rows = {
        order: trophos.run(chain, check={"removals": {"order": order}}).columns["r50"]
        for order in ("highest_mass", "lowest_mass")
    }
    assert rows == {"highest_mass": 2 / 4, "lowest_mass": 1 / 4}
