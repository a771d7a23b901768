"""Rewiring keeps what it should, and favours no web."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
import scipy
from hypothesis import example, given

import trophos
from tests.helpers import assert_mean, drawn, step, web, webs
from tests.structure.webs import pairs, published, random_web, with_quantities
from tests.study.design.studies import computed
from tests.twins.measures import degrees_kept

SINGLE = [{(a, b)} for a in (0, 1, 2) for b in (3, 4, 5)]
MUTUAL = [{(a, b), (b, a)} for a, b in combinations(range(4), 2)]


def rewirings(one, count, swaps=100):
    rng = np.random.default_rng(1)
    return [step("rewire")(one, rng, swaps_per_link=swaps).subject for _ in range(count)]


def motif_counts(many, name):
    return np.array([step("motifs")(one)[f"motif_{name}"] for one in many])


@given(webs())
@example(random_web(1, 40, 0.3))
def test_each_species_keeps_its_degrees(one):
    other = trophos.run(one, generate="rewire").web
    assert len(pairs(other)) == other.link_count == one.link_count
    assert degrees_kept(one.richness, pairs(other)) == degrees_kept(one.richness, pairs(one))


@pytest.mark.parametrize("generate", ["rewire", {"null_model": {"model": "rewire"}}])
def test_species_keep_their_traits_and_links_lose_theirs(generate):
    one = with_quantities(random_web(2, 15, 0.2))
    other = trophos.run(one, generate=generate).web
    assert pairs(other) != pairs(one) and other.weights is None and other.kinds is None
    assert other.mass.tolist() == one.mass.tolist() and other.labels == one.labels


def alike(one, candidates, count):
    """List the webs of `count` of the candidate sets of links that have the same degrees."""
    wanted = degrees_kept(one.richness, pairs(one))
    every = (frozenset().union(*chosen) for chosen in combinations(candidates, count))
    return [links for links in every if degrees_kept(one.richness, links) == wanted]


@pytest.mark.parametrize(
    ("links", "candidates"),
    [
        # Webs of these degrees allow unequal numbers of swaps, so refusals must count.
        ([(0, 3), (0, 4), (1, 3), (1, 4), (2, 5)], SINGLE),
        # Only both pairings of two mutual pairs reach all three webs.
        ([(0, 1), (1, 0), (2, 3), (3, 2)], MUTUAL),
    ],
)
def test_all_webs_with_those_degrees_are_equally_likely(links, candidates):
    one = web(*links)
    every = alike(one, candidates, len(links) // len(candidates[0]))
    seen = Counter(frozenset(pairs(other)) for other in rewirings(one, 4000))
    assert len(every) > 2 and set(seen) == set(every)
    assert scipy.stats.chisquare(list(seen.values())).pvalue > 1e-3


def test_the_motifs_of_coachellas_rewirings(data):
    many = rewirings(published(data, "coachella"), 1000)
    for name, mean, sd in (("chain", 250.7, 13.4), ("omnivory", 618.5, 10.7)):
        counts = motif_counts(many, name)
        assert_mean(counts, mean, sd / 1000**0.5)
        assert abs(counts.std(ddof=1) - sd) < 4 * sd / 1000**0.5


def test_skipwith_needs_more_than_ten_swaps_for_each_link(data):
    pond = published(data, "skipwith")
    few, default, more = (
        motif_counts(rewirings(pond, 400, swaps), "omnivory") for swaps in (10, 100, 400)
    )
    error = scipy.stats.sem(more)
    assert_mean(default, more.mean(), error)
    assert abs(few.mean() - more.mean()) > 4 * np.hypot(error, scipy.stats.sem(few))


def test_any_measure_gets_a_z_score(tmp_path):
    results = computed(
        tmp_path,
        "replicates: 20\ngenerate: [{file: {path: lake.csv}}, null_model]\n"
        "check: [motifs, centrality, modularity, degrees]\nsweep: {model: [observed, rewire]}",
    )
    runs = dict(list(results.runs.groupby("model")))
    rows = results.comparison.set_index("metric")
    for name in ("motif_chain", "max_betweenness", "modularity", "nestedness"):
        null = runs["rewire"][name]
        z = (runs["observed"][name].mean() - null.mean()) / null.std()
        assert rows.z_score[name] == pytest.approx(z) and 0 < rows.p_value[name] <= 1
    assert np.isnan(rows.z_score["mean_generality"])  # which rewiring keeps


def test_a_check_before_the_null_model_is_not_compared(tmp_path):
    results = computed(
        tmp_path,
        "replicates: 3\ngenerate: [{file: {path: lake.csv}}, {motifs: {as: own}}, null_model]\n"
        "check: motifs\nsweep: {model: [observed, rewire]}",
    )
    assert {"motif_chain", "own_motif_chain"} <= set(results.summary.metric)
    compared = set(results.comparison.metric)
    assert "motif_chain" in compared and not any(name.startswith("own_") for name in compared)
    assert "comparison" in drawn(results)


def test_a_requirement_that_no_rewiring_can_meet():
    null = {"null_model": {"model": "rewire", "require": ["no_cannibals"]}}
    row = trophos.run(web((0, 1), (1, 1)), generate=null).columns
    assert row["status"] == "failed" and "keeps the web's cannibals" in row["reason"]
    null = {"null_model": {"model": "rewire", "require": ["fed"], "max_draws": 7}}
    row = trophos.run(web((0, 1), (1, 0)), generate=null).columns
    assert row["status"] == "failed" and "7" in row["reason"]
