from itertools import combinations

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import measure, web, webs
from trophos.structure.chains import food_chains
from trophos.structure.merging import merged

CHECKS = ("structure", "projection", "overlap", "assembly_rules", "level_rules")


def published(name, *checks, version="free", merge=True):
    steps = [{"catalog": {"web": name, "version": version}}]
    if merge:
        steps.append("merge_trophic_species")
    return trophos.run(generate=steps, check=list(checks)).columns


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("skipwith", [0.040, 0.040, 0.916, 0.539, 3.983, 0.610, 1.387]),
        ("bridge_brook", [0, 0.320, 1.095, 0.613, 3.938, 0.525, 1.927]),
        ("coachella", [0, 0.103, 0.726, 0.602, 4.821, 1.203, 1.475]),
    ],
)
def test_structure_table(data, name, expected):
    row = published(name, "structure")
    columns = (
        "top_fraction basal_fraction generality_sd vulnerability_sd max_level incoherence "
        "mean_path_length"
    )
    assert [row[column] for column in columns.split()] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "side", "expected"),
    [
        ("chesapeake", "predator", [26, 0.255, 3, 0.674, 1.500, 0.863, 0.0763]),
        ("chesapeake", "prey", [21, 0.243, 4, 0.819, 1.623, 0.669, 0.0618]),
        ("skipwith", "prey", [24, 0.924, 2, 1.076, 1.076, 0.967, 0.2129]),
    ],
)
def test_projection_table(data, name, side, expected):
    row = published(name, "projection", merge=False)
    columns = "nodes connectance diameter path_all path_connected clustering mean_weight"
    assert [row[f"{side}_{column}"] for column in columns.split()] == pytest.approx(
        expected, abs=5e-4
    )


@pytest.mark.parametrize(
    ("name", "version", "mean", "zeros", "slack"),
    [
        ("little_rock", "free", 0.202, 0.66, 5e-4),
        ("silwood", "free", 0.104, 0.84, 5e-4),
        ("ythan", "par", 0.14, 0.7, 5e-3),
    ],
)
def test_field_overlap(data, name, version, mean, zeros, slack):
    row = published(name, "overlap", version=version, merge=False)
    assert row["mean_overlap"] == pytest.approx(mean, abs=slack)
    assert row["zero_overlap_fraction"] == pytest.approx(zeros, abs=10 * slack)


def test_chains_of_tuesday_lake(data):
    row = measure(trophos.read_web(data / "formats/TL84.RData"), "structure")
    assert (row["chain_count"], round(row["mean_chain_length"], 4)) == (5988, 4.8350)


def test_levels_that_have_tripped_other_tools():
    assert trophos.trophic_levels(web((0, 1), (2, 1), (1, 2))) == pytest.approx([1, 4, 5])
    assert trophos.trophic_levels(web((0, 1), (0, 2), (1, 2), (2, 3))).tolist() == [1, 2, 2.5, 3.5]
    unfed = web((0, 1), (2, 3), (3, 2), (3, 4))
    np.testing.assert_array_equal(trophos.trophic_levels(unfed), [1, 2, np.nan, np.nan, np.nan])
    assert [measure(unfed, "structure")[c] for c in ("max_level", "unfed_count")] == [2, 3]
    whole_level_omnivore = web((0, 1), (1, 2), (0, 3), (2, 3))
    assert trophos.trophic_levels(whole_level_omnivore)[3] == 3
    row = measure(whole_level_omnivore, "structure")
    assert (row["omnivore_fraction"], row["omnivory"]) == (0.25, pytest.approx(1 / 3))


def test_chains_are_counted_without_listing_and_bounded_in_loops():
    row = measure(web(*combinations(range(200), 2)), "structure")
    assert (row["chain_count"], row["mean_chain_length"]) == pytest.approx((2.0**198, 100))
    tangle = web((0, 1), *((a, b) for a in range(1, 30) for b in range(1, 30)))
    assert measure(tangle, "structure")["chain_count"] is None


@given(webs(most=7))
def test_measures_agree_with_networkx(one):
    row = measure(one, "structure")
    graph = one.to_networkx()
    prey, predators = ({n: set(side[n]) for n in graph} for side in (graph.pred, graph.succ))
    graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
    plain = graph.to_undirected()
    lengths = [d for _, far in networkx.shortest_path_length(plain) for d in far.values() if d]
    assert row["mean_path_length"] == (pytest.approx(np.mean(lengths)) if lengths else None)
    assert row["clustering"] == pytest.approx(networkx.average_clustering(plain))
    assert row["components"] == networkx.number_connected_components(plain)
    loops = [len(part) for part in networkx.strongly_connected_components(graph) if len(part) > 1]
    assert row["loop_fraction"] == pytest.approx(sum(loops) / len(graph))
    if not row["unfed_count"] and graph.edges:
        assert row["max_level"] == pytest.approx(max(networkx.trophic_levels(graph).values()))
        assert row["incoherence"] == pytest.approx(
            networkx.trophic_incoherence_parameter(graph), abs=1e-9
        )
    starts = [n for n in graph if not graph.pred[n]]
    paths = (p for n in starts for p in networkx.all_simple_paths(graph, n, set(graph) - {n}))
    chains = [len(path) - 1 for path in paths if set(graph[path[-1]]) <= set(path)]
    assert row["chain_count"] == len(chains)
    if len(chains) > 1:
        assert (row["mean_chain_length"], row["chain_length_sd"]) == pytest.approx(
            (np.mean(chains), np.std(chains, ddof=1)), abs=1e-7
        )

    def similarity(a, b):
        either = len(prey[a] | prey[b]) + len(predators[a] | predators[b])
        return (len(prey[a] & prey[b]) + len(predators[a] & predators[b])) / max(either, 1)

    if len(graph) > 1:
        assert row["max_similarity"] == pytest.approx(
            np.mean([max(similarity(a, b) for b in graph if b != a) for a in graph])
        )


