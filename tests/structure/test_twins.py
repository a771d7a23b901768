"""The exact measures on random webs, against networkx and against slow twins."""

import networkx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import trophos
from tests.helpers import measure, web, webs
from tests.structure.webs import pairs, random_web, with_quantities
from tests.twins import measures as twin

LARGE = random_web(1, 130, 0.02)  # more species than two words have bits
quick = settings(max_examples=50)


def table(one, check, name=None, **parameters):
    name = name or check
    return pd.DataFrame(trophos.run(one, check={check: parameters}, keep=name).tables[name])


def assert_close(found, expected):
    np.testing.assert_allclose(np.array(found, float), np.array(expected, float), 1e-7, 1e-9)


def graph_of(one):
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(one.richness))
    graph.add_edges_from((a, b) for a, b in pairs(one) if a != b)
    return graph


@given(webs())
@example(random_web(2, 30, 0.4))
@example(LARGE)
def test_motifs(one):
    census = networkx.triadic_census(graph_of(one))
    row = measure(one, "motifs")
    assert {code: row[f"motif_{name}"] for name, code in twin.TRIADS.items()} == {
        code: census[code] for code in twin.TRIADS.values()
    }


@quick
@given(webs(), st.sampled_from([0, 0.5, 0.85]))
@example(LARGE, 0.85)
def test_centralities(one, damping):
    found = table(one, "centrality", damping=damping)
    graph = graph_of(one)
    nearness = networkx.harmonic_centrality(graph.to_undirected())
    expected = {
        "betweenness": networkx.betweenness_centrality(graph, normalized=False),
        "closeness": {s: nearness[s] / (len(graph) - 1 or np.nan) for s in graph},
        "pagerank": networkx.pagerank(graph.reverse(), damping, tol=1e-13, max_iter=1000),
    }
    for name, values in expected.items():
        assert_close(found[name], [values[species] for species in graph])


@quick
@given(webs())
@example(web((0, 1), (2, 3)))
@example(web((0, 1), (0, 2), (0, 3), (0, 4), (5, 6), (6, 7), (7, 5)))  # a star ties with a loop
@example(random_web(3, 420, 0.01))  # by the sparse solver
def test_the_leading_eigenvector_or_null(one):
    values, vectors = np.linalg.eigh(networkx.to_numpy_array(graph_of(one).to_undirected()))
    leading = np.abs(vectors[:, -1]) / np.abs(vectors[:, -1]).max()
    tied = len(values) > 1 and values[-1] - values[-2] < 1e-9
    assert_close(table(one, "centrality").eigenvector_centrality, leading * (np.nan if tied else 1))


def test_the_eigenvector_is_networkxs():
    one = random_web(4, 40, 0.1)
    expected = networkx.eigenvector_centrality_numpy(graph_of(one).to_undirected())
    values = np.array([expected[species] for species in range(40)])
    assert_close(table(one, "centrality").eigenvector_centrality, values / values.max())


@quick
@given(webs())
def test_degrees(one):
    graph = networkx.DiGraph(graph_of(one))
    graph.add_edges_from(pairs(one))
    found = table(one, "degrees")
    views = {"prey": graph.in_degree, "predators": graph.out_degree, "both": graph.degree}
    for direction, view in views.items():
        degrees = np.array([n for _, n in view])
        rows = found[found.direction == direction]
        assert rows.degree.tolist() == list(range(degrees.max() + 1))
        assert rows.species_count.tolist() == [(degrees == n).sum() for n in rows.degree]
        assert_close(rows.cumulative_fraction, [(degrees >= n).mean() for n in rows.degree])


@given(webs().filter(lambda one: one.link_count), st.booleans())
@example(random_web(5, 9, 0.3), True)
def test_levels(one, cannibals):
    one = with_quantities(one)
    found = table(one, "level_measures", count_cannibalism=cannibals)
    links = pairs(one)
    flows = dict(zip(zip(one.resources, one.consumers, strict=True), one.weights, strict=True))
    expected = pd.DataFrame(twin.chain_levels(one.richness, links)).assign(
        prey_averaged_level=twin.diet_levels(one.richness, dict.fromkeys(links, 1), cannibals),
        flow_level=twin.diet_levels(one.richness, flows, cannibals),
        short_weighted_level=lambda t: (t.shortest_level + t.prey_averaged_level) / 2,
        long_weighted_level=lambda t: (t.longest_level + t.prey_averaged_level) / 2,
    )
    assert_close(found[expected.columns], expected)
    row = measure(one, {"level_measures": {"count_cannibalism": cannibals}})
    assert_close([row[f"mean_{name}"] for name in expected], expected.mean())


def test_more_chains_than_a_float_can_count():
    """In a ladder of 1,100 levels of two species there are 2^1100."""
    ladder = web(*[(s, s // 2 * 2 + up) for s in range(2198) for up in (2, 3)])
    assert_close(table(ladder, "level_measures").chain_averaged_level, np.arange(2200) // 2 + 1)


@given(webs())
@example(random_web(6, 270, 0.01))  # more rows than one block
def test_nestedness(one):
    found = measure(one, {"modularity": {"restarts": 1}})["nestedness"]
    assert found == pytest.approx(twin.nestedness(pairs(one)))


@quick
@given(webs().filter(lambda one: one.link_count))
def test_effective_partners(one):
    one = with_quantities(one)
    found = table(one, "weighted_structure", "effective_partners")
    for name, ends in (("effective_prey", one.consumers), ("effective_predators", one.resources)):
        flows = [one.weights[ends == species].tolist() for species in range(one.richness)]
        assert_close(found[name], [twin.effective_number(some) for some in flows])


def test_equal_flows_give_the_plain_degrees():
    plain = random_web(7, 20, 0.15)
    flows = np.full(plain.link_count, 3.0)
    even = trophos.FoodWeb(20, plain.resources, plain.consumers, weights=flows)
    row = measure(even, "weighted_structure", "degrees")
    assert row["quantitative_generality"] == pytest.approx(row["mean_generality"])
    assert row["quantitative_vulnerability"] == pytest.approx(row["mean_vulnerability"])
    assert row["quantitative_connectance"] == pytest.approx(plain.link_count / 20**2)


@quick
@given(webs().filter(lambda one: one.link_count), st.randoms())
def test_no_exact_measure_changes_with_the_labels(one, random):
    one = with_quantities(one)
    new = np.array(random.sample(range(one.richness), one.richness))
    old = np.argsort(new)
    other = trophos.FoodWeb(
        one.richness, new[one.resources][::-1], new[one.consumers][::-1],
        weights=one.weights[::-1], mass=one.mass[old], biomass=one.biomass[old],
    )  # fmt: skip
    tables = ["level_measures", "centrality", "effective_partners"]
    checks = [*tables[:2], "degrees", "motifs", "weighted_structure", "size_structure"]
    before, after = (trophos.run(w, check=checks, keep=tables) for w in (one, other))
    assert after.columns == pytest.approx(before.columns)
    for name in tables:
        rows = [pd.DataFrame(made.tables[name]).iloc[:, 2:] for made in (before, after)]
        assert_close(rows[1].iloc[new], rows[0])
    assert measure(other, "modularity")["nestedness"] == measure(one, "modularity")["nestedness"]
