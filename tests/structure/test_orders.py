"""Removals in order of mass, or of a centrality."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.helpers import drawn, step, web
from tests.structure.webs import pairs, random_web, with_quantities
from tests.study.design.studies import LAKE, computed, planned

MEASURES = (
    "mass", "generality", "vulnerability", "betweenness", "closeness", "eigenvector_centrality",
    "pagerank",
)  # fmt: skip


def removed(one, order, count, seed=0):
    rng = np.random.default_rng(seed)
    return step("remove_species")(one, rng, order=order, count=count).subject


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
        left = removed(one, f"{extreme}_{name}", count)
        (gone,) = set(values.index) - set(left.species_ids)
        assert values[gone] == pytest.approx(values.max() if extreme == "highest" else values.min())


@pytest.mark.parametrize("name", ["betweenness", "closeness", "eigenvector_centrality"])
def test_ties_fall_at_random_also_between_components(name):
    chains = web((0, 1), (1, 2), (3, 4), (4, 5))
    left = {tuple(removed(chains, f"highest_{name}", 1, seed).labels) for seed in range(12)}
    assert left == {("0", "3", "4", "5"), ("0", "1", "2", "3")}


def test_the_figure_has_the_mean_curve_of_each_order(tmp_path):
    body = "replicates: 4\ncheck: removals\nkeep: robustness\n"
    results = computed(tmp_path, LAKE + body + "sweep: {order: [random, highest_pagerank]}")
    curves = results.robustness.pivot(index=["order", "replicate"], columns="removed").richness
    means = curves.fillna(0).groupby("order").mean()
    lines = drawn(results)["robustness_richness"].figure.axes[0].lines
    assert len(lines) == 2
    for line in lines:
        shown = line.get_ydata().tolist()
        assert (
            shown[-1] == 0 and shown == means.loc[line.get_label().strip()].tolist()[: len(shown)]
        )


def test_a_near_miss_is_told_every_order(tmp_path):
    with pytest.raises(trophos.InputError, match=r"The choices are .*highest_betweenness"):
        planned(tmp_path, LAKE + "check: {removals: {order: betweenness}}")


def test_the_curve_of_a_chain_by_mass():
    chain = web((0, 1), (1, 2), (2, 3), mass=np.array([1.0, 2, 3, 4]))
    rows = {
        order: trophos.run(chain, check={"removals": {"order": order}}).columns["r50"]
        for order in ("highest_mass", "lowest_mass")
    }
    assert rows == {"highest_mass": 2 / 4, "lowest_mass": 1 / 4}