@given(webs())
def test_projection_agrees_with_networkx(one):
    row = measure(one, {"projection": {"merge": False}})
    both = networkx.Graph(
        (("prey", a), ("predator", b)) for a, b in zip(one.resources, one.consumers, strict=True)
    )
    for side in ("prey", "predator") if both else ():
        nodes = [node for node in both if node[0] == side]
        graph = networkx.bipartite.weighted_projected_graph(both, nodes, ratio=True)
        weights = [weight for *_, weight in graph.edges(data="weight")]
        assert row[f"{side}_mean_weight"] == (pytest.approx(np.mean(weights)) if weights else None)
        assert row[f"{side}_clustering"] == pytest.approx(networkx.average_clustering(graph))
        assert row[f"{side}_diameter"] == max(
            max(far.values()) for _, far in networkx.shortest_path_length(graph)
        )


@given(webs(), st.randoms())
def test_values_are_finite_or_null_and_ignore_labels(one, random):
    order = np.array(random.sample(range(one.richness), one.richness))
    row = measure(one, *CHECKS)
    assert all(abs(value) < 1e6 for value in row.values() if isinstance(value, float))
    relabelled = trophos.FoodWeb(
        one.richness, order[one.resources][::-1], order[one.consumers][::-1]
    )
    assert measure(relabelled, *CHECKS) == pytest.approx(row, abs=1e-7)


@given(webs())
def test_merging_leaves_one_of_each_kind(one):
    matrix = one.to_numpy()
    first = np.sort(np.unique(np.hstack([matrix, matrix.T]), axis=0, return_index=True)[1])
    assert (merged(one).to_numpy() == matrix[np.ix_(first, first)]).all()


def test_a_web_with_no_species_left_can_be_measured():
    made = trophos.run(
        web((0, 1)),
        generate={"remove_species": {"names": [0]}},
        simulate=["random_rates", "integrate"],
        check=[
            *CHECKS,
            "removals",
            "suggest_links",
            "feasibility",
            "stability",
            "feasibility_volume",
        ],
    )
    assert (made.columns["status"], made.columns["richness"], made.columns["max_level"]) == (
        "ok",
        0,
        None,
    )


@pytest.mark.parametrize(("depth", "width"), [(340, 8), (400, 8), (1200, 7)])
def test_chains_of_a_deep_web_do_not_overflow(depth, width):
    row = trophos.run(generate={"layered": {"levels": [width] * depth}}, check="structure").columns
    assert row["log10_chain_count"] == pytest.approx(depth * np.log10(width), rel=1e-13)
    assert (row["mean_chain_length"], row["chain_length_sd"]) == (pytest.approx(depth - 1), 0)
    assert row["chain_count"] == (8.0**340 if depth == 340 else None)


def test_very_many_chains_of_unequal_length():
    """Each of the 1,098 species between the ends is on half of the chains."""
    found = food_chains(web(*combinations(range(1100), 2)), max_steps=0)
    assert found.number is None
    assert found[1:] == pytest.approx((1098 * np.log10(2), 550, 1098**0.5 / 2))


@given(webs(kinds=True))
def test_one_way_links_change_no_level(one):
    feeding = one.link_kinds != 2
    without = trophos.FoodWeb(one.richness, one.resources[feeding], one.consumers[feeding])
    np.testing.assert_array_equal(trophos.trophic_levels(one), trophos.trophic_levels(without))
    found, expected = (measure(w, "structure", "level_rules") for w in (one, without))
    for name in expected:
        if any(word in name for word in ("level", "omnivor", "unfed", "incoherence")):
            assert found[name] == expected[name], name


@pytest.mark.parametrize("name", ["bahia_falsa", "ythan"])
def test_one_way_links_leave_the_levels_of_the_web_with_parasites(data, name):
    par, parcon = (
        trophos.run(generate={"catalog": {"web": name, "version": version, "symmetric": 0}}).web
        for version in ("par", "parcon")
    )
    assert parcon.link_count > par.link_count
    np.testing.assert_allclose(trophos.trophic_levels(parcon), trophos.trophic_levels(par))
